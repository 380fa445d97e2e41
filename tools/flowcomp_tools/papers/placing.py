"""Where a period's record belongs: in time, whatever the clock said, and on each line's total."""

from flowcomp.dates import HOUR
from flowcomp.metering import flags
from flowcomp_tools.downloads.records import Download, Values

_CLOCK_MARKS = flags.CLOCK_CHANGED | flags.CLOCK_UNSET
_MOST_WRONG_SETTINGS = 3  # in a row, before the right one


def _runs(periods: list[Values]) -> list[list[Values]]:
    """The stretches between settings of the clock."""
    runs: list[list[Values]] = []
    for period in periods:
        before = runs[-1][-1] if runs else None
        if before is None or (
            period["start"] != before["end"] and (period["marks"] | before["marks"]) & _CLOCK_MARKS
        ):
            runs.append([])
        runs[-1].append(period)
    return runs


def _follows(earlier: list[Values], later: list[Values]) -> bool:
    return bool(later[0]["start"] >= earlier[-1]["end"] - HOUR // 6)  # a clock is set by hand


def _excursion(runs: list[list[Values]], at: int) -> int:
    """How many runs from `at` on have dates that cannot lie between those of their neighbours."""
    before = runs[at - 1]
    for count in range(1, min(_MOST_WRONG_SETTINGS, len(runs) - at - 1) + 1):
        after, inside = runs[at + count], runs[at : at + count]
        if _follows(before, after):
            return 0 if any(_follows(before, run) and _follows(run, after) for run in inside) else count
    return 0


def place_in_time(periods: list[Values]) -> None:
    """Gives each `placed`: its start, or for a misdated one the time at which it truly began.

    A record is misdated if the clock was set away and then back to where it would have been.
    """
    for period in periods:
        period["placed"] = period["start"]
    runs = _runs(periods)
    at = 1
    while at < len(runs):
        count = _excursion(runs, at)
        time = runs[at - 1][-1]["end"]
        for period in (period for run in runs[at : at + count] for period in run):
            period["placed"] = min(time, runs[at + count][0]["start"])
            time += period["end"] - period["start"]
        at += count + 1


def placed(download: Download, kind: str) -> list[Values]:
    """Copies of its periods, placed in time."""
    periods = [dict(period) for period in download.periods(kind)]
    place_in_time(periods)
    return periods


def place_on_totals(periods: list[Values], snapshot: Values) -> None:
    """Gives each `opening`: every line's total mass when it began. The last period is the open one.

    They are counted back from the snapshot's totals, and are None before a missing record.
    """
    totals = [line["totals"]["mass"] for line in snapshot["lines"]]
    expected = periods[-1]["number"]
    for period in reversed(periods):
        if period["number"] == expected:
            totals = [total - line["mass"] for total, line in zip(totals, period["lines"], strict=True)]
            period["opening"] = totals
            expected -= 1
        else:
            period["opening"] = None
