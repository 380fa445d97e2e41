"""The linear forms: a measured density brought straight to the meter's conditions by β and γ."""

from flowcomp.compat import const
from flowcomp.fixed import ONE, Fixed, divide
from flowcomp.metrology.liquid import FACTOR, Correction, Liquid, check, checked_pressure
from flowcomp.metrology.method import BASE_TEMPS
from flowcomp.metrology.reduction import check_choice
from flowcomp.text import Refusal

MAX_DIFFERENCE = const(15)  # °C, ГОСТ Р 8.595 5.7.1.5
_NANO = const(1_000_000_000)
_UNIT = const(1_000_000_000_000_000)  # of β·Δt and γ·ΔP


def _bracket(form: str, thermal: int, squeeze: int) -> int:
    """The ratio of the two densities in 1e-18, from β·(Tρ − Tv) and γ·(Pv − Pρ)."""
    if form == "gost8595":
        return (_UNIT + thermal + squeeze) * 1000  # ГОСТ Р 8.595 (8), (8а)
    return divide((_UNIT + thermal) * (_UNIT + squeeze), FACTOR)  # ГОСТ 26976 (1)


class LinearLiquid(Liquid):
    """The forms say nothing of a base. A base density comes by the same β and γ, at any distance."""

    def __init__(self, form: str, density: int, temp: int, pressure: int, beta: int, gamma: int) -> None:
        self.form = form
        self.measured = density
        self.temp = temp
        self.pressure = pressure
        self.beta = beta
        self.gamma = gamma
        self.bases = {}

    def ratio(self, temp: int, pressure: int) -> int:
        return _bracket(self.form, self.beta * (self.temp - temp), self.gamma * (pressure - self.pressure))

    def base(self, base: str) -> tuple[int, int]:
        known = self.bases.get(base)
        if known is None:
            ratio = self.ratio(BASE_TEMPS[base], 0)
            known = self.bases[base] = divide(self.measured * ratio, ONE), ratio
        return known

    def at(self, temp: int, pressure: int) -> Correction:
        pressure = checked_pressure(temp, pressure)
        if abs(temp - self.temp) > MAX_DIFFERENCE * 1_000_000:
            raise Refusal(
                "The volume is at {} °C and the density at {} °C: a linear form allows {} °C between them"
                " (ГОСТ Р 8.595, 5.7.1.5). Use the method d1250 or r50.",
                "Объём измерен при {} °C, плотность — при {} °C: линейная формула допускает разность до {} °C"
                " (ГОСТ Р 8.595, 5.7.1.5). Выберите метод d1250 или r50.",
                Fixed.from_scaled(temp, 6),
                Fixed.from_scaled(self.temp, 6),
                MAX_DIFFERENCE,
            )
        return _LinearCorrection(self, self.ratio(temp, pressure), self.ratio(temp, 0))

    def compressibility(self, temp: int) -> Fixed:
        return Fixed.from_scaled(self.gamma, 9)


class _LinearCorrection(Correction):
    def __init__(self, liquid: LinearLiquid, ratio: int, ratio_unpressed: int) -> None:
        self.liquid = liquid
        self.cpl = divide(FACTOR * ratio, ratio_unpressed)
        self._ctl = ratio_unpressed
        self._ctpl = FACTOR * ratio
        self._density = liquid.measured * ratio  # 1e-24 kg/m³

    def density(self) -> int:
        return divide(self._density, ONE)

    def mass_density(self, base: str) -> int:
        return divide(self._density, 10_000_000_000_000)


def linear_liquid(form: str, density: int, temp: int, pressure: int, beta: int, gamma: int) -> LinearLiquid:
    """β is in 1e-9/°C, and 0 takes it from table А.1 of ГОСТ Р 8.595; γ is in 1e-9/MPa."""
    check_choice(form, ("gost8595", "gost26976"))
    pressure = checked_pressure(temp, pressure)
    check("density", density, 470_400_000, 1_209_500_000)
    if not (0 <= beta <= _NANO * 3 // 1000 and 0 <= gamma <= _NANO * 2 // 100):
        raise Refusal(
            "β must be from 0 to 0.003 1/°C and γ from 0 to 0.02 1/MPa, not {} and {}. Check their units.",
            "β должен быть от 0 до 0.003 1/°C, γ — от 0 до 0.02 1/МПа, а не {} и {}. Проверьте единицы.",
            Fixed.from_scaled(beta, 9),
            Fixed.from_scaled(gamma, 9),
        )
    if not beta:
        from flowcomp.metrology.expansion import table_beta

        beta = table_beta(Fixed.from_scaled(density, 6)).scaled(9)
    return LinearLiquid(form, density, temp, pressure, beta, gamma)
