"""Running batches."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import delivery_text, ticket_text, wording
from flowcomp.console.choices import choose_line, list_products, number_from, one_of, quantity, reference
from flowcomp.console.dialog import ANYONE, OPERATOR, Commands, ask
from flowcomp.metering import batches, delivery
from flowcomp.parameters.units import KG, M3
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session
    from flowcomp.metering.line import Line

COMMANDS = Commands()


def _product(session: "Session", args: "Arguments", line: "Line") -> "Steps":
    if args.guided:
        yield from list_products(session)
    prompt = Text("Product [{}]", "Продукт [{}]", line.product_number)
    return (yield from args.take("product", prompt, number_from(1, 8)))


def _preset(args: "Arguments", line: "Line") -> "Steps":
    kinds = [kind for kind in batches.PRESETS if kind in args.given]
    if len(kinds) > 1:
        raise Refusal("Give one preset only.", "Укажите только одну дозу.")
    if args.guided and line.valve:
        prompt = Text(
            "Preset: mass, volume or standard; Enter for none",
            "Доза: mass (масса), volume (объём), standard (привед. объём); Enter — без дозы",
        )
        kind = yield from ask(prompt, one_of(*batches.PRESETS), True)
        kinds = [kind] if kind else []
    if not kinds:
        return None
    prompt = Text("Amount, kg", "Доза, кг") if kinds[0] == "mass" else Text("Amount, m³", "Доза, м³")
    amount = quantity(args, 0, 1_000_000_000, KG if kinds[0] == "mass" else M3)
    return kinds[0], (yield from args.take(kinds[0], prompt, amount, True))


def _started(session: "Session", line: "Line") -> "Steps":
    """Returns the line's number, for the menu to ask for the reference."""
    name = line.product and line.product.name
    yield Text(
        "Line {}: a batch of {} has started.", "Линия {}: начата партия, продукт {}.", line.number, name
    )
    preset = line.batch and line.batch.preset and delivery.preset(line)  # most batches need not load it
    if preset:
        yield Text(
            "Preset: {}. `stop` shuts the valve.",
            "Доза: {}. `stop` закрывает клапан.",
            delivery_text.amount(line, preset[0], preset[1]),
        )
    if session.edits:
        yield Text(
            "Edits are waiting, and this batch does NOT use them: see `changes`, then `apply`.",
            "Есть неприменённые правки, партия их НЕ учитывает: см. `changes`, затем `apply`.",
        )
    densitometer = line.stream and line.stream.densitometer
    if densitometer and densitometer.use(line.index, line.product_number):
        yield Text("Warning: {}.", "Внимание: {}.", wording.condition("shared"))
    return line.number


def _order(
    session: "Session", line: "Line", action: "Callable[..., Steps | Iterator[None]]", *args: object
) -> "Steps":
    """Carry out one of `batches`' orders in its turn."""
    order = line.queue()
    try:
        if session.is_stop_waiting(line):
            line.stopped = order
        yield from action(session.station, line, order, *args)
    finally:
        line.orders.remove(order)


@COMMANDS.add(
    "batch start",
    OPERATOR,
    "[line] [product] [mass] [volume] [standard] [reference…]",
    "Start a batch; mass=KG, volume=M3 or standard=M3 is a preset",
    "Начать партию; доза задаётся как mass=КГ, volume=М3 или standard=М3",
)
def start(session: "Session", args: "Arguments") -> "Steps":
    line = yield from choose_line(session, args)
    product = yield from _product(session, args, line)
    preset = yield from _preset(args, line)
    named = None if args.guided else (yield from reference(args))
    yield from _order(session, line, batches.start, session.who, product, preset, named)
    return (yield from _started(session, line))


def _print_ticket(session: "Session", line: "Line") -> "Steps":
    station = session.station
    while line.closed and station.journal.has_room("tickets") and station.jobs.running:
        yield None
    if line.closed:
        raise Refusal(
            "The batch has ended and is stored, but its ticket must wait. See `alarms`.",
            "Партия завершена и сохранена, но квитанция задерживается. См. `alarms`.",
        )
    yield from ticket_text.show(station, line.last_ticket)


@COMMANDS.add(
    "batch end",
    OPERATOR,
    "[line]",
    "End the batch and print its ticket",
    "Завершить партию, вывести квитанцию",
)
def end(session: "Session", args: "Arguments") -> "Steps":
    line = yield from choose_line(session, args)
    yield from _order(session, line, batches.end, session.who)
    yield from _print_ticket(session, line)


@COMMANDS.add(
    "batch next",
    OPERATOR,
    "[line] [product] [reference…]",
    "End the batch and start the next, with no gap",
    "Завершить партию и сразу начать следующую",
)
def carry_on(session: "Session", args: "Arguments") -> "Steps":
    line = yield from choose_line(session, args)
    product = yield from _product(session, args, line)
    named = None if args.guided else (yield from reference(args))
    started = _started(session, line)  # held, so that this module can leave its room
    yield from _order(session, line, batches.end, session.who, True, product, named)
    yield from _print_ticket(session, line)
    return (yield from started)


@COMMANDS.add(
    "batch pause",
    ANYONE,
    "[line]",
    "Shut the valve; the batch stays open",
    "Закрыть клапан, не завершая партию",
)
def pause(session: "Session", args: "Arguments") -> "Steps":
    from flowcomp.console.commands.stop import stop

    return stop(session, args)


@COMMANDS.add("batch resume", OPERATOR, "[line]", "Open the valve again", "Снова открыть клапан")
def resume(session: "Session", args: "Arguments") -> "Steps":
    line = yield from choose_line(session, args)
    yield from _order(session, line, batches.resume)
    yield Text("Line {}: resumed.", "Линия {}: отпуск продолжен.", line.number)
    if line.batch and line.batch.preset:
        yield from delivery_text.rows(line)
