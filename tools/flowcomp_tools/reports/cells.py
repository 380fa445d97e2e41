"""The cells of a table, their headings, and their text in the conventions of a language."""

from dataclasses import dataclass
from typing import TypeAlias

from flowcomp.dates import time_text, to_fields
from flowcomp.fixed import Fixed
from flowcomp.text import RUSSIAN, Text, is_control, render


@dataclass(frozen=True)
class Moment:
    seconds: int


@dataclass(frozen=True)
class Amount:
    value: Fixed
    places: int
    printed: int  # places on the page: МИ 3241, 13.1 rounds mass to 1 kg


class Stored(Text):
    """A log's cell. A CSV file, which programs read, has it as the device stored it: the English."""


# A str is a user's text, and a Text or a list of them is the product's own wording.
Cell: TypeAlias = Moment | Amount | Text | list[Text] | str | int | None
Row: TypeAlias = dict[str, Cell]


@dataclass
class Table:
    title: Text
    columns: list[str]
    rows: list[Row]


HEADINGS = {
    "number": Text("No.", "№"),
    "kind": Text("Kind", "Вид"),
    "time": Text("Time", "Время"),
    "start": Text("Start", "Начало"),
    "end": Text("End", "Конец"),
    "started": Text("Started", "Начало"),
    "ended": Text("Ended", "Окончание"),
    "line": Text("Line", "Линия"),
    "place": Text("Place", "Место"),
    "product": Text("Product", "Продукт"),
    "reference": Text("Reference", "Основание"),
    "count": Text("Tickets", "Квитанций"),
    "term": Text("Item", "Статья"),
    "standard": Text("Standard volume, m³", "Приведённый объём, м³"),
    "who": Text("User", "Пользователь"),
    "revises": Text("Revises ticket", "Редакция квитанции"),
    "superseded_by": Text("Superseded by", "Заменена квитанцией"),
    "pulses": Text("Pulses", "Импульсы"),
    "k_factor": Text("K-factor", "Коэффициент преобразования"),
    "meter_factor": Text("Meter factor", "Коэффициент коррекции"),
    "temp": Text("Temperature, °C", "Температура, °C"),
    "pressure": Text("Pressure, MPa", "Давление, МПа"),
    "base": Text("Base", "Привед. к"),
    "density_base": Text("Base density, kg/m³", "Приведённая плотность, кг/м³"),
    "density15": Text("Density at 15 °C, kg/m³", "Плотность при 15 °C, кг/м³"),
    "ctpl": Text("CTPL", "CTPL"),
    "gross": Text("Gross volume, m³", "Объём, м³"),
    "v15": Text("Volume at 15 °C, m³", "Объём при 15 °C, м³"),
    "v20": Text("Volume at 20 °C, m³", "Объём при 20 °C, м³"),
    "mass": Text("Mass, kg", "Масса брутто, кг"),
    "net": Text("Net mass, kg", "Масса нетто, кг"),
    "mass_tickets": Text("On tickets in force, kg", "По квитанциям, кг"),
    "mass_void": Text("On void tickets, kg", "Аннулировано, кг"),
    "mass_revised": Text("Revisions, kg", "Редакции, кг"),
    "mass_earlier": Text("Metered earlier, kg", "Измерено раньше, кг"),
    "mass_open": Text("In open batches, kg", "В открытых партиях, кг"),
    "mass_metered": Text("In this period, kg", "Итого за период, кг"),
    **{f"mass_line{line}": Text("Of that, line {}, kg", "В т. ч. линия {}, кг", line) for line in (1, 2, 3)},
    "mass_error": Text("Error limit of mass, %", "Погрешность массы, %"),
    "opening_mass": Text("Opening mass, kg", "Масса на начало, кг"),
    "closing_mass": Text("Closing mass, kg", "Масса на конец, кг"),
    "notes": Text("Notes", "Отметки"),
    "version": Text("Firmware", "Версия ПО"),
    "checksum": Text("Parameters CRC-32", "CRC-32 параметров"),
    "hash": Text("Hash", "Хеш"),
    "control": Text("Control line", "Контрольная линия"),
    "calibration": Text("Calibration factor", "Градуировочный коэффициент"),
    "delta_percent": Text("Error δ, %", "Погрешность δ, %"),
    "deviation_percent": Text("Greatest deviation, %", "Наибольшее отклонение, %"),
    "limit": Text("Limit, %", "Предел, %"),
    "result": Text("Result", "Результат"),
    "event": Text("Event", "Событие"),
    "alarm": Text("Alarm", "Авария"),
    "what": Text("What", "Что изменено"),
    "old": Text("Old", "Было"),
    "new": Text("New", "Стало"),
}


def decimal_mark(number: str, language: str) -> str:
    return number.replace(".", ",") if language == RUSSIAN else number


def moment_text(seconds: int, language: str) -> str:
    if language != RUSSIAN:
        return time_text(seconds)
    return "{2:02}.{1:02}.{0} {3:02}:{4:02}:{5:02}".format(*to_fields(seconds))


def cell_text(cell: Cell, language: str, printed: bool = False) -> str:
    if cell is None:
        return ""
    if isinstance(cell, Moment):
        return moment_text(cell.seconds, language)
    if isinstance(cell, Amount):
        return decimal_mark(cell.value.text(cell.printed if printed else cell.places), language)
    text = "; ".join(render(part, language) for part in (cell if isinstance(cell, list) else [cell]))
    return "".join("?" if is_control(char) else char for char in text)


def verbatim(words: str) -> Text:
    """The product's own, and the same in both languages. As a str it would be guarded as a user's text."""
    return Text("{}", "{}", words)
