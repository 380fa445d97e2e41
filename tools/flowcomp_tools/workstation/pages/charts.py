"""What the charts share: their look, and numbers and times in the page's language."""

from typing import Any

from nicegui import ui

from flowcomp_tools.workstation.pages.page import Page

COLOURS = ["#175a94", "#c25e00", "#1b7a43"]
_EPOCH = 946_684_800  # 2000-01-01: the device's local time is drawn as if it were UTC


def milliseconds(seconds: int) -> int:
    return 1000 * (seconds + _EPOCH)


def _number_format(page: Page, digits: int) -> str:
    mark = "," if page.language == "ru" else "."
    return (
        "value => value == null ? '—' : (+value).toLocaleString('en', "
        f"{{maximumFractionDigits: {digits}}}).replaceAll(',', '\u00a0').replace('.', '{mark}')"
    )


def axis(page: Page, name: str, digits: int = 3, across: bool = False) -> dict[str, Any]:
    placed = {"nameLocation": "middle", "nameGap": 26} if across else {"nameTextStyle": {"align": "left"}}
    label = {":formatter": _number_format(page, digits)}
    return {
        "type": "value",
        "name": name,
        "scale": True,
        "axisLabel": label,
        "axisPointer": {"label": {"show": False}},
        **placed,
    }


def time_axis(page: Page) -> dict[str, Any]:
    day = "{dd}.{MM}" if page.language == "ru" else "{MM}-{dd}"
    formats = {"year": day, "month": day, "day": day, "hour": "{HH}:{mm}", "minute": "{HH}:{mm}"}
    formats["second"] = "{HH}:{mm}:{ss}"
    pointer = (
        ":formatter",
        "at => new Date(at.value).toLocaleString('"
        + ("ru" if page.language == "ru" else "sv")
        + "', {timeZone: 'UTC'})",
    )
    return {
        "type": "time",
        "axisLabel": {"formatter": formats, "hideOverlap": True},
        "axisPointer": {"label": dict([pointer])},
    }


def chart(page: Page, height: int, digits: int = 3, trigger: str = "axis") -> ui.echart:
    options = {
        "animation": False,
        "useUTC": True,
        "color": COLOURS,
        "grid": {"left": 8, "right": 26, "top": 32, "bottom": 24, "containLabel": True},
        "legend": {"top": 0, "right": 0, "itemWidth": 16, "itemHeight": 9},
        "tooltip": {"trigger": trigger, ":valueFormatter": _number_format(page, digits)},
        "xAxis": {},
        "yAxis": {},
        "series": [],
    }
    return ui.echart(options).style(f"height: {height}px")
