"""Reads a calibration table as it was issued, and gives the device's binary form."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from flowcomp.fixed import Fixed
from flowcomp.storage import tank_table
from flowcomp.text import Refusal, quoted
from flowcomp_tools.errors import Said, ToolError, refused
from flowcomp_tools.files import userfile
from flowcomp_tools.output import as_float
from flowcomp_tools.tanks import checks, grid, headings, numerals, sections
from flowcomp_tools.tanks.checks import Doubt, Point
from flowcomp_tools.tanks.hints import DECIMAL_MARKS, LEVEL_UNITS, VOLUME_UNITS, Hints, Question, unit_name
from flowcomp_tools.tanks.layout import LIMIT, Cell, Column, Entry, Layout, Run
from flowcomp_tools.tanks.pack import open_packed, pack, unpack

_MAX_VOLUME_M3 = 1_000_000
_MOST_DOUBTS = 6  # of one kind
_WRONG_SCALE = 3  # times, between the volumes and the column per millimetre
_NO_TRADE = re.compile(
    r"(?:участок ниже|below)[^\d.]{0,20}(\d{1,5}) ?(мм|см|mm|cm)\b"
    r".{0,200}?(?:не использ|not (?:to )?be used)",
    re.IGNORECASE,
)


@dataclass
class Table:
    packed: bytes
    points: list[Point]
    sheet: str = ""
    columns: list[Column] = field(default_factory=list)
    trade_level: Fixed | None = None  # mm, where the certificate's text states one
    notes: list[str] = field(default_factory=list)  # how the file was read
    warnings: list[str] = field(default_factory=list)
    suspect_levels: list[float] = field(default_factory=list)

    def doubt(self, found: Iterable[Doubt]) -> bool:
        doubts = list(found)
        self.warnings += [doubt.text for doubt in doubts[:_MOST_DOUBTS]]
        if len(doubts) > _MOST_DOUBTS:
            self.warnings.append(
                Said(
                    f"There are {len(doubts) - _MOST_DOUBTS} more rows like that.",
                    f"Таких строк ещё {len(doubts) - _MOST_DOUBTS}.",
                )
            )
        self.suspect_levels += [doubt.level for doubt in doubts if doubt.level is not None]
        return bool(doubts)


class _Exact(NamedTuple):
    level: Fixed  # mm
    volume: Fixed  # m³
    entry: Entry


def _level(cell: Cell, mark: str) -> Fixed:
    return numerals.value(cell.text, mark) * LEVEL_UNITS[cell.unit]


def _volume(cell: Cell, mark: str) -> Fixed:
    unit, _, per = cell.unit.partition("/")
    return numerals.value(cell.text, mark) * VOLUME_UNITS[unit] / (LEVEL_UNITS[per] if per else 1)


def _point(entry: Entry, marks: Sequence[str]) -> Point:
    level, volume, rate = entry
    stated = as_float(1000 * _volume(rate, marks[1])) if rate else None
    litres = as_float(1000 * _volume(volume, marks[1]))
    return Point(level.row, as_float(_level(level, marks[0])), litres, stated)


def _spans(rows: Iterable[int]) -> str:
    spans: list[list[int]] = []
    for row in sorted(set(rows)):
        if spans and spans[-1][1] == row - 1:
            spans[-1][1] = row
        else:
            spans.append([row, row])
    texts = [f"{first}–{last}" if last > first else str(first) for first, last in spans]
    return ", ".join(texts[:12]) + ("…" if len(texts) > 12 else "")


def _is_fractions(run: Run, runs: list[Run]) -> bool:
    """One to nine millimetres, beside a table that steps by centimetres."""
    if not all(re.fullmatch(r"[0-9]|10|0[.,][0-9]", entry.level.text) for entry in run.entries):
        return False
    levels = {_level(entry.level, ".") for entry in run.entries}
    others = [entry.level for other in runs if other is not run for entry in other.entries]
    coarse = [cell for cell in others if _level(cell, ".") > 10]
    if len(levels) < 2 or not coarse:
        return False
    if run.section.says_fractions():
        return True
    return max(levels) <= 10 and not any(_level(cell, ".").raw % Fixed(10).raw for cell in coarse)


def _is_multiplier(remark: str) -> bool:
    """Like "Volumes in thousands of m3", and unlike a tank's size in its title."""
    if headings.is_number(remark) or re.search(r"\d ?тыс|-1000", remark):
        return False
    return headings.has_scale(remark) and headings.read(remark).role == headings.VOLUME


class _Importer:
    def __init__(self, path: Path, hints: Hints, source: grid.Grid) -> None:
        self._path = path
        self._hints = hints
        self._source = source
        self._notes: list[str] = []

    def _where(self, row: int) -> Said:
        return Said(f"{self._path}, row {row}: ", f"{self._path}, строка {row}: ")

    def _sheet(self) -> str:
        sheets, told = self._source.sheets, self._hints.sheet
        if told in sheets:
            return told
        filled = [name for name, rows in sheets.items() if rows]
        found = {name: sections.split(sheets[name][:500]) for name in filled if len(filled) > 1}
        headed = [name for name in found if any(each.is_headed() and each.rows[1:] for each in found[name])]
        candidates = headed or filled
        if told is None and len(candidates) <= 1:
            return next(iter(candidates), "")
        candidates = list(dict.fromkeys(candidates + filled))
        listed = ", ".join(map(quoted, candidates[:30]))
        raise Question(
            Said(
                f"{self._path}: choose a sheet with --sheet: {listed}.",
                f"{self._path}: выберите лист: {listed}.",
            ),
            "sheet",
            candidates,
        )

    def _evident_mark(self, column: list[Cell], beside: list[Cell]) -> str | None:
        """For the cells of one column that can be read both ways."""
        if self._hints.decimal:
            return DECIMAL_MARKS[self._hints.decimal]
        written = {"," if "," in cell.text else "." for cell in column if numerals.is_ambiguous(cell.text)}
        if not written:
            return "."
        evident = numerals.evident_marks(cell.text for cell in column)
        if evident or len(written) > 1:
            return evident.pop() if len(evident) == 1 else None
        (mark,) = written
        # After 983, 1,362 can only be over a thousand: the column rises.
        for before, after in pairwise(cell.text for cell in column):
            if len(before) == 3 and before.isdigit() and after[1:2] == mark:
                return numerals.OTHER_MARK[mark]
        return mark if numerals.evident_marks(cell.text for cell in beside) == written else None

    def _marks(self, entries: list[Entry], aside: list[Entry]) -> list[str]:
        """Of the levels and of the volumes. A decimal mark in doubt must be the only one to fit a tank."""
        levels, volumes = [entry.level for entry in entries], [entry.volume for entry in entries]
        rates = [entry.rate for entry in entries if entry.rate] + [entry.volume for entry in aside]
        marks: list[str] = []
        for column, beside in ((levels, volumes), (volumes, levels + rates)):
            if mark := self._evident_mark(column, beside):
                marks.append(mark)
                continue
            cell = next(cell for cell in column if numerals.is_ambiguous(cell.text))
            mark = "," if "," in cell.text else "."
            thousands = numerals.OTHER_MARK[mark]
            if column is levels:
                unfit = any(_level(each, thousands) > tank_table.MAX_LEVEL_MM for each in levels)
            else:
                unfit = checks.is_impossible([_point(entry, [marks[0], thousands]) for entry in entries])
            if not unfit or numerals.evident_marks(each.text for each in column):
                raise Question(
                    Said(
                        f"{self._where(cell.row)}the mark in {quoted(cell.text)} may part decimals or "
                        "thousands. "
                        "Add --decimal point|comma, to say which is the file's decimal mark.",
                        f"{self._where(cell.row).russian}знак в {quoted(cell.text)} может отделять и "
                        "дробную часть, и тысячи. Укажите десятичный знак этого файла.",
                    ),
                    "decimal",
                    DECIMAL_MARKS,
                )
            self._notes.append(
                Said(
                    f"{quoted(cell.text)} is read as a decimal: as thousands it fits no tank.",
                    f"{quoted(cell.text)} прочитано как дробное число: с тысячами таких резервуаров не "
                    "бывает.",
                )
            )
            marks.append(mark)
        return marks

    def _exact(self, entry: Entry, marks: list[str]) -> _Exact:
        level, volume = _level(entry.level, marks[0]), _volume(entry.volume, marks[1])
        if not 0 <= level <= tank_table.MAX_LEVEL_MM:
            raise ToolError(
                f"{self._where(entry.level.row)}level {entry.level.text} {entry.level.unit} is outside "
                f"0…22 m. Check the unit. {LIMIT}",
                f"{self._where(entry.level.row).russian}уровень {entry.level.text} "
                f"{unit_name(entry.level.unit)} вне диапазона 0…22 м. Проверьте единицу.",
            )
        if not 0 <= volume <= _MAX_VOLUME_M3:
            raise ToolError(
                f"{self._where(entry.level.row)}volume {entry.volume.text} {entry.volume.unit} is outside "
                f"0…{_MAX_VOLUME_M3} m³. Check it.",
                f"{self._where(entry.level.row).russian}объём {entry.volume.text} "
                f"{unit_name(entry.volume.unit)} вне диапазона 0…{_MAX_VOLUME_M3} м³. Проверьте "
                "его.",
            )
        return _Exact(
            level.rounded(tank_table.MAX_LEVEL_PLACES), volume.rounded(tank_table.MAX_VOLUME_PLACES), entry
        )

    def _ordered(self, entries: list[Entry], marks: list[str]) -> list[_Exact]:
        rows: list[_Exact] = []
        for row in sorted((self._exact(entry, marks) for entry in entries), key=lambda row: row.level.raw):
            if not rows or row.level != rows[-1].level:
                rows.append(row)
            elif row.volume != rows[-1].volume:  # a page may begin with the last row of the page before
                raise ToolError(
                    f"{self._where(row.entry.level.row)}level {row.entry.level.text} repeats that of row "
                    f"{rows[-1].entry.level.row}. Correct one of them. If the file holds several tanks, "
                    "choose one with --rows or --columns.",
                    f"{self._where(row.entry.level.row).russian}уровень {row.entry.level.text} уже был "
                    f"в строке {rows[-1].entry.level.row}. Исправьте один из них. Если в файле "
                    "несколько резервуаров, оставьте один.",
                )
        for (_, low, below), (_, high, above) in pairwise(rows):
            if high < low:
                raise ToolError(
                    f"{self._where(above.level.row)}the volume falls to {above.volume.text} at level "
                    f"{above.level.text} from {below.volume.text} at level {below.level.text} in row "
                    f"{below.level.row}. Correct one of them.",
                    f"{self._where(above.level.row).russian}объём падает до {above.volume.text} на "
                    f"уровне {above.level.text} с {below.volume.text} на уровне {below.level.text} в "
                    f"строке {below.level.row}. Исправьте один из них.",
                )
        if len(rows) < 2:
            raise ToolError(
                f"{self._path}: no table found. It needs a header such as 'Level, cm;Volume, m3' "
                "and two or more rows of numbers.",
                f"{self._path}: таблица не найдена. Нужен заголовок вида 'Уровень, см;Объём, м3' и "
                "хотя бы две строки чисел.",
            )
        return rows

    def _check_unfilled(self, table: Table, unfilled: list[Cell], mark: str) -> None:
        """A printed form may go on above the tank's top."""
        for cell in unfilled:
            if as_float(_level(cell, mark)) <= table.points[-1].level:
                raise ToolError(
                    f"{self._where(cell.row)}the volume is missing. Fill it in or delete the row.",
                    f"{self._where(cell.row).russian}нет объёма. Впишите его или удалите строку.",
                )
        if unfilled:
            table.warnings.append(
                Said(
                    f"Row {_spans(cell.row for cell in unfilled)}: the volume is missing, so the table "
                    "ends at "
                    f"{table.points[-1].level:g} mm.",
                    f"Строка {_spans(cell.row for cell in unfilled)}: нет объёма, поэтому таблица "
                    f"кончается на {table.points[-1].level:g} мм.",
                )
            )

    def _check_rows(self, table: Table, fractions: list[Point]) -> None:
        points = table.points
        ratio = checks.rate_ratio(points)
        if not 1 / _WRONG_SCALE < ratio < _WRONG_SCALE:
            raise ToolError(
                f"{self._where(points[0].row)}the volumes rise {ratio:.3g} times as fast as the "
                "column per millimetre says. A unit or the decimal mark is wrong. If it is that column's, "
                "name the other two with --columns.",
                f"{self._where(points[0].row).russian}прирост объёма составляет {ratio:.3g} от "
                "указанного в столбце на миллиметр. Неверна единица или десятичный знак. Если "
                "ошибка в этом столбце, удалите его.",
            )
        table.doubt(checks.of_steps(points))
        table.doubt(checks.of_gaps(points))
        if not table.doubt(checks.of_rates(points)) and any(point.rate for point in points):
            table.notes.append(
                Said(
                    "The rows agree with the certificate's column per millimetre.",
                    "Строки согласуются со столбцом вместимости на миллиметр.",
                )
            )
        if fractions:
            differs = table.doubt(checks.of_fractions(points, fractions))
            verdict = Said("does not agree", "не согласуется") if differs else Said("agrees", "согласуется")
            rows = _spans(point.row for point in fractions)
            table.notes.append(
                Said(
                    f"The table of fractions in rows {rows} {verdict} with the rows. It is not loaded.",
                    f"Таблица дробных частей в строках {rows} {verdict.russian} с основной. В прибор "
                    "она не загружается.",
                )
            )
        table.doubt(checks.of_size(points))

    def _read_remarks(self, table: Table, rows: list[grid.Row]) -> None:
        """What the words around the numbers say of the scale, and of the lowest level for trade."""
        taken = {point.row for point in table.points}
        headed = " ".join(column.heading for column in table.columns)
        for number, cells in rows:
            for cell in sections.own_cells(cells) if number not in taken else ():
                if cell not in headed and _is_multiplier(cell):
                    table.warnings.append(
                        Said(
                            f"Row {number}: {quoted(cell)} may be a multiplier, not applied.",
                            f"Строка {number}: {quoted(cell)} может быть множителем; он не применён.",
                        )
                    )
        for sheet in self._source.sheets.values():
            text = " ".join(cell for _, cells in sheet[:100] for cell in sections.own_cells(cells))
            if found := _NO_TRADE.search(text):
                table.trade_level = Fixed(found[1]) * LEVEL_UNITS[str(headings.read(found[2]).unit)]

    def read(self) -> Table:
        sheet, wanted = self._sheet(), self._hints.row_range()
        rows = [row for row in self._source.sheets.get(sheet, []) if not wanted or row[0] in wanted]
        layout = Layout(self._path, self._hints, rows)
        runs, aside = [], []
        most = max(layout.runs, key=lambda run: len(run.entries), default=None)
        for run in layout.runs:
            if _is_fractions(run, layout.runs):
                aside += run.entries
            elif (
                most
                and len(run.entries) == 1
                and run.section.row < most.section.row
                and (run.section.header != most.section.header)
            ):
                layout.passed_over.append(run.entries[0].level.row)  # the tank's height and capacity
            else:
                runs.append(run)
        entries = [entry for run in runs for entry in run.entries]
        if layout.unfilled and not entries:
            raise ToolError(
                f"{self._where(layout.unfilled[0].row)}the volume is missing, in every row.",
                f"{self._where(layout.unfilled[0].row).russian}ни в одной строке нет объёма.",
            )
        marks = self._marks(entries, aside)
        exact = self._ordered(entries, marks)
        table = Table(pack([row[:2] for row in exact]), [_point(row.entry, marks) for row in exact], sheet)
        table.columns = list(dict.fromkeys(column for run in runs for column in run.columns))
        table.notes = self._notes
        table.warnings = list(dict.fromkeys(filter(None, [self._source.doubt, *layout.warnings])))
        if layout.passed_over:
            table.notes.append(
                Said(
                    f"Rows with numbers that are not part of the table: {_spans(layout.passed_over)}.",
                    f"Строки с числами, не вошедшие в таблицу: {_spans(layout.passed_over)}.",
                )
            )
        self._check_unfilled(table, layout.unfilled, marks[0])
        self._check_rows(table, [_point(entry, marks) for entry in aside])
        self._read_remarks(table, rows)
        return table


def read_table(path: Path, hints: Hints, data: bytes | None = None) -> Table:
    """From a text file, a workbook or a binary table. With `data`, the path only names it in messages."""
    if data is None:
        data = userfile.read_bytes(path, grid.MAX_BYTES)
    elif len(data) > grid.MAX_BYTES:
        raise ToolError(
            f"{path}: the file is larger than the limit of {grid.MAX_BYTES // 1024} KiB.",
            f"{path}: файл больше {grid.MAX_BYTES // 1024} КиБ.",
        )
    if not data.startswith(tank_table.MAGIC):
        return _Importer(path, hints, grid.read_grid(path, data, hints)).read()
    try:
        for _ in open_packed(data).verify():
            pass
    except Refusal as refusal:
        raise refused(path, refusal) from None
    points = [Point(row, as_float(mm), as_float(1000 * m3)) for row, (mm, m3) in enumerate(unpack(data), 1)]
    table = Table(data, points)
    for check in (checks.of_steps, checks.of_gaps, checks.of_size):
        table.doubt(check(points))
    return table
