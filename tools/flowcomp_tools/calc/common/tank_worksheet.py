"""The rows and JSON keys that the static methods share."""

import argparse

from flowcomp.fixed import Fixed
from flowcomp.metrology.error_limit import Budget
from flowcomp.metrology.tank import mark_texts, marks, volume
from flowcomp.metrology.tank.air import weight_in_air
from flowcomp.metrology.tank.ballast import Net
from flowcomp.metrology.tank.density import Density
from flowcomp.metrology.tank.inputs import Tank
from flowcomp.metrology.tank.stock import Stock
from flowcomp_tools.calc.common.worksheet import BASE_NAMES, Worksheet


def in_air(tank: Tank, mass: Fixed, density: Density) -> Fixed:
    return weight_in_air(mass, density.base if tank.base == "15" else density.at(Fixed(15)))


class TankWorksheet(Worksheet):
    def part(self, key: str, label: str) -> "TankWorksheet":
        """A nested object. Its rows go on in the same list."""
        part = TankWorksheet()
        part.rows = self.rows
        self.values[key] = part.values
        self.rows.append((f"[{label}]", ""))
        return part

    def method(self, tank: Tank) -> None:
        self.word(
            "standard", "Standard", ("ГОСТ " if tank.standard == "26976" else "ГОСТ Р ") + tank.standard
        )
        self.word("route", "Route", tank.route)
        self.word("method", "Reduction", tank.method)

    def product(self, tank: Tank, density: Density, volume: Fixed, volume_base: Fixed) -> None:
        base = BASE_NAMES[tank.base]
        self.add("temp", "Temperature", density.temp, 2, "°C")
        self.add("volume_m3", "Volume", volume, 3, "m³")
        self.add("density_observed", "Density", density.in_tank, 2, "kg/m³")
        self.add("volume_base_m3", f"Volume at {base}", volume_base.rounded(3), 3, "m³")
        self.add("density_base", f"Density at {base}", density.base, 2, "kg/m³")
        for other in ("15", "20"):
            self.values[f"density_{other}"] = density.base if other == tank.base else density.at(Fixed(other))

    def stock(self, tank: Tank, stock: Stock) -> None:
        self.add("level_mm", "Level", stock.level, 1, "mm")
        self.add("table_volume_m3", "Table volume", stock.table_volume, 3, "m³")
        if tank.shape == "horizontal" and stock.table_volume:
            factor = volume.shape_factor(stock.volume_per_mm(), stock.level, stock.table_volume)
            self.add("shape_factor", "Kф", factor, 3)
        if stock.water_level is not None:
            self.add("water_level_mm", "Level of free water", stock.water_level, 1, "mm")
            self.add("water_volume_m3", "Less free water", stock.water_volume, 3, "m³")
        if tank.roof_mass:
            self.add("roof_volume_m3", "Less floating roof", stock.roof_volume, 3, "m³")
        self.product(tank, stock.density, stock.volume, stock.volume_base)
        self.mass("mass_kg", "Gross mass", stock.mass)
        self.in_air(in_air(tank, stock.mass, stock.density))

    def in_air(self, weight: Fixed, prefix: str = "") -> None:
        self.mass(
            f"{prefix}weight_in_air_kg", f"{prefix.replace('_', ' ')}weight in air".capitalize(), weight
        )

    def trade(self, tank: Tank, found: int) -> None:
        self.values["for_trade"] = not found & marks.NOT_FOR_TRADE
        if tank.trade_level:
            self.add("trade_level_mm", "Lowest level for trade", tank.trade_level, 1, "mm")

    def assumed(self, args: argparse.Namespace, tank: Tank, vessel: str = "table") -> None:
        """Last of all, since it qualifies the verdicts above it. `vessel` is "table" or "capacity"."""
        names = ["table", "level"] if vessel == "table" else ["table"]
        if not tank.by_pressure():
            names += ["density", "temp", "density_temp"]
        else:
            names += ["pressure", "sensor"] if tank.standard == "8.788" else ["pressure"]
        missing = {
            f"--{vessel if name == 'table' else name.replace('_', '-')}-error": getattr(tank, f"{name}_error")
            for name in names
            if getattr(args, f"{name}_error") is None
        }
        self.values["assumed_errors"] = list(missing)
        if missing or not self.values.get("for_trade", True):
            self.rows[:] = [
                (label, text.replace(", within", ", would be within")) for label, text in self.rows
            ]
        if missing:
            listed = " ".join(f"{flag} {value}" for flag, value in missing.items())
            self.rows.append(("Assumed", f"{listed}. Give the certificates' values for a verdict."))

    def error(self, budget: Budget | None, prefix: str = "") -> None:
        if budget is None:
            self.values |= dict.fromkeys(("error_percent", "permitted_percent", "within_limit"))
            self.rows.append(("Error limit", "none: the mass is zero"))
        else:
            self.budget("Error limit", budget, prefix)

    def net(self, net: Net, air_factor: Fixed) -> None:
        self.mass("net_mass_kg", "Net mass", net.mass)
        self.in_air(net.mass * air_factor, "net_")
        self.error(net.error, "net_")

    def marks(self, found: int) -> None:
        self.warnings += [str(text) for text in mark_texts.describe(found)]
