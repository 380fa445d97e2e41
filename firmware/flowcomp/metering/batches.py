"""Starting, pausing and ending batches: an operator's orders, from the console or from Modbus.

An order has a number from `Line.queue`, and waits for its turn. Whoever took the number gives it back.
`along` is called inside the change that stores the order's effect, to store something with it.
"""

from flowcomp.board import elapsed
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering import audit, delivery, flags, totals
from flowcomp.metering.batch_state import Batch, Closed
from flowcomp.metering.delivery import refusal
from flowcomp.metering.valve import CLOSING
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from flowcomp.fixed import Fixed
    from flowcomp.metering.line import Line
    from flowcomp.metering.product import Product
    from flowcomp.metering.station import Station
    from flowcomp.metering.stream import Stream
    from flowcomp.metering.valve import Valve

PRESETS = ("mass", "volume", "standard")  # kg, gross m³, m³ at the product's base
_MAX_PRESET = 1_000_000_000
_QUIET_MS = const(1000)
_LONGEST_PERIOD_MS = const(2000)


def _nothing() -> None:
    pass


def _open_batch(line: "Line") -> Batch:
    if line.batch is None:
        raise refusal(line, "no batch is open.", "нет открытой партии.")
    return line.batch


def _valve(line: "Line") -> "Valve":
    if line.valve is None:
        raise refusal(line, "it has no valve.", "на ней нет клапана.")
    return line.valve


def _stream(station: "Station", line: "Line") -> "Stream":
    station.require_parameters()
    if line.stream is None:
        raise refusal(line, "it is off. Set it up with `setup`.", "выключена. Настройте её: `setup`.")
    return line.stream


def _ready_product(
    station: "Station", line: "Line", number: "int | None", preset: "tuple[str, Fixed] | None" = None
) -> "Product":
    """The product, if a batch of it could be reduced, and its preset delivered, now."""
    stream = _stream(station, line)
    assert line.meter
    if line.side is not None:
        raise refusal(
            line,
            "it is in maintenance or in series, so its flow goes to no batch.",
            "на обслуживании или включена последовательно: расход не идёт в партии.",
        )
    number = number or line.product_number
    product = station.product(number)
    if product is None:
        raise refusal(line, "product {} is not set up.", "продукт {} не настроен.", number)
    amount = _preset(line, product, *preset) if preset else None
    factors = stream.per_ml, stream.density_base
    conditions = stream.read(product)
    cause = stream.refusal
    pulses = line.pulses_for(*amount) if amount else None
    stream.read(line.product)
    if stream.refusal:  # the line was running on its last good factors, which the trial has displaced
        stream.per_ml, stream.density_base = factors
    if cause:
        raise refusal(line, "{}", "{}", cause)
    if (conditions & flags.UNREDUCED and not line.meter.measures_mass) or (amount and pulses is None):
        missing = flags.names(conditions & (flags.TEMP | flags.PRESSURE | flags.DENSITY), flags.CONDITIONS)
        raise refusal(
            line,
            "the amount cannot be worked out without a value for: {}. See `status`; `lab` enters a density.",
            "для расчёта количества нет значений: {}. См. `status`; плотность вводит команда `lab`.",
            ", ".join(missing),
        )
    if pulses is not None and pulses <= _valve(line).overrun:
        raise refusal(
            line,
            "the preset is less than the valve's overrun, or than one pulse.",
            "доза меньше перелива клапана или одного импульса.",
        )
    return product


def _preset(line: "Line", product: "Product", kind: str, amount: "Fixed") -> list[int]:
    _valve(line)
    if amount <= 0 or amount > _MAX_PRESET:
        raise refusal(line, "a preset must be above 0 and up to 1e9.", "доза должна быть больше 0 и до 1e9.")
    if kind == "mass":
        return [totals.MASS, amount.scaled(17)]
    return (
        [totals.GROSS, amount.scaled(6)]
        if kind == "volume"
        else [totals.STANDARD[product.base], amount.scaled(11)]
    )


def _new_batch(
    station: "Station", line: "Line", who: str, preset: "list[int] | None", reference: "str | None"
) -> Batch:
    audit.require_budget(station, who)
    marks = station.lasting_marks & ~flags.CLOCK_CHANGED
    unsaved = int(line.valve is not None and not station.state.in_fram())
    return Batch(line.serial + 1, station.clock.now, who, line.packed(), marks, preset, reference, unsaved)


def _turn(line: "Line", order: int) -> "Iterator[None]":
    while line.orders[0] != order:
        yield None


def _shutting(line: "Line") -> "Iterator[None]":
    while line.valve and line.valve.stage == CLOSING:
        yield None


def start(
    station: "Station",
    line: "Line",
    order: int,
    who: str,
    product_number: "int | None" = None,
    preset: "tuple[str, Fixed] | None" = None,
    reference: "str | None" = None,
    along: "Callable[[], None]" = _nothing,
) -> "Iterator[None]":
    """`preset` is one of PRESETS and its amount. On a line with a valve, this opens the valve."""
    yield from _turn(line, order)
    if line.batch:
        raise refusal(line, "a batch is already open.", "партия уже открыта.")
    station.cycle()
    product = _ready_product(station, line, product_number, preset)
    amount = _preset(line, product, *preset) if preset else None
    delivery.check_opening(station, line, order)
    with station.state.change():
        along()
        line.hold(product, _new_batch(station, line, who, amount, reference), line.closed)
    if line.valve and line.stream:
        line.valve.why = flags.BY_STOP  # if it never opens
        line.stream.read(product)
        yield from _open(station, line, order)


def _open(station: "Station", line: "Line", order: int) -> "Iterator[None]":
    """Storing may have taken 400 ms, so the ports are heard once more before the valve opens."""
    yield None
    batch = _open_batch(line)
    delivery.check_opening(station, line, order)
    delivery.check_rest(line, batch)
    delivery.open_valve(station, line)


def resume(
    station: "Station", line: "Line", order: int, along: "Callable[[], None] | None" = None
) -> "Iterator[None]":
    yield from _turn(line, order)
    batch, valve = _open_batch(line), _valve(line)
    if valve.is_open():
        return
    station.cycle()
    delivery.check_opening(station, line, order)
    delivery.check_rest(line, batch)
    unsaved = int(not station.state.in_fram())
    if along or unsaved:
        audit.require_budget(station, "")
        with station.state.change():
            (along or _nothing)()
            batch.unsaved = unsaved
            line.store()
    yield from _open(station, line, order)


def end(
    station: "Station",
    line: "Line",
    order: int,
    who: str,
    carry_on: bool = False,
    product_number: "int | None" = None,
    reference: "str | None" = None,
    along: "Callable[[], None]" = _nothing,
) -> "Iterator[None]":
    """Shut the valve, wait for the flow to stop, and close the batch; its ticket follows as a job.

    With `carry_on` the valve stays as it is, and the next batch opens on the same totals.
    """
    if not carry_on:
        line.stop(order)
    yield from _turn(line, order)
    batch = _open_batch(line)
    _stream(station, line)
    flowing = False
    if not carry_on:
        yield from _shutting(line)
        flowing = yield from _is_flowing(station, line)
        if line.batch is not batch:
            return  # the preset's own ending came first
    elif batch.preset:
        raise refusal(line, "a preset batch must end first.", "сначала завершите партию с дозой.")
    station.cycle()
    product = _ready_product(station, line, product_number) if carry_on else None
    following = _new_batch(station, line, who, None, reference) if product else None
    _close(station, line, who, flags.FLOWING if flowing else 0, product, following, along)


def _is_flowing(station: "Station", line: "Line") -> "Generator[None, object, bool]":
    """Whether another pulse comes within twice the latest period."""
    station.cycle()
    board, frequency = station.board, line.meter.frequency if line.meter else 0
    if not frequency or line.conditions & flags.CREEP:
        return False
    began, count = board.ticks_ms(), board.pulses(line.index)
    while board.pulses(line.index) == count:
        if elapsed(board.ticks_ms(), began) > min(2_000_000_000 // frequency, _LONGEST_PERIOD_MS):
            return False
        yield None
    return True


def _close(
    station: "Station",
    line: "Line",
    who: str,
    marks: int = 0,
    product: "Product | None" = None,
    following: "Batch | None" = None,
    along: "Callable[[], None]" = _nothing,
) -> None:
    batch = _open_batch(line)
    if line.closed:
        station.jobs.retry()
        raise refusal(
            line,
            "the last ticket is still waiting to be archived. See `alarms`.",
            "прошлая квитанция ещё не попала в архив. См. `alarms`.",
        )
    if not following:  # the next product is meant to differ
        delivery.note_drift(line)
    conditions = sorted(batch.conditions.items())
    closed = Closed(batch.stored(), line.product_number, station.clock.now, who, line.packed(), conditions)
    missed = delivery.miss(line) if batch.preset else 0  # most batches need not load it
    closed.batch.marks |= marks | missed
    station.jobs.start("metering.batches", "issue_ticket", line)  # first, so that no failure comes between
    with station.state.change():
        along()
        if line.valve and not following:
            delivery.learn(station.state, line, missed)
        line.hold(product, following, closed)
    line.missed = missed
    if missed:
        station.alarms.report(line.number, flags.TOO_MUCH if missed == flags.OVERFILL else flags.TOO_LITTLE)
    if line.valve and not following:
        line.valve.peaks = [0, 0, 0]
        delivery.tune(station.state, line, line.valve)


def settled(station: "Station", line: "Line") -> "Iterator[None]":
    """A job, once a valve has shut. A delivered preset ends; if it cannot, it waits for the operator."""
    yield None
    batch, valve = line.batch, line.valve
    if not (batch and valve and valve.is_shut()):
        return
    if valve.why == flags.BY_PRESET and valve.quiet_ms >= _QUIET_MS:
        try:
            _stream(station, line)
            station.cycle()
            _close(station, line, batch.who)
        except Refusal:
            pass
    if valve.why not in (flags.BY_STOP, flags.BY_RESTART) and not line.orders:
        station.news |= 1 << line.index


def issue_ticket(station: "Station", line: "Line") -> "Iterator[None]":
    """A job. It waits for usable parameters and for room in the journal."""
    from flowcomp.metering import batch_ticket, ticketing, tickets

    if line.closed is None:
        return
    while not (line.meter and station.journal.has_room("tickets")):
        yield None
    ticket = yield from ticketing.build(station, line)  # first, so that `batch_ticket` is loaded once
    values = batch_ticket.pack(ticket)
    del ticket
    yield None
    while not station.journal.has_room("tickets"):
        yield None
    with station.state.change(commit=False):
        line.hold(None, line.batch, None, tickets.post(station.journal, tickets.BATCH, values))
