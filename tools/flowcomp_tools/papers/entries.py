"""One measurement with all its tickets: the first, its revisions, and the record that voids it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from flowcomp.fixed import Fixed
from flowcomp.metering.tickets import name_mark
from flowcomp.metering.verdict import verdict
from flowcomp.metrology.tank.marks import NOT_FOR_TRADE
from flowcomp.text import Text
from flowcomp_tools.downloads.records import Values

KINDS = {
    "batch": Text("metered batch", "партия по счётчику"),
    "receipt": Text("tank receipt", "приём в резервуар"),
    "delivery": Text("tank delivery", "отпуск из резервуара"),
    "inventory": Text("inventory", "остаток в резервуаре"),
    "tanker": Text("road tanker", "автоцистерна"),
    "weighing": Text("weighing", "взвешивание"),
}


def kind_of(ticket: Values) -> str:
    return str(ticket.get("subject") or ticket["kind"])


def place_of(ticket: Values) -> Text | str:
    if ticket["kind"] == "batch":
        return Text("line {}", "линия {}", ticket["line"])
    tank = re.fullmatch(r"tank(\d)(?: (.+))?", ticket["place"])
    if not tank or kind_of(ticket) in ("tanker", "weighing"):
        return str(ticket["place"])
    return tank[2] or Text("tank {}", "резервуар {}", tank[1])


def verdicts(ticket: Values) -> set[str | None]:
    """The device's own, on each of its error limits."""
    return {verdict(ticket, of) for of in ("mass", "volume", "net")}


def station_of(ticket: Values, snapshot: Values) -> Text | str:
    """A ticket holds only a mark of the name."""
    name = snapshot["station"] or ""
    if not ticket.get("station_mark") or ticket["station_mark"] == name_mark(name):
        return name
    return Text("{} (renamed since this ticket)", "{} (переименован после выдачи квитанции)", name)


def warning_of(ticket: Values) -> Text | None:
    if ticket["kind"] == "static" and ticket["warnings"] & NOT_FOR_TRADE:
        return Text("NOT FOR TRADE", "НЕ ДЛЯ РАСЧЁТОВ")
    return Text("OUTSIDE ITS LIMIT", "ВНЕ ПРЕДЕЛА") if "outside" in verdicts(ticket) else None


def figures(ticket: Values) -> dict[str, Any]:
    """Rounded as the ticket prints them, so that a sum is the one that its readers would get."""
    found = {"mass": ticket["mass"], "net": ticket["mass"] if ticket["net"] is None else ticket["net"]}
    found = {name: mass.rounded(0) for name, mass in found.items()}
    if ticket["kind"] == "batch":
        standard, conditions = ticket["standard"], ticket
    else:
        conditions = ticket["closing"] or {}
        standard = None if ticket["opening"] else conditions.get("volume_base")
    return found | {
        "standard": None if standard is None else standard.rounded(3),
        "density": conditions.get("density_base"),
        "temp": conditions.get("temp"),
        "base": {None: "", "60F": "60 °F"}.get(ticket["base"], f"{ticket['base']} °C"),
    }


@dataclass
class Entry:
    editions: list[Values]
    void: Values | None = None

    @property
    def first(self) -> Values:
        return self.editions[0]

    @property
    def ticket(self) -> Values:
        """The edition in force."""
        return self.editions[-1]

    @property
    def time(self) -> int:
        return int(self.first["ended"])

    @property
    def line(self) -> int | None:
        return self.first.get("line")

    @property
    def metered(self) -> Fixed:
        """The mass that went into the line's total, which no revision moves."""
        original = self.first.get("original_mass")
        mass: Fixed = self.first["mass"] if original is None else original
        return mass

    @property
    def counts(self) -> bool:
        """Whether it belongs in a sum of what was moved."""
        return not self.void and kind_of(self.ticket) != "inventory"

    def warning(self) -> Text | None:
        """What must stand out wherever it is listed."""
        if self.void:
            return Text("VOID", "АННУЛИРОВАНА")
        return warning_of(self.ticket)

    def remarks(self) -> list[Text]:
        ticket = self.ticket
        found = []
        if ticket["revises"]:
            found.append(Text("revises No. {}", "взамен № {}", ticket["revises"]))
        if ticket["mass_error"] is None:
            found.append(Text("no error limit", "без погрешности"))
        if "unjudged" in verdicts(ticket):
            found.append(Text("limit not judged", "предел не подтверждён"))
        if ticket.get("conditions"):
            found.append(Text("alarms", "аварии"))
        if ticket["marks"] or ticket.get("warnings"):
            found.append(Text("notes", "отметки"))
        return found


def entries(tickets: Iterable[Values]) -> list[Entry]:
    """From the records of the tickets' archive, in their order."""
    found: dict[int, Entry] = {}
    for ticket in tickets:
        if ticket["kind"] != "void":
            found.setdefault(ticket["revises"] or ticket["number"], Entry([])).editions.append(ticket)
        elif ticket["revises"] in found:
            found[ticket["revises"]].void = ticket
    return list(found.values())
