"""`flowcomp deploy`: installs or upgrades the firmware."""

import argparse
import json
from pathlib import Path

from flowcomp import VERSION
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.deploy.targets import TARGETS
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb import connection
from flowcomp_tools.usb.ports import find_port

_DESCRIPTION = """\
Compiles the firmware, copies it to a Pico or an ESP32 that has MicroPython, restarts the board and
checks the checksum that `ident` shows. An upgrade needs the seal switch open; it keeps parameters,
users, totals and archives, and goes into the audit trail. If it is interrupted, run it again."""
_EXAMPLES = """\
examples:
  flowcomp deploy
  flowcomp deploy --port COM5
  flowcomp deploy --dry-run --board pico
  flowcomp deploy --output release"""


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "deploy",
        help="install or upgrade the firmware on a board",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    connection.add_options(parser)
    for flag, meaning in (
        ("--replace-program", "set aside a main.py or boot.py that is not flowcomp's"),
        ("--interrupt-batch", "go on although a batch is open; flow meanwhile is not counted"),
        ("--downgrade", "go on although the board runs a later version"),
    ):
        parser.add_argument(flag, action="store_true", help=meaning)
    offline = parser.add_argument_group("without a board")
    offline.add_argument("--dry-run", action="store_true", help="only compile, and print the checksum")
    offline.add_argument(
        "--output", type=Path, metavar="DIR", help="write the files, with a package.json, to DIR/BOARD"
    )
    offline.add_argument("--board", choices=TARGETS, help="compile for this board only (default: both)")
    offline.add_argument("--force", action="store_true", help="replace what is already in DIR")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    # mpremote and mpy-cross would slow the start of every other command.
    from flowcomp_tools.deploy import procedure
    from flowcomp_tools.deploy.restart import Port

    if args.dry_run or args.output:
        _compile_only(args)
    elif args.board or args.force:
        raise ToolError(
            "--board and --force go with --dry-run or --output. A deploy asks the board what it is."
        )
    else:
        consent = procedure.Consent(args.replace_program, args.interrupt_batch, args.downgrade)
        procedure.deploy(Port(find_port(args.port), args.timeout), consent)


def _compile_only(args: argparse.Namespace) -> None:
    from flowcomp_tools.deploy.procedure import compile_for

    names = [args.board] if args.board else list(TARGETS)
    folders = {name: args.output / name for name in names if args.output and not args.dry_run}
    for folder in folders.values():
        if folder.exists() and any(folder.iterdir()) and not args.force:
            raise ToolError(f"{folder}: it is not empty. Choose another, or replace its files with --force.")
    for name in names:
        release = compile_for(TARGETS[name])
        print(f"{sum(map(len, release.files.values()))} bytes\nCode SHA-256  {release.checksum}")
        if name in folders:
            _write(folders[name], release.files)


def _write(folder: Path, files: dict[str, bytes]) -> None:
    # mip installs into /lib, and MicroPython starts /main.py.
    package = {"version": VERSION, "urls": [[f"../{name}", name] for name in files], "deps": []}
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in (files | {"package.json": json.dumps(package, indent=2).encode() + b"\n"}).items():
        (folder / name).write_bytes(data)
    print(f"Written to {folder}")
