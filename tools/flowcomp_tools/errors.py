"""The PC tool's refusals, in English and, where the workstation can meet them, in Russian."""

import difflib
from collections.abc import Iterable

from flowcomp.text import RUSSIAN, Refusal, Text, quoted


class Said(str):
    """English for the command line and for JSON, with the Russian that the workstation may need."""

    russian: str

    def __new__(cls, english: str, russian: str) -> "Said":
        made = super().__new__(cls, english)
        made.russian = russian
        return made


def as_text(words: str) -> Text:
    return Text(str(words), words.russian if isinstance(words, Said) else words)


class ToolError(Refusal):
    """A refusal of the PC tool. It has Russian too if the workstation can meet it."""

    def __init__(self, message: str, russian: str = "") -> None:
        super().__init__(str(message), russian or as_text(message).russian)


def refused(where: object, refusal: Refusal) -> ToolError:
    return ToolError(f"{where}: {refusal}", f"{where}: {refusal.text.render(RUSSIAN)}")


def unknown_key(where: str, key: str, known: Iterable[str]) -> ToolError:
    nearest = difflib.get_close_matches(key.lower(), list(known), n=1, cutoff=0)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    russian = f" Возможно, '{nearest[0]}'?" if nearest else ""
    return ToolError(
        f"{where}: unknown key {quoted(key)}.{hint}", f"{where}: неизвестный ключ {quoted(key)}.{russian}"
    )
