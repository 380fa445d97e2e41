"""What the real boards have in common: the I²C chips, the switches, the ports and the waiting.

A board adds its pulse counters, its prover gate and `write_note`, and names its pins.
"""

import gc
import io
import os
import select
import sys
from time import ticks_add, ticks_diff, ticks_ms

import machine
from machine import Pin
from micropython import const

from flowcomp.board import PERMISSIVE, POWER_FAILING, Board, Wiring
from flowcomp.compat import TYPE_CHECKING
from flowcomp.storage.files import Files
from flowcomp_boards.drivers.ads1115 import STEP_MS, Loops
from flowcomp_boards.drivers.bus import Bus
from flowcomp_boards.drivers.ds3231 import Ds3231
from flowcomp_boards.drivers.fram import Fram
from flowcomp_boards.drivers.stdio import StdioPort
from flowcomp_boards.service import HEALTHY_MS, REQUESTED

if TYPE_CHECKING:
    from flowcomp_boards.drivers.rs485 import Rs485Port

_DATA_FOLDER = "/data"
_WATCHDOG_MS = const(8000)
# Bytes allocated between two collections.
_GARBAGE_AT_START = const(10_000)
_A_CYCLE = const(46_000)  # of the largest station, with a Modbus reply
_MOST_GARBAGE = const(69_632)
_ROOMY = const(36_000)  # bytes free
_KEPT_CLEAR = const(8000)  # at the heap's top, for large blocks


class _Waker(io.IOBase):
    """A stream that `select` finds readable when an input has changed or the console has room again."""

    def __init__(self, console: StdioPort) -> None:
        self.changed = False
        self._console = console

    def on_edge(self, pin: Pin) -> None:
        self.changed = True

    def ioctl(self, request: int, events: int) -> int:
        console = self._console
        if console.blocked and console.room():
            console.blocked = False
            return select.POLLIN
        return select.POLLIN if self.changed else 0


class _PoliteFiles(Files):
    """Lets a reply go out first: a flash write would stop the UART's interrupt and break the frame."""

    port: "Rs485Port | None" = None

    def write(self, name: str, *parts: bytes) -> None:
        self._wait()
        super().write(name, *parts)

    def append(self, name: str, data: bytes) -> None:
        self._wait()
        super().append(name, data)

    def rename(self, name: str, new_name: str) -> None:
        self._wait()
        super().rename(name, new_name)

    def remove(self, name: str) -> None:
        self._wait()
        super().remove(name)

    def _wait(self) -> None:
        if self.port:
            self.port.drain()


class HardwareBoard(Board):
    files: _PoliteFiles
    console: StdioPort
    modbus: "Rs485Port | None"
    bus_class = Bus
    turn_ms = 0  # that a turn of the main loop takes by itself

    def __init__(
        self,
        console: StdioPort,
        inputs: tuple[int, ...],
        outputs: tuple[int, ...],
        i2c: tuple[int, int],
        uart: tuple[int, int, int],
    ) -> None:
        """Pins: `inputs` and `outputs` in the order of flowcomp.board, SDA and SCL; UART, TX and RX.

        An input is true when pulled low, so an open wire is sealed, powered and not permitted.
        """
        # Left to collect only when full, the heap ends up with lasting objects strewn all over it,
        # and no room for the larger ones.
        gc.threshold(_GARBAGE_AT_START)
        self._outputs = [Pin(number, Pin.OUT, value=0) for number in outputs]
        self._inputs = [Pin(number, Pin.IN, Pin.PULL_UP) for number in inputs]
        self._uart = uart
        self._watchdog: machine.WDT | None = None
        self._healthy = False
        self._calls = self._threshold = 0
        self.files = _PoliteFiles(_DATA_FOLDER)
        self.console = console
        self.modbus = None
        self.gate = None

        bus = self.bus_class(*i2c)
        fram = Fram(bus)
        self.fram = fram if fram.answers() else None
        self.clock = Ds3231(bus)
        self._loops = Loops(bus)
        self._next_step: int | None = None

        self._waker = _Waker(console)
        self._events = select.poll()
        self._events.register(sys.stdin, select.POLLIN)
        self._events.register(self._waker, select.POLLIN)
        self._inputs[POWER_FAILING].irq(self._waker.on_edge)

    def write_note(self, note: int) -> None:
        """See flowcomp_boards.service."""
        raise NotImplementedError

    def configure(self, wiring: Wiring) -> None:
        self._loops.wire(wiring.loops)
        # A conversion that is under way must end first: the chip would ignore the next start.
        self._next_step = ticks_add(ticks_ms(), STEP_MS) if wiring.loops else None
        for line, pin in enumerate(self._inputs[PERMISSIVE:]):
            pin.irq(self._waker.on_edge if line in wiring.permissive_lines else None)
        if self.modbus and self.modbus.settings != wiring.modbus:
            self._events.unregister(self.modbus.uart)
            self.modbus.close()
            self.modbus = None
        if wiring.modbus and not self.modbus:
            from flowcomp_boards.drivers.rs485 import Rs485Port

            number, tx, rx = self._uart
            self.modbus = Rs485Port(number, tx, rx, wiring.modbus)
            self._events.register(self.modbus.uart, select.POLLIN)
        self.files.port = self.modbus

    def ticks_ms(self) -> int:
        return ticks_ms()  # wraps at WRAP on every 32-bit port

    def poll(self) -> None:
        if self._next_step is not None and ticks_diff(ticks_ms(), self._next_step) >= 0:
            self._loops.step()
            self._next_step = ticks_add(ticks_ms(), STEP_MS)

    def idle(self, ms: int) -> None:
        if self._next_step is not None:
            ms = min(ms, ticks_diff(self._next_step, ticks_ms()))
        if ms > self.turn_ms:  # `select` takes a negative time to mean for ever
            self._events.ipoll(ms)
        self._waker.changed = False

    def current_na(self, loop: int) -> "int | None":
        return self._loops.currents_na[loop]

    def loops_ready(self) -> bool:
        return not self._loops.untried

    def input(self, number: int) -> bool:
        return not self._inputs[number].value()

    def output(self, number: int, on: bool) -> None:
        self._outputs[number].value(on)

    def start_watchdog(self) -> None:
        self._watchdog = machine.WDT(timeout=_WATCHDOG_MS)

    def feed_watchdog(self) -> None:
        if self._watchdog:
            self._watchdog.feed()
        if not self._healthy and ticks_ms() > HEALTHY_MS:
            self._healthy = True
            self.write_note(0)

    def free_heap(self) -> "int | None":
        """With little free, garbage is collected within each cycle anyway, and this does so less often."""
        self._calls += 1
        has_loaded = gc.threshold() != self._threshold  # the loader lowers it
        counts = self._calls % (2 if has_loaded or self._threshold < _A_CYCLE else 4) == 1
        if counts or (self._threshold >= _A_CYCLE and not has_loaded):
            gc.collect()
        if not counts:
            return None
        free = gc.mem_free()  # it takes half as long as a collection
        # The threshold also counts what is freed at once, such as frames. A roomy heap can rely on that.
        garbage = free - _KEPT_CLEAR + max(free - _ROOMY, 0) // 2
        gc.threshold(max(min(garbage, _MOST_GARBAGE), _GARBAGE_AT_START))
        self._threshold = gc.threshold()
        return free

    def random(self, length: int) -> bytes:
        return os.urandom(length)

    def restart(self, service: bool = False) -> None:
        for pin in self._outputs:
            pin.value(0)
        if service:
            self.write_note(REQUESTED)
        machine.reset()
