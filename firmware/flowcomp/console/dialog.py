"""What a command is made of.

A command is a generator. It yields a Text or a str to print a line, an Ask to receive an
answer, None to let the cycle run, or SLEEP to rest until the next cycle. It may be dropped at
any yield, so whatever must happen together happens between two of them.
"""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.text import ENGLISH, Text

if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any, TypeAlias

    from flowcomp.console.session import Session

    # A step may yield a function: the session calls it, from the foot of the stack, and sends its result.
    Steps: TypeAlias = Generator[Any, Any, Any]
    Action: TypeAlias = Callable[[Session, "Arguments"], Steps]

ANYONE = const(0)
OPERATOR = const(1)
METROLOGIST = const(2)
SEALED = const(3)  # a metrologist, with the seal open

SLEEP = object()


class Ask:
    def __init__(self, prompt: "Text | str", secret: bool = False) -> None:
        self.prompt = prompt
        self.secret = secret


class Row:
    """A label and a value, printed in two columns."""

    def __init__(self, label: "Text | str", value: object, unit: "Text | str" = "") -> None:
        self.label = label
        self.value = value
        self.unit = unit


def ask(
    prompt: "Text | str", parse: "Callable[[str], Any]", optional: bool = False, about: "Any" = None
) -> "Steps":
    """Asks until `parse` takes the answer. An optional question gives None for an empty one.

    `about` answers a `?`: it is the name of an argument, or a function that gives a Text.
    """
    from flowcomp.console import asking

    return asking.ask(prompt, parse, optional, about)


def yes_or_no(text: str) -> bool:
    if text in ("yes", "no"):
        return text == "yes"
    from flowcomp.console import asking

    return asking.yes_or_no(text)


def confirm(question: Text) -> "Steps":
    return ask(Text("{} (yes/no)", "{} (да/нет)", question), yes_or_no)


class Command:
    def __init__(self, name: str, role: int, usage: str, summary: Text, action: "Action") -> None:
        self.name = name
        self.role = role
        self.usage = usage
        self.summary = summary
        self.action = action


class Commands:
    """A module's commands, in the order of the menu."""

    def __init__(self) -> None:
        self.all: list[Command] = []

    def add(
        self, name: str, role: int, usage: str, english: str, russian: str
    ) -> "Callable[[Action], Action]":
        """`usage` names the arguments, like `name [optional] rest…`; `…` takes the rest of the line."""

        def register(action: "Action") -> "Action":
            self.all.append(Command(name, role, usage, Text(english, russian), action))
            return action

        return register


class Arguments:
    """A command's arguments, given in order or as name=value. From the menu they are asked for."""

    def __init__(self, command: Command, text: str, guided: bool, language: str = ENGLISH) -> None:
        self.command = command
        self.guided = guided
        self.language = language
        self.given: dict[str, str] = {}
        if text:
            from flowcomp.console import arguments

            self.given = arguments.split(command, text)

    def take(
        self, name: str, prompt: "Text | str", parse: "Callable[[str], Any]" = str, required: bool = False
    ) -> "Steps":
        """`value = yield from args.take(…)`. None for an optional argument that was left out."""
        from flowcomp.console import arguments

        return arguments.take(self, name, prompt, parse, required)
