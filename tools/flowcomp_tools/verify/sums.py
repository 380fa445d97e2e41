"""Ties tickets and periods to one another and to the totals. Registers are whole, so sums must be exact."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

from flowcomp.fixed import Fixed
from flowcomp.metering import flags, totals
from flowcomp.metering.periods import KINDS
from flowcomp_tools.downloads.records import Download, Values
from flowcomp_tools.verify.findings import Finding, name_of

_REGISTERS = [name for name, _, _ in totals.REGISTERS]
_ZERO = dict.fromkeys(_REGISTERS, Fixed(0))
_LOSSES = {"state_lost", "state_copy", "fram_changed"}


def break_in_totals(
    download: Download, archive: str, number: int, message: str, since: int, until: int
) -> Finding:
    """A break that the device itself has reported is not the record's fault."""
    since, until = sorted((since, until))
    reported = any(
        period["marks"] & flags.SUSPECT and period["start"] <= until and since <= period["end"]
        for period in download.periods("days")
    ) or any(
        since <= entry["time"] <= until and entry["event"] == "raised" and _LOSSES & set(entry["alarms"])
        for entry in download.values("alarms")
    )
    if reported:
        message += " The device reported its stored data in doubt at that time."
    return Finding(archive, number, "sums", message, wrong=not reported)


def check_ticket_totals(download: Download) -> Iterator[Finding]:
    """Flow between two batches is in the totals and in no ticket, so totals may rise there, but not fall."""
    snapshot = download.snapshot.values
    for number, line in enumerate(snapshot["lines"], 1):
        batches = [
            ticket
            for ticket in download.values("tickets")
            if ticket["kind"] == "batch" and ticket["line"] == number and ticket["closing"]
        ]
        now = {
            "number": None,
            "started": snapshot["time"],
            "opening": line["batch_opening"] or line["totals"],
        }
        for ticket, following in pairwise([*batches, now]):
            fallen = [name for name in _REGISTERS if following["opening"][name] < ticket["closing"][name]]
            if fallen:
                name = "mass" if "mass" in fallen else fallen[0]
                then = f"ticket {following['number']} opens" if following["number"] else "the device goes on"
                message = (
                    f"it closes the {name} total of line {number} at {ticket['closing'][name]}, "
                    f"but {then} from {following['opening'][name]}."
                )
                times = ticket["started"], following["started"]
                yield break_in_totals(download, "tickets", ticket["number"], message, *times)


def check_day_totals(download: Download) -> Iterator[Finding]:
    """Each day leads from the closing totals of the one before to its own; the open day, to the live ones."""
    live = [line["totals"] for line in download.snapshot.values["lines"]]
    origin = {"number": 0, "lines": [{"closing": _ZERO}] * len(live)}
    for before, day in pairwise([origin, *download.periods("days")]):
        if day["number"] != before["number"] + 1:
            continue
        subject = "the open day" if day.get("open") else "it"
        for index, line in enumerate(day["lines"]):
            opening = before["lines"][index]["closing"]
            for entered in download.snapshot.values["initial"]:
                if (entered["line"], entered["day"]) == (index + 1, day["number"]):
                    opening = {name: opening[name] + entered["rise"][name] for name in _REGISTERS}
            closing = live[index] if day.get("open") else line["closing"]
            if name := _unequal(line, {name: closing[name] - opening[name] for name in _REGISTERS}):
                message = (
                    f"{subject} gives line {index + 1} {name} {line[name]}, "
                    f"but the total went from {opening[name]} to {closing[name]}."
                )
                yield break_in_totals(download, "days", day["number"], message, day["start"], day["end"])
                break


def _unequal(one: Values, other: Values) -> str | None:
    return next((name for name in ("mass", *_REGISTERS) if one[name] != other[name]), None)


@dataclass
class _Comparison:
    """Two runs of records of different kinds that cover the same time."""

    runs: dict[str, list[Values]]

    def records(self) -> list[tuple[str, int]]:
        return [(kind, period["number"]) for kind, run in self.runs.items() for period in run]

    def mismatch(self) -> str | None:
        (one, ours), (other, theirs) = self.runs.items()
        for index in range(len(ours[0]["lines"])):
            first, second = (
                {name: sum((period["lines"][index][name] for period in run), Fixed(0)) for name in _REGISTERS}
                for run in (ours, theirs)
            )
            if name := _unequal(first, second):
                return (
                    f"line {index + 1} {name} is {first[name]} in {_run_name(one, ours)}, "
                    f"but {second[name]} in {_run_name(other, theirs)}."
                )
        return None


def _run_name(kind: str, run: list[Values]) -> str:
    return name_of(kind, run[0]["number"], run[-1]["number"])


def _boundaries(periods: list[Values]) -> dict[object, int]:
    """Where records meet, by the two times there. A time that a clock set back has repeated is left out."""
    meetings: list[tuple[object, int]] = [("first start", 0)] if periods[0]["number"] == 1 else []
    meetings += [
        ((before["end"], after["start"]), place)
        for place, (before, after) in enumerate(pairwise(periods), 1)
        if after["number"] == before["number"] + 1
    ]
    counts = Counter(key for key, _ in meetings)
    return {key: place for key, place in meetings if counts[key] == 1} | {"now": len(periods)}


def _comparisons(download: Download) -> Iterator[_Comparison]:
    periods = {kind: download.periods(kind) for kind in KINDS}
    boundaries = {kind: _boundaries(periods[kind]) for kind in KINDS}
    for pair in combinations(KINDS, 2):
        shared = [key for key in boundaries[pair[0]] if key in boundaries[pair[1]]]
        for start, end in pairwise(shared):
            runs = {kind: periods[kind][boundaries[kind][start] : boundaries[kind][end]] for kind in pair}
            if all(run and run[-1]["number"] - run[0]["number"] == len(run) - 1 for run in runs.values()):
                yield _Comparison(runs)


def check_periods(download: Download) -> Iterator[Finding]:
    """Of the records in a sum that fails, those that no sound sum contains are the ones to doubt."""
    results = [(comparison, comparison.mismatch()) for comparison in _comparisons(download)]
    sound = {record for comparison, mismatch in results if not mismatch for record in comparison.records()}
    failed = [(comparison, mismatch) for comparison, mismatch in results if mismatch]
    failures = Counter(record for comparison, _ in failed for record in comparison.records())
    explained: set[tuple[str, int]] = set()
    for comparison, mismatch in sorted(failed, key=lambda result: len(result[0].records())):
        doubted = [record for record in comparison.records() if record not in sound] or comparison.records()
        if explained.isdisjoint(doubted):
            explained.update(doubted)
            run = next(iter(comparison.runs.values()))
            kind, number = max(doubted, key=failures.__getitem__)
            yield break_in_totals(download, kind, number, mismatch, run[0]["start"], run[-1]["end"])
