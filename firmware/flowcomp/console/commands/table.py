"""Calibration tables."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.choices import number_from, quantity
from flowcomp.console.dialog import ANYONE, SEALED, Ask, Commands, Row
from flowcomp.parameters.units import M3, MM
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session

COMMANDS = Commands()


@COMMANDS.add(
    "table check",
    ANYONE,
    "tank [level]",
    "Check a tank's table, and look a level up",
    "Проверить таблицу резервуара, найти объём по уровню",
)
def check(session: "Session", args: "Arguments") -> "Steps":
    from flowcomp.console.tanks.steps import choose_tank
    from flowcomp.metering.tanks.tables import open_table

    index = yield from choose_tank(args)
    level = yield from args.take(
        "level",
        Text("Level, mm; Enter for none", "Уровень, мм; Enter — не нужно"),
        quantity(args, -1000, 100_000, MM),
    )
    checksum = session.station.settings.value("tank", index, "table")
    table = open_table(session.station.board.files, index, checksum)
    yield from table.verify()
    yield Text(
        "Table {} is intact: {} rows, {}…{} mm.",
        "Таблица {} цела: строк {}, {}…{} мм.",
        checksum,
        table.rows,
        table.bottom,
        table.top,
    )
    if level is not None:
        yield Row(Text("Volume at {} mm", "Объём при {} мм", level), table.volume(level).rounded(6), M3)


@COMMANDS.add(
    "table load",
    SEALED,
    "tank size",
    "Receive a table from `flowcomp table` on a PC",
    "Принять таблицу от `flowcomp table` с ПК",
)
def load(session: "Session", args: "Arguments") -> "Steps":
    from binascii import a2b_base64

    from flowcomp.console.tanks.steps import choose_tank
    from flowcomp.metering.tanks import upload

    station, who = session.station, session.who
    index = yield from choose_tank(args)
    size = yield from args.take("size", Text("Size, bytes", "Размер, байт"), number_from(1, 100_000_000))
    yield from upload.begin(station, size)
    received = 0
    while received < size:
        line = yield Ask("base64")
        try:
            data = a2b_base64(line.strip())
        except ValueError:
            data = b""
        if not data or received + len(data) > size:
            raise Refusal(
                "That is not the table's next line. Nothing has changed; load it again.",
                "Это не очередная строка таблицы. Ничего не изменено; повторите загрузку.",
            )
        upload.receive(station, data)
        received += len(data)
        yield "{}/{}".format(received, size)
    yield from upload.finish(station, index, who)
    checksum = station.settings.value("tank", index, "table")
    yield Text("Tank {}: table {} is in force.", "Резервуар {}: действует таблица {}.", index + 1, checksum)
