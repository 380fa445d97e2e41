"""A line's running sums. They never reset: a batch or a period is the difference of two readings.

Each sum keeps every digit of its products, so adding a cycle rounds nothing.
"""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import Fixed

if TYPE_CHECKING:
    from typing import Any

PULSES = const(0)
GROSS = const(1)  # mL
MASS = const(2)  # 1e-17 kg
V15 = const(3)  # 1e-11 m³
V20 = const(4)
NET = const(5)  # 1e-17 kg
REDUCED = const(6)  # mL for which conditions were known: the weight of the averages
TEMP = const(7)  # mL × 1e-6 °C, raised by TEMP_OFFSET to stay positive
PRESSURE = const(8)  # mL × 1e-6 MPa, raised by PRESSURE_OFFSET
V60F = const(9)  # grows only while the product's base is 60 °F
WATER = const(10)  # 1e-17 kg
CTL = const(11)  # mL × 1e-12
CPL = const(12)
DENSITY = const(13)  # mL × 1e-6 kg/m³, as measured
DENSITY_TEMP = const(14)
DENSITY_PRESSURE = const(15)
ALL = const(16)

SIDE_SUMS = const(5)  # flow that is counted apart keeps the first five
PERIOD_SUMS = const(9)

TEMP_OFFSET = const(100_000_000)
PRESSURE_OFFSET = const(1_000_000)
GRAM: int = 10**14

# The sums that people read as registers: name, places of the register, and sum units in its last place.
REGISTERS = (
    ("pulses", 0, 1),
    ("gross", 6, 1),
    ("mass", 3, GRAM),
    ("v15", 6, 100_000),
    ("v20", 6, 100_000),
    ("net", 3, GRAM),
)
STANDARD = {"15": V15, "20": V20, "60F": V60F}

_BYTES = (7, 8, 14, 10, 10, 14, 8, 12, 11, 10, 14, 13, 13, 12, 12, 11)  # room for 1e12 m³
_ORDERS: "Any" = ("little",) * ALL


def pack(sums: list[int]) -> bytes:
    return b"".join(map(int.to_bytes, sums, _BYTES, _ORDERS))


def unpack(data: bytes) -> list[int]:
    """As many sums as were packed."""
    sums = []
    at = 0
    for size in _BYTES:
        if at < len(data):
            sums.append(int.from_bytes(data[at : at + size], "little"))
        at += size
    return sums


def added(sums: list[int], increments: list[int]) -> list[int]:
    """A new list, so that an exception halfway leaves the old one whole."""
    return [total + increment for total, increment in zip(sums, increments)]


def registers(sums: list[int]) -> list[int]:
    """Whole pulses, millilitres and grams, in the order of REGISTERS. The remainder stays in the sum."""
    return [total // register[2] for total, register in zip(sums, REGISTERS)]


def named(counts: list[int]) -> dict[str, Fixed]:
    """Registers as pulses, m³ and kg."""
    return {name: Fixed.from_scaled(count, places) for count, (name, places, _) in zip(counts, REGISTERS)}


def average(opening: list[int], closing: list[int], which: int) -> "Fixed | None":
    """Weighted by gross volume; None without flow."""
    weight = closing[REDUCED] - opening[REDUCED]
    if not weight:
        return None
    total = closing[which] - opening[which]
    if which in (TEMP, DENSITY_TEMP):
        total -= weight * TEMP_OFFSET
    elif which in (PRESSURE, DENSITY_PRESSURE):
        total -= weight * PRESSURE_OFFSET
    return Fixed.from_scaled(total, 12 if which in (CTL, CPL) else 6) / weight
