"""Makes the ticket of a batch that has ended, from its opening and closing sums."""

from flowcomp import VERSION
from flowcomp.compat import TYPE_CHECKING
from flowcomp.fixed import Fixed
from flowcomp.metering import entered, flags, tickets, totals, verdict
from flowcomp.metering.meter import k_factor
from flowcomp.metering.ticket_error import add_error_limits

if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from flowcomp.metering.line import Line
    from flowcomp.metering.station import Station

_AVERAGES = (
    ("temp", totals.TEMP),
    ("pressure", totals.PRESSURE),
    ("density", totals.DENSITY),
    ("density_temp", totals.DENSITY_TEMP),
    ("density_pressure", totals.DENSITY_PRESSURE),
    ("ctl", totals.CTL),
    ("cpl", totals.CPL),
)


def build(station: "Station", line: "Line") -> "Generator[None, object, dict[str, Any]]":
    closed = line.closed
    assert closed
    batch = closed.batch
    values = station.settings.section("line", line.index)
    yield None
    product = station.settings.section("product", closed.product_number - 1)
    yield None
    live = values["density"] == "densitometer"
    ticket = {
        "line": line.number,
        "started": batch.started,
        "ended": closed.ended,
        "who": closed.who,
        "marks": batch.marks,
        "product": product["name"],
        "meter": values["meter"],
        "density_source": "densitometer" if live else product["instrument"],
        "entered": (0 if values["temp_loop"] else flags.TEMP)
        | (0 if values["pressure_loop"] else flags.PRESSURE),
        "version": VERSION,
        "checksum": station.parameters.checksum,
        "k_factor": k_factor(values),
        "conditions": [_condition(*each) for each in closed.conditions],
        "original_mass": None,
        "original_net": None,
        "doubts": verdict.UNFIT if line.unfit else 0,
        "revised": 0,
        "water_by": "volume" if values["water_loop"] else product["water_by"],
        "temp_entered": None if values["temp_loop"] else entered.time_of(station, "line", line.index),
        "density_entered": None if live else entered.time_of(station, "product", closed.product_number - 1),
        "serial": station.settings.value("meter", line.index, "serial"),
        "reference": batch.reference or None,
    }
    for name in ("group", "method", "base", "beta", "gamma", "salts", "impurities"):
        ticket[name] = product[name]
    _add_preset(ticket, batch.preset)
    _add_quantities(ticket, values, totals.unpack(batch.opening), totals.unpack(closed.closing))
    yield None
    yield from add_error_limits(station.settings, ticket, values, product, closed.product_number)
    ticket["station_mark"] = tickets.name_mark(station.name)  # last, so that `tickets` is loaded once
    return ticket


def _condition(condition: int, counted: "list[Any]") -> "dict[str, Any]":
    ms, volume, milligrams, fault, value = counted
    return {
        "name": flags.names(condition, flags.CONDITIONS)[0],
        "seconds": Fixed.from_scaled(ms, 3),
        "gross": Fixed.from_scaled(volume, 6),
        "mass": Fixed.from_scaled(milligrams, 6),
        "fault": flags.FAULTS.split()[fault],
        "value": None if value is None else Fixed.from_scaled(value, 0 if condition == flags.RAW else 6),
    }


def _add_preset(ticket: "dict[str, Any]", preset: "list[int] | None") -> None:
    ticket["preset_kind"], ticket["preset"] = "none", None
    if preset:
        kind, places = {totals.MASS: ("mass", 17), totals.GROSS: ("volume", 6)}.get(
            preset[0], ("standard", 11)
        )
        ticket["preset_kind"], ticket["preset"] = kind, Fixed.from_scaled(preset[1], places)


def _add_quantities(
    ticket: "dict[str, Any]", values: "dict[str, Any]", opening: list[int], closing: list[int]
) -> None:
    ticket["opening"] = totals.named(totals.registers(opening))
    for name, total in totals.named(totals.registers(closing)).items():
        ticket[name] = total - ticket["opening"][name]
    grown = [after - before for after, before in zip(closing, opening)]
    ticket["v60f"] = Fixed.from_scaled(grown[totals.V60F], 11) if ticket["base"] == "60F" else None
    ticket["reduced"] = Fixed.from_scaled(grown[totals.REDUCED], 6)
    for name, which in _AVERAGES:
        ticket[name] = totals.average(opening, closing, which)
    mass = Fixed.from_scaled(grown[totals.MASS], 17)
    standard = Fixed.from_scaled(grown[totals.STANDARD[ticket["base"]]], 11)
    unreduced = sum((each["mass"] for each in ticket["conditions"] if each["name"] == "unreduced"), Fixed(0))
    ticket["density_base"] = (mass - unreduced) / standard if standard else None
    ticket["ctpl"] = standard / ticket["reduced"] if standard else None
    ticket["water"] = 100 * Fixed.from_scaled(grown[totals.WATER], 17) / mass if mass else None
    ticket["meter_factor"] = values["meter_factor"]
    if ticket["pulses"] and (values["curve"] or ticket["marks"] & flags.PARAMETERS_CHANGED):
        measured = ticket["mass"] / 1000 if ticket["meter"] == "mass" else ticket["gross"]
        factor = measured * ticket["k_factor"] / ticket["pulses"]
        if Fixed("0.8") <= factor <= Fixed("1.2"):
            ticket["meter_factor"] = factor
        elif measured:  # no meter factor is that far from 1: it is the K-factor that has changed
            ticket["k_factor"] = ticket["pulses"] * ticket["meter_factor"] / measured
