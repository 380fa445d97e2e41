"""Follows a board through a reset, during which a USB port vanishes and may come back renamed."""

import time
from contextlib import suppress

from serial.tools import list_ports

from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb.ports import close_port, open_port

REPL_PROMPT = b">>> "
CONSOLE_PROMPT = b"flowcomp> "
_KNOCK_SECONDS = 1.0
_RETRY_SECONDS = 0.2


class Port:
    def __init__(self, name: str, timeout: float) -> None:
        self.name = name
        self.timeout = timeout
        self._board = next((found for found, device in _usb_boards() if device == name), None)

    def wait_for(self, *prompts: bytes) -> bytes | None:
        """Sends only Enter: Ctrl-C would cancel `service`, or stop a board before main.py has begun."""
        deadline = time.monotonic() + self.timeout
        while time.monotonic() < deadline:
            same = [device for found, device in _usb_boards() if found == self._board]
            if len(same) == 1:
                self.name = same[0]
            with suppress(ToolError, OSError):
                return self._listen(prompts, deadline)
            time.sleep(_RETRY_SECONDS)
        return None

    def leave_raw_repl(self) -> None:
        """An interrupted deploy leaves the board there, where it answers nothing."""
        link = open_port(self.name, self.timeout)
        with suppress(OSError):  # the next step will say what is wrong
            link.write(b"\x03\x02\x03")
        close_port(link)

    def _listen(self, prompts: tuple[bytes, ...], deadline: float) -> bytes | None:
        link = open_port(self.name, self.timeout)
        try:
            heard, knock_at = b"", time.monotonic()
            while time.monotonic() < deadline:
                heard = heard[-32:] + link.read(link.in_waiting or 1)
                if found := next((prompt for prompt in prompts if prompt in heard), None):
                    return found
                if time.monotonic() >= knock_at:
                    link.write(b"\r")
                    knock_at = time.monotonic() + _KNOCK_SECONDS
            return None
        finally:
            close_port(link)


def _usb_boards() -> list[tuple[object, str]]:
    """What tells a board from others of its kind, and its port."""
    ports = [port for port in list_ports.comports() if port.serial_number]
    return [((port.vid, port.serial_number, port.location), port.device) for port in ports]
