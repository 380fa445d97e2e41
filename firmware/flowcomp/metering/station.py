"""The metering station: restores itself and runs the cycle."""

import gc

from flowcomp import modules
from flowcomp.board import LINES, SEAL_OPEN, elapsed
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering import flags, totals
from flowcomp.metering.alarms import DEVICE, Alarms
from flowcomp.metering.clock import Clock
from flowcomp.metering.inputs import TRAIL_MS, extend_trail
from flowcomp.metering.jobs import Jobs
from flowcomp.metering.line import Line
from flowcomp.metering.periods import Periods
from flowcomp.metering.product import Product
from flowcomp.metering.tanks import marks as transfer_marks
from flowcomp.parameters import store
from flowcomp.parameters.settings import Settings
from flowcomp.storage.codec import decode, encode
from flowcomp.storage.journal import Journal
from flowcomp.storage.state import State
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from flowcomp.board import Board, Wiring
    from flowcomp.metering.densitometer import Densitometer
    from flowcomp.metering.inputs import Loop

_PARAMETER_ALARMS = {
    store.NEVER_SET: flags.NOT_SET_UP,
    store.OLDER: flags.PARAMETERS_OLDER,
    store.LOST: flags.PARAMETERS_LOST,
    store.NEWER: flags.NEWER_FORMAT,
}
_SUSPECT = flags.PARAMETERS_OLDER | flags.PARAMETERS_LOST | flags.PARAMETERS_CHECK | flags.CODE
_PATIENCE_MS = const(700)
_LAST_GOOD = "last_good"  # pairs of a loop's number and its value; of a product's number and its sample


class Station:
    def __init__(self, board: "Board") -> None:
        from flowcomp.metering import configuration, recovery

        self.board = board
        self.state = state = State(board.files, board.fram)
        self.journal = Journal(board.files, state)
        self.parameters = store.ParameterStore(board.files, state)
        board.feed_watchdog()
        last_time, lines = decode(state.running) if state.running else (0, [None] * LINES)
        self.clock = Clock(board.clock, last_time)
        self.alarms = Alarms(state, self.journal, self.clock)
        self.lines = [Line(board, state, index, lines[index]) for index in range(LINES)]
        self.periods = Periods(state, self.journal, self.clock, self.lines)
        self.loops: dict[int, Loop] = {}  # by number, 1 to 16
        self.densitometer: Densitometer | None = None
        self.valves: list[Line] = []  # the lines that have one
        self.any_open = False  # of them, at the last look
        # Work in the cycle. Each has `configure()` and `cycle(ms)`.
        self.tasks: dict[str, Any] = {}
        self.jobs = Jobs(self)
        self.faults = 0  # device alarms that stay until the part that set them clears them
        self.lasting_marks = 0
        self.moved = False  # pulses have come since the totals last went to flash
        self.generation = 0  # counts the times that parts were installed
        self.wiring: Wiring | None = None
        self.name: str | None
        self.language: str
        self.checkpoint_ms: int
        self.idle_logout_ms: int
        self.cycled_at = board.ticks_ms()
        self.news = 0  # a bit for each line whose delivery has ended or paused by itself, until that is told
        self._trail_ms = 0
        self._last_failure = ""
        state.pack_running = self._pack_running
        configuration.configure_at_start(self)
        recovery.recover(self)
        if any(line.batch for line in self.valves):
            from flowcomp.metering import delivery

            delivery.mark_stale(self)

    @property
    def settings(self) -> Settings:
        return self.parameters.settings

    def _pack_running(self) -> bytes:
        return encode((self.clock.now, [line.running() for line in self.lines]))

    def product(self, number: int) -> "Product | None":
        """None for one that has no name. Lines with the same product share the object."""
        for line in self.lines:
            if line.product and line.product.number == number:
                return line.product
        product = Product.load(self.settings, number)
        if product:
            self.recall_last_good([product])
        return product

    def recall_last_good(self, products: "Iterable[Product]") -> None:
        loops, samples = (dict(each) for each in self.state.get(_LAST_GOOD) or ((), ()))
        for number, loop in self.loops.items():
            if loop.last_good is None:
                loop.last_good = loops.get(number)
        for product in products:
            product.last_good = tuple(samples.get(product.number) or ()) or None

    def remember_last_good(self) -> None:
        """So that an input that is broken at a restart still has its fallback."""
        loops = [(number, self.loops[number].last_good) for number in sorted(self.loops)]
        products = [(line.product.number, line.product.last_good) for line in self.lines if line.product]
        if loops or products:
            self.state.put(_LAST_GOOD, (loops, products))

    def cycle(self, patient: bool = False) -> None:
        """Count what has flowed since the last call. It may be called early or late.

        A `patient` cycle leaves the pulses in their counters for a little, while a reading is in doubt.
        """
        board = self.board
        ticks = board.ticks_ms()
        ms = elapsed(ticks, self.cycled_at)
        doubt = False
        for loop in self.loops.values():
            doubt = loop.read(board, patient) or doubt
        if (
            doubt
            and patient
            and ms < _PATIENCE_MS
            and not any(line.batch and line.batch.preset for line in self.valves)
        ):
            return
        self.cycled_at = ticks
        self.clock.cycle(ms)
        if self.densitometer:
            self.densitometer.read(board)
        for line in self.lines:
            line.cycle(ms)
            self._supervise(line, ms)
        self._trail_ms += ms
        if self._trail_ms >= TRAIL_MS:
            self._extend_trails()
        for task in list(self.tasks.values()):
            task.cycle(ms)
        if self.jobs.aside:
            self.jobs.retry(ms)
        self._supervise_device()
        if patient:  # the others come between two of these
            self.state.save_running()

    def _supervise(self, line: Line, ms: int) -> None:
        if line.increments[totals.PULSES]:
            self.moved = True
        if line.conditions:
            self.periods.note(line)
        alarms = line.alarms()
        if alarms != self.alarms.active[line.number]:
            stream = line.stream
            self.alarms.update(line.number, alarms, lambda alarm: stream and stream.input_of(alarm)[0])
            self.remember_last_good()
        valve, batch = line.valve, line.batch
        if valve and not valve.is_shut():
            if batch and not batch.unsaved and valve.is_open() and not self.state.in_fram():
                # The FRAM has failed. After a restart its count must be known for an old one.
                batch.unsaved = 1
                line.store()
                if not self.state.save():
                    valve.close(flags.BY_STORAGE)
            self._shut_by(line, valve.steer(ms))
        if valve and valve.settled:
            if batch and valve.is_shut():
                line.note_saved()
                self.jobs.start("metering.batches", "settled", line)
            valve.settled = False

    def _shut_by(self, line: Line, alarm: int) -> None:
        if alarm and alarm != flags.STUCK:
            line.stop()
            if alarm & (flags.NO_FLOW | flags.LOW_FLOW):
                line.note(alarm, 0)
        if alarm and not self.alarms.latched[line.number] & alarm:
            self.alarms.report(line.number, alarm)

    def _extend_trails(self) -> None:
        self._trail_ms = 0
        for loop in self.loops.values():
            if loop.taken_na and not loop.fault:
                extend_trail(loop.trail, loop.taken_na)
        for line in self.lines:
            extend_trail(line.trail, line.count)

    def _supervise_device(self) -> None:
        state, journal = self.state, self.journal
        alarms = self.faults | _PARAMETER_ALARMS.get(self.parameters.condition, 0)
        marks = flags.SUSPECT if alarms & _SUSPECT else 0
        if state.flash_failed or journal.failed:
            alarms |= flags.FILES
        if state.fram_failed:
            alarms |= flags.FRAM
        if state.newer or journal.newer:
            alarms |= flags.NEWER_FORMAT
        if self.jobs.are_behind():
            alarms |= flags.JOB
        if not self.clock.is_set:
            alarms |= flags.CLOCK
            marks |= flags.CLOCK_UNSET
        if self.board.input(SEAL_OPEN):
            alarms |= flags.SEAL
            marks |= flags.UNSEALED
        if self.clock.jumped:
            marks |= flags.CLOCK_CHANGED
        self.alarms.update(DEVICE, alarms)
        if marks & ~self.lasting_marks or self.clock.jumped:
            self.mark(marks)
        self.lasting_marks = marks

    def watch_valves(self) -> int:
        """Between cycles. Returns the milliseconds until the nearest cut-off."""
        nearest, self.any_open = 60_000, False
        for line in self.valves:
            valve = line.valve
            assert valve
            alarm = valve.watch()
            if alarm:
                self._shut_by(line, alarm)
            self.any_open = self.any_open or valve.is_open()
            if valve.to_go is not None:
                nearest = min(nearest, valve.due_ms(self.board.ticks_ms()))
        return nearest

    def mark(self, marks: int, lines: "list[Line] | None" = None) -> None:
        """Put marks on the open periods, and on these lines' batches, or on all batches and transfers."""
        self.periods.mark(marks)
        if lines is None:
            transfer_marks.add_to_all(self.state, marks)
        for line in self.lines if lines is None else lines:
            if line.batch:
                line.batch.marks |= marks
                line.store()

    def report_failure(self, alarm: int, what: str, error: Exception) -> None:
        """A command or a job has ended in an exception."""
        modules.release()
        gc.collect()
        detail = what + ": " + type(error).__name__
        if not isinstance(error, MemoryError):
            detail += ": " + str(error)[:60]
        # Trying again and again must not wear out the flash.
        if detail != self._last_failure or not self.alarms.latched[DEVICE] & alarm:
            self.alarms.report(DEVICE, alarm, detail)
        self._last_failure = detail

    def sealed_changes(self) -> int:
        return self.parameters.sealed_changes()

    def audit(self, who: str, what: str, old: str = "", new: str = "", sealed: bool = False) -> None:
        """Add to the audit trail. Call it inside `state.change()`."""
        from flowcomp.metering import audit

        audit.add(self, who, what, old, new, sealed)

    def require_seal_open(self) -> None:
        if not self.board.input(SEAL_OPEN):
            raise Refusal(
                "The device is sealed. Open the seal switch first.",
                "Прибор опломбирован. Сначала откройте пломбировочный переключатель.",
            )

    def require_parameters(self) -> None:
        """No ticket is ever made from defaults."""
        if not self.parameters.usable or self.faults & flags.WIRING:
            raise Refusal(
                "No usable parameters: only raw pulses are counted. Run `setup` or import a backup.",
                "Нет параметров: считаются только импульсы. Выполните `setup` или загрузите копию.",
            )

    def registers(self) -> list[int]:
        """The station's totals: the sum of its lines' registers."""
        return [sum(column) for column in zip(*[totals.registers(line.sums) for line in self.lines])]
