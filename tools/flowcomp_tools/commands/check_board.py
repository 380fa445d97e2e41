"""`flowcomp check-board`: proves a new board with a few jumpers."""

import argparse
from datetime import datetime
from pathlib import Path

from flowcomp.board import LOOPS
from flowcomp_tools.checks.person import Person
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.files import outfile
from flowcomp_tools.options import add_json, numbers
from flowcomp_tools.output import to_json
from flowcomp_tools.usb import connection
from flowcomp_tools.usb.ports import find_port

PARTS = ("system", "flash", "fram", "clock", "converters", "pulses", "uart", "switches")

_DESCRIPTION = """\
Proves a board and the firmware's drivers on it: pulse counting through flash writes, periods, a
prover's pass, the converters, the FRAM, the clock, the UART, the heap and the speed. It needs the
seal switch open, the field wiring off and eight jumpers, which it asks for; a loop calibrator is
optional. Nothing is metered meanwhile, and the stored data stay as they are. Exits with 1 if an
item has failed."""
_EXAMPLES = """\
examples:
  flowcomp check-board
  flowcomp check-board --only converters --loops 1,2,3,4
  flowcomp check-board --only pulses uart --report again.txt"""


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "check-board",
        help="prove a new board with a few jumper wires",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    connection.add_options(parser)
    parser.add_argument("--only", nargs="+", choices=PARTS, metavar="PART", help="of: " + ", ".join(PARTS))
    parser.add_argument(
        "--loops",
        type=lambda text: numbers(text, LOOPS),
        metavar="N,N",
        help="the inputs for the calibrator, or none (default: one of each converter)",
    )
    parser.add_argument("--report", type=Path, metavar="FILE", help="(default: check-board-DATE-TIME.txt)")
    outfile.add_force(parser)
    add_json(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    # mpremote would slow the start of every other command.
    from flowcomp_tools.checks.board.procedure import check_board
    from flowcomp_tools.deploy.restart import Port

    path = args.report or Path(f"check-board-{datetime.now():%Y%m%d-%H%M%S}.txt")
    outfile.check_free(path, args.force)
    report = check_board(Port(find_port(args.port), args.timeout), Person(), args.only or PARTS, args.loops)
    print(to_json(report.as_dict()) if args.json else report.summary())
    outfile.write(path, report.as_text())
    Person().say(f"The report is in {path}.")
    return int(not report.passed)
