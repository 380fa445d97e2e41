"""The density of mazut by the formulas of ГОСТ Р 8.788 itself, and the conditions of its grades."""

from flowcomp.compat import const
from flowcomp.fixed import Fixed
from flowcomp.metrology.reduction import reduce
from flowcomp.metrology.tank import marks

# Lowest temperature (6.1.2); the most density at 20 °C, water and impurities (table 2).
_GRADES = {
    "F5": (20, 955, "0.3", "1.0"),
    "F12": (20, 960, "0.3", "0.12"),
    "40": (40, None, "1.0", "0.5"),
    "100": (40, None, "1.0", "1.0"),
    "100-waxy": (50, None, "1.0", "1.0"),
}
_HIGHEST_TEMP = const(90)
_COLUMN = const(10)  # kg/m³ between the columns of Р 50.2.076, table А.2; its rows are 1 °C apart


def beta_15(density_15: Fixed) -> Fixed:
    """ГОСТ Р 8.788 (19), (20)."""
    return Fixed("186.9696") / density_15**2 + Fixed("0.48618") / density_15


def density_at(density_15: Fixed, temp: Fixed) -> Fixed:
    """ГОСТ Р 8.788 (17), (18); at 20 °C this is (21), (22)."""
    beta = beta_15(density_15)
    return density_15 * (-beta * (temp - 15) * (1 + Fixed("0.8") * beta * (temp - 15))).exp()


def density_15(density: Fixed, temp: Fixed) -> Fixed:
    """By Р 50.2.076, as ГОСТ Р 8.788 8.4.3.3 asks."""
    return reduce(density, temp, Fixed(0), method="r50").density_base


def _between(low: Fixed, high: Fixed, share: Fixed) -> Fixed:
    """ГОСТ Р 8.788 (В.1) to (В.3)."""
    return low + (high - low) * share


def interpolated_density_15(density: Fixed, temp: Fixed) -> Fixed:
    """ГОСТ Р 8.788 annex В, between four entries of the table, each computed and rounded as it is printed."""
    column = Fixed(density.raw // Fixed(_COLUMN).raw * _COLUMN)
    row = Fixed(temp.raw // Fixed(1).raw)
    along = (density - column) / _COLUMN
    first, second = [
        _between(density_15(column, at).rounded(1), density_15(column + _COLUMN, at).rounded(1), along)
        for at in (row, row + 1)
    ]
    return _between(first, second, temp - row).rounded(1)


def grade_marks(grade: str, temp: Fixed, density_20: Fixed) -> int:
    """ГОСТ Р 8.788 6.1.2, 6.2."""
    lowest_temp, most_density, _, _ = _GRADES[grade]
    found = 0 if Fixed(lowest_temp) <= temp <= _HIGHEST_TEMP else marks.GRADE_TEMP
    return found | (marks.GRADE_DENSITY if most_density and density_20 > most_density else 0)


def ballast_marks(grade: str, water: Fixed, impurities: Fixed) -> int:
    """Both in percent by mass. ГОСТ Р 8.788 6.2."""
    _, _, most_water, most_impurities = _GRADES[grade]
    return marks.GRADE_BALLAST if water > Fixed(most_water) or impurities > Fixed(most_impurities) else 0
