"""Which module holds which command."""

from flowcomp import modules
from flowcomp.compat import TYPE_CHECKING, precomputed
from flowcomp.text import Refusal, quoted

if TYPE_CHECKING:
    from flowcomp.console.dialog import Command


def rows() -> list[tuple[str, str]]:
    """Each module of `commands`, and its group in the menu."""
    groups = (
        ("status", "status alarms stop"),
        ("batch", "batch lab"),
        ("archive", "tickets archives history export live"),
        ("parameters", "setup editing parameters"),
        ("tanks", "tank vehicles table"),
        ("proving", "proving"),
        ("access", "login users"),
        ("device", "device"),
        ("", "menu"),
    )
    return [(module, group) for group, names in groups for module in names.split()]


def commands_of(module: str) -> "list[Command]":
    return modules.load("console.commands." + module).COMMANDS.all  # type: ignore[no-any-return]


@precomputed()
def _index() -> bytes:
    """A line for each module, with the first words of its commands. As one constant, it loads quickly."""
    words = {module: {each.name.split()[0] for each in commands_of(module)} for module, _ in rows()}
    return "".join(
        "{}: {} \n".format(module, " ".join(sorted(words[module]))) for module, _ in rows()
    ).encode()


def modules_with(word: str) -> list[str]:
    """Those that have a command with this first word."""
    wanted = b" " + word.encode() + b" "
    found = [] if " " in word else [row for row in _index().split(b"\n") if wanted in row]
    return [row.split(b":")[0].decode() for row in found]


def starting_with(word: str) -> "list[Command]":
    found = []
    for module in modules_with(word):
        found += [each for each in commands_of(module) if each.name.partition(" ")[0] == word]
    if not found:
        from flowcomp.parameters.words import check_layout

        check_layout(word, [each for each in _index().decode().split() if each[-1] != ":"])
        raise Refusal(
            "There is no command {}. Type `menu` or `help`.",
            "Команды {} нет. Введите `menu` или `help`.",
            quoted(word),
        )
    return found


def find(line: str) -> "tuple[Command, str]":
    """The command that a line begins with, and the rest of the line."""
    first, _, rest = line.strip().partition(" ")
    second, _, after_second = rest.strip().partition(" ")
    first = "help" if first == "?" else first.lower()
    commands = starting_with(first)
    for name, arguments in ((first + " " + second.lower(), after_second), (first, rest)):
        for command in commands:
            if command.name == name:
                return command, arguments.strip()
    names = ", ".join(command.name for command in commands)
    raise Refusal("Choose one of: {}.", "Выберите одно из: {}.", names)
