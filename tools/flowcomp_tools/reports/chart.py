"""Lays out the chart of flow and density: one step for each period, since a record holds only its mean."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from flowcomp.dates import DAY, HOUR
from flowcomp.metering import flags
from flowcomp.text import Text
from flowcomp_tools.downloads.records import Download, Values
from flowcomp_tools.output import as_float
from flowcomp_tools.papers.placing import placed
from flowcomp_tools.reports.cells import HEADINGS, decimal_mark, moment_text
from flowcomp_tools.reports.span import Span
from flowcomp_tools.reports.tables import lines_in_use

WIDTH, HEIGHT = 1000, 190
LEFT, RIGHT, TOP, BOTTOM = 56, 964, 24, 154

_TIME_STEPS = (
    10,
    60,
    300,
    900,
    HOUR,
    2 * HOUR,
    3 * HOUR,
    6 * HOUR,
    12 * HOUR,
    DAY,
    2 * DAY,
    7 * DAY,
    14 * DAY,
)
_MOST_TICKS = 10
_CAPTIONS = {
    "hours": Text("Means of each hour", "Средние за час"),
    "2hours": Text("Means of each two hours", "Средние за два часа"),
    "days": Text("Means of each day", "Средние за сутки"),
}


@dataclass
class Panel:
    title: Text
    ticks: list[tuple[float, str]]
    paths: dict[int, str]  # by line number


@dataclass
class Chart:
    caption: Text
    ticks: list[tuple[float, list[str]]]
    panels: list[Panel]


def _finest(download: Download, span: Span) -> str:
    """The shortest periods whose archive reaches back as far as the report."""
    since = max(span.since or 0, download.periods("days")[0]["start"])
    oldest = {kind: download.periods(kind)[0] for kind in _CAPTIONS}
    return next(kind for kind, period in oldest.items() if period["number"] == 1 or period["start"] <= since)


def _flow(period: Values, line: Values) -> float | None:
    return as_float(line["mass"]) / 1000 * HOUR / int(period["end"] - period["start"])


def _density(period: Values, line: Values) -> float | None:
    known = line["density15"] is not None and not line["conditions"] & flags.UNREDUCED
    return as_float(line["density15"]) if known else None


def _scale(low: float, high: float) -> tuple[list[float], int]:
    """Round ticks that enclose the values, and their decimal places."""
    power = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * 4 >= high - low)
    ticks = [step * count for count in range(math.floor(low / step), math.ceil(high / step) + 1)]
    return ticks, max(0, -math.floor(math.log10(step)))


def lay_out(download: Download, span: Span, language: str) -> Chart | None:
    kind = _finest(download, span)
    periods = [
        period | {"start": period["placed"], "end": period["placed"] + period["end"] - period["start"]}
        for period in placed(download, kind)
        if span.holds(period["placed"])
        and period["end"] > period["start"]
        and not period["marks"] & flags.CLOCK_UNSET
    ]
    if not periods:
        return None
    first, last = min(period["start"] for period in periods), max(period["end"] for period in periods)

    def x(time: int) -> float:
        return round(float(LEFT + (RIGHT - LEFT) * (time - first) / (last - first)), 1)

    def panel(title: Text, value_of: Callable[[Values, Values], float | None], from_zero: bool) -> Panel:
        series = {
            index + 1: [value_of(period, period["lines"][index]) for period in periods]
            for index in lines_in_use(download)
        }
        known = [value for values in series.values() for value in values if value is not None]
        if not known:
            return Panel(title, [], {})
        low, high = (0, max(known) * 1.02 or 1) if from_zero else (min(known) - 0.2, max(known) + 0.2)
        ticks, places = _scale(low, high)

        def y(value: float) -> float:
            return round(BOTTOM - (BOTTOM - TOP) * (value - ticks[0]) / (ticks[-1] - ticks[0]), 1)

        paths = {}
        for number, values in series.items():
            steps, reached = [], None
            for period, value in zip(periods, values, strict=True):
                if value is not None:
                    begin = "V" if reached == period["start"] else f"M{x(period['start'])} "
                    steps.append(f"{begin}{y(value)}H{x(period['end'])}")
                reached = None if value is None else period["end"]
            paths[number] = "".join(steps)
        return Panel(
            title, [(y(tick), decimal_mark(f"{tick:.{places}f}", language)) for tick in ticks], paths
        )

    longest = DAY * math.ceil((last - first) / DAY / _MOST_TICKS)
    step = next((step for step in _TIME_STEPS if (last - first) / step <= _MOST_TICKS), longest)
    ticks = []
    for time in range(first + -first % step, last + 1, step):
        date, clock = moment_text(time, language).split()
        ticks.append((x(time), [date] if step >= DAY else [clock if step < 60 else clock[:5], date]))
    flow = panel(Text("Mass flow, t/h", "Массовый расход, т/ч"), _flow, True)
    return Chart(_CAPTIONS[kind], ticks, [flow, panel(HEADINGS["density15"], _density, False)])
