"""A ticket's result in words: its masses, its error limits, and why one is not judged."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import wording
from flowcomp.console.dialog import Row
from flowcomp.metering import verdict
from flowcomp.parameters.units import KG, MG_DM3, PERCENT
from flowcomp.text import Text

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


def mass_rows(ticket: "dict[str, Any]") -> "Iterator[object]":
    if ticket["original_mass"] is not None:
        yield Row(
            Text("Mass on the original", "Масса в исходной квитанции"), ticket["original_mass"].text(0), KG
        )
    yield Row(Text("Mass", "Масса брутто"), ticket["mass"].text(0), KG)


def net_rows(ticket: "dict[str, Any]", water: object, by_volume: bool = False) -> "Iterator[object]":
    water_label = (
        Text("Water, by volume", "Объёмная доля воды")
        if by_volume
        else Text("Water, by mass", "Массовая доля воды")
    )
    for label, share, unit in (
        (water_label, water, PERCENT),
        (Text("Chloride salts", "Хлористые соли"), ticket["salts"], MG_DM3),
        (Text("Impurities", "Механические примеси"), ticket["impurities"], PERCENT),
    ):
        if share is not None:
            yield Row(label, share, unit)
    yield Row(Text("Net mass", "Масса нетто"), ticket["net"].text(0), KG)


def _why_no_limit(ticket: "dict[str, Any]") -> Text:
    if ticket["kind"] == "batch" and ticket["gross"] and not ticket["density_base"]:
        return Text("the density or the temperature was unknown", "неизвестна плотность или температура")
    if not ticket["mass"]:
        return Text("there is no mass", "масса равна нулю")
    return Text(
        "table А.1 of ГОСТ Р 8.595 has no β for this density; enter the product's beta",
        "в таблице А.1 ГОСТ Р 8.595 нет β для этой плотности; задайте beta продукта",
    )


def stated(ticket: "dict[str, Any]", of: str) -> Text:
    """`of` is "mass", "volume" or "net"."""
    found = verdict.verdict(ticket, of)
    if found is None:
        return Text("cannot be stated: {}", "не определена: {}", _why_no_limit(ticket))
    assumed = (ticket.get("doubts") or 0) & verdict.ASSUMED & (-1 if of == "net" else ~verdict.BALLAST)
    words = {
        "within": Text("within", "в пределах"),
        "outside": Text("OUTSIDE", "ВНЕ ПРЕДЕЛА"),
        "unjudged": Text("NOT JUDGED against", "НЕ ПОДТВЕРЖДЁН предел"),
    }[found]
    return Text(
        "±{} %{}, {} ±{} %",
        "±{} %{}, {} ±{} %",
        ticket[of + "_error"].text(3),
        Text(" (assumed)", " (по умолчанию)") if assumed else "",
        words,
        ticket[of + "_permitted"].text(2),
    )


def reasons(ticket: "dict[str, Any]") -> "Iterator[Text]":
    doubts = ticket.get("doubts")
    if not doubts:
        if doubts is None and ticket.get("mass_error") is not None:
            yield Text(
                "This ticket's format does not record whether the instruments' errors had been confirmed.",
                "Формат этой квитанции не хранит, были ли подтверждены погрешности приборов.",
            )
        return
    names: object = None
    for bit, name in (
        (verdict.METER, Text("the meter", "счётчика")),
        (verdict.TABLE, Text("the table", "таблицы")),
        (verdict.CAPACITY, Text("the capacity", "вместимости")),
        (verdict.LEVEL, Text("level", "уровня")),
        (verdict.PRESSURE, Text("pressure", "давления")),
        (verdict.TEMP, Text("temperature", "температуры")),
        (verdict.DENSITY, Text("density", "плотности")),
        (verdict.DENSITY_TEMP, Text("its temperature", "её температуры")),
        (verdict.BALLAST, Text("ballast", "балласта")),
    ):
        if doubts & bit:
            names = Text("{}, {}", "{}, {}", names, name) if names else name
    if names:
        yield Text(
            "Nobody has entered the errors of {}: see {}.",
            "Не введены погрешности {}: см. {}.",
            names,
            "`capacity_error=`" if doubts & verdict.ASSUMED == verdict.CAPACITY else "`setup errors`",
        )
    if doubts & verdict.UNFIT:
        yield _not_assured(wording.condition("unfit"))
    for bit, why in (
        (
            verdict.COUNT,
            Text("the count or the stored data are in doubt", "счёт или сохранённые данные под сомнением"),
        ),
        (
            verdict.SUBSTITUTED,
            Text("too much of it was metered under an alarm", "слишком большая часть измерена при аварии"),
        ),
        (verdict.WATER, Text("the water cut was substituted", "доля воды подставлена")),
        (verdict.STALE_TEMP, Text("the entered temperature is stale", "введённая температура устарела")),
        (verdict.STALE_DENSITY, Text("the laboratory's density is stale", "лабораторная плотность устарела")),
    ):
        if doubts & bit:
            yield _not_assured(why)


def _not_assured(why: Text) -> Text:
    return Text("The limit is not assured: {}.", "Погрешность не гарантирована: {}.", why)
