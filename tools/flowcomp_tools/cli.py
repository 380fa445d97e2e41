"""The entry point: gathers the commands, runs one, and turns a refusal into a message."""

import argparse
import importlib
import io
import os
import pkgutil
import re
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias

from flowcomp import VERSION
from flowcomp.text import Refusal
from flowcomp_tools import commands

if TYPE_CHECKING:
    Subparsers: TypeAlias = argparse._SubParsersAction[Any]
else:
    Subparsers = argparse._SubParsersAction


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # Without this argparse takes "-5,5" and "-1e-5" for options.
        self._negative_number_matcher = re.compile(r"^-[.,]?\d")

    def parse_known_args(self, *args: Any, **options: Any) -> Any:
        """A number's unit and range follow from its option's name, which argparse does not tell a type."""
        for action in self._actions:
            if named := getattr(action.type, "named", None):
                action.type = named(action.dest)
        return super().parse_known_args(*args, **options)


def add_commands(parser: argparse.ArgumentParser, package: ModuleType) -> None:
    """Each module of the package adds its parser and sets `run`, which returns an exit code or None."""
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in pkgutil.iter_modules(package.__path__):
        if not module.ispkg:
            importlib.import_module(f"{package.__name__}.{module.name}").register(subparsers)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows is in a code page that lacks Cyrillic or "³".
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    parser = Parser(prog="flowcomp", description="The PC side of the flowcomp flow computer.")
    parser.add_argument("--version", action="version", version=f"flowcomp {VERSION}")
    add_commands(parser, commands)
    args = parser.parse_args(argv)
    try:
        return int(args.run(args) or 0)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Refusal as refusal:
        print(f"flowcomp: {refusal}", file=sys.stderr)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"flowcomp: {where}{error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1
