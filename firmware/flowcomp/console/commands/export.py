"""Records for the PC tool, as base64 of their CRC-checked frames. See docs/developer/formats.md."""

from binascii import b2a_base64, hexlify

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.console.choices import number_from, one_of
from flowcomp.console.dialog import ANYONE, Commands
from flowcomp.storage import frame
from flowcomp.storage.codec import encode
from flowcomp.storage.journal import KEEP
from flowcomp.text import Text

if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session
    from flowcomp.metering.station import Station

COMMANDS = Commands()

FORMAT = const(1)
_BYTES_A_LINE = const(192)
_HIGHEST = const(0xFFFFFFFF)
_TABLES = ("table1", "table2", "table3", "table4")
_TABLE_PART = const(565)  # with its frame, three lines


@COMMANDS.add("dump", ANYONE, "what [from] [to]", "Raw records for the PC tool", "Записи для программы на ПК")
def dump(session: "Session", args: "Arguments") -> "Steps":
    station = session.station
    names = sorted(KEEP) + ["snapshot", "anchors", "parameters"] + list(_TABLES)
    what = yield from args.take("what", ", ".join(names), one_of(*names))
    low = (yield from args.take("from", Text("From number", "С номера"), number_from(1, _HIGHEST))) or 1
    high = (yield from args.take("to", Text("To number", "По номер"), number_from(1, _HIGHEST))) or _HIGHEST
    journal = station.journal
    heading = "dump {} {}".format(FORMAT, what)
    if what in KEEP:
        high = min(high, journal.last(what))
        heading += " {} {}".format(journal.first(what), journal.last(what))
        if what == "tickets":
            heading += " " + hexlify(journal.chain_head()).decode()
        records = journal.records(what, low)
    elif what == "snapshot":
        records = _snapshot(session)
    elif what in _TABLES:
        records = _table(station, what)
    else:
        records = _anchors(station) if what == "anchors" else _parameters(station)
    yield heading
    count = 0
    for found in records:
        if found and found[0] > high:
            break
        if found and found[0] >= low:
            data = frame.wrap(what, *found)
            for at in range(0, len(data), _BYTES_A_LINE):
                yield b2a_base64(data[at : at + _BYTES_A_LINE]).decode().strip()
            count += 1
        else:
            yield None
    # The oldest records may have made room for new ones meanwhile.
    yield "end {} {}".format(count, journal.first(what) if what in KEEP else 1)


def _parameters(station: "Station") -> "Iterator[tuple[int, bytes] | None]":
    stored = station.settings.stored  # a change replaces it and never edits it
    for key in sorted(stored):
        yield key, encode(stored[key])


def _snapshot(session: "Session") -> "Iterator[tuple[int, bytes] | None]":
    from flowcomp.metering import snapshot

    yield 1, encode((yield from snapshot.take(session.station, session.computer.integrity.accepted())))


def _anchors(station: "Station") -> "Iterator[tuple[int, bytes] | None]":
    from flowcomp.storage.chain import anchors

    journal = station.journal
    for place, name in enumerate(sorted(KEEP)):
        if name != "tickets":
            found = [(number, anchor) for archive, number, _, anchor in journal.outbox() if archive == name]
            for each in anchors(journal, name):
                found += [each] if each else []
                yield None
            yield place + 1, encode((name, found))


def _table(station: "Station", what: str) -> "Iterator[tuple[int, bytes] | None]":
    from flowcomp.metering.tanks.tables import PREFIX, open_table

    index, files = _TABLES.index(what), station.board.files
    checksum = station.settings.value("tank", index, "table")
    open_table(files, index, checksum)
    for at in range(0, files.size(PREFIX + checksum), _TABLE_PART):
        yield at // _TABLE_PART + 1, files.read(PREFIX + checksum, at, _TABLE_PART)
