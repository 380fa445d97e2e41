"""The ballast of an oil in plain integers, for the cycle. `net` has the same formulas on Fixed."""

from flowcomp.compat import const
from flowcomp.text import Refusal

WHOLE = const(1_000_000_000)


def mass_shares(
    density: int, water_by_mass: int, water_per_volume: int, salts_per_volume: int, impurities: int
) -> tuple[int, int]:
    """Water, and all ballast, in 1e-9 of the gross mass. ГОСТ 26976 (9); ГОСТ Р 8.788 (53).

    Shares by mass are in 1e-9; the oil's density and what a cubic metre of it holds are in 1e-6 kg/m³.
    """
    water = water_by_mass + (water_per_volume * WHOLE + (density >> 1)) // density
    ballast = water + (salts_per_volume * WHOLE + (density >> 1)) // density + impurities
    if ballast >= WHOLE:
        raise Refusal(
            "The ballast is 100 % or more. Check the water and its unit.",
            "Балласт 100 % или больше. Проверьте долю воды и её единицу.",
        )
    return water, ballast
