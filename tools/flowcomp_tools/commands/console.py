"""`flowcomp console`: a terminal to the device."""

import argparse
import sys
import threading
from contextlib import suppress

from flowcomp_tools.cli import Subparsers
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb import connection
from flowcomp_tools.usb.ports import close_port, find_port, open_port


def register(subparsers: Subparsers) -> None:
    summary = "open a terminal to the device's console; Ctrl-] leaves it"
    parser = subparsers.add_parser("console", help=summary, description=summary)
    connection.add_port(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from serial.tools.miniterm import Miniterm

    if not sys.stdin.isatty():
        raise ToolError("The console needs a keyboard. Run it in a terminal, without redirecting its input.")
    port = find_port(args.port)
    link = open_port(port)
    failures: list[BaseException | None] = []
    # Miniterm's threads would print a traceback when the cable is pulled.
    threading.excepthook = lambda failure: failures.append(failure.exc_value)
    print(f"Connected to {port}. Press Enter for the prompt, Ctrl-] to leave.", flush=True)
    terminal = Miniterm(link, eol="crlf")
    terminal.menu_character = ""  # its menu can toggle RTS, which resets an ESP32
    terminal.set_rx_encoding("utf-8")
    terminal.set_tx_encoding("utf-8")
    try:
        terminal.start()
        # Not `join`: the keyboard's thread cannot be woken on every system.
        while terminal.alive:
            with suppress(KeyboardInterrupt):
                terminal.transmitter_thread.join(0.1)
        if terminal.receiver_thread:
            terminal.receiver_thread.join()
    finally:
        terminal.console.cleanup()
        close_port(link)
        print()
    if failures:
        raise ToolError(f"{port}: the connection was lost. Check the cable and the power.")
