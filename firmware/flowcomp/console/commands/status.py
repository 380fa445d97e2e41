"""Live values and totals."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import delivery_text, wording
from flowcomp.console.dialog import ANYONE, SLEEP, Commands, Row
from flowcomp.dates import time_text
from flowcomp.fixed import decimal
from flowcomp.metering import totals
from flowcomp.metering.line import RAW
from flowcomp.parameters.units import KG, M3, MA
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session
    from flowcomp.metering.line import Line

COMMANDS = Commands()

_STAGES = (("shut", "закрыт"), ("slow", "малый расход"), ("open", "открыт"), ("closing", "закрывается"))
_SIDES = (
    Text("  apart: maintenance", "  отдельно: обслуживание"),
    Text("  apart: in series", "  отдельно: последовательно"),
    Text("  apart: closed valve", "  отдельно: закрытый клапан"),
    Text("  apart: no parameters", "  отдельно: без параметров"),
    Text("  apart: below the cut-off", "  отдельно: ниже отсечки"),
)


def _shown(micro: "int | None", places: int) -> str:
    return "—" if micro is None else decimal(micro, 6, places)


def _flow(line: "Line") -> Text:
    volume, mass = line.rates()
    return Text("{} m³/h, {} t/h", "{} м³/ч, {} т/ч", _shown(volume, 3), _shown(mass, 3))


def _conditions(line: "Line") -> Text:
    stream = line.stream
    assert stream
    density = _shown(stream.density_base if stream.per_ml else None, 2)
    values = (
        _shown(stream.temp.value, 2),
        _shown(stream.pressure.value, 3),
        line.product and line.product.base,
    )
    return Text(
        "{} °C, {} MPa, ρ{} {} kg/m³",
        "{} °C, {} МПа, ρ{} {} кг/м³",
        values[0],
        values[1],
        values[2] or "",
        density,
    )


def _quantity(registers: list[int]) -> Text:
    return Text("{} m³, {} kg", "{} м³, {} кг", decimal(registers[1], 6, 3), decimal(registers[2], 3, 0))


def _line_rows(line: "Line") -> "Steps":
    title = Text("Line {}", "Линия {}", line.number)
    raw = line.side_sums[RAW][totals.PULSES]
    if not line.stream:
        if line.side is not None and (raw or line.batch):
            yield Row(title, raw, Text("raw pulses", "импульсов без пересчёта"))
        return
    yield Row(title, line.product.name if line.product else Text("no product", "продукт не задан"))
    if line.side is not None:
        yield _SIDES[line.side]
    yield Row(Text("  Flow", "  Расход"), _flow(line))
    yield Row(Text("  Conditions", "  Условия"), _conditions(line))
    if line.stream.refusal:
        yield Text("  {}", "  {}", line.stream.refusal)
    if line.valve:
        yield Row(Text("  Valve", "  Клапан"), Text(*_STAGES[line.valve.stage]))
    if line.batch:
        since = Text("since {}", "с {}", time_text(line.batch.started))
        yield Row(Text("  Batch", "  Партия"), _quantity(line.batch_registers()), since)
    yield from delivery_text.rows(line)
    yield Row(Text("  Total", "  Всего"), _quantity(totals.registers(line.sums)))


@COMMANDS.add(
    "status", ANYONE, "", "Flow, conditions, batches and alarms", "Расход, условия, партии и аварии"
)
def status(session: "Session", args: "Arguments") -> "Steps":
    station, computer = session.station, session.computer
    unset = "" if station.clock.is_set else Text("(not set)", "(не установлены)")
    yield Row(Text("Time", "Время"), time_text(station.clock.now), unset)
    for line in station.lines:
        yield from _line_rows(line)
    flash = Text("flash, every {} s", "флеш-память, раз в {} с", station.checkpoint_ms // 1000)
    yield Row(
        Text("Totals are stored in", "Счётчики хранятся в"), "FRAM" if station.state.in_fram() else flash
    )
    cycle = Text("{} ms; overruns: {}", "{} мс; пропусков: {}", computer.worst_cycle_ms, computer.overruns)
    yield Row(Text("Worst cycle", "Худший цикл"), cycle)
    if computer.least_free_heap is not None:
        yield Row(
            Text("Least free heap", "Наименьший запас памяти"),
            computer.least_free_heap,
            Text("bytes", "байт"),
        )
    from flowcomp.console.commands.alarms import alarms

    yield from alarms(session, args)


@COMMANDS.add(
    "watch", ANYONE, "", "Live values every second, until a key", "Значения раз в секунду, до нажатия клавиши"
)
def watch(session: "Session", args: "Arguments") -> "Steps":
    station = session.station
    yield Text("Press Enter to stop.", "Enter — остановить.")
    while True:
        time = time_text(station.clock.now)[11:]
        lines = [line for line in station.lines if line.stream]
        for line in lines:
            batch = Text("; batch {}", "; партия {}", _quantity(line.batch_registers())) if line.batch else ""
            alarm = Text("; ALARM", "; АВАРИЯ") if station.alarms.shown(line.number) else ""
            parts = time, line.number, _flow(line), _conditions(line), batch, delivery_text.brief(line), alarm
            yield Text("{} L{}: {}; {}{}{}{}", "{} Л{}: {}; {}{}{}{}", *parts)
        news, station.news = station.news, 0
        yield from delivery_text.news(station, news)
        if not lines:
            raise Refusal("No line is set up. Run `setup`.", "Ни одна линия не настроена. Выполните `setup`.")
        for _ in range(4):
            if session.key_pressed():
                return
            yield SLEEP


def _total_rows(registers: list[int]) -> "Steps":
    values = totals.named(registers)
    yield Row(Text("  Gross volume", "  Объём"), values["gross"].text(3), M3)
    for base in ("15", "20"):
        yield Row(Text("  Volume at {} °C", "  Объём при {} °C", base), values["v" + base].text(3), M3)
    yield Row(Text("  Mass", "  Масса брутто"), values["mass"].text(3), KG)
    yield Row(Text("  Net mass", "  Масса нетто"), values["net"].text(3), KG)


@COMMANDS.add("totals", ANYONE, "", "The totals that never reset", "Необнуляемые счётчики")
def show_totals(session: "Session", args: "Arguments") -> "Steps":
    station = session.station
    # Read at one instant, so that the lines add up to the station.
    readings = [(line, line.sums, list(line.side_sums)) for line in station.lines]
    whole = station.registers()
    for line, sums, sides in readings:
        if line.meter or any(each[totals.PULSES] for each in sides + [sums]):
            yield Row(Text("Line {}", "Линия {}", line.number), sums[totals.PULSES], Text("pulses", "имп"))
            yield from _total_rows(totals.registers(sums))
        for label, side in zip(_SIDES, sides):
            if side[totals.PULSES]:
                pulses = Text("({} pulses)", "({} имп)", side[totals.PULSES])
                yield Row(label, _quantity(totals.registers(side)), pulses)
    yield Text("Station", "Узел учёта")
    yield from _total_rows(whole)


@COMMANDS.add("inputs", ANYONE, "", "Loop currents and pulse frequencies", "Токи входов и частоты импульсов")
def inputs(session: "Session", args: "Arguments") -> "Steps":
    station = session.station
    for number, loop in sorted(station.loops.items()):
        fault = wording.fault(loop.fault)
        value = Text("{} → {} {}", "{} → {} {}", MA, _shown(loop.measured, 4), fault)
        yield Row("loop" + str(number), _shown(loop.current_na(), 4), value)
    for line in station.lines:
        frequency = Text(
            "pulses, {} Hz", "имп, {} Гц", _shown(line.meter.frequency if line.meter else None, 3)
        )
        yield Row("line" + str(line.number), line.count, frequency)
    if station.densitometer:
        fault = wording.fault(station.densitometer.fault)
        yield Row(
            "densitometer", _shown(station.densitometer.measured, 3), Text("kg/m³ {}", "кг/м³ {}", fault)
        )
