"""The points of the check, and what the device should make of them, from its parameters."""

import math
from dataclasses import dataclass
from itertools import pairwise

from flowcomp.fixed import Fixed
from flowcomp.metrology import densitometer
from flowcomp.metrology.hydrometer import glass_corrected
from flowcomp.metrology.k_factor import pulses_per_tonne
from flowcomp.metrology.linear import linear_liquid
from flowcomp.metrology.liquid import Liquid
from flowcomp.metrology.reduction import from_observed
from flowcomp.parameters.settings import Settings
from flowcomp_tools.checks.station import SPAN_MA
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.errors import ToolError
from flowcomp_tools.output import as_float

LEAST_HERTZ = 10
_MOST_HERTZ = 10_000
_SECONDS = 10  # of a burst
_LEAST_QUANTITY = 0.02  # m³ or t, of which the totals' last digit is 0.005 %
# Where every method of reduction holds.
_USABLE = {"temp": (-20, 80), "pressure": (0, 10), "density": (810, 950)}


def _micro(value: float) -> int:
    return round(value * 1e6)


@dataclass(frozen=True)
class Scale:
    """A current input's range, in its quantity's unit."""

    values: Values

    @property
    def span(self) -> float:
        return as_float(self.values["at_20ma"]) - as_float(self.values["at_4ma"])

    def value(self, milliamperes: float) -> float:
        return as_float(self.values["at_4ma"]) + self.span * (milliamperes - 4) / SPAN_MA

    def current(self, usable: tuple[float, float], share: float) -> float:
        """A round current, this far along what the range, its limits and the methods all allow."""
        low, high = sorted((self.value(4), self.value(20)))
        value = _between(low, high, self.values, usable, share)
        return round(4 + SPAN_MA * (value - self.value(4)) / self.span, 2)


def _between(low: float, high: float, limits: Values, usable: tuple[float, float], share: float) -> float:
    low = low if limits["low"] is None else max(low, as_float(limits["low"]))
    high = high if limits["high"] is None else min(high, as_float(limits["high"]))
    least, most = usable
    if max(low, least) < min(high, most):
        low, high = max(low, least), min(high, most)
    return low + share * (high - low)


class LinePlan:
    """Its conditions are temp and pressure, and density, density_temp and density_pressure."""

    def __init__(self, settings: Settings, number: int, product: Values) -> None:
        self.number, self.product = number, product
        self.values = values = settings.section("line", number - 1)
        self._settings = settings
        self._meter = settings.section("densitometer") if values["density"] == "densitometer" else None
        k_factor = values["k_factor"] or pulses_per_tonne(values["full_frequency"], values["full_flow"])
        self.k_factor = as_float(k_factor)
        self.loops: dict[str, int] = {}  # by condition
        self.entered: dict[str, float] = {}
        self.has_tube = bool(self._meter and self._meter["signal"] == "period")
        self._take("", values)
        if self._meter:
            self._take("density_", self._meter)
            if not self.has_tube:
                self.loops["density"] = self._meter["loop"]
        else:
            self._take_laboratory()

    def _take(self, prefix: str, values: Values) -> None:
        for name in ("temp", "pressure"):
            if values[name + "_loop"]:
                self.loops[prefix + name] = values[name + "_loop"]
            elif values[name] is None:
                raise ToolError(f"Line {self.number} has no {prefix + name}. Enter one, then run this again.")
            else:
                self.entered[prefix + name] = as_float(values[name])

    def _take_laboratory(self) -> None:
        density, temp, instrument = (self.product[key] for key in ("density", "density_temp", "instrument"))
        if density is None:
            raise ToolError(f"The product of line {self.number} has no density. Enter one with `lab`.")
        if instrument != "meter":
            density = glass_corrected(density, temp, instrument[-2:])
        sample = {
            "density": density,
            "density_temp": temp,
            "density_pressure": self.product["density_pressure"],
        }
        self.entered |= {name: as_float(value) for name, value in sample.items()}

    def usable(self, condition: str) -> tuple[float, float]:
        quantity = condition.rpartition("_")[2]
        if quantity == "temp" and self.product["method"].startswith("gost"):
            middle = self.entered.get("density_temp", self.entered.get("temp", 20))
            return middle - 14, middle + 14  # a linear form allows 15 °C between the two temperatures
        return _USABLE[quantity]

    def frequencies(self, chosen: list[int] | None) -> list[int]:
        """Over the proved flows where there are any, and within what the pulse filter passes."""
        passed = 500_000 // self._settings.section("station")["glitch"]
        if chosen and max(chosen) >= passed:
            raise ToolError(
                f"With its station.glitch the device counts only below {passed} Hz. Lower --hertz."
            )
        if chosen:
            return chosen
        top, curve = min(_MOST_HERTZ, passed // 2), self.values["curve"]
        if flow_max := self.values["flow_max"] or (curve and curve[-1][0]):
            high = as_float(flow_max)
            low = as_float(self.values["flow_min"] or (curve[0][0] if curve else high / 10))
            wanted = [(low + share * (high - low)) * self.k_factor / 3600 for share in (0.05, 0.5, 0.95)]
        else:
            wanted = [top / 100, top / 10, top]
        return [min(top, max(LEAST_HERTZ, round(hertz))) for hertz in wanted]

    def pulses(self, hertz: int) -> int:
        # On a curve the burst's first cycle takes the factor of a lower flow.
        seconds = _SECONDS * (2 if self.values["curve"] else 1)
        return max(seconds * hertz, math.ceil(_LEAST_QUANTITY * self.k_factor))

    def tube_density(self, hertz: float, conditions: dict[str, float]) -> float:
        assert self._meter
        tube = densitometer.Densitometer([self._meter[name.lower()] for name in densitometer.NAMES])
        temp, pressure = _micro(conditions["density_temp"]), _micro(conditions["density_pressure"])
        return tube.density(round(1e12 / hertz), temp, pressure) / 1e6

    def tube_hertz(self, share: float, conditions: dict[str, float]) -> int:
        assert self._meter
        density = _between(700, 1100, self._meter, self.usable("density"), share)
        return min(range(100, 10_001), key=lambda hertz: abs(self.tube_density(hertz, conditions) - density))

    def _meter_factor(self, hertz: int) -> float:
        if not self.values["curve"]:
            return as_float(self.values["meter_factor"])
        curve = [(as_float(flow), as_float(factor)) for flow, factor in self.values["curve"]]
        flow = max(curve[0][0], hertz * 3600 / self.k_factor)
        for (low, at_low), (high, at_high) in pairwise(curve):
            if flow <= high:
                return at_low + (at_high - at_low) * (flow - low) / (high - low)
        return curve[-1][1]

    def _liquid(self, conditions: dict[str, float]) -> Liquid:
        method = self.product["method"]
        density, temp, pressure = (_micro(conditions["density" + end]) for end in ("", "_temp", "_pressure"))
        if method.startswith("gost"):
            beta, gamma = ((self.product[name] or Fixed(0)).scaled(9) for name in ("beta", "gamma"))
            return linear_liquid(method, density, temp, pressure, beta, gamma)
        return from_observed(method, self.product["group"], density, temp, pressure)

    def totals(self, hertz: int, pulses: int, conditions: dict[str, float]) -> dict[str, float]:
        """In m³ and kg, by the names of the device's registers. МИ 3241 (1), (2)."""
        correction = self._liquid(conditions).at(_micro(conditions["temp"]), _micro(conditions["pressure"]))
        per_m3 = correction.mass_density(self.product["base"]) / 1e11
        quantity = pulses * self._meter_factor(hertz) / self.k_factor
        gross = 1000 * quantity / per_m3 if self.values["meter"] == "mass" else quantity
        base = "20" if self.product["base"] == "20" else "15"
        return {"gross": gross, "v" + base: gross * correction.rounded(base) / 1e5, "mass": gross * per_m3}
