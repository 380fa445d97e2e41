"""Units that are spelt differently in the two languages."""

from flowcomp.text import Text

CELSIUS = "°C"
PERCENT = "%"
DENSITY = Text("kg/m³", "кг/м³")
MPA = Text("MPa", "МПа")
KG = Text("kg", "кг")
M3 = Text("m³", "м³")
MM = Text("mm", "мм")
MA = Text("mA", "мА")
HZ = Text("Hz", "Гц")
SECONDS = Text("s", "с")
T_H = Text("t/h", "т/ч")
MG_DM3 = Text("mg/dm³", "мг/дм³")
PA = Text("Pa", "Па")
MINUTES = Text("min", "мин")
FLOW = Text("m³/h or t/h", "м³/ч или т/ч")


def base_text(base: str) -> str:
    return "60 °F" if base == "60F" else base + " °C"
