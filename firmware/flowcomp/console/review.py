"""Shows parameters and edits, and applies edits once the user has seen them."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.asking import ways_out
from flowcomp.console.dialog import METROLOGIST, SEALED, Row, ask, confirm
from flowcomp.console.stepping import from_the_foot
from flowcomp.metering import entered
from flowcomp.parameters import assumed, draft
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from flowcomp.console.dialog import Steps
    from flowcomp.console.session import Session


def present(session: "Session", field: draft.Field) -> str:
    """The value with the edits in it."""
    settings = session.station.settings
    if field.is_error:  # what is assumed depends on the kind of instrument
        return field.show(draft.edited(settings, session.edits))
    if field.key not in session.edits:
        return field.show(settings)
    stored = session.edits[field.key]
    return field.parameter.default if stored is None else field.parameter.show(stored)


def described(field: draft.Field) -> Text:
    parameter = field.parameter
    unit = Text(", {}", ", {}", parameter.unit) if parameter.unit else ""
    return Text("{}{} ({})", "{}{} ({})", parameter.help, unit, parameter.limits())


def about(field: draft.Field) -> Text:
    from flowcomp.console.explanations import of_parameter

    return Text("{}. {}", "{}. {}", described(field), of_parameter(field.parameter.name))


def stage(session: "Session", field: draft.Field, text: str) -> None:
    if field.parameter.sealed:
        session.require(SEALED)
    stored = field.parse(text, session.language)
    # An entered temperature or density that is typed again is fresh again.
    if stored == session.station.settings.stored.get(field.key) and not entered.is_timed(field.key, stored):
        session.edits.pop(field.key, None)
    else:
        session.edits[field.key] = stored
    assumed.follow_kind(session.station.settings, session.edits, field.key)
    if field.name in session.rejected:
        session.rejected.remove(field.name)


def ask_field(session: "Session", field: draft.Field, required: bool = False) -> "Steps":
    """Enter keeps the present value, unless one is required and there is none. Returns the value's text."""
    if field.parameter.sealed:
        session.require(SEALED)
    value, hint, description = yield lambda: (present(session, field), ways_out(), described(field))
    yield hint
    yield description
    prompt = "{} [{}]".format(field.name, value)
    optional = not (required and value == "none")
    yield from ask(prompt, lambda text: stage(session, field, text), optional, lambda: about(field))
    return (yield lambda: present(session, field))


def show_edits(session: "Session", edits: "dict[int, Any]") -> "Steps":
    from flowcomp.metering.changes import differing

    before = session.station.settings
    after = draft.edited(before, edits)
    for key in differing(before, edits):
        field = draft.field_at(key)
        yield Row(field.name, field.show(before) + " → " + field.show(after), field.parameter.unit)


def review_and_apply(
    session: "Session", edits: "dict[int, Any]", confirmed: bool, then: "Callable[[], object]" = bool
) -> "Steps":
    """Returns whether the edits are now in force. `then` follows at once: no Ctrl-C can come between."""
    from flowcomp.metering import changes

    station = session.station
    yield from show_edits(session, edits)
    for line in changes.touched_batches(station, changes.differing(station.settings, edits)):
        yield Text(
            "This alters the open batch of line {} from now on, and its ticket will say so.",
            "Это с данного момента изменит открытую партию линии {}; в квитанции будет отметка.",
            line.number,
        )
    if not confirmed:
        yield from from_the_foot(changes.checked(station, edits))
        if not (yield from confirm(Text("Apply?", "Применить?"))):
            yield Text("Not applied.", "Не применено.")
            return False
    if session.user is None:
        raise Refusal("The login has ended.", "Сеанс завершён.")
    applying = changes.apply(station, edits, session.user, session.role >= METROLOGIST)
    count = yield from from_the_foot(applying)
    entered.note(station, edits)
    then()
    if edits is session.edits:
        session.discard()
    yield Text("Applied: {} changed.", "Применено, изменений: {}.", count)
    return True
