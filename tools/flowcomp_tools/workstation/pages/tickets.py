"""Tickets: the list and its search, one ticket with its revision and voiding, and the acceptance act."""

import re
from functools import lru_cache

from nicegui import ui

from flowcomp.text import Refusal, Text
from flowcomp_tools.papers.entries import KINDS, Entry, figures, kind_of, place_of
from flowcomp_tools.papers.pages import check_for_act
from flowcomp_tools.reports.span import Span, read_end, read_start
from flowcomp_tools.workstation import actions, files
from flowcomp_tools.workstation.pages import forms, lab, paper, readings
from flowcomp_tools.workstation.pages.forms import Answers, Ask
from flowcomp_tools.workstation.pages.page import Page, box

_A_PAGE = 50
_PARTS = {
    "": Text("the whole batch", "вся партия"),
    "substituted": Text("the substituted part", "только подстановка"),
}
_OF_THE_LINE = [
    Ask("line_temp", Text("Temperature in the line, °C", "Температура в линии, °C"), rare=True),
    Ask("line_pressure", Text("Pressure in the line, MPa", "Давление в линии, МПа"), rare=True),
    Ask("part", Text("These two hold for", "К чему они относятся"), _PARTS, rare=True),
]


async def issued(page: Page, said: list[str]) -> tuple[int, Entry] | None:
    """The history's copy of the ticket just printed. An earlier board may have had its number too."""
    numbers = [title[1] for line in said if (title := re.match(r"(?:TICKET|КВИТАНЦИЯ) (\d+)", line))]
    await page.copy_now()
    with page.link.history.reading() as past:
        found = past.search(numbers[0], Span(), False, 0) if numbers and page.link.continues else {}
        ids = [id for id in found if past.is_of_this_device(id)]
    return (max(ids), found[max(ids)]) if ids else None


async def announce(page: Page, said: list[str] | None) -> None:
    """What a command has issued, with the way to its paper."""
    if said is None:
        return
    found = await issued(page, said)
    if not found:
        page.show(page.t("The device's answer", "Ответ прибора"), said)
        return
    id, entry = found
    dialog, body = page.dialog(page.t("Ticket No. {}", "Квитанция № {}", entry.ticket["number"]), "narrow")
    with body:
        ui.label(page.t("{} kg", "{} кг", page.number(entry.ticket["mass"]))).classes("figure")
        ui.label(page.t("{}, {}", "{}, {}", entry.ticket["product"], place_of(entry.ticket)))
        if remarks := _remarks(page, entry):
            ui.label(remarks).classes("notice bad" if entry.warning() else "notice")
        with box("across justify-end"):
            ui.button(page.t("Close", "Закрыть"), on_click=dialog.close).props("flat")
            ui.button(page.t("Open to print", "Открыть для печати")).props(
                f"unelevated href=/tickets/one?id={id}"
            )


def _remarks(page: Page, entry: Entry) -> str:
    return ", ".join(map(page.say, filter(None, [entry.warning(), *entry.remarks()])))


def _row(page: Page, id: int, entry: Entry) -> dict[str, object]:
    ticket, shown = entry.ticket, figures(entry.ticket)
    return {
        "id": id,
        "flagged": bool(entry.warning()),
        "number": ticket["number"],
        "time": page.minute(entry.time),
        "kind": page.say(KINDS[kind_of(ticket)]),
        "place": page.say(place_of(ticket)),
        "product": page.say(ticket["product"]),
        "reference": page.say(ticket.get("reference")),
        "mass": page.number(shown["mass"]),
        "density": page.number(shown["density"], 1),
        "who": page.say(ticket["who"]),
        "remarks": _remarks(page, entry),
    }


def date_input(page: Page, label: Text, value: str = "") -> ui.select | ui.input:
    made = forms.control(page, Ask("", label, value=value)).props("debounce=400")
    made.props["placeholder"] = page.t("yyyy-mm-dd hh:mm", "дд.мм.гггг чч:мм")
    return made


def build_list(page: Page) -> None:
    skipped = 0

    def asked() -> tuple[str, str, str, bool]:
        return text.value or "", (since.value or "").strip(), (until.value or "").strip(), bool(flagged.value)

    def show() -> None:
        words, start, end, only_flagged = asked()
        try:
            span = Span(read_start(start) if start else None, read_end(end) if end else None)
        except Refusal as refusal:
            error.text, error.visible, table.rows = page.say(refusal.text), True, []
            return
        with page.link.history.reading() as past:
            found = past.search(words, span, only_flagged, _A_PAGE, skipped)
        error.visible = False
        table.rows = [_row(page, *each) for each in found.items()]
        newer.enabled, older.enabled = skipped > 0, len(found) >= _A_PAGE

    def turn(to: int) -> None:
        nonlocal skipped
        skipped = to
        show()

    def make_act() -> None:
        ids = [row["id"] for row in table.selected]
        with page.link.history.reading() as past:
            check_for_act([past.entry(id) for id in ids])
        ui.navigate.to("/tickets/act?ids=" + ",".join(map(str, ids)))

    with box("panel"):
        with box("across"):
            label = Text(
                "Number, product, reference, place or user",
                "Номер, продукт, основание, место или пользователь",
            )
            text = (
                forms.control(page, Ask("", label, value=page.query.get("text", "")))
                .props("debounce=300 clearable")
                .classes("grow")
                .style("min-width: 320px")
            )
            since, until = date_input(page, Text("From", "С")), date_input(page, Text("To", "По"))
            flagged = ui.checkbox(page.t("Void or outside the limit", "Аннулированные и вне предела"))
            page.button(
                page.t("Act for the ticked", "Акт по отмеченным"), make_act, "unelevated", "description"
            )
        error = ui.label().classes("notice bad")
        columns = {
            "number": page.t("No.", "№"),
            "time": page.t("Ended", "Окончание"),
            "kind": page.t("Kind", "Вид"),
            "place": page.t("Place", "Место"),
            "product": page.t("Product", "Продукт"),
            "reference": page.t("Reference", "Основание"),
            "mass": page.t("Mass, kg", "Масса, кг"),
            "density": page.t("Base density, kg/m³", "Привед. плотность, кг/м³"),
            "who": page.t("User", "Пользователь"),
            "remarks": page.t("Remarks", "Замечания"),
        }
        table = page.table(columns, [], "number mass density", selection="multiple").classes("clickable")
        table.on("rowClick", js_handler="(_, row) => location.assign('/tickets/one?id=' + row.id)")
        with box("across justify-end"):
            newer = ui.button(
                page.t("Newer", "Новее"), on_click=lambda: turn(max(skipped - _A_PAGE, 0))
            ).props("flat")
            older = ui.button(page.t("Older", "Старее"), on_click=lambda: turn(skipped + _A_PAGE)).props(
                "flat"
            )
    page.watch(asked, lambda: turn(0))
    page.watch(lambda: page.link.copies, show)


async def _revise(page: Page, entry: Entry) -> list[str] | None:
    number = entry.ticket["number"]
    asks = lab.asks(page, None) + _OF_THE_LINE if entry.line else readings.of_revision(entry.ticket)

    async def run(answers: Answers) -> list[str]:
        if entry.line and (answers["temp"] or answers["pressure"]) and not answers["density"]:
            # The device would take them for the line's.
            raise Refusal("Give the density with its conditions.", "Укажите плотность вместе с её условиями.")
        return await page.command(readings.typed("recalc", answers, ticket=number, confirm="ask"), slow=True)

    said = await forms.form(
        page,
        page.t("Revise ticket {}", "Пересчёт квитанции {}", number),
        [*asks, forms.REFERENCE],
        page.t("Issue the revision", "Оформить редакцию"),
        run,
        page.t(
            "What is left empty stays as it is. The revision is a new ticket, and this one stays in the "
            "archive.",
            "Пустые поля не меняются. Редакция — это новая квитанция; прежняя остаётся в архиве.",
        ),
    )
    return said and [page.t("The revision is issued.", "Редакция оформлена.")]


async def _void(page: Page, entry: Entry) -> list[str] | None:
    number = entry.ticket["number"]
    said = await forms.form(
        page,
        page.t("Void ticket {}", "Аннулирование квитанции {}", number),
        [Ask("reason", Text("Reason", "Причина"))],
        page.t("Void", "Аннулировать"),
        lambda answers: page.command(actions.typed("void", ticket=number, **answers), slow=True),
        page.t(
            "It stays in the archive, marked void, and leaves every total.",
            "Она останется в архиве с отметкой и не войдёт в итоги.",
        ),
    )
    return said and [page.t("The ticket is void.", "Квитанция аннулирована.")]


def build_one(page: Page) -> None:
    id = files.whole_number(page.query.get("id", ""))

    @lru_cache(1)
    def held_at(copies: int) -> Entry:
        with page.link.history.reading() as past:
            return past.entry(id)

    def held() -> Entry:
        return held_at(page.link.copies)

    def editions() -> None:
        entry = held()
        for ticket in entry.editions if entry.editions[1:] else []:
            label = page.t("No. {}: {} kg", "№ {}: {} кг", ticket["number"], page.number(ticket["mass"]))
            label += (
                page.t(", in force", ", действует")
                if ticket is entry.ticket and not entry.void
                else page.t(", not in force", ", не действует")
            )
            here = page.query.get("number", str(entry.ticket["number"])) == str(ticket["number"])
            target = f"/tickets/one?id={id}" + f"&number={ticket['number']}" * (ticket is not entry.ticket)
            ui.link(label, target).classes("pick here" if here else "pick")
        with page.link.history.reading() as past:
            if entry.void or not (past.is_of_this_device(id) and page.link.continues):
                return
        page.button(page.t("Revise", "Пересчитать"), lambda: _revise(page, entry), icon="edit")
        page.button(
            page.t("Void", "Аннулировать"), lambda: _void(page, entry), "outline color=negative", "block"
        )

    def count() -> object:
        entry = held()
        return len(entry.editions), bool(entry.void)

    held()
    with box("split aside-first"):
        with box("panel"):
            ui.link(page.t("← All tickets", "← Все квитанции"), "/tickets")
            parties = paper.Parties(page)
            paper.print_button(page)
            page.redraw("down", count, editions)
        sheet = paper.sheet()
    page.watch(
        lambda: (parties.named(), count()),
        lambda: paper.show(
            sheet,
            "ticket.html",
            id=id,
            number=page.query.get("number"),
            at=page.link.copies,
            **parties.named(),
        ),
    )


def build_act(page: Page) -> None:
    ids = page.query.get("ids", "")
    with box("split aside-first"):
        with box("panel"):
            ui.link(page.t("← All tickets", "← Все квитанции"), "/tickets")
            number = forms.control(page, Ask("", Text("The act's number", "Номер акта"))).props(
                "debounce=400 maxlength=40"
            )
            parties = paper.Parties(page)
            paper.print_button(page)
            ui.button(
                "XLSX", icon="download", on_click=lambda: ui.download(paper.address("act.xlsx", ids=ids))
            ).props("outline")
        sheet = paper.sheet()
    page.watch(
        lambda: (parties.named(), number.value),
        lambda: paper.show(sheet, "act.html", ids=ids, number=number.value, **parties.named()),
    )
