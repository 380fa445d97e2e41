"""Works a ticket of a tank, a road tanker or a weighing out again, with corrected readings."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.metering import tickets, verdict
from flowcomp.metering.tanks.gauging import Gauging, restored
from flowcomp.metrology.tank.inputs import Reading
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from flowcomp.metering.station import Station

SHARES = ("water", "salts", "impurities")
WEIGHTS = ("gross_weight", "tare", "scale_error", "tare_error")
MEASURE = ("capacity", "capacity_error", "above_mark", "neck_diameter")
_KEPT = ("number", "revises", "revision", "started", "ended", "marks", "place", "reference", "station_mark")


def gauging_of(ticket: "dict[str, Any]", end: str) -> Gauging:
    """Before format 3 a ticket held only what its readings came to: a level, and a corrected density."""
    fields = ticket[end]
    if fields["readings"]:
        return restored(fields["readings"])
    reading = Reading()
    reading.gauge = "radar" if fields["by_ullage"] else fields["gauge"] or "radar"
    reading.levels, reading.temps, reading.densities = (
        [fields["level"]],
        [fields["temp"]],
        [fields["density"]],
    )
    if fields["level"] is None:
        reading.levels = []
    for name in ("density_temp", "pressure", "water_level", "settled_minutes"):
        setattr(reading, name, fields[name])
    return Gauging(ticket["started" if end == "opening" else "ended"], reading, fields["live"] or 0)


def _again(
    station: "Station", ticket: "dict[str, Any]", gaugings: "dict[str, Gauging]"
) -> "Generator[None, object, dict[str, Any]]":
    product, who = tickets.product_number(station.settings, ticket["product"]), ticket["who"]
    if not ticket["table"]:
        from flowcomp.metering.tanks import vehicles

        if ticket["subject"] == "weighing":
            weights = {name: ticket[name] for name in WEIGHTS}
            return vehicles.weighing_ticket(station, who, "", product, weights, ticket["in_motion"])
        measure = {name: ticket[name] for name in MEASURE}
        if (ticket["doubts"] or 0) & verdict.CAPACITY:
            measure["capacity_error"] = None
        return (
            yield from vehicles.tanker_ticket(station, who, "", product, measure, gaugings["closing"].reading)
        )
    from flowcomp.metering.tanks import ticketing
    from flowcomp.metering.tanks.site import Site

    site = yield from Site(station, int(ticket["place"][4]) - 1, product).load()
    for gauging in gaugings.values():
        yield from gauging.stock(site)
    shares = {name: ticket[name] for name in SHARES if ticket[name] is not None}
    return (yield from ticketing.build(site, gaugings["closing"], shares, who, gaugings.get("opening")))


def recalculate(
    station: "Station", ticket: "dict[str, Any]", given: "dict[str, Any]", gaugings: "dict[str, Gauging]"
) -> "Generator[None, object, dict[str, Any]]":
    """`given` has fields of the ticket, and `gaugings` each of its gaugings as it should have been.

    The old readings must still give the old mass, or more would change than was given.
    """
    same = yield from _again(station, ticket, {end: gauging_of(ticket, end) for end in gaugings})
    if (
        abs(same["mass"] - ticket["mass"]) > 1 + ticket["mass"] / 100_000
        or same.get("table") != ticket["table"]
    ):
        raise Refusal(
            "The table or the parameters have changed since ticket {}. Put them back, or void it.",
            "После квитанции {} изменены таблица или параметры. Верните их или аннулируйте её.",
            ticket["number"],
        )
    del same  # the heap has little room for a third ticket
    edited = dict(ticket)
    edited.update(given)
    if "capacity_error" in given:
        edited["doubts"] = 0
    revised = yield from _again(station, edited, gaugings)
    for name in _KEPT:
        revised[name] = ticket[name]
    revised.update(
        kind="static", doubts=revised["doubts"] & ~verdict.COUNT | verdict.of_marks(ticket["marks"], "static")
    )
    return revised
