"""Copies the sealed changes that version 1 left in the audit trail to their own archive."""

from flowcomp.board import DENSITOMETER
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.storage.codec import decode
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomp.metering.station import Station

_UNSORTED = "unsorted"  # the first and the last entry that are still to be looked at
_AT_ONCE = const(5)
# Writes go before the console, which gets a step for each of a job's: `ident` takes 280.
_PAUSE_STEPS = const(150)
_PERIOD_TRIES = const(500)  # far longer than two of a densitometer's pulses


def take_up(station: "Station", upgraded: bool) -> None:
    """At start."""
    if upgraded:
        station.state.put(_UNSORTED, (1, station.journal.last("audit")))
        if station.densitometer and not station.densitometer.loop:
            # The chaining was too long a gap to measure a period across: the first cycle would find none.
            for _ in range(_PERIOD_TRIES):
                if station.board.period_ps(DENSITOMETER):
                    break
    if station.state.has(_UNSORTED):
        station.jobs.start("metering.upgrade", "copy_sealed")


def _is_sealed(who: str, what: str) -> bool:
    from flowcomp.parameters import draft

    if who == "seal" or what.partition(" ")[0] in ("parameters", "table"):
        return True
    try:
        return "." in what and draft.find_field(what).parameter.sealed
    except Refusal:
        return False


def copy_sealed(station: "Station") -> "Iterator[None]":
    """A job. Its place is stored with the copies, so a restart neither skips nor repeats one."""
    state, journal = station.state, station.journal
    first, last = state.get(_UNSORTED) or (1, 0)
    entries = []
    for found in journal.records("audit", first):
        yield None
        if found and found[0] > last:
            break
        if found and _is_sealed(*decode(found[1])[1:3]):
            entries.append(decode(found[1]))
            if len(entries) == _AT_ONCE:
                yield from _post(station, entries, (found[0] + 1, last))
                entries = []
    yield from _post(station, entries, None)


def _post(station: "Station", entries: list[object], left: object) -> "Iterator[None]":
    for _ in range(_PAUSE_STEPS):
        yield None
    while station.journal.waiting():
        yield None
    with station.state.change(commit=False):
        for entry in entries:
            station.journal.post("sealed", entry)
        station.state.put(_UNSORTED, left)
