"""Offers the virtual board's two ports as pseudo-terminals, which other programs open as serial ports."""

import os
import select
import sys
from contextlib import suppress

from flowcomp_tools.errors import ToolError
from flowcomp_tools.simulator.device import Device

_CHUNK = 4096
_KEY_DELAY_S = 0.05  # the keyboard is not among the descriptors that are waited for


class _Pty:
    near: int
    _far: int
    path: str

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise ToolError("Windows has no pseudo-terminals. Leave out --pty, or run the simulator in WSL.")
        import tty

        # The client's end is held open too, so that clients can come and go.
        self.near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self.near, False)
        self.path = os.ttyname(self._far)

    def read(self) -> bytes:
        with suppress(BlockingIOError):
            return os.read(self.near, _CHUNK)
        return b""

    def write(self, data: bytes) -> int:
        with suppress(BlockingIOError):
            return os.write(self.near, data) if data else 0
        return 0

    def close(self) -> None:
        os.close(self.near)
        os.close(self._far)


class Ptys:
    """The console's is served once the device no longer sends its console to the screen."""

    def __init__(self, device: Device) -> None:
        self.console = _Pty()
        self.modbus = _Pty()
        self._device = device
        self._unsent = b""
        device.after_tick.append(self._exchange)
        device.sleep = self._sleep

    def close(self) -> None:
        self.console.close()
        self.modbus.close()

    def _takes_input(self) -> bool:
        return not (self._device.console_to_screen or self._device.board.console.unread)

    def _sleep(self, seconds: float) -> None:
        readers = [self.modbus.near] + [self.console.near] * self._takes_input()
        select.select(readers, [self.console.near] * bool(self._unsent), [], min(seconds, _KEY_DELAY_S))

    def _exchange(self) -> None:
        board = self._device.board
        self.modbus.write(board.modbus_port.take())  # a bus does not wait for a listener
        request = self.modbus.read()
        if board.modbus:
            board.modbus_port.feed(request)
        if self._takes_input():
            board.console.feed(self.console.read())
        if not self._device.console_to_screen:
            self._unsent += board.console.take()
            self._unsent = self._unsent[self.console.write(self._unsent) :]
            board.console.accepting = not self._unsent
