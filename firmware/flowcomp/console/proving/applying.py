"""The command that puts a proving in force. МП 0770 10.6."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.choices import one_of
from flowcomp.console.dialog import yes_or_no
from flowcomp.console.proving import archived
from flowcomp.metering.proving.record import Record
from flowcomp.storage.codec import decode
from flowcomp.text import Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session


def _settle(session: "Session", line: int, number: int) -> None:
    """A line that was waiting for this proving is fit once that is in force."""
    station = session.station
    if station.settings.section("meter", line - 1)["proving"] == number:
        from flowcomp.metering.proving import standing

        with station.state.change():
            standing.after_applying(station.lines[line - 1], number)


def _new_parameters(session: "Session", args: "Arguments") -> "Steps":
    from flowcomp.metering.proving import application
    from flowcomp.metrology.proving.run import value_set

    number, payload = yield from archived.chosen_record(session, args, "provings")
    record = Record(decode(payload))
    del payload  # up to 4 KB
    yield None
    line = record.head()["line"]
    _settle(session, line, number)  # the power may have failed just as it was applied
    application.require_applicable(session.station, number, record)
    prompt = Text(
        "The factor goes to: computer, curve (of this device) or transmitter (of the meter)",
        "Куда ввести: computer, curve (в этот прибор) или transmitter (в преобразователь расходомера)",
    )
    target = yield from args.take("to", prompt, one_of(*application.TARGETS))
    result = yield from archived.calculated(record)
    name = "KM" if record.setup.by_calibration else "MF"
    if target == "transmitter":
        yield Text(
            "Enter {} = {} in the meter's transmitter. This device will then add no factor of its own.",
            "Введите {} = {} в преобразователь расходомера. Прибор не будет добавлять свой коэффициент.",
            name,
            application.new_value(result),
        )
    else:
        yield Text(
            "The meter's transmitter must keep {} = {}, or the correction will count twice.",
            "В преобразователе расходомера должен остаться {} = {}, иначе поправка учтётся дважды.",
            name,
            value_set(record.setup),
        )
    return number, line, application.new_parameters(number, line, result, target)


def apply(session: "Session", args: "Arguments") -> "Steps":
    number, line, parameters = yield from _new_parameters(session, args)
    from flowcomp.console import review
    from flowcomp.parameters import draft

    edits = {}
    for name, text in parameters:
        yield None
        field = draft.find_field(name)
        edits[field.key] = field.parse(text)
    confirmed = yes_or_no(args.given.get("confirm", "no"))
    yield from review.review_and_apply(session, edits, confirmed, lambda: _settle(session, line, number))
