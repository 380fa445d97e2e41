"""One table of a typed-in file, read field by field, with errors that name the field."""

import datetime
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flowcomp.fixed import Fixed
from flowcomp.parameters.numerals import read
from flowcomp.text import Refusal, is_control, quoted
from flowcomp_tools.errors import ToolError, unknown_key
from flowcomp_tools.files.userfile import read_text

MAX_TEXT = 200


class Fields:
    def __init__(self, where: str, table: object, known: Sequence[str]) -> None:
        if not isinstance(table, dict):
            raise ToolError(f"{where}: must be a table of keys and values.")
        self.where = where
        self._table: dict[str, Any] = table
        for key in table:
            if key not in known:
                raise unknown_key(where, key, known)

    def __contains__(self, key: str) -> bool:
        return key in self._table

    def wrong(self, key: str, fault: str) -> ToolError:
        return ToolError(f"{self.where}: '{key}' {fault}")

    def get(self, key: str, default: object = None) -> Any:
        if key not in self._table and default is None:
            raise self.wrong(key, "is missing.")
        return self._table.get(key, default)

    def section(self, key: str, known: Sequence[str]) -> "Fields":
        if key not in self._table:
            raise ToolError(f"{self.where}: the section [{key}] is missing.")
        return Fields(f"{self.where}, [{key}]", self._table[key], known)

    def rows(self, key: str, known: Sequence[str], most: int) -> list["Fields"]:
        rows = self._table.get(key, [])
        if not isinstance(rows, list):
            raise self.wrong(key, "must be a list of tables, each headed in double brackets.")
        if len(rows) > most:
            raise self.wrong(key, f"has {len(rows)} entries; the limit is {most}.")
        return [Fields(f"{self.where}, {key} {n}", row, known) for n, row in enumerate(rows, 1)]

    def number(self, key: str, low: str, high: str, unit: str = "", default: int | None = None) -> Fixed:
        """In quotes a number may have a decimal comma."""
        if default is not None and key not in self._table:
            return Fixed(default)
        value = self.get(key)
        if isinstance(value, bool) or not isinstance(value, int | str):
            raise self.wrong(key, "must be a number.")
        try:
            number = Fixed(value) if isinstance(value, int) else read(value, Fixed(low), Fixed(high), unit)
        except Refusal as refusal:
            raise self.wrong(key, f"is wrong: {refusal}") from None
        if not Fixed(low) <= number <= Fixed(high):
            shown = str(number) if abs(number) < 10**18 else "a number too large"
            raise self.wrong(key, f"is {shown}; it must be from {low} to {f'{high} {unit}'.rstrip()}.")
        return number

    def whole(self, key: str, low: int, high: int) -> int:
        number = self.number(key, str(low), str(high))
        if number != number.rounded(0):
            raise self.wrong(key, f"is {number}; it must be a whole number.")
        return number.scaled(0)

    def flag(self, key: str, default: bool | None = None) -> bool:
        value = self.get(key, default)
        if not isinstance(value, bool):
            raise self.wrong(key, "must be true or false, without quotes.")
        return value

    def choice(self, key: str, choices: Sequence[str], default: str | None = None) -> str:
        self.get(key, default)
        value = self.text(key) if key in self else str(default)
        for choice in choices:
            if choice.lower() == value.lower():
                return choice
        raise self.wrong(key, f"is {quoted(value)}; it must be one of: {', '.join(choices)}.")

    def text(self, key: str) -> str:
        """Empty if the key is absent."""
        value = self._table.get(key, "")
        if isinstance(value, bool) or not isinstance(value, str | int | datetime.date):
            raise self.wrong(key, "must be text in quotes.")
        if isinstance(value, int) and abs(value) >= 10**MAX_TEXT:
            raise self.wrong(key, f"is longer than {MAX_TEXT} characters.")
        text = " ".join(str(value).split())
        if len(text) > MAX_TEXT:
            raise self.wrong(key, f"is longer than {MAX_TEXT} characters.")
        if any(is_control(char) for char in text):
            raise self.wrong(key, "holds a control character. Remove it.")
        return text


def read_document(path: Path, known: Sequence[str], encoding: str | None = None) -> Fields:
    """Fractions stay text until their field is read, so that a bad one is named too."""
    text = read_text(path, encoding=encoding)
    try:
        return Fields(
            str(path), tomllib.loads(text, parse_float=lambda digits: digits.replace("_", "")), known
        )
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        hint = ' Write 12.5 or "12,5".' if re.search(r"=\s*-?\d+,\d", line) else ""
        raise ToolError(f"{path}: not valid TOML: {error}: {quoted(line.strip())}.{hint}") from None
