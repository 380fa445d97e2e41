"""Annex В of МП 0770."""

from flowcomp.fixed import Fixed
from flowcomp.metrology.celsius import terms
from flowcomp.metrology.method import Method, band

# Table В.1: ρ15 from, to, K0, K1, and a K2 that the table does not have.
_GROUPS = {
    "products": (
        band("611  779   346.42278  0.43884  0"),
        band("779  839   594.54180  0        0"),
        band("839  1164  186.96960  0.48618  0"),
    ),
    "crude": (band("611  1164  613.97226  0  0"),),
}

_CURVATURE = Fixed("1.6")
METHOD = Method("15", "МП 0770, В.1", _GROUPS, terms)


def beta_at(beta_15: Fixed, temp: Fixed) -> Fixed:
    """The coefficient of expansion at a temperature, 1/°C. МП 0770 (В.6)."""
    return beta_15 + _CURVATURE * beta_15**2 * (temp - 15)
