"""Hours, two-hour periods, shifts and days.

A record closes whenever the clock is in another period than the one in which it opened, and
the next opens on the same sums. So records always add up, whatever happens to the clock.
"""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.dates import DAY, HOUR
from flowcomp.metering import flags, totals

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.metering.clock import Clock
    from flowcomp.metering.line import Line
    from flowcomp.storage.journal import Journal
    from flowcomp.storage.state import State

KINDS = ("hours", "2hours", "shifts", "days")

_OPEN = "periods"  # for each kind, a list of these:
_START = const(0)
_MARKS = const(1)
_CONDITIONS = const(2)  # of each line
_OPENINGS = const(3)  # each line's packed sums


class Periods:
    def __init__(self, state: "State", journal: "Journal", clock: "Clock", lines: "list[Line]") -> None:
        self._state = state
        self._journal = journal
        self._clock = clock
        self._lines = lines
        self._grid = [(HOUR, 0)] * len(KINDS)  # length and offset, seconds
        self._hour = -1  # in which no period is due; all of them end on the hour
        self._seen = [0] * len(lines)  # conditions that every open period already has
        self.open: list[list[Any]] = state.get(_OPEN) or [self.opened(clock.now) for _ in KINDS]
        state.put(_OPEN, self.open)

    def configure(self, values: "dict[str, Any]") -> None:
        day, shift = values["day_start"] * HOUR, values["shift_start"] * HOUR
        self._grid = [(HOUR, 0), (2 * HOUR, day), (int(values["shift_hours"]) * HOUR, shift), (DAY, day)]
        self._hour = -1

    def opened(self, start: int, marks: int = 0) -> "list[Any]":
        sums = [totals.pack(line.sums[: totals.PERIOD_SUMS]) for line in self._lines]
        return [start, marks, [0] * len(self._lines), sums]

    def replace(self, periods: "list[list[Any]]") -> None:
        """Inside `state.change()`."""
        before = self.open

        def undo() -> None:
            self.open = before

        self._state.if_undone(undo)
        self._state.put(_OPEN, periods)
        self.open, self._seen = periods, [0] * len(self._lines)

    def mark(self, marks: int) -> None:
        if any(marks & ~period[_MARKS] for period in self.open):
            for period in self.open:
                period[_MARKS] |= marks
            self._state.put(_OPEN, self.open)

    def note(self, line: "Line") -> None:
        conditions = line.conditions if line.increments[totals.PULSES] else line.conditions & ~flags.UNREDUCED
        if conditions & ~self._seen[line.index]:
            self._seen[line.index] |= conditions
            for period in self.open:
                period[_CONDITIONS][line.index] |= conditions
            self._state.put(_OPEN, self.open)

    def now_open(self) -> "list[tuple[int, int, list[int], list[bytes]]]":
        """Each kind's start, marks, conditions and opening sums, as they are at this instant."""
        return [(each[_START], each[_MARKS], list(each[_CONDITIONS]), each[_OPENINGS]) for each in self.open]

    def _start_of(self, kind: int, time: int) -> int:
        length, offset = self._grid[kind]
        return time - (time - offset) % length

    def close_one(self, lasting_marks: int) -> bool:
        """Close a period that is over, if there is one. Without room in the journal it runs on."""
        clock = self._clock
        # Only in the cycle that sees a new second: records that meet at equal times then meet at equal sums.
        is_due = clock.now // HOUR != self._hour and clock.now != clock.before
        return is_due and self._close_first_due(lasting_marks)

    def _close_first_due(self, lasting_marks: int) -> bool:
        now = self._clock.now
        blocked = False
        for kind, name in enumerate(KINDS):
            if self._start_of(kind, now) != self._start_of(kind, self.open[kind][_START]):
                if self._journal.has_room(name):
                    self._close(kind, lasting_marks)
                    return True
                blocked = True
        if not blocked:
            self._hour = now // HOUR
        return False

    def _close(self, kind: int, lasting_marks: int) -> None:
        from flowcomp.metering.period_record import pack

        clock = self._clock
        end, start = clock.before, clock.now
        boundary = self._start_of(kind, clock.now)
        if clock.ran_on() and clock.before < boundary:
            end = start = boundary
        periods = list(self.open)
        periods[kind] = self.opened(start, lasting_marks)
        with self._state.change(commit=False):
            closing = [line.sums for line in self._lines]
            self._journal.post(KINDS[kind], pack(self.now_open()[kind], end, closing, KINDS[kind] == "days"))
            self.replace(periods)
