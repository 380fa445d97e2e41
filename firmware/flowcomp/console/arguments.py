"""Splits a typed line into a command's arguments, so that no slip makes two numbers of one."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import catalog
from flowcomp.console.dialog import ask
from flowcomp.fixed import is_digits
from flowcomp.text import Refusal, Text, quoted

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from flowcomp.console.dialog import Arguments, Command, Steps

# These name a thing, and no slip in a quantity gives one.
_NAMING = ("line", "product", "tank", "ticket", "vehicle")


def is_command(line: str) -> bool:
    word = line.strip().partition(" ")[0].lower()
    return bool(catalog.modules_with(word))


def _misuse(command: "Command", what: Text) -> Refusal:
    return Refusal("{} Usage: {} {}", "{} Формат: {} {}", what, command.name, command.usage)


def _goes_on(name: str, value: str, word: str, named: bool) -> bool:
    """Whether the word is the rest of the number before it. The reader of numbers then judges the whole."""
    if not value:  # density= 845
        return "=" not in word
    if name in _NAMING or "=" in word or not is_digits(value.replace("−", "-").lstrip("+-.,")[:1]):
        return False
    from flowcomp.parameters import numerals

    if not numerals.is_numeric(value):
        return False
    if value[-1] in ",.;" or word[0] in ",;" or numerals.is_unit(word):
        return True
    # Among numbers in order, 18 840 is two of them; 18 040 is not.
    group = word[: len(word) - len(word.lstrip("0123456789"))]
    return (named or word[0] == "0") and numerals.has_thousands(value.split(";")[-1] + " " + group)


def _are_quantities(*names: str) -> bool:
    return not any(name in _NAMING or name in ("count", "from", "to", "confirm") for name in names)


def split(command: "Command", text: str) -> dict[str, str]:
    usage = command.usage.split()
    names = [word.strip("[]").replace("…", "") for word in usage]
    texts = [name for name, word in zip(names, usage) if "…" in word]
    given: dict[str, str] = {}
    last, last_named = "", False
    while text:
        word, _, rest = text.partition(" ")
        name, equals, value = word.partition("=")
        free = [each for each in names if each not in given]
        named = bool(equals) and name in free
        # A mistyped preset must not vanish into the reference, and leave a batch with none.
        stray = last == "reference" and (equals or (word in free and is_digits(rest[:1])))
        if named:
            last, last_named = name, True
        elif (
            last
            and not stray
            and (last_named if last in texts else _goes_on(last, given[last], word, last_named))
        ):
            name, value = last, (given[last] + " " + word).strip()
        elif stray or not free or (equals and (free[0] not in texts or free[0] == "reference")):
            raise _misuse(command, Text("{} is not expected.", "{} здесь не ожидается.", quoted(word)))
        elif free[0] in texts:
            name, value, rest = (free[0], word, rest) if free[1:] else (free[0], text, "")
            last, last_named = name, True
        elif last_named and is_digits(given[last][-1:] + word[0]) and _are_quantities(last, free[0]):
            doubt = Text(
                "{} may be one number or two. Close it up, or write {}={}.",
                "{} может быть одним числом или двумя. Уберите пробел или введите {}={}.",
                quoted(given[last] + " " + word),
                free[0],
                word,
            )
            raise _misuse(command, doubt)
        else:
            name, value = free[0], word
            last, last_named = name, False
        given[name] = value
        text = rest.strip()
    return given


def take(
    args: "Arguments", name: str, prompt: "Text | str", parse: "Callable[[str], Any]", required: bool
) -> "Steps":
    required = required or name in args.command.usage.replace("…", "").split()
    if name in args.given:
        try:
            return parse(args.given[name])
        except Refusal as refusal:
            raise Refusal("{}: {}", "{}: {}", name, refusal.text)
    if args.guided:
        return (yield from ask(prompt, parse, not required, name))
    if required:
        raise _misuse(args.command, Text("Give {}.", "Укажите {}.", name))
    return None
