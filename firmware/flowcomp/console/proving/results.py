"""The commands that end a proving and print it."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.choices import agreed
from flowcomp.console.dialog import Row
from flowcomp.console.proving import archived
from flowcomp.console.proving.run_table import FEW_RUNS
from flowcomp.dates import time_text
from flowcomp.metering.proving.record import Record
from flowcomp.storage.codec import decode
from flowcomp.text import Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session
    from flowcomp.metrology.proving.result import Result


def _protocol(session: "Session", number: int, record: Record, result: "Result") -> "Steps":
    head = record.head()
    yield Text("PROVING PROTOCOL No. {} (МП 0770-23)", "ПРОТОКОЛ № {} ОПРЕДЕЛЕНИЯ МХ (МП 0770-23)", number)
    yield Row(Text("Place", "Место проведения"), head["station"] or "—")
    yield from archived.rows(head)
    for label, key in ((Text("Meter", "Расходомер"), "meter"), (Text("Prover", "ТПУ"), "prover")):
        model, serial = head[key + "_model"] or "—", head[key + "_serial"] or "—"
        yield Row(label, Text("{}, serial No. {}", "{}, зав. № {}", model, serial))
    yield Row(Text("Flow computer", "ИВК"), "flowcomp " + head["version"])
    yield Row(Text("Parameters' checksum", "Контрольная сумма параметров"), "{:08x}".format(head["checksum"]))
    yield ""
    del head
    from flowcomp.console.proving.protocol import protocol_lines

    yield from protocol_lines(result, record.runs, session.language)


def _ended(session: "Session", args: "Arguments") -> "Steps":
    """The number, the record and the result; None if a failed proving is to go on."""
    from flowcomp.metering.proving import closing
    from flowcomp.metering.proving.progress import Progress

    progress = Progress(session.station)
    progress.setup.as_first_released = False  # it is judged today, whichever release began it
    result = yield from archived.calculated(progress.record)
    from flowcomp.metrology.proving import verdict

    faults = verdict.faults(result, progress.setup.control)
    outcome = "passed" if not faults else "incomplete" if verdict.is_incomplete(result) else "failed"
    yield None
    if faults:
        yield from faults + verdict.advice(result)
        question = Text("Archive it as failed?", "Сохранить с отрицательным результатом?")
        if outcome == "incomplete":
            question = Text("Archive it as incomplete?", "Сохранить как незавершённую?")
        if not (yield from agreed(args, question)):
            return None
    record = progress.record
    if len(record.packed_runs) > FEW_RUNS:
        result.points = []  # they lie all over a board's heap, and would leave no gap for so long a record
    number = closing.archive(progress, result, outcome, session.who)
    return number, record, result if result.points else (yield from archived.calculated(record))


def finish(session: "Session", args: "Arguments") -> "Steps":
    ended = yield from _ended(session, args)
    if ended is None:
        yield Text("The proving goes on.", "Поверка продолжается.")
        return
    yield from _protocol(session, *ended)
    if ended[1].head()["passed"]:
        yield Text(
            "No factor has changed. To put it in force, open the seal: `prove apply {} computer`,"
            " `curve` or `transmitter`.",
            "Коэффициенты не изменены. Чтобы применить, снимите пломбу: `prove apply {} computer`,"
            " `curve` или `transmitter`.",
            ended[0],
        )
    elif not ended[1].head()["incomplete"]:
        yield archived.unfit()


def show(session: "Session", args: "Arguments") -> "Steps":
    number, payload = yield from archived.chosen_record(session, args, "provings")
    record = Record(decode(payload))
    del payload  # up to 4 KB
    yield from _protocol(session, number, record, (yield from archived.calculated(record)))


def _summary(number: int, payload: bytes) -> "Steps":
    record = Record(decode(payload))
    head = record.head()
    figures = "KM" if record.setup.by_calibration else "MF", head["factor"].text(5), head["delta"].text(3)
    yield Text(
        "{}  {}  line {}  {}  {}",
        "{}  {}  линия {}  {}  {}",
        number,
        time_text(head["ended"]),
        head["line"],
        "{} {}  δ {} %".format(*figures),
        archived.outcome(head["passed"], head["incomplete"]),
    )


def provings(session: "Session", args: "Arguments") -> "Steps":
    from flowcomp.console import listing

    yield from listing.records(session, args, "provings", _summary)
