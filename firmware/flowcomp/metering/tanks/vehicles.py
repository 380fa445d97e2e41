"""The tickets of road tankers and of weighings."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.fixed import Fixed
from flowcomp.metering import verdict
from flowcomp.metering.tanks import issuing
from flowcomp.metering.tanks.gauging import Gauging
from flowcomp.metering.tanks.site import product_values
from flowcomp.metrology.tank import vehicles
from flowcomp.metrology.tank.inputs import Tank

if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from flowcomp.metering.station import Station
    from flowcomp.metrology.tank.inputs import Reading


def tanker_ticket(
    station: "Station",
    who: str,
    vehicle: str,
    product: int,
    measure: "dict[str, Any]",
    reading: "Reading",
) -> "Generator[None, object, dict[str, Any]]":
    """`measure` has the capacity, above_mark, neck_diameter, and capacity_error or None to assume it."""
    station.require_parameters()
    values = product_values(station.settings, product)
    tank = Tank()
    tank.group, tank.base, tank.method = values["group"], values["base"], values["method"]
    if tank.method.startswith("gost"):  # a linear form, which says nothing of a base
        tank.route, tank.method, tank.beta = "linear", "r50", values["beta"] or tank.beta
    errors = ("density", verdict.DENSITY), ("temp", verdict.TEMP | verdict.DENSITY_TEMP)
    doubts = verdict.of_errors(station.settings, "product", product - 1, *errors)
    tank.table_error = measure["capacity_error"]
    if measure["capacity_error"] is None:
        tank.table_error, doubts = Fixed("0.4"), doubts | verdict.CAPACITY
    tank.density_error = values["density_error"]
    tank.temp_error = tank.density_temp_error = values["temp_error"]
    tank.computer_error = station.settings.value("station", 0, "computer_error")
    yield None
    marked = vehicles.marked_volume(measure["capacity"], measure["above_mark"], measure["neck_diameter"])
    load = vehicles.TankerLoad(tank, marked, reading)
    ticket = issuing.blank(station, "tanker", vehicle, values["name"], who)
    ticket.update(measure)
    ticket.update(mass=load.mass.rounded(0), closing=issuing.contents(load), warnings=load.density.marks)
    ticket.update(capacity_error=tank.table_error, doubts=ticket["doubts"] | doubts)
    ticket["closing"]["readings"] = Gauging(ticket["ended"], reading, 0).stored()
    issuing.add_method(ticket, tank)
    issuing.add_error(ticket, "mass", load.error)
    return ticket


def weighing_ticket(
    station: "Station", who: str, vehicle: str, product: int, weights: "dict[str, Fixed]", in_motion: bool
) -> "dict[str, Any]":
    """`weights` has the gross_weight, tare, scale_error and tare_error."""
    station.require_parameters()
    mass = vehicles.weighed_mass(weights["gross_weight"], weights["tare"])
    ticket = issuing.blank(
        station, "weighing", vehicle, product_values(station.settings, product)["name"], who
    )
    ticket.update(weights)
    ticket.update(mass=mass.rounded(0), in_motion=in_motion)
    error = vehicles.weighing_error(mass, weights["scale_error"], weights["tare_error"], in_motion)
    issuing.add_error(ticket, "mass", error)
    return ticket
