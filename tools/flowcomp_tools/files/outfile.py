"""Writes a file whole or not at all, and never over an earlier one unasked."""

import argparse
import os
from pathlib import Path

from flowcomp_tools.errors import ToolError


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace what is already there")


def check_free(path: Path, force: bool) -> None:
    """Called before the long work whose result goes there."""
    if path.is_dir():
        raise ToolError(f"{path}: this is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise ToolError(f"{path.parent}: there is no such folder.")
    if path.exists() and not (force and path.is_file()):
        raise ToolError(f"{path}: it exists already. Choose another name, or replace a file with --force.")


def write(path: Path, content: str | bytes) -> None:
    partial = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        with partial.open("wb") as file:
            file.write(content if isinstance(content, bytes) else content.encode(errors="replace"))
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise ToolError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        partial.unlink(missing_ok=True)
