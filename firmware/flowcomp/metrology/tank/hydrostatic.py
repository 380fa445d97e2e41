"""Density and mass from the pressure of the column of liquid. Pressures are in Pa."""

from flowcomp.compat import const
from flowcomp.fixed import Fixed
from flowcomp.metrology.error_limit import root_sum_square
from flowcomp.text import Refusal

LOWEST_PRESSURE = const(3600)  # ГОСТ Р 8.788 5.1.6


def sensor_level(mounting_height: Fixed, datum_height: Fixed) -> Fixed:
    """Both heights are above the bottom's edge; the dip point's may be negative. ГОСТ Р 8.788 (25), (26)."""
    return mounting_height - datum_height


def column_height(level: Fixed, sensor_level: Fixed) -> Fixed:
    """ГОСТ Р 8.788 (27), (28)."""
    if level <= max(sensor_level, Fixed(0)):
        raise Refusal(
            "At level {} mm the liquid does not cover the pressure transmitter. Measure a sample's density.",
            "При уровне {} мм датчик давления не покрыт жидкостью. Измерьте плотность пробы.",
            level.rounded(1),
        )
    return level - sensor_level


def column_density(pressure: Fixed, gravity: Fixed, height: Fixed) -> Fixed:
    """ГОСТ Р 8.788 (29), (30); ГОСТ 26976 annex 3, 4.6.

    Times the volume, this is P·S/g with S = V/H: ГОСТ Р 8.595 (13), (14); ГОСТ 26976 (5).
    """
    if not Fixed("9.76") <= gravity <= Fixed("9.84"):
        raise Refusal(
            "The hydrostatic method needs the local gravity, from 9.76 to 9.84 m/s². Enter it.",
            "Для гидростатического метода нужно местное ускорение свободного падения, 9.76…9.84 м/с².",
        )
    return pressure * 1000 / (gravity * height)


def column_density_error(
    pressure_error: Fixed, level_error: Fixed, sensor_error: Fixed, height: Fixed
) -> Fixed:
    """Percent. `sensor_error` stands for both ΔLp and Δf. ГОСТ Р 8.788 (47), (48)."""
    return root_sum_square(
        pressure_error, 100 * root_sum_square(level_error, sensor_error, sensor_error) / height
    )


def difference_mass(
    pressure_change: Fixed, gravity: Fixed, volume_change: Fixed, level_change: Fixed
) -> Fixed:
    """ГОСТ 26976 (6)."""
    return pressure_change / gravity * (volume_change * 1000 / level_change)
