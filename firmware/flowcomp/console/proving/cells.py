"""What a protocol's tables share. A cell is a symbol, a unit and a value; "_" begins a subscript."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.metrology.proving.rounding import shown
from flowcomp.text import Text, render

if TYPE_CHECKING:
    from flowcomp.fixed import Fixed
    from flowcomp.metrology.proving.inputs import Setup

    Cell = tuple[Text | str, Text | str, str]

MPA = Text("MPa", "МПа")
DENSITY = Text("kg/m³", "кг/м³")
VOLUME = Text("m³", "м³")
CALIBRATION = Text("g/s/µs", "г/с/мкс")
DETECTORS = Text("Detectors", "Детекторы")


def unit(setup: "Setup") -> Text:
    return VOLUME if setup.by_volume else Text("t", "т")


def flow_unit(setup: "Setup") -> Text:
    return Text("{}/h", "{}/ч", unit(setup))


def factor_cell(setup: "Setup", index: str, value: "Fixed") -> "Cell":
    if setup.by_calibration:
        return "K_M" + index, CALIBRATION, shown("calibration", value)
    return "MF_" + index if index else "MF", "", shown("mf", value)


class Table:
    """Right-aligned columns. Their widths come from the first row, so that rows can stream."""

    def __init__(self, language: str) -> None:
        self._language = language
        self._widths: list[int] = []

    def lines(self, cells: "list[Cell]") -> list[str]:
        parts = (2,) if self._widths else range(3)
        rows = [[render(cell[part], self._language) for cell in cells] for part in parts]
        if not self._widths:
            self._widths = [max(len(symbol), len(unit), len(value) + 1) for symbol, unit, value in zip(*rows)]
        return [
            " ".join(
                [
                    "%*s%s" % (max(width + 1 - len(text), 0), "", text)
                    for text, width in zip(row, self._widths)
                ]
            ).rstrip()
            for row in rows
        ]
