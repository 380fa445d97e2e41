"""Any ticket as text."""

from flowcomp import modules
from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.dialog import Row
from flowcomp.dates import time_text
from flowcomp.metering import printing, tickets, voids
from flowcomp.parameters.units import KG
from flowcomp.text import Text

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from flowcomp.console.dialog import Steps
    from flowcomp.metering.station import Station

# For each kind, the module whose `rows(ticket)` yields the lines after the head.
_ROWS = {"batch": "console.batch_text", "static": "console.tanks.text"}
_RULE = "-" * 72


def _title(ticket: "dict[str, Any]") -> Text:
    number, original = ticket["number"], ticket["revises"]
    if ticket["kind"] == "void":
        return Text("RECORD {}: ticket {} is VOID", "ЗАПИСЬ {}: квитанция {} АННУЛИРОВАНА", number, original)
    title = Text("TICKET {}", "КВИТАНЦИЯ {}", number)
    if not original:
        return title
    return Text(
        "{}: revision {} of ticket {}", "{}: редакция {} квитанции {}", title, ticket["revision"], original
    )


def rows(ticket: "dict[str, Any]", station: object = None, *banners: object) -> "Iterator[object]":
    yield _RULE
    yield Text("{}    hash {}", "{}    хеш {}", _title(ticket), ticket["hash"])
    yield from banners
    yield Row(Text("Station", "Узел учёта"), station or "—")
    product = ticket["product"]
    if ticket["kind"] == "batch":
        from flowcomp.console.batch_text import product_text

        product = product_text(ticket)
    yield Row(Text("Product", "Продукт"), product)
    if ticket["kind"] == "void":
        yield Row(Text("Mass voided", "Аннулированная масса"), ticket["voided_mass"].text(0), KG)
        yield Row(Text("Reason", "Причина"), ticket["reason"])
        yield Row(Text("Time", "Время"), time_text(ticket["ended"]))
        yield Row(Text("Issued by", "Оформил"), ticket["who"])
    else:
        yield Row(Text("Mass", "Масса брутто"), ticket["mass"].text(0), KG)
        if ticket["reference"]:
            yield Row(Text("Reference", "Основание"), ticket["reference"])
        yield from modules.load(_ROWS[ticket["kind"]]).rows(ticket)
    yield _RULE


def _station_name(station: "Station", ticket: "dict[str, Any]") -> "Steps":
    """A ticket holds only a mark of the name. A former name is in the audit trail."""
    mark = ticket.get("station_mark")
    if mark is None or mark == tickets.name_mark(station.name):
        return station.name
    from flowcomp.metering.log_records import audit_entry

    for archive in ("sealed", "audit"):
        for record in station.journal.records(archive, 1):
            if record and b"station.name" in record[1]:
                old = audit_entry(*record)["old"]
                if tickets.name_mark(old) == mark:
                    return old
            yield None
    return Text("renamed since", "с тех пор переименован") if mark else None


def show(station: "Station", number: int, again: bool = False) -> "Steps":
    """Print an archived ticket, and return it. `again` is for one that has not been issued just now."""
    ticket = yield from tickets.fetch(station.journal, number)
    banners: list[object] = []
    latest = ticket
    if again:
        if not printing.is_first(station, ticket):
            banners.append(Text("COPY, printed {}", "КОПИЯ от {}", time_text(station.clock.now)))
        latest = yield from voids.in_force(station, ticket)
    if latest["number"] != number:
        if latest["kind"] == "void":
            why = latest["number"], time_text(latest["ended"]), latest["who"], latest["reason"]
            banners.append(Text("VOID by record {}, {}, {}: {}", "АННУЛИРОВАНА записью {}, {}, {}: {}", *why))
        else:
            banners.append(Text("Superseded by ticket {}.", "Заменена квитанцией {}.", latest["number"]))
    name = yield from _station_name(station, ticket)
    yield None
    yield from rows(ticket, name, *banners)
    printing.note(station, ticket)
    return ticket
