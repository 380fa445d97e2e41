"""The second part of `setup`: valves, and the errors of the instruments that tickets rest on."""

from flowcomp.board import LINES
from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import review
from flowcomp.console.asking import ways_out
from flowcomp.console.dialog import ask
from flowcomp.parameters import assumed, draft
from flowcomp.text import Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Steps
    from flowcomp.console.session import Session


def _errors(session: "Session", place: str, names: str) -> "Steps":
    for name in names.split():
        field = draft.find_field("{}.{}_error".format(place, name))
        offered = review.present(session, field).replace(assumed.MARK, "")
        yield ways_out()
        yield review.described(field)

        def take(text: str, field: draft.Field = field, offered: str = offered) -> None:
            review.stage(session, field, text or offered)

        prompt = "{} [{}]".format(field.name, offered)
        yield from ask(prompt, take, False, lambda field=field: review.about(field))


def ask_all(session: "Session") -> "Steps":
    settings = session.station.settings
    yield Text(
        "Valves and errors. The standard's limit is offered: Enter confirms that the certificate has it,"
        " `none` leaves it assumed.",
        "Клапаны и погрешности. Предложен предел по стандарту: Enter — он есть в свидетельстве, `none` — не"
        " подтверждать.",
    )
    live = False
    for index in range(LINES):
        line, meter = "line" + str(index + 1), settings.value("line", index, "meter")
        if meter != "off":
            if (yield from review.ask_field(session, draft.find_field(line + ".valve"))) == "on":
                yield from review.ask_field(session, draft.find_field(line + ".permissive"))
            yield from review.ask_field(session, draft.find_field("meter{}.serial".format(index + 1)))
            yield from _errors(session, line, "meter" if meter == "mass" else "meter temp")
            live = live or settings.value("line", index, "density") == "densitometer"
    if live:
        yield from _errors(session, "densitometer", "density temp")
    for section, index in settings.in_use():
        place = draft.place_name(section, index)
        if section == "product":
            wet = settings.value(section, index, "group") == "crude" or settings.value(
                section, index, "water"
            )
            yield from _errors(
                session, place, "density temp water salts impurities" if wet else "density temp"
            )
        elif section == "tank":
            by_pressure = settings.value(section, index, "route") in ("hydrostatic", "difference")
            rest = "pressure sensor" if by_pressure else "density density_temp temp"
            yield from _errors(session, place, "table level " + rest)
