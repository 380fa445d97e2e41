"""Numbers, dates and the device's own sentences, as a reader of each language writes them."""

import re
from collections.abc import Iterable
from typing import Any

from jinja2 import Environment

from flowcomp.fixed import Fixed
from flowcomp.text import RUSSIAN, is_control, render
from flowcomp_tools.reports.cells import decimal_mark, moment_text
from flowcomp_tools.templating import templates_of

NOTHING = "—"
_GROUP = "\u00a0"
# Their points are no decimal marks: a standard with its clauses, a clause in brackets, a date or a version.
_CITATION = r"(?:ГОСТ Р|ГОСТ|МИ|МП|\bР) \d[\d.\-]*(?:,? \d+(?:\.\d+)+)*|\(\d+(?:\.\d+)+\)|\d+(?:\.\d+){2,}"
_TYPED = r"'[^' ]*\d\.\d[^' ]*'"  # a message repeats it as it was written
_DATE = r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)"
_FRACTION = r"(?<![\w.])(?P<whole>\d+)\.(?P<fraction>\d+)"


def number(value: Fixed | float | None, places: int, language: str) -> str:
    """With a space between thousands, which neither language can take for a decimal mark."""
    if value is None:
        return NOTHING
    digits = value.text(places) if isinstance(value, Fixed) else f"{value:.{places}f}"
    whole, point, fraction = digits.partition(".")
    whole = re.sub(r"(?<=\d)(?=(\d{3})+$)", _GROUP, whole).replace("-", "−")
    return decimal_mark(whole + point + fraction, language)


def minute(seconds: int, language: str) -> str:
    return moment_text(seconds, language)[:-3]


def localised(text: str, language: str, names: Iterable[str] = ()) -> str:
    """The console prints decimal points and ISO dates in both languages. `names` are left as they are."""
    if language != RUSSIAN:
        return text
    kept = [re.escape(name) for name in sorted(names, key=len, reverse=True) if re.search(r"\d[.-]\d", name)]
    kept = [rf"(?<![\d.]){name}(?!\.?\d)" for name in kept]

    def convert(found: re.Match[str]) -> str:
        if found["year"]:
            return f"{found['day']}.{found['month']}.{found['year']}"
        return f"{found['whole']},{found['fraction']}" if found["whole"] else found[0]

    # In a list of decimals, the commas between them would be lost among their own.
    text = re.sub(r"(?<=\d\.\d{5}), (?=\d\.\d)", "; ", text)
    return re.sub("|".join([*kept, _CITATION, _TYPED, _DATE, _FRACTION]), convert, text)


def plain(words: object, language: str) -> str:
    """Wording or a user's text, without what would reorder the text around it."""
    return "".join(
        "?" if is_control(char) else char for char in render("" if words is None else words, language)
    )


def templates(package: str, language: str) -> Environment:
    environment = templates_of(package, language)
    filters: dict[str, Any] = {
        "say": lambda words: plain(words, language),
        "local": lambda words: localised(plain(words, language), language),
        "number": lambda value, places=0: number(value, places, language),
        "moment": lambda seconds: moment_text(seconds, language),
        "minute": lambda seconds: minute(seconds, language),
    }
    environment.filters.update(filters)
    return environment
