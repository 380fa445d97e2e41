"""`flowcomp serve`: the operator's workstation, in the browser."""

import argparse
import locale
import tempfile
from contextlib import ExitStack
from pathlib import Path

from flowcomp.fixed import is_digits
from flowcomp.text import quoted
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb import connection


def register(subparsers: Subparsers) -> None:
    summary = "see the station, run it and print its papers from a browser"
    parser = subparsers.add_parser("serve", help=summary, description=summary)
    add = parser.add_argument
    add("--demo", action="store_true", help="on a simulated station with three days of history")
    connection.add_options(parser)
    add("--http-port", type=_tcp_port, default=8770, metavar="N", help="0 takes a free one (default: 8770)")
    add("--no-browser", action="store_true", help="only print the address")
    add("--language", choices=("en", "ru"), help="until a browser chooses its own (default: the browser's)")
    add(
        "--history",
        type=Path,
        metavar="FILE",
        help="the station's history (default: in the user's data folder)",
    )
    parser.set_defaults(run=_run)


def _tcp_port(text: str) -> int:
    if not (is_digits(text) and len(text) <= 5 and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a port from 0 to 65535")
    return int(text)


def _run(args: argparse.Namespace) -> None:
    from platformdirs import user_data_path

    from flowcomp_tools.workstation import demo, server
    from flowcomp_tools.workstation.history import History
    from flowcomp_tools.workstation.link import Link
    from flowcomp_tools.workstation.shared import Shared

    if args.demo and args.history:
        raise ToolError("The demonstration keeps no history. Leave out --history.")
    with ExitStack() as stack:
        listener = stack.enter_context(server.listen(args.http_port))
        if args.demo:
            russian = (locale.getlocale()[0] or "").lower().startswith("ru")
            simulated = demo.station(args.language or ("ru" if russian else "en"))
            simulated.start()
            stack.callback(simulated.close)
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
            link = Link(simulated.connect, History(folder / "history.sqlite"))
        else:
            simulated = None
            history = History(args.history or user_data_path("flowcomp", False) / "history.sqlite")
            print(f"The history is in {history.path}.")
            link = Link(lambda: connection.connect(args), history)
        link.start()
        stack.callback(link.close)
        server.serve(Shared(link, simulated, args.language), listener, not args.no_browser)
