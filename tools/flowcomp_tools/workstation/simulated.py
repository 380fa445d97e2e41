"""The firmware on a virtual board, running in step with the PC's clock, at the far end of a cable."""

import errno
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import serial

from flowcomp.computer import Computer
from flowcomp_boards.virtual.board import Restart, VirtualBoard
from flowcomp_tools.errors import ToolError
from flowcomp_tools.simulator import changes
from flowcomp_tools.usb.device import Device, attached

_LONGEST_REST_MS = 50


class Simulated:
    def __init__(self, board: VirtualBoard) -> None:
        self.board = board
        self.computer = Computer(board)
        self.plugged = True
        self.speed = 1
        self.lock = threading.RLock()
        self._typed = threading.Event()
        self._printed = threading.Event()
        self._output = b""
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="simulated board", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        self._thread.join(2)

    def set(self, *assignments: str) -> None:
        """As the simulator's directives: `line1.flow=300`."""
        with self.lock:
            changes.apply(self.board, changes.read_assignments(assignments, "demo"), 0, "demo")

    def cut_power(self) -> None:
        with self.lock:
            self.board.power_cycle(2000)
            self.computer = Computer(self.board)

    @contextmanager
    def connect(self) -> Iterator[Device]:
        if not self.plugged:
            raise ToolError("demo: there is no such port. Check the cable.", "Кабель учебного узла отключён.")
        with attached(cast(serial.Serial, _Cable(self)), "demo", 5) as device:
            yield device

    def write(self, data: bytes) -> None:
        with self.lock:
            self.board.console.feed(data)
        self._typed.set()

    def read(self) -> bytes:
        self._printed.wait(_LONGEST_REST_MS / 1000)
        with self.lock:
            self._printed.clear()
            data, self._output = self._output, b""
        return data

    def _run(self) -> None:
        owed_ms, seen = 0.0, time.monotonic()
        while not self._closing:
            with self.lock:
                self._typed.clear()
                try:
                    wait = min(self.computer.poll(), _LONGEST_REST_MS)
                except Restart:
                    self.computer, wait = Computer(self.board), 0
                if printed := self.board.console.take():
                    self._output += printed
                    self._printed.set()
                wait = min(wait, 1) if self.board.console.unread else wait
            if owed_ms < wait:
                self._typed.wait((wait - owed_ms) / 1000 / self.speed)
            now = time.monotonic()
            owed_ms, seen = min(owed_ms + (now - seen) * 1000 * self.speed, 1000.0 * self.speed), now
            passed = min(wait, int(owed_ms))
            owed_ms -= passed
            with self.lock:
                self.board.advance(passed)


class _Cable:
    """As much of a serial port as `Device` uses."""

    in_waiting = 0

    def __init__(self, far: Simulated) -> None:
        self._far = far

    def _plugged(self) -> Simulated:
        if not self._far.plugged:
            raise OSError(errno.EIO, "the cable is out")
        return self._far

    def write(self, data: bytes) -> None:
        self._plugged().write(data)

    def read(self, size: Any) -> bytes:
        return self._plugged().read()

    def close(self) -> None:
        pass
