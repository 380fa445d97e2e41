"""Putting a ticket right: by a revision, or by voiding it."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.console import choices, review, ticket_text
from flowcomp.console.arguments import is_command
from flowcomp.console.dialog import SLEEP
from flowcomp.metering import flags, tickets, voids
from flowcomp.parameters import draft
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session

# A revision is shown back if it moves the mass or the net mass by more than one part in so many.
_LARGE_CHANGE = const(20)
_LARGE_IN_LAB = const(100)  # 854 kg/m³ for 845
_GRACE_S = const(10)


def _in_force(session: "Session", args: "Arguments") -> "Steps":
    station = session.station
    number = yield from args.take("ticket", Text("Ticket", "Квитанция"), choices.number_from(1, 0xFFFFFFFF))
    ticket = yield from voids.in_force(station, (yield from tickets.fetch(station.journal, number)))
    if ticket["kind"] == "void":
        raise Refusal(
            "Ticket {} is void by record {}.",
            "Квитанция {} аннулирована записью {}.",
            ticket["revises"],
            ticket["number"],
        )
    return ticket


def refuse_others(args: "Arguments", usable: str) -> None:
    for name in args.given:
        if name not in (usable + " ticket reference confirm").split():
            raise Refusal(
                "{} does not apply to this ticket. It takes: {}.",
                "{} здесь не ожидается. Допустимо: {}.",
                name,
                usable,
            )


def _value(args: "Arguments", name: str, parameter_name: str, given: "dict[str, Any]") -> "Steps":
    field = draft.find_field(parameter_name)
    parameter = field.parameter

    def parse(text: str) -> "Any":
        stored = parameter.parse(text, args.language)
        if stored is None:
            raise Refusal(
                "No value was given. See `help {}`.", "Значения не заданы. См. `help {}`.", "recalc"
            )
        return parameter.value(stored)

    value = yield from args.take(name, review.described(field), parse)
    if value is not None:
        given[parameter.name] = value


def _batch(session: "Session", args: "Arguments", ticket: "dict[str, Any]") -> "Steps":
    """Returns the revision, or None if no value was given."""
    refuse_others(
        args,
        "density temp instrument pressure water water_by salts impurities"
        " line_temp line_pressure part density_temp",
    )
    for name in ("temp", "pressure"):
        # Beside a density they are the sample's, as in `lab`.
        is_samples = "density" in args.given and not (name == "temp" and "density_temp" in args.given)
        if name in args.given and not is_samples:
            if any(
                each in args.given for each in ("line_" + name, "instrument", "water", "salts", "impurities")
            ):
                raise Refusal("Give {} together with {}.", "Укажите {} вместе с {}.", name, "density")
            args.given["line_" + name] = args.given.pop(name)
            yield Text("{0} is taken as the line's: line_{0}.", "{0} понято как line_{0}.", name)
    given: dict[str, Any] = {}
    for name, parameter, belongs_to in (
        ("density", "density", ""),
        ("density_temp" if "density_temp" in args.given else "temp", "density_temp", "density"),
        ("instrument", "instrument", "density"),
        ("pressure", "density_pressure", "density"),
        ("water", "water", ""),
        ("water_by", "water_by", "water"),
        ("salts", "salts", ""),
        ("impurities", "impurities", ""),
    ):
        if not (args.guided and belongs_to) or belongs_to in given:
            yield from _value(args, name, "product1." + parameter, given)
    part = None
    if not (args.guided and given):
        for name in ("temp", "pressure"):
            yield from _value(args, "line_" + name, "line1." + name, given)
        of_line = "temp" in given or "pressure" in given
        if "part" in args.given or (of_line and ticket["conditions"]):
            prompt = Text(
                "For the whole batch, or its substituted part [whole]",
                "Вся партия (whole) или подстановка (substituted) [whole]",
            )
            part = yield from args.take("part", prompt, choices.one_of("whole", "substituted"))
        if part == "substituted" and not of_line:
            raise Refusal("Give {} together with {}.", "Укажите {} вместе с {}.", "part", "line_temp")
    if not given:
        return None
    from flowcomp.metering import revision

    revised = dict(ticket)
    yield from revision.recalculate(session.station, revised, given, part == "substituted")
    return revised


def _is_set_for_line(session: "Session", ticket: "dict[str, Any]", name: str) -> bool:
    """Whether the revision only catches up with a value that was entered for the line too late."""
    field = draft.find_field("line{}.{}".format(ticket["line"], name))
    was_entered = ticket["entered"] & (flags.TEMP if name == "temp" else flags.PRESSURE)
    return bool(was_entered) and review.present(session, field) == str(ticket[name])


def _net(ticket: "dict[str, Any]") -> "Any":
    return ticket["mass"] if ticket.get("net") is None else ticket["net"]


def _is_held(session: "Session") -> "Steps":
    """Whether a person wants to be asked. A program written for release 1.0.0 would never answer."""
    yield Text(
        "It is issued in 10 s: Space holds it, Ctrl-C cancels.",
        "Оформление через 10 с: пробел — пауза, Ctrl-C — отмена.",
    )
    for left in range(_GRACE_S - 1, -1, -1):
        until = session.computer.uptime_ms + 1000
        while session.computer.uptime_ms < until:
            ahead = session.key_pressed()
            if ahead:
                # Enter, a script's next command or its choice in the menu go ahead. Any other key holds.
                first = ahead[0]
                return not (
                    first in (10, 13)
                    or (48 <= first <= 57 and min(ahead) < 32)
                    or is_command("".join(chr(max(byte, 32)) for byte in ahead[:12]))
                )
            yield SLEEP
        yield left  # a program may take silence for a lost link
    return False


def recalculate(session: "Session", args: "Arguments") -> "Steps":
    station, who = session.station, session.who
    before = yield from _in_force(session, args)
    if args.guided:
        yield Text("Enter keeps what the ticket has.", "Enter оставляет значение из квитанции.")
    doubtful = args.guided
    if before["kind"] == "batch":
        # A sample's temperature whose density was forgotten must not pass for the line's.
        bare = [name for name in ("temp", "pressure") if name in args.given]
        ticket = yield from _batch(session, args, before)
        for name in bare:
            doubtful = doubtful or not (name in args.given or _is_set_for_line(session, ticket, name))
    else:
        from flowcomp.console.tanks import revising

        ticket = yield from revising.revised(session, args, before)
    reference = None if args.guided and ticket else (yield from choices.reference(args))
    if not (ticket or reference):
        raise Refusal("No value was given. See `help {}`.", "Значения не заданы. См. `help {}`.", "recalc")
    ticket = ticket or dict(before)
    ticket["reference"] = reference or before["reference"]
    moved = max(abs(ticket["mass"] - before["mass"]), abs(_net(ticket) - _net(before)))
    large = moved * _LARGE_CHANGE > before["mass"]
    if ticket["kind"] == "static":
        doubtful = (
            doubtful or large or tickets.is_far_outside(ticket) or ticket["subject"] != before["subject"]
        )
    elif "line_temp" in args.given or "line_pressure" in args.given:
        doubtful = doubtful or large
    if doubtful or (ticket["kind"] == "batch" and moved * _LARGE_IN_LAB > before["mass"]):
        yield Text(
            "It was {} kg, net {} kg. It will be {} kg, net {} kg.",
            "Было {} кг, нетто {} кг. Станет {} кг, нетто {} кг.",
            *[mass.text(0) for each in (before, ticket) for mass in (each["mass"], _net(each))],
        )
        doubtful = doubtful or "confirm" in args.given or (yield from _is_held(session))
    if args.given.get("confirm") == "ask":
        del args.given["confirm"]
    if (doubtful or "confirm" in args.given) and not (
        yield from choices.agreed(args, Text("Issue?", "Оформить?"))
    ):
        yield Text("No ticket was issued.", "Квитанция не оформлена.")
        return
    yield from ticket_text.show(station, tickets.store_revision(station, before, ticket, who))


def void(session: "Session", args: "Arguments") -> "Steps":
    station, who = session.station, session.who
    ticket = yield from _in_force(session, args)
    reason = yield from args.take("reason", Text("Reason", "Причина"), choices.text_of(60))
    question = Text(
        "Void ticket {}, {} kg of {}, for good?",
        "Аннулировать квитанцию {} ({} кг, {}) безвозвратно?",
        ticket["revises"] or ticket["number"],
        ticket["mass"].text(0),
        ticket["product"],
    )
    if not (yield from choices.agreed(args, question)):
        yield Text("The ticket stands.", "Квитанция в силе.")
        return
    yield from ticket_text.show(station, voids.store(station, ticket, reason, who))
