"""Reads the text files that people save: any usual encoding, any line ending, of a bounded size."""

import codecs
import re
import sys
import tomllib
from pathlib import Path
from typing import Any

from flowcomp.fixed import Fixed
from flowcomp.text import Refusal, quoted
from flowcomp_tools.errors import Said, ToolError
from flowcomp_tools.files import codepages

MAX_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    with path.open("rb") as file:
        data = file.read(limit + 1)
    if len(data) > limit:
        raise ToolError(
            f"{path}: the file is larger than the limit of {limit // 1024} KiB.",
            f"{path}: файл больше {limit // 1024} КиБ.",
        )
    return data


def _unicode_encoding(data: bytes) -> str | None:
    """None for a code page."""
    if data.count(0) > len(data) // 20:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    # UTF-8 with a few spoilt bytes would read as a code page too, with every other letter garbled.
    loose = data.decode("utf-8", "ignore")
    intact = sum(char > "\x7f" for char in loose) if not loose.isascii() else 0
    spoilt = len(data) - len(loose.encode())
    return "utf-8" if intact > spoilt or not spoilt else None


def decoded(data: bytes, path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and what to tell the user if its encoding had to be assumed. A byte-order mark decides."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _unicode_encoding(data)
    used = known or codepages.guess(data)
    try:
        text = data.decode(used)
    except (UnicodeError, LookupError):
        raise ToolError(
            f"{path}: this is not text in {used.upper()}. Save it as UTF-8, or give its --encoding.",
            f"{path}: это не текст в кодировке {used.upper()}. Сохраните его в UTF-8.",
        ) from None
    if "\0" in text:
        raise ToolError(
            f"{path}: this is not text, for it holds a zero byte. Save it as UTF-8.",
            f"{path}: это не текст: в нём есть нулевой байт. Сохраните его в UTF-8.",
        )
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if known:
        return text, None
    first = next(at for at, char in enumerate(text + "\x80") if char > "\x7f")
    start = max(text.rfind("\n", 0, first) + 1, first - 15)
    line, shown = text.count("\n", 0, first) + 1, text[start : start + 80].partition("\n")[0]
    return text, Said(
        f"The file is not UTF-8, and the encoding {used.upper()} was assumed: line {line} reads "
        f"{quoted(shown)}. If that is wrong, give --encoding, such as cp1251, cp866 or cp1252.",
        f"Файл не в UTF-8, и принята кодировка {used.upper()}: строка {line} читается как {quoted(shown)}. "
        "Если это не так, сохраните файл в UTF-8.",
    )


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Says on standard error if the encoding had to be assumed."""
    text, doubt = decoded(data, path, encoding)
    if doubt:
        print(f"flowcomp: {path}: {doubt}", file=sys.stderr)
    return text


def read_text(path: Path, limit: int = MAX_BYTES, encoding: str | None = None) -> str:
    return decode(read_bytes(path, limit), path, encoding)


def read_toml(path: Path, encoding: str | None = None) -> dict[str, Any]:
    """A number with a fraction comes back as an exact Fixed."""
    text = read_text(path, encoding=encoding)
    try:
        return tomllib.loads(text, parse_float=lambda digits: Fixed(digits.replace("_", "")))
    except (ValueError, Refusal, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        where = f", строка {line[1]}" if line else ""
        raise ToolError(f"{path}: not valid TOML: {error}", f"{path}{where}: ошибка в записи TOML.") from None
