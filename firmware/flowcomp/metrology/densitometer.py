"""A vibrating densitometer of the 7835 kind: density from its period, by the certificate's formulas.

    D  = K0 + K1·T + K2·T²                               T in µs
    Dt = D·(1 + K18·(t − 20)) + K19·(t − 20)             t in °C
    ρ  = Dt·(1 + (K20A + K20B·P)·P) + (K21A + K21B·P)·P  P in bar above the atmosphere

A certificate in bar absolute prints (P − 1) for this P, so its coefficients serve as they are.
"""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import ONE, Fixed
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Sequence

NAMES = ("K0", "K1", "K2", "K18", "K19", "K20A", "K20B", "K21A", "K21B")
_MICRO = const(1_000_000)
_BAR = const(100_000)  # in 1e-6 MPa


class Densitometer:
    def __init__(self, coefficients: "Sequence[Fixed]") -> None:
        if len(coefficients) != len(NAMES):
            raise Refusal(
                "A densitometer has nine coefficients: {}.",
                "У плотномера девять коэффициентов: {}.",
                ", ".join(NAMES),
            )
        self._k = tuple(k.raw for k in coefficients)

    def density(self, period_ps: int, temp: int, pressure: int) -> int:
        """In 1e-6 kg/m³, from 1e-6 °C and 1e-6 MPa gauge. The caller judges whether it is a liquid's."""
        k0, k1, k2, k18, k19, k20a, k20b, k21a, k21b = self._k
        density = k0 + (k1 + k2 * period_ps // _MICRO) * period_ps // _MICRO
        density += (density * k18 // ONE + k19) * (temp - 20 * _MICRO) // _MICRO
        k20 = k20a + k20b * pressure // _BAR
        k21 = k21a + k21b * pressure // _BAR
        density += (density * k20 // ONE + k21) * pressure // _BAR
        return (density + 500_000_000_000) // 1_000_000_000_000
