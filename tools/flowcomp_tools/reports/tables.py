"""The records as tables, which the CSV files and the page share."""

from collections.abc import Iterator

from flowcomp.console import alarm_wording, verdict_text, wording
from flowcomp.fixed import Fixed
from flowcomp.metering import flags
from flowcomp.metering.periods import KINDS
from flowcomp.metrology.tank import mark_texts
from flowcomp.text import ENGLISH, RUSSIAN, Refusal, Text
from flowcomp_tools.downloads.records import Download, Values
from flowcomp_tools.papers import placing, workbook
from flowcomp_tools.papers.balance import Balance
from flowcomp_tools.reports import logged, provings
from flowcomp_tools.reports.cells import Amount, Cell, Moment, Row, Stored, Table, verbatim
from flowcomp_tools.reports.span import Span

_QUANTITIES = "gross v15 v20 mass net"
_PERIOD_COLUMNS = f"number start end line pulses {_QUANTITIES} temp pressure density15"
_TICKET_COLUMNS = (
    "number kind started ended place product who revises superseded_by "
    f"pulses k_factor meter_factor temp pressure base density_base ctpl {_QUANTITIES} mass_error "
    "opening_mass closing_mass notes version checksum hash reference"
)
_PLACES = {
    **dict.fromkeys(("mass", "net", "opening_mass", "closing_mass"), (3, 0)),
    **dict.fromkeys(("gross", "v15", "v20"), (6, 3)),
    **dict.fromkeys(("density15", "density_base"), (3, 2)),
    **dict.fromkeys(("meter_factor", "ctpl"), (7, 5)),
    "pulses": (0, 0),
    "k_factor": (6, 3),
    "temp": (2, 2),
    "pressure": (3, 3),
    "mass_error": (4, 3),
}
_PERIOD_TITLES = {
    "hours": Text("Hours", "Часы"),
    "2hours": Text("Two-hour periods", "Двухчасовые периоды"),
    "shifts": Text("Shifts", "Смены"),
    "days": Text("Days", "Сутки"),
}
_WORDS = {
    "batch": Text("batch", "партия"),
    "receipt": Text("receipt", "приём"),
    "delivery": Text("delivery", "отпуск"),
    "inventory": Text("inventory", "остаток"),
    "tanker": Text("road tanker", "автоцистерна"),
    "weighing": Text("weighing", "взвешивание"),
    "raised": Text("raised", "возникла"),
    "cleared": Text("cleared", "устранена"),
    "acknowledged": Text("acknowledged", "квитирована"),
    "maintenance": Text("apart: maintenance", "отдельно: обслуживание"),
    "series": Text("apart: in series", "отдельно: последовательно"),
    "leak": Text("apart: closed valve", "отдельно: закрытый клапан"),
    "creep": Text("apart: below the cut-off", "отдельно: ниже отсечки"),
    "raw": Text("apart: no parameters", "отдельно: без параметров"),
}


def _amounts(values: Values) -> Row:
    return {
        name: Amount(values[name], *places)
        for name, places in _PLACES.items()
        if values.get(name) is not None
    }


def lines_in_use(download: Download) -> list[int]:
    """Indices of the lines that have ever counted; the first, if none has."""
    lines = download.snapshot.values["lines"]
    return [index for index, line in enumerate(lines) if line["totals"]["pulses"]] or [0]


def superseded(download: Download) -> dict[int, int]:
    """For each ticket that a revision has replaced, the number of the latest revision."""
    tickets = download.values("tickets")
    latest = {ticket["revises"]: ticket["number"] for ticket in tickets if ticket["revises"]}
    pairs = ((ticket["number"], latest.get(ticket["revises"] or ticket["number"])) for ticket in tickets)
    return {number: last for number, last in pairs if last not in (None, number)}


def _void_row(record: Values) -> Row:
    row: Row = {name: record[name] for name in ("number", "place", "product", "who", "revises")}
    row.update(
        kind=Text("void", "аннулирование"), started=Moment(record["ended"]), ended=Moment(record["ended"])
    )
    return row | {
        "notes": [Text("reason: {}", "причина: {}", record["reason"])],
        "hash": verbatim("0x" + record["hash"]),
    }


def _ticket_row(ticket: Values, void: Values | None) -> Row:
    if ticket["kind"] == "void":
        return _void_row(ticket)
    notes = wording.marks(ticket["marks"])
    if void:
        notes.insert(0, Text("VOID: {}", "АННУЛИРОВАНА: {}", void["reason"]))
    if ticket["doubts"]:
        notes += verdict_text.reasons(ticket)
    numbers = dict(ticket)
    if ticket["kind"] == "batch":
        row: Row = {"kind": _WORDS["batch"], "place": Text("line {}", "линия {}", ticket["line"])}
        notes += [wording.condition(each["name"], each["fault"]) for each in ticket["conditions"]]
    else:
        row = {"kind": _WORDS[ticket["subject"]], "place": ticket["place"]}
        notes += mark_texts.describe(ticket["warnings"])
        numbers["net"] = ticket["mass"] if ticket["net"] is None else ticket["net"]
        if gauging := ticket["closing"]:
            numbers.update(temp=gauging["temp"], density_base=gauging["density_base"])
        if gauging and not ticket["opening"]:
            numbers.update({"gross": gauging["volume"], "v" + ticket["base"]: gauging["volume_base"]})
    if ticket["opening"] and ticket["closing"]:
        numbers.update(opening_mass=ticket["opening"]["mass"], closing_mass=ticket["closing"]["mass"])
    row.update({name: ticket[name] for name in ("number", "product", "who", "revises", "reference")})
    row.update(started=Moment(ticket["started"]), ended=Moment(ticket["ended"]), notes=notes)
    if ticket["base"]:
        row["base"] = verbatim("60 °F" if ticket["base"] == "60F" else ticket["base"] + " °C")
    # Without their prefixes a spreadsheet would take these for a date and for numbers.
    row["version"] = verbatim("v" + ticket["version"])
    row.update(checksum=verbatim(f"0x{ticket['checksum']:08x}"), hash=verbatim("0x" + ticket["hash"]))
    return row | _amounts(numbers)


def _tickets(download: Download, made: Balance) -> Table:
    misdated = {entry.first["number"] for entry in made.misdated()}
    replaced = superseded(download)
    voids = {each["revises"]: each for each in download.values("tickets") if each["kind"] == "void"}
    rows = [
        _ticket_row(ticket, voids.get(ticket["revises"] or ticket["number"]))
        | {"superseded_by": replaced.get(ticket["number"])}
        for ticket in download.values("tickets")
        if made.asked.holds(ticket["ended"]) or (ticket["revises"] or ticket["number"]) in misdated
    ]
    return Table(Text("Tickets", "Квитанции"), _TICKET_COLUMNS.split(), rows)


def _periods(download: Download, kind: str, span: Span) -> Table:
    rows = []
    for period in placing.placed(download, kind):
        for index in lines_in_use(download) if span.holds(period["placed"]) else ():
            line = period["lines"][index]
            notes = [Text("still open", "не завершён")] if period.get("open") else []
            if period["placed"] != period["start"]:
                notes.append(Text("wrong date", "неверная дата"))
            notes += wording.marks(period["marks"])
            notes += map(wording.condition, flags.names(line["conditions"], flags.CONDITIONS))
            row: Row = {"number": period["number"], "line": index + 1, "notes": notes}
            row.update(start=Moment(period["start"]), end=Moment(period["end"]))
            rows.append(row | _amounts(line | {"closing_mass": (line["closing"] or {}).get("mass")}))
    columns = _PERIOD_COLUMNS.split() + (["closing_mass"] if kind == "days" else [])
    return Table(_PERIOD_TITLES[kind], [*columns, "notes"], rows)


def _totals(download: Download) -> Table:
    snapshot = download.snapshot.values
    rows = []
    for index, line in enumerate(snapshot["lines"]):
        row: Row = {"time": Moment(snapshot["time"]), "line": index + 1}
        if index in lines_in_use(download):
            rows.append(row | _amounts(line["totals"]))
        for side, apart in line["apart"].items():
            if apart["pulses"]:
                rows.append(row | _amounts(apart) | {"notes": _WORDS[side]})
    return Table(
        Text("Totals", "Необнуляемые счётчики"), f"time line pulses {_QUANTITIES} notes".split(), rows
    )


def _summary(download: Download, made: Balance) -> Table:
    """What the meters counted, whatever the product."""
    used = lines_in_use(download)
    names = _QUANTITIES.split()
    groups = [(Text("line {}", "линия {}", index + 1), [index]) for index in used]
    rows = []
    for place, indices in [*groups, (Text("station", "узел учёта"), used)] if made.periods else []:
        lines = [period["lines"][index] for period in made.periods for index in indices]
        row: Row = {"start": Moment(made.covered.since or 0), "end": Moment(made.covered.until or 0)}
        rows.append(
            row | {"place": place} | _amounts({name: sum(line[name] for line in lines) for name in names})
        )
    return Table(Text("Counted by the meters", "Итого по счётчикам"), ["start", "end", "place", *names], rows)


def _alarm(line: int, name: str, detail: str | None) -> Text:
    if line or not detail:
        return alarm_wording.alarm(line, name, detail)
    said = logged.alarm_detail(name, detail)
    return Text(
        *(alarm_wording.alarm(0, name, said.render(each)).render(each) for each in (ENGLISH, RUSSIAN))
    )


def alarm_rows(entry: Values) -> Iterator[Row]:
    who, detail = (entry["detail"], None) if entry["event"] == "acknowledged" else (None, entry["detail"])
    for name in entry["alarms"]:
        yield {
            "number": entry["number"],
            "time": Moment(entry["time"]),
            "event": _WORDS[entry["event"]],
            "alarm": _alarm(entry["line"], name, detail),
            "who": who,
        }


def _as_number(cell: Stored) -> Cell:
    """A number where the device wrote one: as text, a Russian spreadsheet reads 1.5 as the first of May."""
    text = cell.english
    try:
        number = Fixed(text)
    except Refusal:
        return cell
    places = len(text.partition(".")[2])
    return Amount(number, places, places) if number.text(places) == text else cell


def audit_row(entry: Values) -> Row:
    said = logged.audited(*(entry[name] for name in ("who", "what", "old", "new")))
    row: Row = {"number": entry["number"], "time": Moment(entry["time"]), **said}
    if not entry["what"].endswith((".name", ".table", ".model", ".serial", ".standard", " reference")):
        row.update(old=_as_number(said["old"]), new=_as_number(said["new"]))
    return row


def tables(download: Download, made: Balance) -> dict[str, Table]:
    """By the name of their file."""
    span = made.asked
    alarms, audit, sealed = (
        [entry for entry in download.values(name) if span.holds(entry["time"])]
        for name in ("alarms", "audit", "sealed")
    )
    return {
        "products": workbook.products_table(made.entries, made),
        "lines": workbook.lines_table(made),
        "metered": workbook.metered_table(made),
        "balance": workbook.balance_table(made),
        "summary": _summary(download, made),
        "totals": _totals(download),
        "tickets": _tickets(download, made),
        **{kind: _periods(download, kind, span) for kind in reversed(KINDS)},
        "provings": Table(
            Text("Provings", "Поверки"),
            provings.PROVING_COLUMNS.split(),
            [provings.proving_row(each) for each in download.values("provings") if span.holds(each["ended"])],
        ),
        "checks": Table(
            Text("Checks against the control line", "КМХ по контрольной линии"),
            provings.CHECK_COLUMNS.split(),
            [provings.check_row(each) for each in download.values("checks") if span.holds(each["ended"])],
        ),
        "alarms": Table(
            Text("Alarms", "Журнал аварий"),
            ["number", "time", "event", "alarm", "who"],
            [row for entry in alarms for row in alarm_rows(entry)],
        ),
        "audit": Table(
            Text("Audit trail", "Журнал изменений"),
            ["number", "time", "who", "what", "old", "new"],
            [audit_row(entry) for entry in audit],
        ),
        "sealed": Table(
            Text("Changes under the seal", "Изменения под пломбой"),
            ["number", "time", "who", "what", "old", "new"],
            [audit_row(entry) for entry in sealed],
        ),
    }
