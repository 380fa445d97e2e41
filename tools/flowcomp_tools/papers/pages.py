"""The papers as pages for A4. Each is one file, with no script and nothing to fetch."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from jinja2 import Environment

from flowcomp.console import ticket_text
from flowcomp.console.dialog import Row
from flowcomp.text import Refusal, Text
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.papers import balance, entries, style
from flowcomp_tools.papers.entries import Entry
from flowcomp_tools.papers.report import Report

MOST_PARTY_CHARS = 120


@dataclass(frozen=True)
class Heading:
    """What every paper of a set begins with. A party that is left empty gets a line to write on."""

    snapshot: Values
    language: str
    supplier: str = ""
    receiver: str = ""
    doubts: Sequence[Text | str] = ()  # why the records may not be what the device wrote

    def __post_init__(self) -> None:
        if max(len(self.supplier), len(self.receiver)) > MOST_PARTY_CHARS:
            raise Refusal(
                "A party's name has up to {} characters.",
                "В названии стороны до {} знаков.",
                MOST_PARTY_CHARS,
            )


def _type_size(details: list[list[str]], boxes: int, heading: Heading) -> float:
    """Points, up to 9, at which a ticket's details fit what its sheet has left."""
    party_lines = max(len(heading.supplier), len(heading.receiver)) // 26
    left_mm = 172 - 8.5 * boxes - 4.3 * party_lines
    lines = sum(
        1 + len(row[-1]) // (70 if row[1:] else 105) + (len(row[0]) > 38) * len(row[1:]) for row in details
    )
    return round(min(9, (left_mm / lines - 0.27) / 0.5), 1)  # a rule, and 1.4 times the type's size


@cache
def _templates(language: str) -> Environment:
    environment = style.templates("flowcomp_tools.papers", language)
    environment.globals.update(
        figures=entries.figures,
        kind_of=entries.kind_of,
        place_of=entries.place_of,
        verdicts=entries.verdicts,
        station_of=entries.station_of,
        warning_of=entries.warning_of,
        type_size=_type_size,
        KINDS=entries.KINDS,
        TERMS=balance.TERMS,
        SHORT_TERMS=balance.SHORT_TERMS,
    )
    return environment


def _render(template: str, heading: Heading, **values: Any) -> str:
    return _templates(heading.language).get_template(template).render(heading=heading, **values)


def _details(ticket: Values, language: str) -> list[list[str]]:
    """All that the console prints below the title and the station: a label and a value, or one sentence."""
    names = [value for value in ticket.values() if isinstance(value, str)]

    def said(*parts: object) -> str:
        return style.localised(
            " ".join(style.plain(part, language) for part in parts), language, names
        ).rstrip()

    return [
        [said(row.label), said(str(row.value) if isinstance(row.value, int) else row.value, row.unit)]
        if isinstance(row, Row)
        else [said(row)]
        for row in ticket_text.rows(ticket)
        if not (isinstance(row, str) and set(row) == {"-"})
    ][2:]


def tickets_page(
    heading: Heading, tickets: Iterable[tuple[Entry, Values]], faults: Iterable[tuple[int, Text]] = ()
) -> str:
    """Each is one edition of its entry. `faults` are what verification found, by ticket."""
    sheets = [(entry, ticket, _details(ticket, heading.language)) for entry, ticket in tickets]
    return _render("tickets.html", heading, sheets=sheets, faults=list(faults))


def reports_page(heading: Heading, reports: Sequence[Report], left_out: int = 0) -> str:
    return _render("reports.html", heading, reports=reports, left_out=left_out)


def check_for_act(chosen: Sequence[Entry]) -> None:
    if not chosen:
        raise Refusal("Choose the tickets of the act.", "Выберите квитанции для акта.")
    for entry in chosen:
        if not entry.counts:
            raise Refusal(
                "Ticket {} is void or an inventory, so it hands nothing over. Leave it out of the act.",
                "Квитанция {} аннулирована или выдана на остаток: по ней ничего не сдано. Исключите её.",
                " / ".join(str(ticket["number"]) for ticket in entry.editions),
            )


def act_page(heading: Heading, chosen: Sequence[Entry], number: str = "") -> str:
    """Each entry stands once, in the edition that is in force."""
    check_for_act(chosen)
    return _render("act.html", heading, chosen=chosen, products=balance.by_product(chosen), number=number)
