"""`flowcomp table`: check a tank's calibration table, convert it, or load it into a device."""

import argparse
import sys
from contextlib import redirect_stdout
from pathlib import Path

from tqdm import tqdm

from flowcomp.metering.tanks.marks import TANKS
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.errors import ToolError
from flowcomp_tools.files import outfile
from flowcomp_tools.options import add_json
from flowcomp_tools.output import print_rows, to_json
from flowcomp_tools.tanks import command_line, preview
from flowcomp_tools.tanks.pack import console_lines, open_packed
from flowcomp_tools.usb import connection

_TANKS = range(1, TANKS + 1)


def register(subparsers: Subparsers) -> None:
    summary = "check a tank's calibration table, convert it, or load it into a device"
    actions = subparsers.add_parser("table", help=summary, description=summary).add_subparsers(
        title="commands", metavar="COMMAND", required=True
    )
    summary = "read a table, show and check what was taken, and optionally save it in the device's format"
    parser = actions.add_parser("import", help=summary, description=summary)
    parser.add_argument("file", type=Path, help="CSV, text, XLS, XLSX, ODS or binary")
    parser.add_argument("--output", type=Path, metavar="FILE", help="write the binary table here")
    outfile.add_force(parser)
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument(
        "--paste", type=int, choices=_TANKS, metavar="TANK", help="print the console lines that load it"
    )
    add_json(shown)
    command_line.add_options(parser)
    parser.set_defaults(run=_import)

    summary = "read a table and put it in force on a device, whose seal must be open"
    parser = actions.add_parser("load", help=summary, description=summary)
    parser.add_argument("file", type=Path, help="CSV, text, XLS, XLSX, ODS or binary")
    parser.add_argument("--tank", required=True, type=int, choices=_TANKS, help="the tank's number")
    parser.add_argument("--yes", action="store_true", help="do not ask, even after a warning")
    connection.add_options(parser, login=True)
    command_line.add_options(parser)
    parser.set_defaults(run=_load)


def _import(args: argparse.Namespace) -> None:
    table = command_line.read_table(args.file, args)
    data = table.packed
    if args.output:
        if args.output.exists() and args.output.samefile(args.file):
            raise ToolError(f"{args.output}: this is the table being read. Choose another name.")
        outfile.check_free(args.output, args.force)
        outfile.write(args.output, data)
    if args.paste:
        print(*console_lines(args.paste, data), sep="\n")
        with redirect_stdout(sys.stderr):
            print_rows(preview.as_rows(table))
    elif args.json:
        print(to_json(preview.as_dict(table)))
    else:
        print_rows(preview.as_rows(table))


def _agreed() -> bool:
    try:
        return input("Load it despite the warnings? [y/N] ").strip().lower() in ("y", "yes", "д", "да")
    except EOFError:
        return False


def _load(args: argparse.Namespace) -> None:
    table = command_line.read_table(args.file, args)
    data = table.packed
    print_rows(preview.as_rows(table))
    if table.warnings and not args.yes and sys.stdin and sys.stdin.isatty() and not _agreed():
        raise ToolError("The table was not loaded.")
    secret = connection.password(args.user)
    command, *lines = console_lines(args.tank, data)
    with connection.connect(args) as console, console.logged_in(args.user, secret):
        replies = console.stream(command, *lines)  # one for each line, and one at the end
        said = list(tqdm(replies, "Loading", len(lines) + 1, leave=False, unit="line", disable=None))
    if not any(f"{open_packed(data).checksum:08x}" in line for line in said):
        raise ToolError(
            f"The device did not confirm the table. See `table check {args.tank}` on its console."
        )
    print(said[-1])
