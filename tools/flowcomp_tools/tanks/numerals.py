"""Which decimal mark a table's cells have. The numbers themselves are read by the firmware's reader."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from flowcomp.fixed import Fixed
from flowcomp.parameters.numerals import reading

OTHER_MARK = {".": ",", ",": "."}
_LARGEST = 10**12  # beyond it are serial numbers and codes


class Exact(str):
    """A spreadsheet's numeric cell, whose point is a decimal point whatever the rest of the file uses."""


def tidy(cell: str) -> str:
    """Without odd spaces, invisible characters and the wrappers that keep a number as text."""
    if not cell.isascii():
        cell = re.sub(r"(?<=\d)(?=[⁰¹²³⁴-⁹])", "^", cell)  # a footnote's mark is not one more digit
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
        cell = "".join(char for char in cell if unicodedata.category(char) != "Cf")
    return " ".join(cell.split()).removeprefix("=").strip("\"' ")


@lru_cache(maxsize=1 << 16)
def _readings(cell: str) -> dict[str, Fixed]:
    found = {mark: reading(cell, mark) for mark in OTHER_MARK} if cell[-1:] in "0123456789.," else {}
    return {mark: each for mark, each in found.items() if each is not None and abs(each) < _LARGEST}


def marks(cell: str) -> list[str]:
    """The decimal marks with which the cell is a number."""
    return list(_readings(cell))


def is_numeral(cell: str) -> bool:
    return bool(_readings(cell))


def is_ambiguous(cell: str) -> bool:
    """1,234 is a little over one, or over a thousand."""
    return not isinstance(cell, Exact) and ("," in cell or "." in cell) and len(marks(cell)) == 2


def evident_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell leaves no doubt about."""
    return {found[0] for cell in cells if not isinstance(cell, Exact) and len(found := marks(cell)) == 1}


def value(cell: str, mark: str) -> Fixed:
    """`mark` settles a cell that can be read both ways."""
    found = _readings(cell)
    return found.get("." if isinstance(cell, Exact) else mark, next(iter(found.values())))
