"""Lengths of time as people write them."""

import datetime
import re

from flowcomp.dates import DAY, HOUR
from flowcomp.fixed import Fixed
from flowcomp.parameters import numerals
from flowcomp.text import Refusal, quoted
from flowcomp_tools.errors import ToolError

MAX_DAYS = 400
_UNIT_MS = {"ms": 1, "s": 1000, "min": 60_000, "m": 60_000, "h": 1000 * HOUR, "d": 1000 * DAY}
_TERM = re.compile(r"\s*([0-9]{1,12}(?: [0-9]{3})*(?:[.,][0-9]{1,9})?)\s*(ms|s|min|m|h|d|$)")
_CLOCK = re.compile(r"([0-9]{1,5}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]{1,9})?)")


def _ms(number: str, unit_ms: int) -> int:
    return (numerals.read(number, 0, MAX_DAYS * _UNIT_MS["d"] // unit_ms) * unit_ms).scaled(0)


def duration_ms(value: object, where: str) -> int:
    """From seconds as a number, from "1 h 30 min", or from 01:30:00 with or without quotes."""
    text = str(value).strip().lower() if isinstance(value, int | Fixed | str | datetime.time) else ""
    if clock := _CLOCK.fullmatch(text):
        text = "{} h {} min {} s".format(*clock.groups())
    terms = _TERM.findall(text[:80])
    # "1 h 30" does not say what the 30 is.
    if not terms or _TERM.sub("", text[:80]) or len(text) > 80 or (len(terms) > 1 and not terms[-1][1]):
        raise ToolError(
            f"{where}: {quoted(str(value))} is not a length of time. "
            'Write it like "90 s", "10 min", "1 h 30 min" or "01:30:00".'
        )
    try:
        ms = sum(_ms(number, _UNIT_MS[unit or "s"]) for number, unit in terms)
    except Refusal as refusal:
        raise ToolError(f"{where}: {refusal}") from None
    if ms > MAX_DAYS * _UNIT_MS["d"]:
        raise ToolError(f"{where}: {quoted(str(value))} is longer than the limit of {MAX_DAYS} days.")
    return ms


def duration_text(ms: int) -> str:
    seconds = ms // 1000
    return f"{seconds // HOUR:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
