"""The journal: a chart and every archive's table, on as many pages as they take."""

from flowcomp_tools.downloads.records import Download
from flowcomp_tools.reports import chart
from flowcomp_tools.reports.cells import HEADINGS, Amount, Moment, Table, cell_text, moment_text
from flowcomp_tools.reports.span import Span
from flowcomp_tools.templating import templates_of
from flowcomp_tools.verify.verdict import Verdict

# The CSV files have these as well; a sheet of A4 has no room for them.
_NOT_PRINTED = (
    "started who revises pulses k_factor meter_factor ctpl v20 mass_error "
    "opening_mass closing_mass version checksum hash"
)
_MOST_HOURS = 48


def _styles(table: Table) -> dict[str, str]:
    """Each column's class: numbers, text that stays on one line, or words."""
    styles = {}
    for key in table.columns:
        kinds = {type(row[key]) for row in table.rows if row.get(key) is not None}
        styles[key] = "n" if kinds <= {Amount, int} else "t" if kinds == {Moment} or key == "base" else "w"
    return styles


def journal_page(
    download: Download, verdict: Verdict, tables: dict[str, Table], span: Span, language: str
) -> str:
    hours = len({row["number"] for row in tables["hours"].rows})
    shown = []
    for name, table in tables.items():
        if name not in ("summary", "2hours") and (name != "hours" or hours <= _MOST_HOURS):
            left_out = _NOT_PRINTED.split() if name in ("tickets", "days", "shifts", "hours") else []
            shown.append(
                Table(table.title, [key for key in table.columns if key not in left_out], table.rows)
            )
    environment = templates_of("flowcomp_tools.reports", language)
    environment.filters.update(
        say=lambda cell: cell_text(cell, language, printed=True),
        moment=lambda seconds: moment_text(seconds, language),
        styles=_styles,
    )
    return environment.get_template("journal.html").render(
        snapshot=download.snapshot.values,
        verdict=verdict,
        span=span,
        tables=shown,
        headings=HEADINGS,
        chart=chart.lay_out(download, span, language),
        frame=chart,
    )
