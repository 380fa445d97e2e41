"""`flowcomp calc prove`: the protocol of a proving, from typed-in data."""

import argparse
import sys
from pathlib import Path

from flowcomp_tools import options
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.errors import ToolError
from flowcomp_tools.files import outfile
from flowcomp_tools.output import to_json

_EXAMPLE = Path(__file__).parent.parent / "proving" / "example.toml"


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "prove",
        help="meter factor, error and protocol of a proving (МП 0770-23)",
        description="Calculate a proving by МП 0770-23. A failed proving is a result, and exits with 0.",
        epilog="To begin: flowcomp calc prove --example > proving.toml",
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", type=Path, metavar="FILE", help="the proving's data, as TOML")
    source.add_argument("--example", action="store_true", help="print a commented FILE to start from")
    parser.add_argument("--html", type=Path, metavar="PAGE", help="also write the protocol as a page for A4")
    parser.add_argument(
        "--language", choices=("en", "ru"), default="en", help="of the protocol (default: en)"
    )
    options.add_encoding(parser)
    outfile.add_force(parser)
    options.add_json(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from flowcomp_tools.proving.page import as_page
    from flowcomp_tools.proving.proving import as_dict, as_text
    from flowcomp_tools.proving.typed import read_proving

    if args.example:
        if args.html or args.json:
            raise ToolError("--example only prints a file. Save it, then give it as FILE.")
        sys.stdout.write(_EXAMPLE.read_text(encoding="utf-8"))
        return
    proving = read_proving(args.file, args.encoding)
    if args.html:
        if args.html.exists() and args.html.samefile(args.file):
            raise ToolError(f"{args.html}: the page would replace the proving's data. Give it another name.")
        outfile.check_free(args.html, args.force)
        outfile.write(args.html, as_page(proving, args.language))
    print(to_json(as_dict(proving)) if args.json else as_text(proving, args.language))
