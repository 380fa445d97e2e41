"""The numbered menu and the list of commands. Both come from the commands' own declarations."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import asking, catalog, stepping
from flowcomp.console.arguments import is_command
from flowcomp.console.dialog import ANYONE, METROLOGIST, Ask, Commands, Row
from flowcomp.fixed import is_digits
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session

COMMANDS = Commands()

_GROUPS = (
    ("status", Text("Status and alarms", "Состояние и аварии")),
    ("batch", Text("Batches and laboratory", "Партии и лаборатория")),
    ("archive", Text("Tickets and archives", "Квитанции и архивы")),
    ("parameters", Text("Set-up and parameters", "Настройка и параметры")),
    ("proving", Text("Proving", "Поверка и КМХ")),
    ("tanks", Text("Tanks and scales", "Резервуары и весы")),
    ("access", Text("Login and users", "Вход и пользователи")),
    ("device", Text("Device", "Прибор")),
)
_FIND_THEIR_OWN_WAY = ("setup", "edit", "login", "table load")
_NEEDS = (
    "",
    Text(" [operator]", " [оператор]"),
    Text(" [metrologist]", " [метролог]"),
    Text(" [metrologist, seal]", " [метролог, пломба]"),
)


def _listing(session: "Session", group: str, numbered: bool) -> "Steps":
    """Prints a group's commands and returns their names."""
    names = []
    for module, its_group in catalog.rows():
        if its_group == group:
            for command in catalog.commands_of(module):
                names.append(command.name)
                summary = Text("{}{}", "{}{}", command.summary, _NEEDS[command.role])
                if numbered:
                    yield Text("{:2d}  {}", "{:2d}  {}", len(names), summary)
                else:
                    yield Row("  " + command.name, summary)
            yield None
    return names


def _choice(session: "Session", prompt: Text, count: int, begun: int = 0) -> "Steps":
    """A number from the list, 0 to leave, or None to see the list again. A command may be typed instead.

    Anything else is the reference of the batch that has just begun on the line `begun`.
    """
    while True:
        answer = (yield Ask(prompt)).strip()
        if asking.is_way_out(answer):
            return 0
        if is_digits(answer) and len(answer) < 3 and int(answer) <= count:
            return int(answer)
        word = answer.lower()
        if begun and word in ("no", "нет", "Нет"):
            return None
        # "tanker 12" is too short for the command.
        if not (begun and answer) or (is_command(word) and (word[:7] != "tanker " or word.count(" ") > 2)):
            break
        if answer == "?":
            yield Text("It is printed on the ticket{}.", "Печатается в квитанции{}.", "")
        elif (yield from _run(session, "reference {} {}".format(begun, answer), False)):
            return None
    if is_digits(answer):
        yield Refusal("Choose from 0 to {}.", "Выберите от 0 до {}.", count)
    elif answer and word != "menu":
        yield from _run(session, answer, False)
    return None


def _run(session: "Session", line: str, guided: bool) -> "Steps":
    """Returns what the command returns."""
    result = None
    try:
        command, arguments = catalog.find(line)
        if guided and session.role < min(command.role, METROLOGIST):
            yield from session.run(*catalog.find("login"), guided=True)
        if guided and command.name not in _FIND_THEIR_OWN_WAY:
            result = yield from asking.guide(session, lambda: session.run(command, arguments, True))
        else:
            result = yield from stepping.from_the_foot(session.run(command, arguments, guided))
    except Refusal as refusal:
        yield refusal
    yield ""
    return result


@COMMANDS.add("menu", ANYONE, "", "The numbered menu", "Меню")
def menu(session: "Session", args: "Arguments") -> "Steps":
    while True:
        for number, (_, title) in enumerate(_GROUPS):
            yield Text("{:2d}  {}", "{:2d}  {}", number + 1, title)
        chosen = yield from _choice(session, Text("Choose; 0 to leave", "Выбор; 0 — выход"), len(_GROUPS))
        if chosen == 0:
            return
        begun = 0
        while chosen:
            group, title = _GROUPS[chosen - 1]
            yield title
            names = yield from _listing(session, group, True)
            prompt = Text("Choose; 0 to go back", "Выбор; 0 — назад")
            if begun:  # in the same question, so that what a script types next keeps its meaning
                prompt = Text(
                    "Waybill, vehicle or customer; or choose 0…{}",
                    "Накладная, машина или клиент; или выбор 0…{}",
                    len(names),
                )
            item = yield from _choice(session, prompt, len(names), begun)
            if item == 0:
                break
            result = item and (yield from _run(session, names[item - 1], True))
            begun = item and names[item - 1].startswith("batch") and result


@COMMANDS.add(
    "help", ANYONE, "[command…]", "The commands, or how to use one", "Список команд или формат одной"
)
def help_text(session: "Session", args: "Arguments") -> "Steps":
    words = args.given.get("command", "").lower().split()
    if words:
        for command in catalog.starting_with(words[0]):
            yield (command.name + " " + command.usage).strip()
            yield Text("    {}{}", "    {}{}", command.summary, _NEEDS[command.role])
        return
    for group, title in _GROUPS:
        yield title
        yield from _listing(session, group, False)
    yield Text(
        "`help COMMAND` shows its arguments: give them in order, or as name=value. `menu` asks for them.",
        "`help КОМАНДА` покажет аргументы: их задают по порядку или как имя=значение. `menu` спросит сама.",
    )
