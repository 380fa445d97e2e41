"""Ends a proving, with a record or without."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.metering.proving import standing
from flowcomp.metering.proving.progress import forget
from flowcomp.metering.proving.record import FORMAT, HEAD
from flowcomp.parameters import assumed
from flowcomp.storage.layout import Layout

if TYPE_CHECKING:
    from flowcomp.metering.proving.progress import Progress
    from flowcomp.metrology.proving.result import Result


def archive(progress: "Progress", result: "Result", outcome: str, who: str) -> int:
    """`outcome` is "passed", "failed" or "incomplete". Returns the record's number."""
    station, record = progress.station, progress.record
    head = record.head()
    head.update(
        ended=station.clock.now, factor=result.factor, delta=result.delta, passed=int(outcome == "passed")
    )
    head["incomplete"] = int(outcome == "incomplete")
    head["marks"] |= station.lasting_marks
    record.values[0], record.values[1] = FORMAT, Layout(HEAD).pack(head)
    index = head["line"] - 1
    values = station.settings.section("line", index)
    factors = [factor for _, factor in values["curve"] or ()] or [values["meter_factor"]]
    bias = (
        100 * abs(sum(factors[1:], factors[0]) / len(factors) / result.correction - 1)
        if outcome == "passed"
        else 0
    )
    is_off = assumed.limit(station.settings, "line", index, "meter_error") < bias
    with station.state.change():
        # The long record last: each later one would copy it twice, and might find the outbox full.
        station.journal.catch_up("provings")
        number = station.journal.last("provings") + 1
        station.audit(who, "proving " + str(number), "", outcome)
        station.journal.post("provings", record.values)
        if outcome != "incomplete":
            standing.after_proving(station.lines[index], outcome == "passed", number if is_off else 0)
        forget(station)
    return number


def abandon(progress: "Progress", who: str) -> None:
    station = progress.station
    with station.state.change():
        station.audit(who, "proving", "{} runs".format(len(progress.record.packed_runs)), "abandoned")
        forget(station)
