"""`flowcomp check-computer`: the metrologist's check of the computer's own error."""

import argparse
from pathlib import Path

from flowcomp.board import LINES, LOOPS
from flowcomp.text import Text, is_control
from flowcomp_tools.checks.person import Person
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.files import outfile
from flowcomp_tools.options import add_json, numbers, whole, within
from flowcomp_tools.output import to_json
from flowcomp_tools.usb import connection

_DESCRIPTION = """\
Compares what the running device reads and totals with the calculated values, against the 0.05 % of
МИ 3241 7.2, and prints the protocol. It asks for each current from a loop calibrator and each burst
from a pulse generator. The lines are put in maintenance meanwhile, which needs the seal switch open
and the metrologist's password. Exits with 1 unless every point was made and is within the limit."""
_EXAMPLES = """\
examples:
  flowcomp check-computer --html protocol.html
  flowcomp check-computer --language ru --calibrator "No 1234, ±0.003 mA" --html protocol.html
  flowcomp check-computer --loops none --lines 2 --hertz 200 1500"""
_STATED = {
    "generator": Text("Pulse generator", "Генератор импульсов"),
    "calibrator": Text("Loop calibrator", "Калибратор тока"),
    "ambient": Text("Ambient conditions", "Условия проверки"),
}
_LONGEST_TEXT = 200


def _line_of_text(text: str) -> str:
    if len(text) > _LONGEST_TEXT or any(map(is_control, text)):
        raise argparse.ArgumentTypeError(f"give one line of up to {_LONGEST_TEXT} characters")
    return text


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "check-computer",
        help="check the computer's own error with a pulse generator and a loop calibrator",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    connection.add_options(parser, login=True)
    points = parser.add_argument_group("the points")
    for flag, highest in (("--loops", LOOPS), ("--lines", LINES)):
        points.add_argument(
            flag,
            type=lambda text, highest=highest: numbers(text, highest),
            metavar="N,N",
            help="or none (default: all in use)",
        )
    points.add_argument(
        "--currents", nargs="+", type=within("4", "20"), metavar="MA", help="(default: 4 8 12 16 20)"
    )
    points.add_argument(
        "--hertz",
        nargs="+",
        type=whole(10, 50_000),
        metavar="F",
        help="(default: three over a line's flows)",
    )
    points.add_argument(
        "--pulses", type=whole(100, 10**8), metavar="N", help="a burst (default: 10 s of them)"
    )
    paper = parser.add_argument_group("the protocol")
    for name, label in _STATED.items():
        paper.add_argument(
            f"--{name}", type=_line_of_text, default="", metavar="TEXT", help=str(label).lower()
        )
    paper.add_argument(
        "--language", choices=("en", "ru"), default="en", help="also of the requests (default: en)"
    )
    paper.add_argument("--html", type=Path, metavar="FILE", help="also write it as a page to print and sign")
    outfile.add_force(parser)
    add_json(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    # jinja2 would slow the start of every other command.
    from flowcomp_tools.checks.computer.procedure import Scope, check_computer

    if args.html:
        outfile.check_free(args.html, args.force)
    currents = [current.scaled(3) / 1000 for current in args.currents or ()] or [4, 8, 12, 16, 20]
    stated: list[tuple[Text, object]] = [(label, getattr(args, name)) for name, label in _STATED.items()]
    scope = Scope(args.loops, args.lines, currents, args.hertz, args.pulses, stated)
    with connection.connect(args) as device:
        person = Person(args.language)
        protocol = check_computer(device, person, scope, args.user, lambda: connection.password(args.user))
    print(to_json(protocol.as_dict()) if args.json else protocol.as_text(args.language))
    if args.html:
        outfile.write(args.html, protocol.as_page(args.language))
    return int(not protocol.passed or protocol.left_in_maintenance)
