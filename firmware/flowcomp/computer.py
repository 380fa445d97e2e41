"""Wires the parts to a board and decides what runs next.

Everything runs in one loop, a short step at a time, in this order of urgency: a valve's
cut-off, Modbus, the cycle, storage, the console, background jobs.
"""

import gc

from flowcomp import modules
from flowcomp.board import POWER_FAILING, WRAP, elapsed
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.console.session import Session
from flowcomp.integrity import Integrity
from flowcomp.metering import flags
from flowcomp.metering.housekeeping import Housekeeping
from flowcomp.metering.station import Station

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.board import Board

CYCLE_MS = const(250)
_MADE_UP_MS = const(40)  # after a cycle that is later than this, the next has its whole period

# As a cut-off nears, ever shorter work is held back.
_NO_FLASH_MS = const(3000)  # flash writes, and whatever might lead to one
_NO_CYCLE_MS = const(100)
_NO_MODBUS_MS = const(30)
_WATCH_MS = const(20)  # between looks at an open valve

_POWER_HOLD_MS = const(5000)  # no flash write while the supply may be dying
_RELEASE_CYCLES = const(12)  # of rest, after which the code of commands and jobs leaves the heap
_KEPT_AT_REST = const(5000)  # bytes of the last used, which is that of any rarer method in the cycle
_HURRY_CYCLES = const(24)  # for so long, copying from FRAM to flash waits for a command
_MOST_SHORTAGES = const(8)  # without a whole cycle between them


class Computer:
    def __init__(self, board: "Board") -> None:
        self.board = board
        self.station = Station(board)
        self.housekeeping = Housekeeping(self.station)
        self.integrity = Integrity(self.station)
        self.modbus: Any = None
        self.cycles = 0
        self.uptime_ms = 0
        self.worst_cycle_ms = 0
        self.overruns = 0  # cycles that began a whole cycle late
        self.least_free_heap: int | None = None
        self.console = Session(self)
        self._scheduled = (board.ticks_ms() - CYCLE_MS) & WRAP
        self._generation = 0
        self._power_failed_at: int | None = None
        self._collected = False
        self._chores = False  # the once-a-cycle background work has not been done yet
        self._worked_in = 0  # the last cycle in which a command or a job ran
        self._unhurried_in = 0  # the last in which the flash had nothing left to catch up on
        self._shortages = 0

    def poll(self) -> int:
        """Do the most urgent piece of work. Returns the milliseconds until there is more."""
        try:
            wait = self._poll()
            # Commands run from here and not from there, as a board's stack is short.
            return wait if wait >= 0 else 1 if self._background() else -wait
        except MemoryError:
            # The cycle has first claim on the heap. If that is not enough for it, a restart may be.
            self._shortages += 1
            if self._shortages > _MOST_SHORTAGES:
                raise
            modules.release()
            gc.collect()
            if self._shortages > 1:  # the room of idle code is often enough
                self.console.abandon(MemoryError())
                self.station.jobs.abandon(MemoryError())
            return 0

    def _poll(self) -> int:
        """The wait is negative if background work may use it."""
        board, station = self.board, self.station
        board.feed_watchdog()
        board.poll()
        cut_off = station.watch_valves() if station.valves else _NO_FLASH_MS
        ticks = board.ticks_ms()
        self.console.pump()  # nothing holds back a stop
        holding = self._watch_power(ticks) or cut_off < _NO_FLASH_MS
        if self._generation != station.generation:
            self._follow_parameters()
        if self.modbus and not -_NO_CYCLE_MS < cut_off < _NO_MODBUS_MS:
            self.modbus.poll()
            if self.modbus.busy():
                return 1
        if self.console.lookout.fresh:
            self.console.lookout.repeat(station.valves)
        if -_NO_CYCLE_MS < cut_off < _NO_CYCLE_MS:
            return 1
        if station.periods.close_one(station.lasting_marks):
            return 0
        wait = CYCLE_MS - elapsed(ticks, self._scheduled)
        if wait <= 0 and board.loops_ready():
            # A collection first, as a step of its own: Modbus then never waits for both.
            self._collected = not self._collected
            if self._collected:
                self._collect()
            else:
                self._cycle(ticks, -wait)
            return 0
        wait = max(min(wait, _WATCH_MS) if station.any_open else wait, 1)
        return wait if holding or (board.modbus and board.modbus.backed_up()) else -wait

    def _cycle(self, ticks: int, late: int) -> None:
        period = CYCLE_MS + (late if late > _MADE_UP_MS else 0)
        self.uptime_ms += period
        self._scheduled = (self._scheduled + period) & WRAP
        self.overruns += late >= CYCLE_MS and self.cycles > 0
        self.station.cycle(True)
        self.cycles += 1
        self._chores = True
        self.console.wake()
        self._shortages = 0
        self.worst_cycle_ms = max(self.worst_cycle_ms, elapsed(self.board.ticks_ms(), ticks))

    def _background(self) -> bool:
        """Whether there was anything to do."""
        hurried = self.console.is_answering() and self.cycles - self._unhurried_in < _HURRY_CYCLES
        if self.housekeeping.step(self.board.ticks_ms(), hurried):
            return True
        if not hurried:
            self._unhurried_in = self.cycles
        busy = self.console.step()
        if self.station.jobs.running:
            self.station.jobs.step(self.console.is_answering() and not self.console.key_pressed())
            busy = True
        if busy:
            self._worked_in = self.cycles
        if self._chores and not busy:
            self._chores = False
            self.integrity.cycle()
        return busy

    def _collect(self) -> None:
        if (self.cycles - self._worked_in) % _RELEASE_CYCLES == _RELEASE_CYCLES - 1:
            modules.release(_KEPT_AT_REST)
        free = self.board.free_heap()
        if free is not None:
            modules.fit(free)
            self.least_free_heap = min(free, self.least_free_heap or free)

    def _follow_parameters(self) -> None:
        modules.mark_first(self.station.settings.stored)
        if self.board.modbus is None:
            self.modbus = None
        elif self.modbus is None:
            from flowcomp.modbus.server import Server

            self.modbus = Server(self)
        else:
            self.modbus.configure()
        self._generation = self.station.generation

    def _watch_power(self, ticks: int) -> bool:
        """Whether the supply has just begun to fail."""
        station = self.station
        if not self.board.input(POWER_FAILING):
            if self._power_failed_at is not None and elapsed(ticks, self._power_failed_at) >= _POWER_HOLD_MS:
                self._power_failed_at = None
                station.faults &= ~flags.POWER
            if self._power_failed_at is None:
                return False
        elif self._power_failed_at is None:
            self._power_failed_at = ticks
            station.faults |= flags.POWER
            self.shut_down()
        return elapsed(ticks, self._power_failed_at) < _POWER_HOLD_MS

    def shut_down(self) -> None:
        """Shut the valves and store everything up to this instant."""
        for line in self.station.valves:
            line.stop(0, flags.BY_POWER)
        self.station.cycle()
        for line in self.station.valves:
            line.note_saved()
        self.station.state.save()
