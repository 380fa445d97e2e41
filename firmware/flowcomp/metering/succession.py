"""Goes on where another computer stopped: a flowcomp board that was replaced, or one of another make."""

from flowcomp.board import LINES
from flowcomp.compat import TYPE_CHECKING
from flowcomp.dates import time_text
from flowcomp.fixed import decimal
from flowcomp.metering import audit, flags, snapshot, totals
from flowcomp.metering.periods import KINDS
from flowcomp.storage import chain
from flowcomp.storage.journal import KEEP
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.metering.line import Line
    from flowcomp.metering.station import Station

REPLACED = "board replaced"


def _sums(registers: list[int], length: int) -> list[int]:
    sums = [count * register[2] for count, register in zip(registers, totals.REGISTERS)]
    return (sums + [0] * length)[:length]


def _continue(station: "Station", line: "Line", sums: list[int], sides: list[list[int]]) -> None:
    totals.pack(sums)  # raises if they cannot be stored
    before = line.sums, line.side_sums
    station.state.if_undone(lambda: line.continue_from(*before))
    line.continue_from(sums, sides)


def require_new(station: "Station") -> None:
    used = station.journal.last("tickets") or any(line.serial for line in station.lines)
    if used or station.journal.origins() or snapshot.initial_totals(station) or station.state.newer:
        raise Refusal(
            "This board has batches or totals of its own. Only a new one can take another's place.",
            "На этой плате есть свои партии или счётчики. Заменить другую может только новая.",
        )


def take_over(station: "Station", who: str, legacy: "list[Any]") -> None:
    """docs/developer/formats.md names the parts of `legacy`. The few records of this board's own give way."""
    time, code, changes, chains, lines, periods, initial, notes = legacy
    state, journal = station.state, station.journal
    station.require_seal_open()
    require_new(station)
    station.cycle()
    now = station.clock.now
    if not station.clock.is_set or now < time:
        raise Refusal(
            "Set the clock first, with `clock`: the old board's records reach {}.",
            "Сначала установите часы (`clock`): записи старой платы доходят до {}.",
            time_text(time),
        )
    # The files go first: after a power cut here the board is still a new one, and it is done again.
    for file in station.board.files.names():
        if file.partition(".")[0] in KEEP or file == chain.FILE:
            station.board.feed_watchdog()
            journal.remove(file)
    with state.change():
        journal.go_on_from(chains)
        for name, record in zip(KINDS, periods):
            journal.post(name, record)
        for index in range(LINES):
            line, (registers, apart) = station.lines[index], lines[index]
            sides = [_sums(side, totals.SIDE_SUMS) for side in apart + [[]] * len(line.side_sums)]
            _continue(station, line, _sums(registers, totals.ALL), sides[: len(line.side_sums)])
        marks = flags.INTERRUPTED | station.lasting_marks
        station.periods.replace([station.periods.opened(now, marks) for _ in KINDS])
        snapshot.set_initial_totals(station, initial)
        old, new = "records to {}, code {}".format(time_text(time), code), "a gap from then until now"
        audit.post(station, (now, who, REPLACED, old, new, sorted(journal.origins().items())), True)
        for note in notes:
            audit.post(station, (now, who) + tuple(note), True)
        station.parameters.count_sealed_change(changes + 1)


def require_unused(station: "Station", line: "Line") -> None:
    entered = any(each[0] == line.number for each in snapshot.initial_totals(station))
    if entered or line.serial or station.journal.origins():
        raise Refusal(
            "Line {}: starting totals are entered once, before its first batch.",
            "Линия {}: начальные показания вводят один раз, до первой партии.",
            line.number,
        )


def enter_totals(station: "Station", line: "Line", who: str, entered: "list[int | None]") -> None:
    """`entered` are registers; None keeps one. The rise is in no period: it was not metered here."""
    station.require_seal_open()
    require_unused(station, line)
    station.cycle()
    present = totals.registers(line.sums)
    rise = [0 if new is None else new - old for new, old in zip(entered, present)]
    if min(rise) < 0:
        raise Refusal(
            "A total cannot go down: this line has counted more already. See `totals`.",
            "Счётчик нельзя уменьшить: линия уже насчитала больше. См. `totals`.",
        )
    added = _sums(rise, totals.ALL)
    with station.state.change():
        _continue(station, line, totals.added(line.sums, added), line.side_sums)
        periods = []
        for start, marks, conditions, openings in station.periods.now_open():
            raised = list(openings)
            raised[line.index] = totals.pack(totals.added(totals.unpack(openings[line.index]), added))
            periods.append([start, marks, conditions, raised])
        station.periods.replace(periods)
        day = station.journal.last("days") + 1
        snapshot.set_initial_totals(station, snapshot.initial_totals(station) + [(line.number, day, rise)])
        for (name, places, _), old, new in zip(totals.REGISTERS, present, entered):
            if new is not None:
                what = "line{} initial {}".format(line.number, name)
                station.audit(who, what, decimal(old, places), decimal(new, places), True)
