"""Turns a text file or a workbook into rows of cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from flowcomp_tools.errors import Said, ToolError
from flowcomp_tools.files import userfile
from flowcomp_tools.tanks import headings, workbook
from flowcomp_tools.tanks.hints import Hints
from flowcomp_tools.tanks.numerals import Exact, is_numeral, tidy

MAX_BYTES = 8 << 20
_SAMPLE_LINES = 300
_GAP = "  "
_DELIMITERS = ("\t", ";", "|", ",", _GAP, " ")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOCUMENTS = (
    (rb"%pdf", Said("a PDF document", "документ PDF")),
    (rb"\{\\rtf", Said("an RTF document", "документ RTF")),
    (
        rb"<(!doctype|html|table|\?xml|meta|head)",
        Said("a web page or XML, whatever its name says", "веб-страница или XML, как бы файл ни назывался"),
    ),
    (rb"\x89png|\xff\xd8\xff|ii\*\x00", Said("a picture", "изображение")),
)

Row = tuple[int, list[str]]  # with its number in the file


class Spread(str):
    """A merged cell's text, repeated in a further column that it covers."""


@dataclass(frozen=True)
class Grid:
    sheets: dict[str, list[Row]]  # without blank rows; a text file is one sheet without a name
    delimiter: str | None = None  # None for a workbook
    doubt: str | None = None  # about the encoding


def _numbered(rows: Iterable[Row]) -> Iterator[Row]:
    for number, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _two_numbers(cells: list[str]) -> list[str]:
    """Where single spaces part both the columns and the thousands, the only way to read two numbers."""
    splits = ([" ".join(cells[:at]), " ".join(cells[at:])] for at in range(1, min(len(cells), 4)))
    readings = [pair for pair in splits if all(map(is_numeral, pair))]
    return readings[0] if len(readings) == 1 else cells


def _with_units(cells: list[str]) -> list[str]:
    joined: list[str] = []
    for cell in cells:
        if joined and cell[:1].isalpha() and headings.quantity(f"{joined[-1]} {cell}"):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    if delimiter in (_GAP, " "):
        gap = re.compile(r"[ \t]{2,}|\t" if delimiter == _GAP else r"[ \t]+")
        rows = ((number, gap.split(line.strip())) for number, line in enumerate(lines, 1))
    else:
        reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
        rows = ((reader.line_num, row) for row in reader)
    width = 0
    for number, row in rows:
        cells = [tidy(cell[: workbook.MAX_CELL]) for cell in row[: workbook.MAX_COLUMNS]]
        if delimiter in (",", " ") and not any(map(headings.is_number, cells)):
            cells = headings.rejoin(cells, words=delimiter == " ")
            width = len(cells) if headings.is_header(cells) else width
        elif delimiter == " ":
            cells = _with_units(cells)
            cells = _two_numbers(cells) if width == 2 else cells
        yield number, cells


def _fit(lines: list[str], delimiter: str) -> tuple[bool, int, bool]:
    """How much like a table the start of the file looks with this delimiter."""
    try:
        rows = [cells for _, cells in _split(lines[:_SAMPLE_LINES], delimiter)]
    except csv.Error:
        return False, 0, False
    numeric = sum(sum(map(headings.is_number, cells)) >= 2 for cells in rows)
    headed = any(headings.is_header(row) or headings.is_across(row) for row in rows)
    return bool(numeric) and headed, numeric, headed


def _text_grid(path: Path, data: bytes, encoding: str | None) -> Grid:
    text, doubt = userfile.decoded(data, path, encoding)
    lines = text.split("\n")
    if len(lines) > workbook.MAX_ROWS:
        raise ToolError(
            f"{path}: over {workbook.MAX_ROWS} lines. A table holds at most 22 m in 1 mm steps.",
            f"{path}: строк больше {workbook.MAX_ROWS}. В таблице может быть не больше 22 м с шагом 1 мм.",
        )
    delimiter = max(_DELIMITERS, key=lambda candidate: _fit(lines, candidate))
    try:
        return Grid({"": list(_numbered(_split(lines, delimiter)))}, delimiter, doubt)
    except csv.Error as error:
        raise ToolError(
            f"{path}: not readable as CSV ({error}). Look for an unclosed quote.",
            f"{path}: не читается как CSV. Поищите незакрытую кавычку.",
        ) from None


def _cell(value: str | float) -> str:
    return tidy(value) if isinstance(value, str) else Exact(f"{value:.9f}".rstrip("0").rstrip("."))


def _workbook_grid(path: Path, data: bytes) -> Grid:
    try:
        found = workbook.read(data)
    except workbook.Unreadable as cause:
        raise ToolError(*(f"{path}: {words}" for words in cause.args)) from None
    sheets = {}
    for name, (filled, merged) in found.items():
        rows = {number: [_cell(value) for value in row] for number, row in filled}
        for (top, left), (_, right) in merged:
            cells = rows.get(top + 1, [])
            if left < len(cells) and cells[left] and not headings.is_number(cells[left]):
                width = min(right + 1, workbook.MAX_COLUMNS) - left - 1
                cells[left + 1 : left + 1 + width] = [Spread(cells[left])] * width
        sheets[name] = list(_numbered(rows.items()))
    return Grid(sheets)


def read_grid(path: Path, data: bytes, hints: Hints) -> Grid:
    if data.startswith(_WORKBOOKS):
        return _workbook_grid(path, data)
    for start, kind in _DOCUMENTS:
        if re.match(rb"(\xef\xbb\xbf)?\s*(%s)" % start, data[:200], re.IGNORECASE):
            raise ToolError(
                f"{path}: this is {kind}. Bring its table into a spreadsheet, and save as XLSX.",
                f"{path}: это {kind.russian}. Перенесите таблицу в табличный редактор и сохраните как XLSX.",
            )
    if hints.sheet is not None:
        raise ToolError(
            f"{path}: --sheet is for workbooks, and this is text.", f"{path}: в текстовом файле нет листов."
        )
    return _text_grid(path, data, hints.encoding)
