"""A period's figures as tables, and tables as an XLSX workbook with true numbers and dates."""

import datetime
import io
from collections.abc import Iterable

from flowcomp.board import LINES
from flowcomp.dates import to_fields
from flowcomp.fixed import Fixed
from flowcomp.text import Text
from flowcomp_tools.papers.balance import SHORT_TERMS, TERMS, Balance, ProductTotal, by_line, by_product
from flowcomp_tools.papers.entries import KINDS, Entry, figures, kind_of, place_of
from flowcomp_tools.reports.cells import HEADINGS, Amount, Cell, Moment, Row, Table, cell_text, verbatim

_TIME_FORMATS = {"en": "yyyy-mm-dd hh:mm:ss", "ru": "dd.mm.yyyy hh:mm:ss"}
_PLACES = {"mass": 0, "net": 0, "standard": 3, "density_base": 2, "temp": 2, "pressure": 3, "gross": 3}


def _amounts(**values: Fixed | None) -> Row:
    return {
        name: Amount(value, _PLACES[name], _PLACES[name])
        for name, value in values.items()
        if value is not None
    }


def _covered(made: Balance) -> Row:
    ends = {"start": made.covered.since, "end": made.covered.until}
    return {name: Moment(time) for name, time in ends.items() if time is not None}


def _total_row(each: ProductTotal) -> Row:
    row: Row = {"line": each.line, "product": each.product, "kind": KINDS[each.kind], "count": each.count}
    return (
        row | _amounts(mass=each.mass, net=each.net, standard=each.standard) | {"base": verbatim(each.base)}
    )


def products_table(entries: Iterable[Entry], made: Balance | None = None) -> Table:
    rows = [_total_row(each) | (_covered(made) if made else {}) for each in by_product(entries)]
    columns = ["start", "end"] * bool(made) + ["product", "kind", "count", "mass", "net", "standard", "base"]
    return Table(Text("By product", "По продуктам"), columns, rows)


def lines_table(made: Balance) -> Table:
    rows = [_total_row(each) | _covered(made) for each in by_line(made.entries)]
    columns = ["start", "end", "line", "product", "count", "mass", "net", "standard", "base"]
    return Table(Text("By line and product", "По линиям и продуктам"), columns, rows)


def metered_table(made: Balance) -> Table:
    """Without the last sum, so that a column can be added up."""
    rows: list[Row] = []
    for name, masses in made.metered()[:-1]:
        row: Row = {f"mass_{term}": Amount(mass, 0, 0) for term, mass in masses.items()}
        rows.append(row | _covered(made) | {"product": name})
    columns = ["start", "end", "product", *(f"mass_{term}" for term in SHORT_TERMS)]
    columns += [f"mass_line{line}" for line in range(1, LINES + 1)]
    return Table(Text("Metered by product", "Измерено по продуктам"), columns, rows)


def balance_table(made: Balance) -> Table:
    rows: list[Row] = []
    for line, terms in made.lines.items():
        for term in made.terms():
            bound = (term, line) in made.bounds
            row: Row = {
                "line": line,
                "term": TERMS[term],
                "notes": Text("at most", "не более") if bound else None,
            }
            rows.append(row | _covered(made) | _amounts(mass=terms[term]))
    return Table(Text("Reconciliation", "Сверка"), ["start", "end", "line", "term", "mass", "notes"], rows)


def entries_table(entries: Iterable[Entry]) -> Table:
    """The editions in force. A void one has no figures, so that a column can be added up."""
    rows: list[Row] = []
    for entry in entries:
        ticket, shown = entry.ticket, figures(entry.ticket)
        row: Row = {name: ticket.get(name) for name in ("number", "product", "reference", "who")}
        row.update(ended=Moment(entry.time), kind=KINDS[kind_of(ticket)], place=place_of(ticket))
        row.update(
            notes=[*filter(None, [entry.warning()]), *entry.remarks()], hash=verbatim("0x" + ticket["hash"])
        )
        if not entry.void:
            row["base"] = verbatim(shown.pop("base"))
            row |= _amounts(density_base=shown.pop("density"), **shown)
        rows.append(row)
    columns = (
        "number ended kind place product reference mass net standard base density_base temp who notes hash"
    )
    return Table(Text("Tickets in force", "Действующие квитанции"), columns.split(), rows)


def periods_table(made: Balance) -> Table:
    rows: list[Row] = []
    for period in made.periods:
        for line in made.lines:
            values = period["lines"][line - 1]
            row: Row = {"start": Moment(period["start"]), "end": Moment(period["end"]), "line": line}
            rows.append(
                row | _amounts(**{name: values[name] for name in ("mass", "gross", "temp", "pressure")})
            )
    return Table(
        Text("Meters", "Счётчики"), ["start", "end", "line", "mass", "gross", "temp", "pressure"], rows
    )


def period_tables(made: Balance) -> list[Table]:
    return [
        products_table(made.entries, made),
        metered_table(made),
        balance_table(made),
        entries_table(made.entries),
        periods_table(made),
        lines_table(made),
    ]


def _value(cell: Cell, language: str) -> tuple[float | str | datetime.datetime | None, str]:
    if isinstance(cell, Moment):
        year, month, day, hour, minute, second = to_fields(cell.seconds)[:6]
        return datetime.datetime(year, month, day, hour, minute, second), _TIME_FORMATS[language]
    if isinstance(cell, Amount):
        return float(cell.value.text(cell.places)), "#,##0" + ("." + "0" * cell.printed) * bool(cell.printed)
    if isinstance(cell, int):
        return cell, "0"
    return cell_text(cell, language) or None, "@"


def as_xlsx(tables: Iterable[Table], language: str, cautions: Iterable[Text | str] = ()) -> bytes:
    """`cautions` get the first sheet, where they cannot be missed."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.worksheets[0])
    said: list[Row] = [{"notes": caution} for caution in cautions]
    for table in [Table(Text("Caution", "Внимание"), ["notes"], said)] * bool(said) + list(tables):
        sheet = book.create_sheet(table.title.render(language)[:31])
        sheet.freeze_panes = "A2"
        sheet.page_setup.orientation = "landscape"
        for column, name in enumerate(table.columns, 1):
            head = sheet.cell(1, column, HEADINGS[name].render(language))
            head.font, head.fill = Font(bold=True), PatternFill("solid", fgColor="E3E9F0")
            head.alignment = Alignment(wrap_text=True, vertical="top")
            width = 12
            for number, row in enumerate(table.rows, 2):
                value, form = _value(row.get(name), language)
                cell = sheet.cell(number, column, value)
                cell.number_format = form
                if isinstance(value, str):
                    cell.data_type = "s"  # or "=1+1" would be a formula
                width = max(width, len(str(value or "")) + 2)
            sheet.column_dimensions[get_column_letter(column)].width = min(width, 100)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
