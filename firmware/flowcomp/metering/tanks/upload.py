"""Receives a calibration table. The old one stays in force until the new one is whole and checked."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering.tanks import transfers
from flowcomp.metering.tanks.marks import TANKS
from flowcomp.metering.tanks.tables import PREFIX, checksum_text
from flowcomp.parameters import draft
from flowcomp.storage.tank_table import TankTable
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomp.metering.station import Station

MAX_BYTES = const(65536)  # of one table, so that it can be replaced
_ALL_BYTES = const(143360)  # of all tables, with the one that is arriving
_FLASH_BLOCK = const(4096)
_SPARE = const(32768)  # of the file system, for the archives' next records
_INCOMING = PREFIX + "new"


def _sweep(station: "Station") -> "Iterator[None]":
    """Remove the tables that no tank names and no open transfer began with."""
    wanted = []
    for index in range(TANKS):
        transfer = transfers.find(station, index)
        wanted.append(station.settings.value("tank", index, "table"))
        wanted.append(transfer and transfer.settings.value("tank", index, "table"))
    for name in station.board.files.names():
        if name.startswith(PREFIX) and name[len(PREFIX) :] not in wanted:
            station.board.files.remove(name)
            yield None


def _on_flash(size: int) -> int:
    return -(-size // _FLASH_BLOCK) * _FLASH_BLOCK


def begin(station: "Station", size: int) -> "Iterator[None]":
    station.require_seal_open()
    station.require_parameters()
    files = station.board.files
    yield from _sweep(station)
    used = sum(_on_flash(files.size(name)) for name in files.names() if name.startswith(PREFIX))
    room = max(min(MAX_BYTES, _ALL_BYTES - used, files.free() - _SPARE), 0)
    if size > room:
        raise Refusal(
            "The table takes {} bytes, and there is room for {}. Use a coarser step, or set an unused"
            " tank's table to none.",
            "Таблица занимает {} байт, а места есть на {}. Увеличьте шаг или задайте table = none"
            " неиспользуемому резервуару.",
            size,
            room,
        )


def receive(station: "Station", data: bytes) -> None:
    station.board.files.append(_INCOMING, data)


def finish(station: "Station", index: int, who: str) -> "Iterator[None]":
    from flowcomp.metering import changes

    files = station.board.files
    table = TankTable(files, _INCOMING)
    yield from table.verify()
    checksum = checksum_text(table)
    name = PREFIX + checksum
    try:
        yield from TankTable(files, name).verify()
    except (OSError, Refusal):  # there is no good copy of it yet
        station.require_seal_open()
        if checksum in station.settings.stored.values():
            with station.state.change():
                station.audit(who, "table " + checksum, "missing or damaged", "loaded", True)
        if name in files.names():
            files.remove(name)
        files.rename(_INCOMING, name)
    yield None
    field = draft.find_field("tank{}.table".format(index + 1))
    yield from changes.apply(station, {field.key: checksum}, who, True)
    yield from _sweep(station)
