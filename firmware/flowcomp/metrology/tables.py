"""The hand calculation of МИ 3241 5.5 and А.1, with each table entry computed and none stored.

Tables 53B and 59B give the density at 15 and 20 °C to 0.1 kg/m³, and may be
interpolated. Tables 54B and 60B give the volume's factor to 0.0001, and may not:
the nearest column and row are used.
"""

from flowcomp.compat import const
from flowcomp.fixed import Fixed
from flowcomp.metrology.mass import Quantity, checked_volume
from flowcomp.metrology.reduction import from_base, from_observed
from flowcomp.text import Refusal

_COLUMN = const(2)  # kg/m³ between the columns
_ROWS_PER_DEGREE = const(4)


def _check(base: str) -> None:
    if base not in ("15", "20"):
        raise Refusal(
            "Tables 53B, 54B, 59B and 60B are for a base of 15 or 20 °C. Choose one of these.",
            "Таблицы 53B, 54B, 59B и 60B составлены для 15 и 20 °C. Выберите одну из этих температур.",
        )


def table_density(density: Fixed, temp: Fixed, base: str) -> Fixed:
    """Table 53B or 59B, kg/m³. МИ 3241 А.1.2.1.2.1."""
    _check(base)
    liquid = from_observed("d1250", "products", density.rounded(1).scaled(6), temp.scaled(6), 0)
    return Fixed.from_scaled(liquid.density(base), 6).rounded(1)


def table_factor(density_base: Fixed, temp: Fixed, base: str) -> Fixed:
    """Table 54B or 60B. МИ 3241 А.1.2.1.2.2."""
    _check(base)
    column = (density_base / _COLUMN).rounded(0) * _COLUMN
    row = (temp * _ROWS_PER_DEGREE).rounded(0) / _ROWS_PER_DEGREE
    liquid = from_base("d1250", "products", column.scaled(6), base)
    return Fixed.from_scaled(liquid.at(row.scaled(6), 0).ctl(base), 12).rounded(4)


def mass_by_tables(volume: Fixed, temp: Fixed, density: Fixed, density_temp: Fixed, base: str) -> Quantity:
    """МИ 3241 А.1.2.1. On paper the volume is rounded before it is multiplied."""
    density_base = table_density(density, density_temp, base)
    factor = table_factor(density_base, temp, base)
    volume_base = (checked_volume(volume) * factor).rounded(3)
    return Quantity(volume_base * density_base, volume_base, density_base, factor)
