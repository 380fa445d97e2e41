"""The record that voids a ticket and all its revisions. It joins their chain, and they stay as they are."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import Fixed
from flowcomp.metering import tickets
from flowcomp.storage.codec import decode
from flowcomp.storage.journal import LINK
from flowcomp.storage.layout import Layout

if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from flowcomp.metering.station import Station

_FORMAT = const(1)
_FIELDS = "format ended who reason place product voided_mass:0"


def unpack(values: "list[Any]") -> "dict[str, Any]":
    """It takes the ticket's place with no mass, so a sum over the editions in force leaves the ticket out."""
    record = Layout(_FIELDS).unpack(values)
    tickets.require_known(record["format"], _FORMAT)
    record.update(started=record["ended"], mass=Fixed(0), net=Fixed(0), marks=0, reference=None, doubts=None)
    return record


def store(station: "Station", ticket: "dict[str, Any]", reason: str, who: str) -> int:
    """`ticket` is the edition in force. Returns the record's number."""
    original = ticket["revises"] or ticket["number"]
    record = {
        "format": _FORMAT,
        "ended": station.clock.now,
        "who": who,
        "reason": reason,
        "place": ticket.get("place") or "line" + str(ticket["line"]),
        "product": ticket["product"],
        "voided_mass": ticket["mass"],
    }
    values = Layout(_FIELDS).pack(record)
    with station.state.change():
        number = tickets.amend(station, tickets.VOID, values, ticket)
        station.audit(who, "void", "ticket {}".format(original), "record {}: {}".format(number, reason))
    return number


def found(
    station: "Station", first: int, until: int, newest: int, oldest: int = 1
) -> "Generator[None, object, dict[int, int]]":
    """The last of the records `first` to `until` that amends each first edition, `oldest` to `newest`.

    A void's number is negated.
    """
    amended = {}
    for record in station.journal.records("tickets", first) if first <= until else ():
        if record and record[0] > until:
            break
        if record and record[1][LINK + 2]:  # it revises one: seen without decoding the rest
            kind, original = decode(record[1][LINK:])[:2]
            if oldest <= original <= newest:
                amended[original] = -record[0] if kind == tickets.VOID else record[0]
        yield None
    return amended


def in_force(station: "Station", ticket: "dict[str, Any]") -> "Generator[None, object, dict[str, Any]]":
    """The ticket, or its latest revision, or the record that voids it."""
    original = ticket["revises"] or ticket["number"]
    amended = yield from found(
        station, ticket["number"] + 1, station.journal.last("tickets"), original, original
    )
    return (yield from tickets.fetch(station.journal, abs(amended[original]))) if amended else ticket
