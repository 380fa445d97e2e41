"""What a station does at start, or after a jump of time: say what was found, and take up unfinished work."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.dates import time_text
from flowcomp.metering import flags, tickets, upgrade
from flowcomp.metering.alarms import DEVICE
from flowcomp.parameters import store
from flowcomp.storage import chain, crash, wear
from flowcomp.storage.journal import KEEP
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomp.metering.line import Line
    from flowcomp.metering.station import Station

_FRAM = "fram"  # 1 if there was one at the last start
_RECENT = const(16)  # tickets: no state that a start can find is further behind its archive


def recover(station: "Station") -> None:
    state, alarms = station.state, station.alarms
    state.running = b""  # it has been read
    state.stamps = state.stamps or [int.from_bytes(station.board.random(4), "big")]
    unchained = not station.journal.is_chained()
    if unchained and not state.newer:
        chain.begin(station.journal, station.board.feed_watchdog)
    upgrade.take_up(station, unchained and state.found)
    marks = flags.CLOCK_CHANGED if station.clock.jumped else 0
    if state.found:
        marks |= flags.INTERRUPTED
        alarms.report(DEVICE, flags.RESTART, station.board.reset_cause)
        if state.damaged:
            marks |= flags.SUSPECT
            alarms.report(DEVICE, flags.STATE_COPY)
    elif station.parameters.condition != store.NEVER_SET and not state.newer:
        marks |= flags.SUSPECT
        alarms.report(DEVICE, flags.STATE_LOST)
    marks |= _judge_fram(station)
    if station.parameters.condition == store.COPY_DAMAGED:
        alarms.report(DEVICE, flags.PARAMETERS_COPY)
    cause = crash.take(station.board.files)
    if cause:
        alarms.report(DEVICE, flags.CRASH, cause)
    if station.clock.jump:
        log_jump(station)
    marks |= _take_up_change(station)
    station.mark(marks)
    station.jobs.start("metering.recovery", "compare_archives")
    for line in station.lines:
        if line.closed:
            station.jobs.start("metering.recovery", "look_for_ticket", line)
    # The clock may have moved on: the periods of the last run close before any new pulse is counted.
    while station.periods.close_one(flags.INTERRUPTED | marks & flags.CLOCK_CHANGED if state.found else 0):
        station.board.feed_watchdog()
    state.save(flash=True)


def _judge_fram(station: "Station") -> int:
    state, marks = station.state, 0
    if state.get(_FRAM) and (state.stranger or not station.board.fram):
        marks = flags.SUSPECT  # the last cycles are in a chip that is gone
        if not station.board.fram:
            station.alarms.report(DEVICE, flags.FRAM)
            state.stranger = "missing"
    if state.stranger and (marks or state.has_fram()):
        station.alarms.report(DEVICE, flags.FRAM_CHANGED, state.stranger)
        if station.journal.has_room("audit"):
            outcome = (
                "totals from flash, as of " + time_text(station.clock.before) if state.found else "unused"
            )
            with state.change(commit=False):
                station.journal.post("audit", (station.clock.now, "device", "FRAM", state.stranger, outcome))
    state.put(_FRAM, 1 if state.has_fram() else None)
    return marks


def log_jump(station: "Station") -> None:
    """The clock has jumped, and nobody set it. A clock gone mad is logged as far as the flash can bear."""
    assert station.clock.jump
    if station.state.wear < wear.REPEATS or not station.alarms.latched[DEVICE] & flags.CLOCK_JUMP:
        station.alarms.report(DEVICE, flags.CLOCK_JUMP, " → ".join(map(time_text, station.clock.jump)))
    station.clock.jump = None


def _take_up_change(station: "Station") -> int:
    """A change of parameters may have been stored and not yet written to the audit trail."""
    parameters = station.parameters
    marks = 0
    if parameters.is_new():
        marks = flags.PARAMETERS_CHANGED
        parameters.set_audited(0 if station.state.found else None)
    if parameters.audited() is not None:
        station.jobs.start("metering.changes", "write_audit")
    return marks


def look_for_ticket(station: "Station", line: "Line") -> "Iterator[None]":
    """A job. An older state may wait for a ticket that the archive has: a second would bill it twice."""
    journal, closed = station.journal, line.closed
    if not closed:
        return
    journal.catch_up("tickets")
    wanted = line.number, closed.batch.started, closed.ended, None
    try:
        for found in journal.records("tickets", max(line.last_ticket, journal.last("tickets") - _RECENT) + 1):
            yield None
            ticket = tickets.unpack(*found) if found else {}
            if wanted == tuple(map(ticket.get, ("line", "started", "ended", "revises"))):
                with station.state.change(commit=False):
                    line.hold(None, line.batch, None, ticket["number"])
                return
    except Refusal:  # records of a later release
        closed.batch.marks |= flags.SUSPECT
    station.jobs.start("metering.batches", "issue_ticket", line)


def compare_archives(station: "Station") -> "Iterator[None]":
    for name in KEEP:
        station.journal.catch_up(name)
        yield None
    tickets.bound_amendments(station)
    if station.journal.behind:
        station.alarms.report(DEVICE, flags.STATE_COPY)
        station.mark(flags.SUSPECT)
