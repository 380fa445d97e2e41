"""Recomputes the ticket of a tank, a road tanker or a weighing, from its recorded volumes on."""

from collections.abc import Iterator

from flowcomp.fixed import Fixed
from flowcomp.metrology import net
from flowcomp.metrology.tank import deductions, marks, stock, vehicles, volume
from flowcomp.metrology.tank.density import Density
from flowcomp.metrology.tank.inputs import Tank
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.verify.comparing import STEADY, Comparer
from flowcomp_tools.verify.findings import Finding

_NONE = Fixed(0)
_STORED = Fixed("0.0000002")  # densities are stored to four places or more
_TENTH = Fixed("0.1")  # kg: a gauging's mass has one place
_WHOLE = Fixed("0.6")  # kg: a ticket's mass is whole, and comes from up to two gaugings
_LITRE = Fixed("0.001")


def check_static(ticket: Values) -> Iterator[Finding]:
    compare = Comparer(ticket)
    opening, closing = ticket["opening"], ticket["closing"]
    for end in ("opening", "closing"):
        if ticket[end]:
            _check_gauging(ticket, end, compare)
            if ticket[end]["shell"] is not None or (
                ticket["format"] and ticket["table"] and not ticket["revises"]
            ):
                _check_deductions(ticket, end, compare)
    if ticket["subject"] == "tanker":
        marked = vehicles.marked_volume(ticket["capacity"], ticket["above_mark"], ticket["neck_diameter"])
        wall = Tank().wall_expansion
        shell = volume.shell_factor(wall, wall, closing["temp"], Fixed(20))
        compare.near("closing.volume", marked * shell, _NONE, _LITRE)
    if ticket["subject"] == "weighing":
        compare.near("mass", vehicles.weighed_mass(ticket["gross_weight"], ticket["tare"]), _NONE, _WHOLE)
    elif not opening:
        compare.near("mass", closing["mass"], _NONE, _WHOLE)
    elif ticket["route"] == "difference":
        compare.unconfirmed("its mass needs the local gravity, which is not on the ticket.")
    else:
        received = closing["mass"] - opening["mass"]
        compare.near("mass", received if ticket["subject"] == "receipt" else -received, _NONE, _WHOLE)
    if ticket["net"] is not None:
        _check_net(ticket, compare)
    return compare.findings()


def _check_gauging(ticket: Values, end: str, compare: Comparer) -> None:
    gauging, tank = ticket[end], Tank()
    tank.method, tank.group, tank.base = ticket["method"], ticket["group"], ticket["base"]
    tank.route = "lab" if ticket["route"] == "lab" else "in-tank"
    density = Density(tank, gauging["density"], gauging["density_temp"], gauging["temp"])
    step = Fixed("0.1" if tank.method == "mazut-table" else 0)  # that method rounds to 0.1 kg/m³
    compare.near(f"{end}.density_base", density.base, STEADY, step)
    if ticket["route"] == "linear":
        compare.unconfirmed("its density in the tank needs β, which is not on the ticket.")
    else:
        compare.near(f"{end}.density_observed", density.in_tank, STEADY, step)
    observed = gauging["density_observed"]
    at_base = volume.base_volume(gauging["volume"], observed / gauging["density_base"])
    compare.near(f"{end}.volume_base", at_base, _STORED, _LITRE)
    compare.near(f"{end}.mass", stock.gross_mass(gauging["volume"], observed), _STORED / 100, _TENTH)


def _check_deductions(ticket: Values, end: str, compare: Comparer) -> None:
    gauging, tank = ticket[end], Tank()
    level, roof, due = gauging["level"], _NONE, 0
    if ticket["roof_mass"]:
        tank.roof_rests, tank.roof_floats = ticket["roof_rests"], ticket["roof_floats"]
        carried = ticket["roof_mass"] * deductions.roof_share(tank, level)
        roof = deductions.roof_volume(carried, gauging["density_observed"], ticket["roof_density"])
        # The level is stored to 0.001 mm, over which a landing roof's share moves.
        landing = ticket["roof_mass"] / gauging["density_observed"] / (tank.roof_floats - tank.roof_rests)
        compare.near(f"{end}.roof_volume", roof, _STORED, _LITRE * (1 + landing))
        roof = gauging["roof_volume"]
        due |= marks.ROOF_LANDING if tank.roof_rests < level < tank.roof_floats else 0
    if ticket["trade_level"] and level < ticket["trade_level"]:
        due |= marks.BELOW_TRADE
    if due & ~ticket["warnings"]:
        compare.wrong(f"{end}.level is not fit for trade, and the ticket does not say so.")
    above_water = gauging["table_volume"] - (gauging["water_volume"] or _NONE)
    compare.near(f"{end}.volume", above_water * gauging["shell"] - roof, _NONE, _LITRE)


def _check_net(ticket: Values, compare: Comparer) -> None:
    if ticket["standard"] == "26976":
        compare.unconfirmed("its net mass needs the density of the water, which is not on the ticket.")
        return
    fuller = max(filter(None, (ticket["closing"], ticket["opening"])), key=lambda gauging: gauging["mass"])
    water, salts, impurities = (ticket[name] or _NONE for name in ("water", "salts", "impurities"))
    ballast = net.ballast_percent(water, net.salts_by_mass(salts, fuller["density"]), impurities)
    compare.near("net", net.net_mass(ticket["mass"], ballast), STEADY / 10, _WHOLE)
