"""Recalculates a closed batch with corrected values. The original and the totals stay as they are."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.fixed import Fixed
from flowcomp.metering import flags, tickets, verdict
from flowcomp.metering.product import Product
from flowcomp.metering.ticket_error import add_error_limits
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from flowcomp.metering.station import Station

_SAMPLE = ("density", "density_temp", "density_pressure")


def recalculate(
    station: "Station", ticket: "dict[str, Any]", given: "dict[str, Any]", only_substituted: bool = False
) -> "Generator[None, object, None]":
    """Alters the ticket. What `given` leaves out stays as it was.

    `given` holds a product's laboratory values by name, and the line's `temp` and `pressure`.
    """
    station.require_parameters()
    if ticket["temp"] is None or ticket["reduced"] != ticket["gross"]:
        raise Refusal(
            "Part of ticket {} has no known temperature and pressure.",
            "Для части квитанции {} неизвестны температура и давление.",
            ticket["number"],
        )
    number = tickets.product_number(station.settings, ticket["product"])
    values = _product_values(station, ticket, number)
    live = ticket["density_source"] == "densitometer"
    sampled = any(name in given for name in _SAMPLE + ("instrument",))
    if live and sampled:  # nothing of the densitometer's reading goes with a sample
        if "density" not in given or "density_temp" not in given:
            raise Refusal("Give {} together with {}.", "Укажите {} вместе с {}.", "density", "temp")
        values["density_pressure"] = Fixed(0)
    values.update(given)
    product = Product(0, values)
    assert product.lab
    yield None
    ticket["revised"] = ticket["revised"] or 0
    moved = [_revise_line(ticket, name, given.get(name), only_substituted) for name in ("temp", "pressure")]
    differs = any(abs(ticket[name].scaled(6) - new) > 100 for name, new in zip(_SAMPLE, product.lab))
    if any(moved) or differs or (live and sampled):
        _reduce_again(ticket, product)
    if sampled:
        ticket["density_source"] = values["instrument"]
    if "density" in given:
        ticket["density_entered"] = station.clock.now
        ticket["revised"] |= flags.DENSITY
    if "temp" in given and not only_substituted:
        ticket["temp_entered"] = station.clock.now
    if "water" in given:
        ticket["revised"] |= flags.WATER
    water, ballast = product.ballast((ticket["density_base"] * ticket["ctpl"]).scaled(6), None)
    ticket["net"] = (ticket["mass"] * (1 - Fixed.from_scaled(ballast, 9))).rounded(3)
    ticket["water"] = Fixed.from_scaled(water, 7)
    for name in ("water_by", "salts", "impurities"):
        ticket[name] = values[name]
    yield None
    line = station.settings.section("line", ticket["line"] - 1)
    yield from add_error_limits(station.settings, ticket, line, values, number)
    serial = station.settings.value("meter", ticket["line"] - 1, "serial")
    if line["meter"] != ticket["meter"] or ticket["serial"] not in (None, serial):
        ticket["doubts"] |= verdict.METER  # today's error is another meter's


def _product_values(station: "Station", ticket: "dict[str, Any]", number: int) -> "dict[str, Any]":
    """As they would have been typed for this ticket. The laboratory's errors are today's."""
    values = station.settings.section("product", number - 1)
    for name in ("group", "method", "base", "beta", "gamma", "salts", "impurities") + _SAMPLE:
        values[name] = ticket[name]
    values["water"], values["water_by"] = (
        ticket["water"] or Fixed(0),
        ticket["water_by"] or values["water_by"],
    )
    if values["water_by"] == "volume":
        values["water"] *= ticket["density_base"] * ticket["ctpl"] / values["water_density"]
    source = ticket["density_source"]
    values["instrument"] = "meter" if source == "densitometer" else source
    if source.startswith("hydrometer"):
        from flowcomp.metrology.hydrometer import glass_corrected

        values["density"] /= glass_corrected(Fixed(1), ticket["density_temp"], source[-2:])
    return values


def _revise_line(ticket: "dict[str, Any]", name: str, value: "Fixed | None", only_substituted: bool) -> bool:
    """The line's temperature or pressure. Returns whether its average has moved."""
    if value is None:
        return False
    before = ticket[name]
    failed = [each for each in ticket["conditions"] if each["name"] == name and each["value"] is not None]
    if not only_substituted:
        ticket[name] = value
    elif failed:
        ticket[name] += (value - failed[0]["value"]) * failed[0]["gross"] / ticket["gross"]
    else:
        raise Refusal(
            "Ticket {} has no substituted {}. Leave `part` out.",
            "В квитанции {} нет подстановки {}. Уберите `part`.",
            ticket["number"],
            name,
        )
    for condition in failed:
        condition["value"] = value
    ticket[name] = ticket[name].rounded(4 if name == "temp" else 5)  # as it is stored
    ticket["revised"] |= flags.TEMP if name == "temp" else flags.PRESSURE
    return bool(ticket[name] != before)


def _reduce_again(ticket: "dict[str, Any]", product: Product) -> None:
    """At the batch's average temperature and pressure. What the meter itself measured does not change."""
    assert product.lab
    base = product.base
    liquid = product.liquid(product.lab)
    correction = liquid.at(ticket["temp"].scaled(6), ticket["pressure"].scaled(6))
    density = Fixed.from_scaled(correction.mass_density(base), 11)
    if ticket["meter"] == "mass":
        ticket["gross"] = ticket["reduced"] = (ticket["mass"] / density).rounded(6)
    else:
        ticket["mass"] = (ticket["gross"] * density).rounded(3)
    for each in ("15", "20", base):
        ticket["v" + each.lower()] = ticket["gross"] * Fixed.from_scaled(correction.rounded(each), 5)
    for name, value in zip(_SAMPLE, product.lab):
        ticket[name] = Fixed.from_scaled(value, 6)
    ticket["density_base"] = Fixed.from_scaled(liquid.density(base), 6)
    ticket["ctl"] = Fixed.from_scaled(correction.ctl(base), 12)
    ticket["cpl"] = Fixed.from_scaled(correction.cpl, 12)
    ticket["ctpl"] = Fixed.from_scaled(correction.rounded(base), 5)
