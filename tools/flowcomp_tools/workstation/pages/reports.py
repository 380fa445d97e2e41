"""Two-hour, shift and day reports, and a report for any other time."""

from nicegui import ui

from flowcomp.dates import DAY, HOUR
from flowcomp.text import Refusal, Text
from flowcomp_tools.papers.report import spans_of
from flowcomp_tools.reports.span import Span, read_end, read_start
from flowcomp_tools.workstation import files
from flowcomp_tools.workstation.pages import paper
from flowcomp_tools.workstation.pages.page import Page, box
from flowcomp_tools.workstation.pages.tickets import date_input

_LISTED = 12
_KINDS = {
    "2hours": (Text("2 hours", "2 часа"), 2 * HOUR),
    "shifts": (Text("Shift", "Смена"), 12 * HOUR),
    "days": (Text("Day", "Сутки"), DAY),
    "span": (Text("Other", "Период"), 0),
}


class _Reports:
    def __init__(self, page: Page) -> None:
        self.page = page
        self.span: Span | None = None
        self.renewals = 0
        with box("split aside-first"):
            with box("panel"):
                names = {kind: page.say(words) for kind, (words, _) in _KINDS.items()}
                self.kind = ui.toggle(names, value="shifts").props("unelevated spread no-caps dense")
                with box("across no-wrap"):
                    paper.print_button(page)
                    ui.button("XLSX", icon="download", on_click=self._download).props("outline")
                self.since = date_input(page, Text("From", "С"))
                self.until = date_input(page, Text("Up to", "По"))
                self.error = ui.label().classes("notice bad")
                self.listing = box("")
            self.sheet = paper.sheet()
        page.watch(lambda: (self.kind.value, self.since.value, self.until.value), self._choose_afresh)
        page.watch(lambda: page.link.copies, self._list)

    def _query(self) -> dict[str, object]:
        return {"kind": self.kind.value, **vars(self.span)} if self.span else {}

    def _download(self) -> None:
        if self.span:
            ui.download(paper.address("report.xlsx", **self._query()))

    def _show(self, span: Span | None) -> None:
        self.span = span
        self.renewals += 1
        self.sheet.visible = span is not None
        if span:
            paper.show(self.sheet, "report.html", at=self.renewals, **self._query())

    async def _pick(self, span: Span, is_open: bool) -> None:
        if is_open:
            await self.page.copy_now()  # if it fails, the paper states the time of its figures
        self._show(span)
        self._list()

    def _choose_afresh(self) -> None:
        self._show(None)
        self._list()

    def _list(self) -> None:
        self.since.visible = self.kind.value == "span"
        self.error.visible = False
        self.listing.clear()
        since, until = (self.since.value or "").strip(), (self.until.value or "").strip()
        try:
            if self.kind.value != "span":
                self._list_periods(read_end(until) if until else None)
            elif since and until and not self.span:
                span = Span(read_start(since), read_end(until))
                files.check_span(span)
                self._show(span)
        except Refusal as refusal:
            self.error.text, self.error.visible = self.page.say(refusal.text), True

    def _list_periods(self, until: int | None) -> None:
        page, kind = self.page, self.kind.value
        with page.link.history.reading() as past:
            now = past.snapshot["time"] + 1
            end = min(until or now, now)
            asked = Span(end - _LISTED * _KINDS[kind][1], end)
            periods = [each for each in past.periods(kind, asked) if asked.holds(each["placed"])][-_LISTED:]
        spans: dict[Span, bool] = {}
        for span in reversed(spans_of(periods)):
            is_open = any(each.get("open") and span.holds(each["placed"]) for each in periods)
            runs_on = is_open and not spans  # after a clock was set back, a closed record may follow it
            until = page.link.layout.period_end(kind, span.since or 0) if runs_on else span.until
            spans[Span(span.since, until)] = is_open
        if self.span is None and spans:
            self._show(next((span for span, is_open in spans.items() if not is_open), next(iter(spans))))
        with self.listing:
            for span, is_open in spans.items():
                label = f"{page.minute(span.since or 0)} — {page.minute(span.until or 0)[-5:]}"
                label += page.t(" · not over", " · идёт") * is_open
                pick = (
                    ui.label(label)
                    .classes("pick here" if span == self.span else "pick")
                    .props("role=button tabindex=0")
                )
                for event in ("click", "keydown.enter"):
                    pick.on(event, lambda span=span, is_open=is_open: self._pick(span, is_open))
            if not spans:
                ui.label(page.t("No records.", "Записей нет.")).classes("quiet")


def build(page: Page) -> None:
    _Reports(page)
