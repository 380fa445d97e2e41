"""`flowcomp sim`: the real firmware on the virtual board."""

import argparse
from pathlib import Path

from flowcomp_tools.cli import Subparsers
from flowcomp_tools.options import add_encoding, number
from flowcomp_tools.output import as_float, print_rows

_EXAMPLES = """\
The console is on standard input and output, and the simulator ends when the input does.
A line that begins with ! is for the simulator: !help, !flow 300, !seal closed, !wait 10 min.

examples:
  flowcomp sim --state board --seal open       set up a new device: type `setup`
  flowcomp sim --scenario preset               play a shipped scenario
  flowcomp sim --scenario demo --pty           then serve the console and Modbus to other programs"""


def register(subparsers: Subparsers) -> None:
    summary = "run the firmware on a virtual board and plant"
    parser = subparsers.add_parser(
        "sim",
        help=summary,
        description=summary,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--state", type=Path, metavar="DIR", help="keep the board's files, FRAM and clock in this folder")
    add("--seal", choices=("open", "closed"), help="the seal switch at the start (default: closed)")
    add("--flow", type=number, metavar="M3_PER_HOUR", help="line 1's flow at the start (default: 0)")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="any setting, like line2.temp=25")
    add("--no-fram", action="store_true", help="a board without FRAM, which saves its totals to flash")
    add("--scenario", metavar="FILE|NAME", help="play a scenario file, or a shipped one, and end")
    add("--list", action="store_true", help="list the shipped scenarios")
    add("--stay", action="store_true", help="after the scenario, go on at the console")
    add("--speed", type=_speed, metavar="N|max", help="1 is real time (default: max in a scenario, else 1)")
    add("--pty", action="store_true", help="offer the console and Modbus on pseudo-terminals, until !quit")
    add_encoding(parser)
    parser.set_defaults(run=run)


def _speed(text: str) -> float:
    speed = float("inf") if text == "max" else as_float(number(text))
    if speed < 0.1:
        raise argparse.ArgumentTypeError("give a number from 0.1 up, or max")
    return speed


def run(args: argparse.Namespace) -> int:
    from flowcomp_tools.simulator import scenario, session

    if args.list:
        print_rows((name, scenario.load(str(path)).title) for name, path in scenario.shipped().items())
        return 0
    return session.run(args)
