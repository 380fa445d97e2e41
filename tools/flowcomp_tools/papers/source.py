"""What the papers need of the records. A download gives it, and so does the workstation's history."""

from typing import NamedTuple, Protocol

from flowcomp.fixed import Fixed
from flowcomp.metering import flags
from flowcomp.metering.periods import KINDS
from flowcomp_tools.downloads.records import Download, Values
from flowcomp_tools.papers import placing
from flowcomp_tools.papers.entries import Entry, entries
from flowcomp_tools.reports.span import Span

APART = {"leak": flags.LEAK, "creep": flags.CREEP}  # and the condition that each leaves on a period


class LeakReading(NamedTuple):
    time: int
    masses: list[Fixed]  # each line's total of the first of APART, then each line's of the second

    def mass(self, side: str, line: int) -> Fixed:
        at = 3 * list(APART).index(side) + line - 1
        return self.masses[at] if at < len(self.masses) else Fixed(0)


def leak_reading(snapshot: Values) -> LeakReading:
    sides = [line["apart"].get(side) for side in APART for line in snapshot["lines"]]
    return LeakReading(snapshot["time"], [side["mass"] if side else Fixed(0) for side in sides])


NO_LEAK_YET = LeakReading(0, [])


class Source(Protocol):
    @property
    def snapshot(self) -> Values: ...

    def periods(self, kind: str, span: Span) -> list[Values]:
        """Those that are placed or dated in the span, in the order of their making; see `placing`."""

    def entries(self, span: Span) -> list[Entry]:
        """By the time on their first ticket."""

    def next_batches(self, time: int) -> list[Entry]:
        """Each line's first batch that ended at that time or later."""

    def tickets_since(self) -> int | None:
        """The time of the oldest ticket, if earlier ones are no longer held."""

    def leak_readings(self, span: Span) -> tuple[LeakReading, LeakReading]:
        """The nearest that enclose the span."""

    def alarms(self, span: Span) -> list[Values]: ...


class Downloaded:
    def __init__(self, download: Download) -> None:
        self.snapshot = download.snapshot.values
        self.all_entries = entries(download.values("tickets"))
        self._alarms = download.values("alarms")
        self._periods = {kind: placing.placed(download, kind) for kind in KINDS}
        for periods in self._periods.values():
            placing.place_on_totals(periods, self.snapshot)

    def periods(self, kind: str, span: Span) -> list[Values]:
        return [
            each for each in self._periods[kind] if span.holds(each["placed"]) or span.holds(each["start"])
        ]

    def entries(self, span: Span) -> list[Entry]:
        return [entry for entry in self.all_entries if span.holds(entry.time)]

    def next_batches(self, time: int) -> list[Entry]:
        later = sorted(self.entries(Span(time)), key=lambda entry: (entry.time, entry.first["number"]))
        return list({entry.line: entry for entry in reversed(later) if entry.line}.values())

    def tickets_since(self) -> int | None:
        dropped = self.all_entries and self.snapshot["archives"]["tickets"]["first"] > 1
        return self.all_entries[0].time if dropped else None

    def leak_readings(self, span: Span) -> tuple[LeakReading, LeakReading]:
        return NO_LEAK_YET, leak_reading(self.snapshot)

    def alarms(self, span: Span) -> list[Values]:
        return [entry for entry in self._alarms if span.holds(entry["time"])]
