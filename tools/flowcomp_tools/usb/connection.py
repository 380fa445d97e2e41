"""How a command learns the device's port, and the user's name and password.

add_options(parser, login=True)
with connect(args) as device, device.logged_in(args.user, password(args.user)):
    lines = device.run("apply", "yes")
"""

import argparse
import getpass
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from flowcomp.fixed import Fixed
from flowcomp.parameters import numerals
from flowcomp.parameters.units import SECONDS
from flowcomp.text import Refusal, quoted
from flowcomp_tools.errors import ToolError
from flowcomp_tools.output import as_float
from flowcomp_tools.usb.device import DEFAULT_TIMEOUT, Device, open_device
from flowcomp_tools.usb.ports import find_port

PASSWORD_VARIABLE = "FLOWCOMP_PASSWORD"
PORT_VARIABLE = "FLOWCOMP_PORT"


def _seconds(text: str) -> float:
    try:
        if Fixed(0) < (value := numerals.read(text, 0, 3600, SECONDS)) <= 3600:
            return as_float(value)
    except Refusal as refusal:
        raise argparse.ArgumentTypeError(f"{refusal} Give a number of seconds.") from None
    raise argparse.ArgumentTypeError(f"{quoted(text)} is not a number of seconds above 0 and up to 3600")


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        default=os.environ.get(PORT_VARIABLE),
        help=f"serial port, like COM5 or /dev/ttyACM0 (default: {PORT_VARIABLE}, or the only board on USB)",
    )


def add_options(parser: argparse.ArgumentParser, login: bool = False) -> None:
    add_port(parser)
    parser.add_argument(
        "--timeout",
        type=_seconds,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help=f"give up when the device is silent this long (default: {DEFAULT_TIMEOUT:g})",
    )
    if login:
        parser.add_argument(
            "--user",
            default="metrologist",
            help=f"who logs in (default: metrologist); the password is asked for, or is {PASSWORD_VARIABLE}",
        )


def password(user: str) -> str:
    """Never an argument, which other users and the shell's history would see."""
    if PASSWORD_VARIABLE in os.environ:
        return os.environ[PASSWORD_VARIABLE]
    if sys.stdin and sys.stdin.isatty():
        with suppress(EOFError):
            return getpass.getpass(f"Password of {user}: ")
    raise ToolError(f"The password of {user} is needed. Run this in a terminal, or set {PASSWORD_VARIABLE}.")


def confirm(question: str) -> None:
    """Before a change to the device. Raises unless the answer is yes."""
    if not (sys.stdin and sys.stdin.isatty()):
        raise ToolError("Nothing was changed. Confirm in a terminal, or add --yes.")
    with suppress(EOFError):
        if input(f"{question} (yes/no): ").strip().lower() in ("y", "yes", "д", "да"):
            return
    raise ToolError("Nothing was changed.")


@contextmanager
def connect(args: argparse.Namespace) -> Iterator[Device]:
    """The device that the options of `add_options` name."""
    with open_device(find_port(args.port), args.timeout) as device:
        yield device
