"""What every ticket has, whatever was measured: a number, a kind, a place in the hash chain, a revision."""

from binascii import crc32, hexlify

from flowcomp import modules
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.storage.codec import decode, encode
from flowcomp.storage.journal import LINK, ticket_hash
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from flowcomp.metering.station import Station
    from flowcomp.parameters.settings import Settings
    from flowcomp.storage.journal import Journal

BATCH = const(1)
STATIC = const(2)
VOID = const(3)

# Each kind's name, and the module whose `unpack(values)` gives its fields.
KINDS = {
    BATCH: ("batch", "metering.batch_ticket"),
    STATIC: ("static", "metering.tanks.ticket"),
    VOID: ("void", "metering.voids"),
}
_FAR = const(4)  # times the permitted limit
_LAST_AMENDMENT = "last_void"  # the number of the last revision or void


def post(journal: "Journal", kind: int, values: object, revises: int = 0, revision: int = 0) -> int:
    """Call it inside `state.change()`. The fields are one nested record, so that a search can skip them."""
    return journal.post("tickets", (kind, revises, revision, encode(values)))


def unpack(number: int, payload: bytes) -> "dict[str, Any]":
    """The kind's own fields, and number, kind, revises, revision, previous_hash and hash."""
    kind, revises, revision, values = decode(payload[LINK:])
    ticket: dict[str, Any] = modules.load(KINDS[kind][1]).unpack(decode(values))
    ticket.update(
        number=number,
        kind=KINDS[kind][0],
        revises=revises or None,
        revision=revision,
        previous_hash=hexlify(payload[:LINK]).decode(),
        hash=hexlify(ticket_hash(number, payload)).decode(),
    )
    return ticket


def require_known(version: "int | None", newest: int) -> None:
    if (version or 1) > newest:
        raise Refusal(
            "The record is of a later release. Install that release to read it.",
            "Запись относится к более новой версии. Установите её, чтобы прочитать запись.",
        )


def name_mark(name: "str | None") -> int:
    """What a ticket keeps of the station's name, which would take up to 64 bytes of each."""
    return crc32(name.encode()) % 0x7FFFF + 1 if name else 0


def is_far_outside(ticket: "dict[str, Any]") -> bool:
    """Or claims no error at all, which no instrument can."""
    limit = ticket.get("mass_error")
    return limit is not None and (not limit or limit > _FAR * ticket["mass_permitted"])


def product_number(settings: "Settings", name: str) -> int:
    for section, index in settings.in_use():
        if section == "product" and settings.value(section, index, "name") == name:
            return index + 1
    raise Refusal(
        "No product is named {} any more, so the laboratory's errors are unknown. Set it up again.",
        "Продукта {} больше нет, погрешности лаборатории неизвестны. Настройте его заново.",
        name,
    )


def fetch(journal: "Journal", number: int) -> "Generator[None, object, dict[str, Any]]":
    return unpack(number, (yield from journal.find("tickets", number)))


def amend(station: "Station", kind: int, values: object, before: "dict[str, Any]") -> int:
    """Posts a revision or a void in the place of the edition in force. Call it inside `state.change()`."""
    number = post(
        station.journal, kind, values, before["revises"] or before["number"], before["revision"] + 1
    )
    station.state.put(_LAST_AMENDMENT, number)
    station.generation += 1  # the Modbus server then drops its copy of the ticket
    return number


def last_amendment(station: "Station") -> int:
    return station.state.get(_LAST_AMENDMENT) or 0


def bound_amendments(station: "Station") -> None:
    """At start. Release 1.0.0 did not note the last one, and an older state has missed it: it may be any."""
    if station.journal.behind or not station.state.has(_LAST_AMENDMENT):
        station.state.put(_LAST_AMENDMENT, station.journal.last("tickets"))
        station.generation += 1


def store_revision(station: "Station", before: "dict[str, Any]", ticket: "dict[str, Any]", who: str) -> int:
    """Archive it in the place of the edition in force, together with its audit entry. Returns its number."""
    kind = BATCH if before["kind"] == "batch" else STATIC
    first = before["original_mass"] is None
    for name in ("mass", "net"):
        ticket["original_" + name] = before[name] if first else before.get("original_" + name)
    ticket["who"] = who
    values = modules.load(KINDS[kind][1]).pack(ticket)
    with station.state.change():
        number = amend(station, kind, values, before)
        new = "ticket {}: {} kg".format(number, ticket["mass"].text(0))
        station.audit(who, "revision", "ticket {}".format(before["number"]), new)
    return number


def first_broken_link(journal: "Journal") -> "Generator[None, object, int | None]":
    """The first ticket that is missing or is not the one that its successor vouches for; None if all hold."""
    expected, last, head = journal.first("tickets"), journal.last("tickets"), journal.chain_head()
    link = bytes(LINK) if expected == 1 else None
    for found in journal.records("tickets", expected):
        yield None
        if found is None or found[0] > last:
            continue
        if found[0] != expected:
            return expected
        if link is not None and found[1][:LINK] != link:
            return max(expected - 1, 1)
        link = ticket_hash(*found)
        expected += 1
    if expected <= last:
        return expected
    return None if link in (head, None) else last
