"""The workstation's readings, as base64 of CRC-checked frames. docs/developer/formats.md has the format."""

from binascii import b2a_base64

from flowcomp.board import SEAL_OPEN
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.console import catalog
from flowcomp.console.dialog import ANYONE, SLEEP, Commands
from flowcomp.metering import delivery, totals
from flowcomp.metering.tanks.marks import TANKS
from flowcomp.storage import frame
from flowcomp.storage.codec import encode

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session
    from flowcomp.metering.line import Line

COMMANDS = Commands()

VALUES = const(1)  # a frame's number tells what it holds
WORK = const(2)
_BYTES_A_LINE = const(192)


@COMMANDS.add("live", ANYONE, "[command…]", "Raw values for the workstation", "Значения для АРМ оператора")
def live(session: "Session", args: "Arguments") -> "Steps":
    typed = args.given.get("command")
    if typed is None:
        yield from _values(session)
    elif typed == "work":
        yield from _work(session)
    else:
        yield from _alongside(session, session.run(*catalog.find(typed)))


def _alongside(session: "Session", steps: "Steps") -> "Steps":
    """Run a command, and send the values every second that it spends waiting."""
    sent = session.computer.uptime_ms
    answer = None
    try:
        while True:
            try:
                said = steps.send(answer)
            except StopIteration:
                return
            answer = yield said
            if (said is None or said is SLEEP) and session.computer.uptime_ms - sent >= 1000:
                sent = session.computer.uptime_ms
                yield from _values(session)
    finally:
        steps.close()


def _send(number: int, values: object) -> "Steps":
    data = frame.wrap("live", number, encode(values))
    for at in range(0, len(data), _BYTES_A_LINE):
        yield "~" + b2a_base64(data[at : at + _BYTES_A_LINE]).decode().strip()


def _work(session: "Session") -> "Steps":
    from flowcomp.metering.proving import progress
    from flowcomp.metering.tanks import transfers

    station = session.station
    opened = [int(transfers.is_open(station, index)) for index in range(TANKS)]
    yield None
    proving = progress.Progress(station) if progress.is_under_way(station) else None
    yield None
    yield from _send(WORK, (opened, proving and (proving.record.values, proving.point)))


def _values(session: "Session") -> "Steps":
    station = session.station
    densitometer = station.densitometer
    values: list[object] = [
        station.clock.now,
        session.computer.uptime_ms,
        int(station.board.input(SEAL_OPEN)),
        station.parameters.number,
        sum(station.journal.numbers().values()),
        list(station.alarms.active),
        list(station.alarms.latched),
        [(number, loop.value, loop.fault) for number, loop in sorted(station.loops.items())],
        densitometer and (densitometer.measured, densitometer.fault),
    ]
    for line in station.lines:
        yield None
        values.append(_line(line))
    yield None
    yield from _send(VALUES, values)


def _line(line: "Line") -> object:
    stream, batch = line.stream, line.batch
    if not stream:
        return None
    return (
        line.product_number,
        line.side,
        line.conditions,
        line.rates(),
        (stream.density_base if stream.per_ml else None, stream.density_fault),
        line.valve and line.valve.stage,
        totals.registers(line.sums[:3]),
        batch and (batch.started, line.batch_registers(), batch.preset, _delivered(line), batch.marks),
        line.valve and (line.valve.why, line.valve.alarm),
    )


def _delivered(line: "Line") -> "int | None":
    """In the unit of the preset."""
    return line.batch.preset[1] - delivery.left(line) if line.batch and line.batch.preset else None
