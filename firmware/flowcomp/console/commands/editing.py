"""The parameters as a numbered menu."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import asking, review
from flowcomp.console.choices import number_from
from flowcomp.console.dialog import OPERATOR, Commands, Row, ask
from flowcomp.parameters import draft
from flowcomp.parameters.settings import SECTIONS, declaration
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session

COMMANDS = Commands()


@COMMANDS.add("edit", OPERATOR, "[section]", "Browse and edit the parameters", "Просмотр и правка параметров")
def edit(session: "Session", args: "Arguments") -> "Steps":
    if "section" in args.given:
        yield from _edit_section(session, *draft.find_place(args.given["section"]))
    else:
        while True:
            place = yield from _choose_section()
            if place is None:
                break
            yield from _edit_section(session, *place)
    if session.edits and not (yield from review.review_and_apply(session, session.edits, False)):
        yield Text("The edits are kept: `apply` or `discard`.", "Правки не сброшены: `apply` или `discard`.")


def _choose_section() -> "Steps":
    while True:
        for number, (section, _) in enumerate(SECTIONS):
            yield Text("{:2d}  {}", "{:2d}  {}", number + 1, declaration(section).TITLE)
        prompt = Text("Section; 0 to review and finish", "Раздел; 0 — проверить и закончить")
        number = yield from ask(prompt, number_from(0, len(SECTIONS)), True)
        if not number:
            return None
        section, count = SECTIONS[number - 1]
        if count == 1:
            return section, 0
        prompt = Text("Which, 1 to {}; 0 to go back", "Номер, от 1 до {}; 0 — назад", count)
        number = yield from ask(prompt, number_from(0, count))
        if number:
            return section, number - 1


def _edit_section(session: "Session", section: str, index: int) -> "Steps":
    fields = draft.fields(section, index)
    while True:
        for number, field in enumerate(fields):
            parameter = field.parameter
            value = review.present(session, field) + (" *" if field.key in session.edits else "")
            label = "{:2d}  {}".format(number + 1, field.name)
            yield Row(label, value, Text("{}  — {}", "{}  — {}", parameter.unit, parameter.help))
        prompt = Text("Parameter; 0 to go back", "Параметр; 0 — назад")
        number = yield from ask(prompt, number_from(0, len(fields)), True)
        if not number:
            return
        try:
            field = fields[number - 1]
            yield from asking.guide(session, lambda: review.ask_field(session, field))  # noqa: B023
        except Refusal as refusal:
            yield refusal
