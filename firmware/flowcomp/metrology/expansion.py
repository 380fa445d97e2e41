"""Table А.1 of ГОСТ Р 8.595: the coefficient of volume expansion by density."""

from flowcomp.compat import const
from flowcomp.fixed import Fixed
from flowcomp.text import Refusal

_LOWEST = const(690)
_ROW = const(10)  # kg/m³
# β in 1e-5/°C, for 690.0 to 699.9 kg/m³, 700.0 to 709.9 and so on.
_BETA = bytes(
    (130, 126, 123, 119, 116, 113, 109, 106, 103, 100, 97, 94, 92, 89, 86, 84,
     81, 79, 76, 74, 72, 70, 67, 65, 63, 61, 59, 57, 55, 53, 52)
)  # fmt: skip


def table_beta(density: Fixed) -> Fixed:
    """β in 1/°C. The rows are printed to 0.1 kg/m³, so the density is rounded to that first."""
    row = (density.scaled(1) - 10 * _LOWEST) // (10 * _ROW)
    if not 0 <= row < len(_BETA):
        raise Refusal(
            "Density {} kg/m³ is outside 690…999.9 kg/m³ (ГОСТ Р 8.595, table А.1). Enter the product's β.",
            "Плотность {} кг/м³ вне диапазона 690…999.9 кг/м³ (ГОСТ Р 8.595, таблица А.1). Задайте β.",
            density.text(1),
        )
    return Fixed.from_scaled(_BETA[row], 5)
