"""Fetches a ticket or a period record and lays it out as registers."""

from binascii import unhexlify

from flowcomp.compat import TYPE_CHECKING, const, precomputed
from flowcomp.fixed import Fixed
from flowcomp.metering import flags, period_record, tickets, verdict, voids
from flowcomp.modbus import blocks
from flowcomp.modbus.live import BASES
from flowcomp.modbus.values import BLOCK, PLACES, registers
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from flowcomp.metering.station import Station
    from flowcomp.modbus.server import Server
    from flowcomp.modbus.values import Layout

KINDS = "batch receipt delivery inventory tanker weighing void"  # of ticket, from 1
_FIELDS_A_STEP = const(16)


def load(station: "Station", server: "Server", archive: str, number: int) -> "Iterator[None]":
    """A job. The server sees nothing of the record until all of it is there."""
    low_first = server.low_first
    data: Any = b""
    yield None
    try:
        if number >= station.journal.first(archive):
            payload = yield from station.journal.find(archive, number)
            yield None
            if archive == "tickets":
                parts = yield from _ticket(station, number, payload)
            else:
                parts = _period(number, payload)
            for block, record in parts:
                data += yield from _laid_out(block, record, low_first)
            data += bytes(2 * BLOCK - len(data))
    except (Refusal, OSError):
        data = None
    if low_first == server.low_first:
        server.keep(archive, number, data)
    server.loading = False


@precomputed("TICKET", "PERIOD", "PERIOD_LINE")
def _pieces(block: str) -> "tuple[Layout, ...]":
    texts = getattr(blocks, block).split()
    starts = range(0, len(texts), _FIELDS_A_STEP)
    return tuple(blocks.compiled(" ".join(texts[at : at + _FIELDS_A_STEP])) for at in starts)


def _laid_out(block: str, record: "dict[str, Any]", low_first: bool) -> "Generator[None, object, bytes]":
    data = b""
    for layout in _pieces(block):
        yield None
        names, offsets, forms = layout
        values = {}
        for name, form in zip(names, forms):
            value = record.get(name)
            values[name] = value.scaled(form & PLACES) if isinstance(value, Fixed) else value
        data += registers(layout, values, 0, offsets[-1], low_first)
    return data


def _ticket(
    station: "Station", number: int, payload: bytes
) -> "Generator[None, object, list[tuple[str, dict[str, Any]]]]":
    ticket = tickets.unpack(number, payload)
    original = ticket["revises"] or number
    latest = (yield from voids.found(station, number, tickets.last_amendment(station), original)).get(
        original, 0
    )
    ticket["voided_by"], ticket["replaced_by"] = max(-latest, 0), latest if latest > number else 0
    ticket["verdict"] = verdict.VERDICTS.index(verdict.verdict(ticket))
    if ticket["kind"] == "batch":
        names = flags.CONDITIONS.split()
        ticket["conditions"] = sum(1 << names.index(each["name"]) for each in ticket["conditions"])
        ticket["v_base"] = ticket["standard"]
    ticket.update(
        kind=1 + KINDS.split().index(ticket.get("subject", ticket["kind"])),
        base=BASES.get(ticket.get("base", "")),
        hash=unhexlify(ticket["hash"]),
        product_name=ticket["product"],
    )
    return [("TICKET", ticket)]


def _period(number: int, payload: bytes) -> "list[tuple[str, dict[str, Any]]]":
    period = period_record.unpack(number, payload)
    period.update(started=period["start"], ended=period["end"])
    return [("PERIOD", period)] + [("PERIOD_LINE", line) for line in period["lines"]]
