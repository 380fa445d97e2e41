"""The code that vouches for the records, and taking over another computer's history."""

from binascii import a2b_base64

from flowcomp.board import LINES, SEAL_OPEN
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.console.choices import number_from, quantity
from flowcomp.console.dialog import ANYONE, SEALED, Ask, Commands, Row, confirm, yes_or_no
from flowcomp.dates import time_text
from flowcomp.fixed import decimal
from flowcomp.metering import audit, snapshot, succession, totals
from flowcomp.storage import frame
from flowcomp.storage.codec import decode
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session

COMMANDS = Commands()

_LAST_CODE = "last_code"
_LARGEST_TOTAL = const(100_000_000_000)  # kg or m³
_LARGEST_LEGACY = const(3000)


@COMMANDS.add(
    "code", ANYONE, "", "A code that vouches for all records and totals", "Код, заверяющий записи и счётчики"
)
def code(session: "Session", args: "Arguments") -> "Steps":
    station = session.station
    state, journal = station.state, station.journal
    # The code must cover the entries of the last change, if they can be written.
    while station.parameters.audited() is not None and station.jobs.running:
        if state.flash_failed or journal.failed or journal.newer:
            break
        yield None
    values = yield from snapshot.take(station, session.computer.integrity.accepted())
    stated = snapshot.statement(values)
    shown = snapshot.code_of(stated)
    unsealed = station.board.input(SEAL_OPEN)
    # What it stands for is kept, so that a later download can be held against it.
    kept = shown == state.get(_LAST_CODE)
    if unsealed or (session.user and not kept):
        audit.require_budget(station, session.who)
        with state.change():
            journal.post("codes", (values[0], stated))
            if unsealed:
                journal.post("sealed", (values[0], session.who, "code", "", shown, stated))
            state.put(_LAST_CODE, shown)
    yield Row(Text("Time", "Время"), time_text(values[0]))
    yield Row(Text("Records code", "Код записей"), shown)
    if not (kept or unsealed or session.user):
        yield Text(
            "It fits only a download made now. Log in and ask again, and it will fit later ones too.",
            "Он подойдёт лишь к выгрузке, сделанной сейчас. Войдите и повторите: подойдёт и к будущим.",
        )


@COMMANDS.add(
    "initial",
    SEALED,
    "line mass [gross] [v15] [v20] [net] [confirm]",
    "Enter, once, the totals of the computer that this one replaces",
    "Ввести, один раз, показания заменённого вычислителя",
)
def initial(session: "Session", args: "Arguments") -> "Steps":
    station, who = session.station, session.who
    line = station.lines[(yield from args.take("line", Text("Line", "Линия"), number_from(1, LINES))) - 1]
    succession.require_unused(station, line)
    entered: list[int | None] = [None]
    for name, places, _ in totals.REGISTERS[1:]:
        unit = Text("kg", "кг") if places == 3 else Text("m³", "м³")
        value = yield from args.take(
            name, Text("{}, {}", "{}, {}", name, unit), quantity(args, 0, _LARGEST_TOTAL, unit)
        )
        count = value.scaled(places) if value is not None else entered[totals.MASS] if name == "net" else None
        entered.append(count)
        if count is not None:
            yield Row(name, decimal(count, places), unit)
    question = Text("This cannot be undone. Go on?", "Отменить это будет нельзя. Продолжить?")
    if yes_or_no(args.given.get("confirm", "no")) or (yield from confirm(question)):
        succession.enter_totals(station, line, who, entered)
        yield Text("Line {} counts on from these totals.", "Линия {} продолжит счёт с них.", line.number)


@COMMANDS.add(
    "takeover",
    SEALED,
    "size",
    "Receive an old board's history from `flowcomp replace` on a PC",
    "Принять историю старой платы от `flowcomp replace` с ПК",
)
def takeover(session: "Session", args: "Arguments") -> "Steps":
    station, who = session.station, session.who
    size = yield from args.take("size", Text("Size, bytes", "Размер, байт"), number_from(1, _LARGEST_LEGACY))
    succession.require_new(station)
    data = b""
    while len(data) < size:
        try:
            part = a2b_base64((yield Ask("base64")).strip())
        except ValueError:
            part = b""
        if not part:
            break
        data += part
    found = frame.unwrap("takeover", data)
    if found is None:
        raise Refusal(
            "That is not what `flowcomp replace` sends. Nothing has changed.",
            "Это не данные `flowcomp replace`. Ничего не изменено.",
        )
    succession.take_over(station, who, decode(found[1]))
    yield Text("The next ticket is {}.", "Следующая квитанция: {}.", station.journal.last("tickets") + 1)
