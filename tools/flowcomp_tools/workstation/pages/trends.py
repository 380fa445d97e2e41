"""The last quarter of an hour from the live readings, and the last three days from the hours' records."""

from typing import Any

from nicegui import ui

from flowcomp.dates import DAY, HOUR
from flowcomp.fixed import Fixed
from flowcomp.text import Text
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.reports.span import Span
from flowcomp_tools.workstation.layout import input_of
from flowcomp_tools.workstation.live import Live
from flowcomp_tools.workstation.pages import charts
from flowcomp_tools.workstation.pages.page import Page, box

_RECENT_S = 900
_SHORTEST_S = 120
_GAP_S = 5
_QUANTITIES = {
    "flow": (Text("Flow", "Расход"), Text("t/h", "т/ч")),
    "temp": (Text("Temperature", "Температура"), Text("°C", "°C")),
    "pressure": (Text("Pressure", "Давление"), Text("MPa", "МПа")),
    "density": (Text("Density", "Плотность"), Text("kg/m³", "кг/м³")),
}
Points = list[tuple[int, float | None]]


def _drawn(value: Fixed | None) -> float | None:
    return None if value is None else float(value.text(3))


def _reading(page: Page, live: Live, number: int, quantity: str) -> Fixed | None:
    """A substituted value leaves a gap."""
    for line in live.lines:
        if line.number == number and quantity == "flow":
            return line.mass_rate
        if line.number == number:
            section = page.link.layout.lines[number]
            value = line.density if quantity == "density" else input_of(section, quantity, live)
            return None if value.fault else value.value
    return None


def _recent(page: Page, number: int, quantity: str) -> Points:
    readings = list(page.link.trend)[-_RECENT_S:]
    points: Points = []
    for before, live in zip([None, *readings], readings, strict=False):
        if before and live.time < before.time:
            points = []
        elif before and live.received - before.received > _GAP_S:
            points.append((charts.milliseconds(before.time + 1), None))
        points.append((charts.milliseconds(live.time), _drawn(_reading(page, live, number, quantity))))
    return points


def _hourly(hours: list[Values], number: int, quantity: str) -> Points:
    points: Points = []
    for hour in hours:
        line, seconds = hour["lines"][number - 1], hour["end"] - hour["start"]
        if seconds >= 60:
            value = (
                line["mass"] * HOUR / (1000 * seconds)
                if quantity == "flow"
                else line[quantity.replace("density", "density15")]
            )
            start, end = charts.milliseconds(hour["placed"]), charts.milliseconds(hour["placed"] + seconds)
            if points and points[-1][0] != start:
                points.append((points[-1][0], None))
            points += [(start, _drawn(value)), (end, _drawn(value))]
    return points


def build(page: Page) -> None:
    link = page.link

    def draw(chart: ui.echart, series: dict[int, Points], **span: Any) -> None:
        up = charts.axis(page, page.say(_QUANTITIES[chosen.value][1])) | {"scale": chosen.value != "flow"}
        lines = [
            {
                "type": "line",
                "name": page.t("Line {}", "Линия {}", number),
                "data": points,
                "showSymbol": False,
                "color": charts.COLOURS[number - 1],
                "lineStyle": {"width": 1.6},
            }
            for number, points in series.items()
        ]
        chart.options.update(xAxis=charts.time_axis(page) | span, yAxis=up, series=lines)

    def show_recent() -> None:
        now = link.live.time if link.live else 0
        series = {number: _recent(page, number, chosen.value) for number in link.layout.lines}
        seconds = min(max(len(link.trend), _SHORTEST_S), _RECENT_S)
        draw(recent, series, min=charts.milliseconds(now - seconds), max=charts.milliseconds(now))

    def show_hours() -> None:
        with link.history.reading() as past:
            span = (
                Span(past.snapshot["time"] - 3 * DAY, past.snapshot["time"] + 1)
                if past.last_snapshot
                else None
            )
            hours = (
                [hour for hour in past.periods("hours", span) if span.holds(hour["placed"])] if span else []
            )
        draw(hourly, {number: _hourly(hours, number, chosen.value) for number in link.layout.lines})

    with box("panel") as panel:
        with box("across"):
            ui.label(page.t("Trends", "Тренды")).classes("heading grow")
            names = {quantity: page.say(words[0]) for quantity, words in _QUANTITIES.items()}
            chosen = ui.toggle(names, value="flow").props("unelevated dense padding='3px 12px' no-caps")
        with box("halves"):
            with box(""):
                ui.label(page.t("Now, up to 15 minutes back", "Сейчас, до 15 минут назад")).classes("quiet")
                recent = charts.chart(page, 220)
            with box(""):
                ui.label(page.t("Three days, by the hour", "Трое суток, средние за час")).classes("quiet")
                hourly = charts.chart(page, 220)
    page.watch(lambda: bool(link.layout.lines), lambda: panel.set_visibility(bool(link.layout.lines)))
    page.watch(lambda: (link.live and link.live.time // 3, chosen.value), show_recent)
    page.watch(lambda: (link.copies, chosen.value), show_hours)
