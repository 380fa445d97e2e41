"""The device's records and totals at one instant, and the short code that vouches for them."""

from binascii import hexlify
from hashlib import sha256

from flowcomp import VERSION
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering import totals
from flowcomp.storage.codec import encode
from flowcomp.storage.journal import KEEP, LINK

if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from flowcomp.metering.batch_state import Batch
    from flowcomp.metering.station import Station

# In the order of a statement. The codes' own archive is left out, or each code would change the next.
VOUCHED = ("tickets", "hours", "2hours", "shifts", "days", "provings", "checks", "alarms", "audit", "sealed")
CODE_BYTES = const(10)

_INITIAL = "initial"  # for each line with starting totals: its number, the day record then open, the rise


def initial_totals(station: "Station") -> "list[Any]":
    return station.state.get(_INITIAL) or []


def set_initial_totals(station: "Station", rises: "list[Any]") -> None:
    station.state.put(_INITIAL, rises or None)


def take(station: "Station", code: "str | None") -> "Generator[None, object, list[Any]]":
    """docs/developer/formats.md names the parts. `code` is the accepted firmware's checksum."""
    from flowcomp.metering.period_record import pack

    journal = station.journal
    journal.first("tickets")  # the first call lists the files
    yield None
    # Read at one instant; the slower packing follows. Sums are replaced, never edited.
    now = station.clock.now
    checksum = station.parameters.checksum if station.parameters.usable else None
    values: list[Any] = [now, station.name, station.board.name, VERSION, code]
    values += [checksum, station.sealed_changes(), journal.chain_head()]
    last, heads = journal.numbers(), journal.heads()
    values.append([(name, journal.first(name), last.get(name, 0)) for name in sorted(KEEP)])
    added: list[Any] = [sorted(heads.items()), sorted(journal.origins().items()), initial_totals(station)]
    added.append([line.batch and line.product and line.product.name for line in station.lines])
    lines = [(line.sums, list(line.side_sums), line.batch) for line in station.lines]
    periods = station.periods.now_open()
    yield None
    values.append([_line(*line) for line in lines])
    packed = []
    for period in periods:
        yield None
        packed.append(pack(period, now, [line[0] for line in lines], False))
    yield None
    return values + [packed] + added


def _line(sums: list[int], sides: list[list[int]], batch: "Batch | None") -> list[object]:
    opening = totals.registers(totals.unpack(batch.opening)) if batch else None
    return [totals.registers(sums), [totals.registers(side) for side in sides], opening]


def statement(values: "list[Any]") -> "list[Any]":
    """What a code stands for: each archive's last number and hash, each line's grams, a hash of the rest."""
    _, name, _, _, code, checksum, changes, ticket, spans, lines, _, chains, origins, initial = values[:14]
    last, heads = {span[0]: span[2] for span in spans}, dict(chains)
    heads["tickets"] = ticket
    return [
        [last[archive] for archive in VOUCHED],
        b"".join([heads.get(archive, bytes(LINK)) for archive in VOUCHED]),
        [line[0][totals.MASS] for line in lines],
        sha256(encode((name, code, checksum, changes, lines, origins, initial))).digest()[:LINK],
    ]


def code_of(stated: "list[Any]") -> str:
    digits = hexlify(sha256(encode(stated)).digest()[:CODE_BYTES]).decode().upper()
    return "-".join([digits[at : at + 4] for at in range(0, 2 * CODE_BYTES, 4)])
