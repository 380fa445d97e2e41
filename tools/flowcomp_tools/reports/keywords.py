"""Words for what the console names by an English keyword."""

from flowcomp.text import Text

_CHOICES = {
    "off": ("off", "нет"),
    "on": ("on", "да"),
    "yes": ("yes", "да"),
    "no": ("no", "нет"),
    "none": ("none", "нет"),
    "volume": ("volume", "объём"),
    "mass": ("mass", "масса"),
    "working": ("working", "рабочая"),
    "control": ("control", "контрольная"),
    "lab": ("laboratory", "лаборатория"),
    "densitometer": ("densitometer", "плотномер"),
    "loop": ("4–20 mA", "4–20 мА"),
    "period": ("period", "период"),
    "last": ("the last good value", "последнее исправное"),
    "set": ("the substitute", "подстановочное"),
    "products": ("refined product", "нефтепродукт"),
    "crude": ("crude oil", "нефть"),
    "lubes": ("lubricating oil", "смазочное масло"),
    "d1250": ("ASTM D1250-04", "ASTM D1250-04"),
    "r50": ("Р 50.2.076", "Р 50.2.076"),
    "mp0770": ("МП 0770", "МП 0770"),
    "gost8595": ("ГОСТ Р 8.595, linear", "ГОСТ Р 8.595, линейный"),
    "gost26976": ("ГОСТ 26976, linear", "ГОСТ 26976, линейный"),
    "meter": ("density meter", "плотномер"),
    "hydrometer15": ("hydrometer, 15 °C", "ареометр, 15 °C"),
    "hydrometer20": ("hydrometer, 20 °C", "ареометр, 20 °C"),
    "even": ("even", "чётность"),
    "odd": ("odd", "нечётность"),
    "high_first": ("the high one", "старшее"),
    "low_first": ("the low one", "младшее"),
    "one_way": ("one way", "однонаправленная"),
    "two_way": ("two way", "двунаправленная"),
    "round_trip": ("round trip", "двунаправленная, суммарный объём"),
    "other": ("other", "другое"),
    "carbon": ("carbon steel", "углеродистая сталь"),
    "vertical": ("vertical", "вертикальный"),
    "horizontal": ("horizontal", "горизонтальный"),
    "in-tank": ("in the tank", "в резервуаре"),
    "linear": ("linear, by β", "линейно, по β"),
    "hydrostatic": ("by pressure", "по давлению"),
    "difference": ("by the change of pressure", "по разности давлений"),
    "mazut": ("mazut, by formula", "мазут, по формулам"),
    "mazut-table": ("mazut, by table", "мазут, по таблице"),
    "100-waxy": ("100, waxy", "100, высокопарафинистый"),
    "tape": ("tape", "рулетка"),
    "electronic": ("electronic tape", "электронная рулетка"),
    "radar": ("fixed gauge", "уровнемер"),
    "level": ("level", "уровень"),
    "ullage": ("ullage", "высота пустоты"),
    "computer": ("in the flow computer", "в вычислителе"),
    "transmitter": ("in the meter's transmitter", "в преобразователе расходомера"),
    "curve": ("as a curve against flow", "кривой по расходу"),
    "operator": ("operator", "оператор"),
    "metrologist": ("metrologist", "метролог"),
    "en": ("English", "English"),
    "ru": ("Русский", "Русский"),
}


def choice(word: str) -> Text | str:
    return Text(*_CHOICES[word]) if word in _CHOICES else word


def choices(*words: str) -> dict[str, Text | str]:
    return {word: choice(word) for word in words}
