"""What the user says where a table's file does not, and the question that asks for it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from flowcomp.fixed import Fixed
from flowcomp.text import quoted
from flowcomp_tools.errors import ToolError

LEVEL_UNITS = {
    name: Fixed(mm)
    for name, mm in {"mm": "1", "cm": "10", "dm": "100", "m": "1000", "in": "25.4", "ft": "304.8"}.items()
}
VOLUME_UNITS = {
    name: Fixed(m3)
    for name, m3 in {
        "m3": "1",
        "l": "0.001",
        "dal": "0.01",
        "hl": "0.1",
        "1000m3": "1000",
        "usgal": "0.003785411784",
        "ukgal": "0.00454609",
        "bbl": "0.158987294928",
    }.items()
}
DECIMAL_MARKS = {"point": ".", "comma": ","}

_RUSSIAN = {
    "mm": "мм",
    "cm": "см",
    "dm": "дм",
    "m": "м",
    "in": "дюймы",
    "ft": "футы",
    "m3": "м³",
    "l": "л",
    "dal": "дал",
    "hl": "гл",
    "1000m3": "тыс. м³",
    "usgal": "галлоны США",
    "ukgal": "английские галлоны",
    "bbl": "баррели",
    "point": "точка",
    "comma": "запятая",
}


def unit_name(word: str) -> str:
    """In Russian. Of a decimal mark too."""
    return "/".join(_RUSSIAN.get(part, part) for part in word.split("/"))


class Question(ToolError):
    """A refusal that the field `option` of Hints settles."""

    def __init__(self, message: str, option: str, choices: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = list(choices)


def column_name(index: int) -> str:
    """As a spreadsheet names it."""
    return (column_name(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _column_index(name: str) -> int:
    if name.isdigit():
        return int(name) - 1
    return sum((ord(letter) - ord("A") + 1) * 26**at for at, letter in enumerate(reversed(name))) - 1


@dataclass(frozen=True)
class Hints:
    """Each as typed after the option of the same name."""

    level_unit: str | None = None
    volume_unit: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    columns: str | None = None
    rows: str | None = None

    def __post_init__(self) -> None:
        for told, known in (
            (self.level_unit, LEVEL_UNITS),
            (self.volume_unit, VOLUME_UNITS),
            (self.decimal, DECIMAL_MARKS),
        ):
            if told and told not in known:
                raise ToolError(
                    f"{quoted(told)} is not one of {', '.join(known)}.",
                    f"{quoted(told)} нет в списке: {', '.join(known)}.",
                )

    def column_pairs(self) -> list[tuple[int, int]]:
        """The places of each level column and its volume column."""
        if not self.columns:
            return []
        names = re.split(r"[,:; ]+", self.columns.strip().upper())
        if all(re.fullmatch(r"[A-Z]{1,2}|[1-9][0-9]{0,2}", name) for name in names):
            places = [_column_index(name) for name in names]
            if len(places) % 2 == 0 and len(set(places)) == len(places):
                return list(zip(places[::2], places[1::2], strict=True))
        raise ToolError(
            "--columns takes the level's column and the volume's, like A:C, 1:3 or B:C,F:G.",
            "Укажите столбец уровня и столбец объёма, например A:C, 1:3 или B:C,F:G.",
        )

    def row_range(self) -> range | None:
        if not self.rows:
            return None
        found = re.fullmatch(r"([0-9]{1,7}) ?[-–:] ?([0-9]{1,7})", self.rows.strip())
        if not found or int(found[1]) > int(found[2]):
            raise ToolError(
                "--rows takes the first and the last row of the file to read, like 7-240.",
                "Укажите первую и последнюю строку файла, например 7-240.",
            )
        return range(int(found[1]), int(found[2]) + 1)
