"""A static ticket as text: of a tank, a road tanker or a weighing."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import verdict_text, wording
from flowcomp.console.dialog import Row
from flowcomp.dates import time_text
from flowcomp.metrology.tank import mark_texts
from flowcomp.parameters.units import CELSIUS, DENSITY, KG, M3, MINUTES, MM, PA, base_text
from flowcomp.text import Text

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_WORDS = {
    "receipt": ("Received into", "Приём в резервуар"),
    "delivery": ("Delivered from", "Отпуск из резервуара"),
    "inventory": ("Inventory of", "Остаток в резервуаре"),
    "tanker": ("Road tanker", "Автоцистерна"),
    "weighing": ("Weighing of", "Взвешивание"),
    "lab": ("laboratory density", "плотность по пробе"),
    "in-tank": ("density measured in the tank", "плотность измерена в резервуаре"),
    "linear": ("linear correction by β", "линейная поправка по β"),
    "hydrostatic": ("hydrostatic", "гидростатический метод"),
    "difference": ("by the change of pressure", "по разности давлений"),
    "d1250": ("ASTM D1250-04 (МИ 3241, annex В)", "ASTM D1250-04 (МИ 3241, приложение В)"),
    "r50": ("Р 50.2.076-2010", "Р 50.2.076-2010"),
    "mp0770": ("МП 0770-23, annex В", "МП 0770-23, приложение В"),
    "mazut": ("ГОСТ Р 8.788 (17)–(22)", "ГОСТ Р 8.788 (17)–(22)"),
    "mazut-table": ("ГОСТ Р 8.788 (17)–(22), annex В", "ГОСТ Р 8.788 (17)–(22), приложение В"),
    "tape": ("tape", "рулетка"),
    "electronic": ("electronic tape", "электронная рулетка"),
    "radar": ("fixed gauge", "уровнемер"),
}


def _word(key: str) -> Text:
    return Text(*_WORDS[key])


def _source(gauging: "dict[str, Any]") -> Text:
    source = _word(gauging["gauge"])
    return Text("{} by ullage", "{} по пустоте", source) if gauging["by_ullage"] else source


def _gauging_rows(ticket: "dict[str, Any]") -> "Iterator[object]":
    """With two gaugings, each row reads opening → closing."""
    ends = [ticket[end] for end in ("opening", "closing") if ticket[end]]
    if ticket["table"]:
        sources = [_source(end) for end in ends]
        yield Row(
            Text("Level measured with", "Уровень измерен"),
            Text("{} → {}", "{} → {}", *sources) if ends[1:] else sources[0],
        )
    base = base_text(ticket["base"])
    for name, label, places, unit, live in (
        ("level", Text("Level", "Уровень"), 1, MM, 1),
        ("water_level", Text("Level of free water", "Уровень подтоварной воды"), 1, MM, 8),
        ("temp", Text("Temperature", "Температура"), 2, CELSIUS, 2),
        ("pressure", Text("Hydrostatic pressure", "Гидростатическое давление"), 0, PA, 4),
        ("density", Text("Measured density", "Измеренная плотность"), 2, DENSITY, 0),
        ("density_temp", Text("  at", "  при"), 2, CELSIUS, 0),
        ("table_volume", Text("Table volume", "Объём по таблице"), 3, M3, 0),
        ("water_volume", Text("  less free water", "  минус подтоварная вода"), 3, M3, 0),
        ("shell", Text("  times the shell's factor", "  × поправка на стенку"), 6, "", 0),
        ("roof_volume", Text("  less the floating roof", "  минус понтон"), 3, M3, 0),
        ("volume", Text("Volume", "Объём в рабочих условиях"), 3, M3, 0),
        ("density_observed", Text("Density", "Плотность в рабочих условиях"), 2, DENSITY, 0),
        ("volume_base", Text("Volume at {}", "Объём при {}", base), 3, M3, 0),
        ("density_base", Text("Density at {}", "Плотность при {}", base), 2, DENSITY, 0),
    ):
        if any(end[name] is not None for end in ends):
            values = ["?" if end[name] is None else end[name].text(places) for end in ends]
            entered = [
                "*" if ticket["table"] and live & ~end["live"] and end[name] is not None else ""
                for end in ends
            ]
            yield Row(label, " → ".join(value + star for value, star in zip(values, entered)), unit)
    if ends[1:]:
        yield Row(
            Text("Mass in the tank", "Масса в резервуаре"),
            " → ".join(end["mass"].text(1) for end in ends),
            KG,
        )
    minutes = [end["settled_minutes"] for end in ends]
    if minutes != [None] * len(ends):
        shown = " → ".join("?" if each is None else str(each) for each in minutes)
        yield Row(Text("Settled for", "Время отстоя"), shown, MINUTES)
    if ticket["table"] and any(~end["live"] & (3 if end["pressure"] is None else 7) for end in ends):
        yield Text("* entered by hand", "* введено вручную")


def _error_row(label: Text, ticket: "dict[str, Any]", of: str, formula: str) -> Row:
    stated = verdict_text.stated(ticket, of)
    return Row(label, Text("{}; {}", "{}; {}", stated, ticket[formula]) if ticket[formula] else stated)


def result_rows(ticket: "dict[str, Any]") -> "Iterator[object]":
    """The measurements and what follows from them."""
    if ticket["capacity"] is not None:
        yield Row(
            Text("Capacity", "Вместимость"),
            ticket["capacity"],
            Text("{} ±{} %", "{} ±{} %", M3, ticket["capacity_error"]),
        )
    if ticket["above_mark"]:
        neck = Text("mm, in a neck of {} mm", "мм, горловина {} мм", ticket["neck_diameter"])
        yield Row(Text("Level above the mark", "Уровень над указателем"), ticket["above_mark"], neck)
    if ticket["trade_level"]:
        yield Row(Text("Lowest level for trade", "Наименьший учётный уровень"), ticket["trade_level"], MM)
    if ticket["roof_mass"]:
        zone = Text(
            "kg, lifts at {}…{} mm", "кг, всплывает при {}…{} мм", ticket["roof_rests"], ticket["roof_floats"]
        )
        yield Row(Text("Floating roof", "Понтон или плавающая крыша"), ticket["roof_mass"], zone)
    if ticket["roof_density"]:
        yield Row(Text("  in the table at", "  учтён в таблице при"), ticket["roof_density"], DENSITY)
    if ticket["closing"]:
        yield from _gauging_rows(ticket)
    else:
        for label, name, error in (
            (Text("Loaded", "Гружёная цистерна"), "gross_weight", "scale_error"),
            (Text("Tare", "Тара"), "tare", "tare_error"),
        ):
            yield Row(label, "{} ±{}".format(ticket[name], ticket[error]), KG)
    yield _error_row(Text("Error limit, mass", "Погрешность массы"), ticket, "mass", "error_formula")
    if ticket["net"] is not None:
        yield _error_row(
            Text("Error limit, net mass", "Погрешность массы нетто"), ticket, "net", "net_formula"
        )
    yield from verdict_text.reasons(ticket)
    for mark in wording.marks(ticket["marks"]):
        yield Text("Note: {}.", "Отметка: {}.", mark)
    for mark in mark_texts.describe(ticket["warnings"]):
        yield Text("Note: {}", "Отметка: {}", mark)
    yield from verdict_text.mass_rows(ticket)
    if ticket["net"] is not None:
        yield from verdict_text.net_rows(ticket, ticket["water"], ticket["standard"] == "26976")


def rows(ticket: "dict[str, Any]") -> "Iterator[object]":
    yield Row(_word(ticket["subject"]), ticket["place"])
    if ticket["opening"]:
        yield Row(Text("Started", "Начало"), time_text(ticket["started"]))
    yield Row(
        Text("Ended", "Окончание") if ticket["opening"] else Text("Time", "Время"), time_text(ticket["ended"])
    )
    yield Row(Text("Issued by", "Оформил"), ticket["who"])
    if ticket["route"]:
        way = _word(ticket["route"])
    else:
        way = (
            Text("weighed in motion", "в движении")
            if ticket["in_motion"]
            else Text("weighed at rest", "в покое")
        )
    standard = ("ГОСТ " if ticket["standard"] == "26976" else "ГОСТ Р ") + ticket["standard"]
    yield Row(Text("Method", "Метод"), Text("{}, {}", "{}, {}", standard, way))
    if ticket["method"]:
        yield Row(Text("Reduction", "Приведение"), _word(ticket["method"]))
    yield Row(
        Text("Firmware, parameters", "Версия ПО, параметры"),
        "{}, {:08x}".format(ticket["version"], ticket["checksum"]),
    )
    if ticket["table"]:
        yield Row(Text("Calibration table", "Градуировочная таблица"), ticket["table"])
    yield from result_rows(ticket)
