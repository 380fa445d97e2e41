"""A batch's ticket as text. Mass is rounded to 1 kg and volume to 0.001 m³: МИ 3241, 13.1."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import verdict_text, wording
from flowcomp.console.dialog import Row
from flowcomp.dates import time_text
from flowcomp.metering import flags
from flowcomp.parameters.units import CELSIUS, DENSITY, KG, M3, MPA, PERCENT, base_text
from flowcomp.text import Text

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_METHODS = {
    "d1250": Text("ASTM D1250-04 (МИ 3241, annex В)", "ASTM D1250-04 (МИ 3241, приложение В)"),
    "r50": "Р 50.2.076-2010",
    "mp0770": Text("МП 0770-23, annex В", "МП 0770-23, приложение В"),
    "gost8595": Text("linear, ГОСТ Р 8.595 (8)", "линейный, ГОСТ Р 8.595 (8)"),
    "gost26976": Text("linear, ГОСТ 26976 (1)", "линейный, ГОСТ 26976 (1)"),
}
_GROUPS = {
    "products": Text("refined product", "нефтепродукт"),
    "crude": Text("crude oil", "нефть"),
    "lubes": Text("lubricating oil", "смазочное масло"),
}
_SOURCES = {
    "densitometer": Text("densitometer", "поточный плотномер"),
    "meter": Text("laboratory", "лаборатория"),
    "hydrometer15": Text("hydrometer 15 °C", "ареометр 15 °C"),
    "hydrometer20": Text("hydrometer 20 °C", "ареометр 20 °C"),
}
_FORMULAS = {
    "at_base": "МИ 3241 (4)",
    "at_meter": "МИ 3241 (7)",
    "relative": "МИ 3241, 12.2",
    "mass_meter": "ГОСТ Р 8.595, 5.8.1",
}
_VALUE_UNITS = {"temp": CELSIUS, "density_temp": CELSIUS, "density": DENSITY, "water": PERCENT}


def product_text(ticket: "dict[str, Any]") -> Text:
    return Text("{} ({})", "{} ({})", ticket["product"], _GROUPS[ticket["group"]])


def rows(ticket: "dict[str, Any]") -> "Iterator[object]":
    yield Row(Text("Line", "Линия"), ticket["line"])
    if ticket["format"]:
        yield Row(Text("Meter's serial number", "Заводской номер счётчика"), ticket["serial"] or "—")
    yield Row(Text("Started", "Начало"), time_text(ticket["started"]))
    yield Row(Text("Ended", "Окончание"), time_text(ticket["ended"]))
    yield Row(Text("Issued by", "Оформил"), ticket["who"])
    yield Row(Text("Method", "Метод"), _METHODS[ticket["method"]])
    yield Row(Text("Base temperature", "Стандартная температура"), base_text(ticket["base"]))
    identity = "{}, {:08x}".format(ticket["version"], ticket["checksum"])
    yield Row(Text("Firmware, parameters", "Версия ПО, параметры"), identity)
    yield from _totals(ticket)
    yield from _factors(ticket)
    yield from _errors(ticket)
    yield from verdict_text.reasons(ticket)
    yield from _remarks(ticket)
    yield from _quantities(ticket)


def _totals(ticket: "dict[str, Any]") -> "Iterator[object]":
    if ticket["closing"] is None:
        return
    standard = "20" if ticket["base"] == "20" else "15"
    for label, name, unit in (
        (Text("Total gross volume", "Счётчик объёма"), "gross", M3),
        (Text("Total volume at {} °C", "Счётчик объёма при {} °C", standard), "v" + standard, M3),
        (Text("Total mass", "Счётчик массы"), "mass", KG),
    ):
        yield Row(label, ticket["opening"][name].text(3) + " → " + ticket["closing"][name].text(3), unit)


def _when(ticket: "dict[str, Any]", name: str) -> "Iterator[object]":
    time = ticket.get(name + "_entered")
    if time is not None:
        yield Row(Text("  entered", "  введено"), time_text(time))


def _factors(ticket: "dict[str, Any]") -> "Iterator[object]":
    yield Row(Text("Pulses", "Импульсы"), ticket["pulses"])
    per = Text("per t", "имп/т") if ticket["meter"] == "mass" else Text("per m³", "имп/м³")
    yield Row(Text("K-factor", "Коэффициент преобразования"), ticket["k_factor"], per)
    yield Row(Text("Meter factor", "Коэффициент коррекции"), ticket["meter_factor"].text(5))
    if ticket["density_base"] is None:
        return
    for label, name, places, unit, bit in (
        (Text("Average temperature", "Средняя температура"), "temp", 2, CELSIUS, flags.TEMP),
        (Text("Average pressure", "Среднее давление"), "pressure", 3, MPA, flags.PRESSURE),
    ):
        entered = Text("{} (entered)", "{} (введено)", unit) if ticket["entered"] & bit else unit
        if (ticket["revised"] or 0) & bit:
            entered = Text("{} (revised)", "{} (исправлено)", unit)
        yield Row(label, ticket[name].text(places), entered)
        yield from _when(ticket, name)
    measured = Text(
        "kg/m³ at {} °C, {} MPa ({})",
        "кг/м³ при {} °C, {} МПа ({})",
        ticket["density_temp"].text(2),
        ticket["density_pressure"].text(3),
        _SOURCES[ticket["density_source"]],
    )
    yield Row(Text("Measured density", "Измеренная плотность"), ticket["density"].text(2), measured)
    yield from _when(ticket, "density")
    label = Text("Density at {}", "Плотность при {}", base_text(ticket["base"]))
    yield Row(label, ticket["density_base"].text(3), DENSITY)
    yield Row("CTL, CPL, CTPL", ", ".join(ticket[name].text(5) for name in ("ctl", "cpl", "ctpl")))


def _errors(ticket: "dict[str, Any]") -> "Iterator[object]":
    label = Text("Error limit, mass", "Погрешность массы")
    if ticket["mass_error"] is None:
        yield Row(label, verdict_text.stated(ticket, "mass"))
        return
    for name, each, formula in (
        ("mass", label, _FORMULAS[ticket["error_formula"]]),
        ("volume", Text("Error limit, standard volume", "Погрешность привед. объёма"), "МИ 3241 (9)"),
        ("net", Text("Error limit, net mass", "Погрешность массы нетто"), "ГОСТ Р 8.788 (54)"),
    ):
        if ticket[name + "_error"] is not None:
            yield Row(each, Text("{}; {}", "{}; {}", verdict_text.stated(ticket, name), formula))


def _remarks(ticket: "dict[str, Any]") -> "Iterator[object]":
    for mark in wording.marks(ticket["marks"]) if ticket["marks"] else ():
        yield Text("Note: {}.", "Отметка: {}.", mark)
    for condition in ticket["conditions"]:
        name, value = condition["name"], condition["value"]
        yield Text("Alarm: {}.", "Авария: {}.", wording.condition(name, condition["fault"]))
        used: object = ""
        if name == "raw":
            used = Text("; {} pulses", "; {} имп", value)
        elif name == "low_flow" and value is not None:
            unit = Text("t", "т") if ticket["meter"] == "mass" else M3
            used = Text(
                "; about {} {} may be missing", "; могло быть не учтено около {} {}", value.text(3), unit
            )
        elif value is not None and name in flags.names(
            (ticket["revised"] or 0) & (flags.TEMP | flags.PRESSURE), flags.CONDITIONS
        ):
            used = Text(
                "; revised to {} {}", "; исправлено на {} {}", value.rounded(3), _VALUE_UNITS.get(name, MPA)
            )
        elif value is not None:
            used = Text(
                "; substituted {} {}", "; подставлено {} {}", value.rounded(3), _VALUE_UNITS.get(name, MPA)
            )
        parts = condition["seconds"].text(1), condition["gross"].text(3), condition["mass"].text(0), used
        yield Text("  for {} s, on {} m³, {} kg{}", "  {} с, на {} м³, {} кг{}", *parts)
        if name == "unreduced" and condition["mass"]:
            yield Text(
                "  Only water given by mass is deducted from that mass.",
                "  Из этой массы вычтена только вода, заданная по массе.",
            )
    if any(condition["name"] != "leak" for condition in ticket["conditions"]):
        yield Text(
            "The error limits assume sound instruments and do not cover these alarms.",
            "Погрешности даны для исправных приборов и не учитывают эти аварии.",
        )


def _quantities(ticket: "dict[str, Any]") -> "Iterator[object]":
    if ticket["preset"] is not None:
        yield Row(Text("Preset", "Доза"), ticket["preset"], KG if ticket["preset_kind"] == "mass" else M3)
    yield Row(Text("Gross volume", "Объём в рабочих условиях"), ticket["gross"].text(3), M3)
    for base in ("15", "20") + (("60F",) if ticket["base"] == "60F" else ()):
        label = Text("Volume at {}", "Объём при {}", base_text(base))
        yield Row(label, ticket["v" + base.lower()].text(3), M3)
    yield from verdict_text.mass_rows(ticket)
    if ticket["net"] != ticket["mass"]:
        yield from verdict_text.net_rows(ticket, ticket["water"].text(3))
