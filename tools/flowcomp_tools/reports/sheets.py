"""A table as CSV that Excel opens by a double click, in its Russian or its English settings."""

import csv
import io
import re

from flowcomp.text import RUSSIAN, Text
from flowcomp_tools.reports.cells import HEADINGS, Amount, Cell, Stored, Table, cell_text

_EXACT_DIGITS = 15  # Excel turns further digits into zeros
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec янв фев мар апр ма[йя] июн июл авг сен окт ноя дек"
# Begins with a letter, and is neither a truth value nor like "MAR-1".
_PLAIN_WORDS = re.compile(
    rf"(?!(?:true|false|истина|ложь)$|(?:{_MONTHS.replace(' ', '|')})[^\W\d]*[\W]*\d)[^\W\d]", re.IGNORECASE
)
# Opened with the other language's separator, "a;=1+1" falls apart into a word and a formula.
_SPLIT_FORMULA = re.compile(r'(?<=[,;])(?=[\s"]*[=+@-])')


def _field(cell: Cell, language: str) -> str:
    """An apostrophe keeps as text what a spreadsheet would run as a formula, or take for a number or date."""
    cell = cell.english if isinstance(cell, Stored) else cell
    text = cell_text(cell, language)
    if isinstance(cell, Amount):
        fragile = len(re.sub(r"\D", "", text).strip("0")) > _EXACT_DIGITS
    else:
        fragile = isinstance(cell, str) and bool(text) and not _PLAIN_WORDS.match(text)
    if isinstance(cell, str | Text):
        text = _SPLIT_FORMULA.sub("'", text)
    return "'" + text if fragile else text


def as_csv(table: Table, language: str) -> str:
    """The byte-order mark is what tells Excel that the file is UTF-8."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=";" if language == RUSSIAN else ",")
    writer.writerow(HEADINGS[name].render(language) for name in table.columns)
    writer.writerows([_field(row.get(name), language) for name in table.columns] for row in table.rows)
    return "\ufeff" + out.getvalue()
