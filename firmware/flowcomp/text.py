"""Messages in English and Russian, and the exception that carries one."""

import sys

ENGLISH = "en"
RUSSIAN = "ru"


class Text:
    """Two templates for str.format and their arguments. An argument may itself be a Text."""

    def __init__(self, english: str, russian: str, *args: object) -> None:
        self.english = english
        self.russian = russian
        self.args = args

    def render(self, language: str) -> str:
        """A loop, because a list of names is nested as deeply as it is long, and a board's stack is short."""
        outer: list[tuple[Text, list[object]]] = []
        args: list[object] = []
        text = self
        while True:
            if len(args) < len(text.args):
                arg = text.args[len(args)]
                if isinstance(arg, Text):
                    outer.append((text, args))
                    text, args = arg, []
                else:
                    args.append(arg if isinstance(arg, (int, str)) else str(arg))
                continue
            said = text.russian if language == RUSSIAN else text.english
            if isinstance(said, int):  # on a board, the number of a message that has stayed in flash
                said = sys.modules["flowcomp_bundle"].message(text.english, language == RUSSIAN)
            if args:
                said = said.format(*args)
            if not outer:
                return said
            text, args = outer.pop()
            args.append(said)

    def __str__(self) -> str:
        return self.render(ENGLISH)


class Refusal(Exception):
    """A request that cannot be met. The message names the cause and the way out."""

    def __init__(self, english: str, russian: str, *args: object) -> None:
        super().__init__()
        self.text = Text(english, russian, *args)

    def __str__(self) -> str:
        return self.text.render(ENGLISH)


def render(value: object, language: str) -> str:
    return value.render(language) if isinstance(value, Text) else value if type(value) is str else str(value)


def pad(text: str, width: int) -> str:
    """Left-justify by characters. MicroPython's format widths count bytes."""
    return text + " " * (width - len(text))


def is_control(char: str) -> bool:
    """Whether a terminal would act on the character, or reorder the text around it."""
    code = ord(char)
    return code < 0x20 or 0x7F <= code < 0xA0 or 0x2028 <= code <= 0x202E or 0x2066 <= code <= 0x2069


def quoted(text: str, most: int = 40) -> str:
    """A user's text, made safe and short enough to repeat in a message."""
    shown = "".join("?" if is_control(char) else char for char in text[:most])
    return "'" + shown + ("…'" if len(text) > most else "'")
