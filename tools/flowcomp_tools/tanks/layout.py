"""Finds the levels and volumes among a sheet's titles, page numbers and signatures, still as text."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from flowcomp.fixed import Fixed
from flowcomp.storage.tank_table import MAX_ROWS
from flowcomp.text import quoted
from flowcomp_tools.errors import Said, ToolError
from flowcomp_tools.tanks import headings, sections
from flowcomp_tools.tanks.grid import Row
from flowcomp_tools.tanks.headings import LEVEL, RATE, ULLAGE, VOLUME, Heading, is_number
from flowcomp_tools.tanks.hints import LEVEL_UNITS, VOLUME_UNITS, Hints, Question, column_name, unit_name
from flowcomp_tools.tanks.numerals import Exact, is_numeral
from flowcomp_tools.tanks.sections import Section

LIMIT = "A table holds at most 22 m in 1 mm steps."
_NOTHING = ("", "-", "–", "—")
_LABEL = re.compile(r"[^\W\d_]{3}|№|\bNo\b")
_PARTICULAR = r"итого|всего|total|sum|стр|страница|лист|page|sheet|no|резервуар|tank|пояс|course|trim"
# Feet may hide inches after the point, and there are two gallons and several barrels.
_TO_CONFIRM = {"ft": ["ft"], "in": ["in"], "gal": ["usgal", "ukgal"], "bbl": ["bbl"]}


class Cell(NamedTuple):
    row: int
    text: str
    unit: str


class Entry(NamedTuple):
    level: Cell
    volume: Cell
    rate: Cell | None = None  # its unit is like "l/mm"


@dataclass(frozen=True)
class Column:
    role: str
    column: str
    heading: str
    unit: str


@dataclass
class Run:
    """One pair of columns in one section."""

    section: Section
    columns: list[Column] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)


def _at(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _numbers(cells: list[str]) -> int:
    return sum(map(is_number, cells))


def _is_particular(label: str) -> bool:
    """Words that may stand with a number right beside the table's rows, and are no spoilt level."""
    return not label[:1].isdigit() and (headings.has(_PARTICULAR, label) or bool(headings.read(label).role))


def _is_remark(rows: list[Row], index: int, pairs: list[tuple[int, int, int | None]]) -> bool:
    """Of a row in which no pair of columns has both its numbers."""
    number, cells = rows[index]
    first = next(cell for cell in cells if cell)
    if not any(_at(cells, at)[:1].isdigit() for pair in pairs for at in pair[:2]):
        return True
    if is_number(first):
        return not any(_at(cells, pair[0]) for pair in pairs) and any(map(_LABEL.search, cells))
    beside = [row for at, row in rows[max(0, index - 1) : index + 2] if abs(at - number) == 1]
    spoilt = any(first == _at(cells, level) and is_number(_at(cells, volume)) for level, volume, _ in pairs)
    if spoilt and any(_numbers(row) > 1 for row in beside):
        return _is_particular(first)
    return bool(_LABEL.search(first)) or headings.is_unit(first)


class Layout:
    def __init__(self, path: Path, hints: Hints, rows: list[Row]) -> None:
        self._path = path
        self._hints = hints
        self._chosen = hints.column_pairs()
        self._count = 0
        self.runs: list[Run] = []
        self.unfilled: list[Cell] = []  # levels without a volume
        self.passed_over: list[int] = []  # rows that hold a number
        self.warnings: list[str] = []
        found = sections.split(rows)
        headed = any(section.is_headed() for section in found)
        numbered = False
        for section in found:
            full = [row for row in section.rows if _numbers(row[1]) > 1]
            if not (self._chosen or section.is_headed()):
                # A few numbers above the table are its tank's particulars.
                particulars = len(full) <= 2 and not self.runs
                if not full or (headed and (particulars or section.says_fractions())):
                    self.passed_over += [number for number, cells in section.rows if _numbers(cells)]
                    continue
                self._assume_header(section, full, found)
            if section.across and not self._chosen:
                self._read_across(section)
            else:
                numbered = self._read_down(section, numbered)
        self.runs = [run for run in self.runs if run.entries]

    def _where(self, row: int) -> Said:
        return Said(f"{self._path}, row {row}: ", f"{self._path}, строка {row}: ")

    def _assume_header(self, section: Section, full: list[Row], found: list[Section]) -> None:
        """Two bare columns are a level and a volume if their units are known. Else say what is amiss."""
        for other in found:
            rows = [(other.row, other.header), *other.rows[:5]]
            for number, cells in rows:
                if any(headings.has("trim|дифферент", cell.partition(" ")[0]) for cell in cells):
                    raise Question(
                        Said(
                            f"{self._where(number)}a ship's table, with its volumes by trim. Name the "
                            "level's "
                            "column and that of even keel with --columns, and one tank's rows with --rows.",
                            f"{self._where(number).russian}это судовая таблица, с объёмами по дифференту. "
                            "Укажите столбец уровня и столбец для ровного киля; в файле должен быть один "
                            "танк.",
                        ),
                        "columns",
                    )
        for heading in map(headings.read, section.header):
            if heading.role in (ULLAGE, RATE) and not headings.columns(section.header)[heading.role == RATE]:
                raise self._not_a(section.row, heading)
        row, cells = full[0]
        told = self._hints.level_unit and self._hints.volume_unit
        places = [at for at, cell in enumerate(cells) if cell]
        if len(places) != 2 or any(map(Section.is_headed, found)):
            places = []
        if not places or not (told or not any(is_numeral(cells[at]) for at in places)):
            raise Question(
                Said(
                    f"{self._where(row)}numbers come before any header that names a level and a volume, "
                    "such as "
                    "'Level, cm' and 'Volume, m3'. Add one, or name the --columns or the table's --rows. For "
                    "just two columns, level then volume, --level-unit with --volume-unit will do.",
                    f"{self._where(row).russian}числа идут раньше заголовка, называющего уровень и "
                    "объём, например 'Уровень, см' и 'Объём, м3'. Добавьте заголовок или уточните "
                    "здесь.",
                ),
                "columns"
                if told or not places
                else "volume_unit"
                if self._hints.level_unit
                else "level_unit",
            )
        self._chosen = [(places[0], places[1])]
        if not section.header:
            section.header = [""] * len(cells)

    def _not_a(self, row: int, heading: Heading) -> ToolError:
        if heading.role == ULLAGE:
            return ToolError(
                f"{self._where(row)}{quoted(heading.text)} makes this a table by ullage, and the device "
                "needs one by level. Add a column 'Level, mm': the reference height less the ullage.",
                f"{self._where(row).russian}судя по {quoted(heading.text)}, таблица составлена по "
                "высоте пустоты, а прибору нужна таблица по уровню. Добавьте столбец 'Уровень, "
                "мм': базовая высота минус пустота.",
            )
        return ToolError(
            f"{self._where(row)}{quoted(heading.text)} is a volume per unit of level, not the volume itself. "
            "The table needs a column of volumes.",
            f"{self._where(row).russian}{quoted(heading.text)} — объём на единицу уровня, а не "
            "сам объём. Нужен столбец объёмов.",
        )

    def _unit(self, row: int, text: str, role: str, typed: Heading | None = None) -> str:
        """Of a column with this heading. `typed` is the unit in the cell itself."""
        told = self._hints.level_unit if role == LEVEL else self._hints.volume_unit
        units = LEVEL_UNITS if role == LEVEL else VOLUME_UNITS
        heading, option = headings.read(text), f"--{role}-unit"
        if heading.role in (ULLAGE, RATE):
            raise self._not_a(row, heading)
        unit = heading.unit if heading.role == role else None
        column = "столбец " + (quoted(text) if text else "уровня" if role == LEVEL else "объёма")
        name = Said(quoted(text) if text else f"the {role} column", column)

        def ask(message: str, russian: str, choices: list[str]) -> Question:
            return Question(
                Said(
                    f"{self._where(row)}{message} {option} {'|'.join(choices)}.",
                    f"{self._where(row).russian}{russian}",
                ),
                f"{role}_unit",
                choices,
            )

        if typed and (typed.role != role or unit not in (None, typed.unit)):
            raise ToolError(
                f"{self._where(row)}{quoted(typed.text)} is not the unit of {name}. Correct it.",
                f"{self._where(row).russian}{quoted(typed.text)} — не та единица, что даёт "
                f"{name.russian}. Исправьте её.",
            )
        unit = typed.unit if typed else unit
        if heading.unknown and not (typed and heading.role is None):
            if not told:
                raise ask(
                    f"{name} is not in a known {role} unit: {quoted(heading.unknown)} is not understood, and "
                    "may change the scale. If this is another table, leave it out with --rows. "
                    "Else say what one unit of the column is with",
                    f"{name.russian}: обозначение {quoted(heading.unknown)} непонятно и может менять "
                    "масштаб. Если это другая таблица, удалите её из файла. Иначе укажите единицу "
                    "столбца.",
                    list(units),
                )
            if headings.has_scale(text) and told == unit:
                self.warnings.append(
                    Said(
                        f"{name} seems to have a multiplier, but is read as plain {told}.",
                        f"Похоже, {name.russian} имеет множитель, но он не применён: единица — "
                        f"{unit_name(told)}.",
                    )
                )
            return told
        if unit in _TO_CONFIRM and not told:
            raise ask(
                f"{name} is not in a known {role} unit of the metric system. Confirm it with",
                f"{name.russian}: единица не метрическая. Подтвердите её.",
                _TO_CONFIRM[unit],
            )
        if told and unit and told not in _TO_CONFIRM.get(unit, [unit]):
            raise ToolError(
                f"{self._where(row)}{name} contradicts {option} {told}. Correct one of them.",
                f"{self._where(row).russian}{name.russian} противоречит выбранной единице, "
                f"{unit_name(told)}.",
            )
        if not (found := told or unit):
            raise ask(
                f"{name} does not give the {role} unit. Add",
                f"{name.russian}: единица не указана. Выберите её.",
                list(units),
            )
        return found

    def _pairs(self, section: Section) -> list[tuple[int, int, int | None]]:
        """The places of each level, its volume and its volume per millimetre."""
        if self._chosen:
            return [(level, volume, None) for level, volume in self._chosen]
        header = section.header
        used = {
            at for _, cells in section.rows if _numbers(cells) > 1 for at, cell in enumerate(cells) if cell
        }

        def kept(places: list[int]) -> list[int]:
            """A merged heading stands over several columns, of which one has the numbers."""
            return [
                at for at in places if at in used or header[max(at - 1, 0) : at + 2].count(header[at]) == 1
            ]

        levels, volumes = map(kept, headings.columns(header))
        if len(levels) != len(volumes):
            named = ", ".join(
                f"{column_name(at)} {quoted(header[at])}" for at in sorted(levels + volumes)[:12]
            )
            raise Question(
                Said(
                    f"{self._where(section.row)}{len(levels)} level and {len(volumes)} volume columns do not "
                    f"make pairs: {named}. Choose one of each with --columns, like A:C.",
                    f"{self._where(section.row).russian}столбцы уровня ({len(levels)}) и объёма "
                    f"({len(volumes)}) не образуют пар: {named}. Выберите по одному, например A:C.",
                ),
                "columns",
            )
        rates = [
            at for at, each in enumerate(map(headings.read, header)) if each.per and each.unit in VOLUME_UNITS
        ]
        starts = [*map(min, levels, volumes), len(header)]
        return [
            (level, volume, next((at for at in rates if start < at < end), None))
            for level, volume, (start, end) in zip(levels, volumes, pairwise(starts), strict=True)
        ]

    def _numbers_columns(self, rows: list[Row], level_at: int, seen: bool) -> bool:
        """Whether the first row is the "1 2 3" that Russian forms print under the headings."""
        row, cells = rows[0]
        filled = [cell for cell in cells if cell]
        counted = [str(number + 1) for number in range(len(filled))]
        repeated = len(filled) > 3 and any(
            filled == counted[:width] * (len(filled) // width) for width in (2, 3)
        )
        if not (filled == counted or repeated) or len(filled) < 2 or len(rows) < 2:
            return False
        following = _at(rows[1][1], level_at)
        if seen or len(filled) > 2 or following[:1] == "0" or following == "1":
            return True
        if following == "2":
            return False
        raise ToolError(
            f"{self._where(row)}'1 2' may be data or the columns' numbers. Delete it or write 1.0.",
            f"{self._where(row).russian}'1 2' может быть и данными, и номерами столбцов. "
            "Удалите строку или поставьте после 1 десятичный знак.",
        )

    def _cell(self, run: Run, row: int, text: str, at: int, role: str) -> Cell:
        heading = "" if run.section.across else _at(run.section.header, at)
        number, typed = (text, None) if is_numeral(text) else headings.quantity(text) or (text, None)
        known = next((column for column in run.columns if column.role == role), None)
        if known and not typed and (headings.read(heading).unit or run.section.across):
            return Cell(row, number, known.unit)
        unit = self._unit(row if typed else run.section.row, heading, role, typed)
        if not known:
            run.columns.append(Column(role, column_name(at), heading, unit))
        return Cell(row, number, unit)

    def _add(self, run: Run, entry: Entry) -> None:
        run.entries.append(entry)
        self._count += 1
        if self._count > MAX_ROWS:
            raise ToolError(
                f"{self._where(entry.level.row)}more than {MAX_ROWS} levels. {LIMIT}",
                f"{self._where(entry.level.row).russian}уровней больше {MAX_ROWS}. В таблице может "
                "быть не больше 22 м с шагом 1 мм.",
            )

    def _is_page_number(self, rows: list[Row], index: int, runs: list[Run]) -> bool:
        """A small number alone, at the edge of a block of rows, that cannot be a level that comes next."""
        number, cells = rows[index]
        own = sections.own_cells(cells)
        if len(own) > 1 or not re.fullmatch(r"[1-9][0-9]?", own[0]):
            return False
        after = [row for row in rows[index + 1 : index + 2] if row[0] == number + 1 and _numbers(row[1]) > 1]
        before = [entry.level.text for run in runs for entry in run.entries[-1:]]
        return not after and not any(text.isdigit() and int(text) < int(own[0]) for text in before)

    def _check_pair(self, run: Run, row: int, level: str, volume: str, places: tuple[int, int]) -> None:
        """Of a row of the table in which these two cells are not both numbers."""
        bad = [cell for cell in (level, volume) if not is_number(cell)]
        if len(bad) == 2 and not all(cell[:1].isdigit() for cell in bad):
            return  # the empty end of a column, or a signature beside the other columns
        if bad == [volume] and volume in _NOTHING:
            self.unfilled.append(self._cell(run, row, level, places[0], LEVEL))
        elif bad[0] in _NOTHING:
            raise ToolError(
                f"{self._where(row)}the level is missing. Fill it in or delete the row.",
                f"{self._where(row).russian}нет уровня. Впишите его или удалите строку.",
            )
        elif not (bad == [level] and _is_particular(level)):
            raise ToolError(
                f"{self._where(row)}{quoted(bad[0])} is not a number. Correct it.",
                f"{self._where(row).russian}{quoted(bad[0])} — не число. Исправьте.",
            )

    def _read_down(self, section: Section, numbered: bool) -> bool:
        pairs = self._pairs(section)
        if not pairs:
            return numbered
        runs = [Run(section) for _ in pairs]
        self.runs += runs
        numbered = self._numbers_columns(section.rows, pairs[0][0], numbered)
        rows = section.rows[numbered:]
        for index, (row, cells) in enumerate(rows):
            whole = [
                is_number(_at(cells, level)) and is_number(_at(cells, volume)) for level, volume, _ in pairs
            ]
            if not any(whole):
                if _is_remark(rows, index, pairs) or self._is_page_number(rows, index, runs):
                    self.passed_over += [row] * bool(_numbers(cells))
                    continue
            elif not self._hints.columns and _numbers(cells[len(section.header) :]):
                raise ToolError(
                    f"{self._where(row)}there are more numbers than headings. Give each column a heading, "
                    "and part the columns with semicolons or tabs if the numbers contain commas or spaces.",
                    f"{self._where(row).russian}чисел больше, чем заголовков. Озаглавьте каждый "
                    "столбец; если в числах есть запятые или пробелы, разделите столбцы точкой с "
                    "запятой или табуляцией.",
                )
            for run, (level_at, volume_at, rate_at), is_whole in zip(runs, pairs, whole, strict=True):
                level, volume = _at(cells, level_at), _at(cells, volume_at)
                if not is_whole:
                    self._check_pair(run, row, level, volume, (level_at, volume_at))
                    continue
                both = (
                    self._cell(run, row, level, level_at, LEVEL),
                    self._cell(run, row, volume, volume_at, VOLUME),
                )
                self._add(run, Entry(*both, self._rate(run, row, cells, rate_at)))
        return numbered

    def _rate(self, run: Run, row: int, cells: list[str], at: int | None) -> Cell | None:
        if at is None or not is_numeral(_at(cells, at)):
            return None
        heading = headings.read(run.section.header[at])
        unit = f"{heading.unit}/{heading.per}"
        if len(run.columns) == 2:
            run.columns.append(Column(RATE, column_name(at), heading.text, unit))
        return Cell(row, cells[at], unit)

    def _read_across(self, section: Section) -> None:
        places = [at for at, cell in enumerate(section.header) if is_numeral(cell)][-10:]
        if len(places) < 10:
            raise ToolError(
                f"{self._where(section.row)}the table runs across, 0 to 9, but several of its columns "
                "share one cell, as after a conversion from PDF. Put each number in a cell of its own.",
                f"{self._where(section.row).russian}таблица идёт поперёк, от 0 до 9, но несколько "
                "её столбцов слиты в одну ячейку, как после преобразования из PDF. Поместите "
                "каждое число в свою ячейку.",
            )
        run = Run(section)
        self.runs.append(run)
        words = re.split(r"[\s,;()]+(?:in )?", " ".join([section.title, *section.header[: places[0]]]))
        for role, name in (
            (LEVEL, column_name(places[0] - 1)),
            (VOLUME, "–".join(map(column_name, places[::9]))),
        ):
            units = {word for word in words if headings.is_unit(word) and headings.read(word).role == role}
            text = units.pop() if len(units) == 1 and not headings.has_scale(" ".join(words)) else ""
            run.columns.append(Column(role, name, text, self._unit(section.row, text, role)))
        for row, cells in section.rows:
            tens, volumes = _at(cells, places[0] - 1), [_at(cells, at) for at in places]
            if not tens[:1].isdigit() and _numbers(volumes) < 2:
                self.passed_over += [row] * bool(_numbers(cells))
                continue
            if not re.fullmatch(r"[0-9]{0,5}0", tens):
                raise ToolError(
                    f"{self._where(row)}{quoted(tens)} should be the level's whole tens. Correct it.",
                    f"{self._where(row).russian}на месте {quoted(tens)} должны быть целые десятки "
                    "уровня. Исправьте.",
                )
            for digit, text in enumerate(volumes):
                level = self._cell(run, row, Exact(Fixed(tens) + digit), 0, LEVEL)
                if is_numeral(text):
                    self._add(run, Entry(level, self._cell(run, row, text, 0, VOLUME)))
                elif text not in _NOTHING:
                    raise ToolError(
                        f"{self._where(row)}{quoted(text)} is not a number. Correct it.",
                        f"{self._where(row).russian}{quoted(text)} — не число. Исправьте.",
                    )
