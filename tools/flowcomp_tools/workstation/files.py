"""The papers and the files that a browser fetches. They come from the history, and need no login."""

from collections.abc import Callable, Mapping

from fastapi import FastAPI, Request, Response

from flowcomp.dates import DAY, time_text
from flowcomp.fixed import is_digits
from flowcomp.text import Refusal, Text, quoted
from flowcomp_tools.backup.file import as_toml
from flowcomp_tools.downloads import file
from flowcomp_tools.modbus import tags
from flowcomp_tools.papers import pages, style, workbook
from flowcomp_tools.papers.entries import Entry
from flowcomp_tools.papers.report import TITLES, Report, report
from flowcomp_tools.proving.archived import proving_page
from flowcomp_tools.reports.span import Span
from flowcomp_tools.usb import dumps
from flowcomp_tools.workstation.copying import described
from flowcomp_tools.workstation.history import Reading
from flowcomp_tools.workstation.link import Link
from flowcomp_tools.workstation.shared import Shared

LONGEST_REPORT = 366 * DAY
MOST_IN_AN_ACT = 500
_TYPES = {
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "toml": "application/toml",
    "csv": "text/csv",
}


def whole_number(text: str) -> int:
    if not (is_digits(text) and len(text) <= 12):
        raise Refusal("{} is not a number.", "{} — не число.", quoted(text))
    return int(text)


def check_span(span: Span) -> None:
    if not 0 < (span.until or 0) - (span.since or 0) <= LONGEST_REPORT:
        raise Refusal(
            "A report must end after it begins, and cover a year at most.",
            "Конец отчёта должен быть позже начала, а период — не длиннее года.",
        )


class _Asked:
    def __init__(self, link: Link, past: Reading, query: Mapping[str, str], language: str) -> None:
        self.link = link
        self.past = past
        self.query = query
        self.language = language

    def number(self, name: str) -> int:
        return whole_number(self.query.get(name, ""))

    def heading(self) -> pages.Heading:
        doubts = [described(each) for each in self.past.findings() if not each.acknowledged_by][:1]
        parties = (self.query.get(name, "") for name in ("supplier", "receiver"))
        return pages.Heading(self.past.snapshot, self.language, next(parties), next(parties), doubts)

    def report(self) -> Report:
        span = Span(self.number("since"), self.number("until"))
        check_span(span)
        kind = self.query.get("kind", "")
        return report(self.past, kind if kind in TITLES else "span", span, self.language)

    def chosen(self) -> list[Entry]:
        ids = sorted({whole_number(word) for word in self.query.get("ids", "").split(",") if word})
        if len(ids) > MOST_IN_AN_ACT:
            raise Refusal("An act takes up to {} tickets.", "В акте не больше {} квитанций.", MOST_IN_AN_ACT)
        return [self.past.entry(id) for id in ids]


def _ticket(asked: _Asked) -> str:
    entry = asked.past.entry(asked.number("id"))
    wanted = [each for each in entry.editions if str(each["number"]) == asked.query.get("number")]
    return pages.tickets_page(asked.heading(), [(entry, wanted[0] if wanted else entry.ticket)])


def _report_book(asked: _Asked) -> bytes:
    made = asked.report()
    cautions = [*asked.heading().doubts, *made.cautions]
    return workbook.as_xlsx(workbook.period_tables(made.balance), asked.language, cautions)


def _act_book(asked: _Asked) -> bytes:
    chosen = asked.chosen()
    pages.check_for_act(chosen)
    tables = workbook.products_table(chosen), workbook.entries_table(chosen)
    return workbook.as_xlsx(tables, asked.language, asked.heading().doubts)


def _protocol(asked: _Asked) -> str:
    for record in asked.past.newest("provings", 1, asked.number("back")):
        return proving_page(record.number, dumps.payload(record.frame), asked.language)
    raise Refusal("The history has no such proving.", "В истории нет такой поверки.")


def _backup(asked: _Asked) -> str:
    live, settings = asked.link.live, asked.link.layout.settings
    if not (live and settings.stored):
        raise Refusal("No parameters have been read from a device.", "Параметры с прибора не считаны.")
    return as_toml(
        settings, Text("Read on {}.", "Считано {}.", time_text(live.time)), asked.language, asked.link.tables
    )


def _last_backup(asked: _Asked) -> str:
    if text := asked.past.backup():
        return text
    raise Refusal("The device has no parameters yet.", "В приборе ещё нет параметров.")


_FILES: dict[str, Callable[[_Asked], str | bytes]] = {
    "ticket.html": _ticket,
    "report.html": lambda asked: pages.reports_page(asked.heading(), [asked.report()]),
    "report.xlsx": _report_book,
    "act.html": lambda asked: pages.act_page(
        asked.heading(), asked.chosen(), asked.query.get("number", "")[:40]
    ),
    "act.xlsx": _act_book,
    "protocol.html": _protocol,
    "download.json": lambda asked: file.as_json(asked.past.download()),
    "backup.toml": _backup,
    "last-backup.toml": _last_backup,
    "modbus-tags.csv": lambda asked: tags.as_csv(asked.language),
}


def _saved_name(name: str, asked: _Asked) -> str:
    snapshot = asked.past.last_snapshot
    time = asked.number("since") if "since" in asked.query else snapshot.values["time"] if snapshot else 0
    return name.replace(".", "-" + time_text(time)[:16].replace(" ", "-").replace(":", "") + ".")


def add_routes(site: FastAPI, shared: Shared) -> None:
    @site.get("/files/{name}")
    def send(name: str, request: Request) -> Response:
        language = shared.language_of(request.cookies, request.headers.get("accept-language", ""))
        headers = {"cache-control": "no-store"}
        kind = name.rpartition(".")[2]
        if name not in _FILES:
            return Response(
                Text("No such file.", "Такого файла нет.").render(language), 404, headers, "text/plain"
            )
        try:
            with shared.link.history.reading() as past:
                asked = _Asked(shared.link, past, request.query_params, language)
                content = _FILES[name](asked)
                if kind != "html":
                    headers["content-disposition"] = f'attachment; filename="{_saved_name(name, asked)}"'
        except Refusal as refusal:
            return Response(style.plain(refusal.text, language), 400, headers, "text/plain")
        headers["content-security-policy"] = (
            "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'"
        )
        return Response(content, 200, headers, _TYPES[kind])
