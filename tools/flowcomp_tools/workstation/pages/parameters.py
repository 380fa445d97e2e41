"""Forms made from the parameters' declarations, and the review of what would change."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from nicegui import ui

from flowcomp.parameters import assumed, draft
from flowcomp.parameters.kinds import NONE, Choice, Name, Number
from flowcomp.parameters.settings import SECTIONS, declaration
from flowcomp.text import Refusal, Text
from flowcomp_tools.backup import transfer
from flowcomp_tools.reports import keywords
from flowcomp_tools.reports.cells import decimal_mark
from flowcomp_tools.workstation import actions
from flowcomp_tools.workstation.link import OutcomeUnknown
from flowcomp_tools.workstation.pages.page import Page, box


def titled(field: draft.Field) -> Text:
    parameter = field.parameter
    return Text("{}, {}", "{}, {}", parameter.help, parameter.unit) if parameter.unit else parameter.help


def options(field: draft.Field) -> dict[str, Text | str]:
    return keywords.choices(*field.parameter.options) if isinstance(field.parameter, Choice) else {}


def shown(page: Page, field: draft.Field, text: str) -> str:
    if options(field):
        return page.say(keywords.choice(text))
    if field.is_error and text.endswith(assumed.MARK):
        return page.t("{}, assumed", "{}, по умолчанию", page.local(text.removesuffix(assumed.MARK)))
    if text == NONE:
        return "—"
    return page.say(text) if isinstance(field.parameter, Name) else decimal_mark(text, page.language)


async def review(page: Page, changes: Sequence[transfer.Difference]) -> bool:
    """Whether they were applied."""
    if not changes:
        raise Refusal("Nothing differs from the device's values.", "Отличий от значений в приборе нет.")
    dialog, body = page.dialog(page.t("Review the changes", "Проверьте изменения"), "wide")

    async def apply() -> list[str]:
        error.visible, back.enabled, dialog.props["persistent"] = False, False, True
        try:
            said = await page.as_user(actions.apply(changes))
        except OutcomeUnknown:
            dialog.close()
            raise
        except Refusal as refusal:
            error.text, error.visible = (
                page.t("Nothing was changed. ", "Ничего не изменено. ") + page.cause(refusal),
                True,
            )
            return []
        finally:
            back.enabled, dialog.props["persistent"] = True, False
        dialog.submit(True)
        return said

    rows = [
        {
            "name": change.field.name,
            "meaning": page.local(titled(change.field)),
            "old": shown(page, change.field, change.old),
            "new": shown(page, change.field, change.new),
        }
        for change in changes
    ]
    columns = {
        "name": page.t("Parameter", "Параметр"),
        "meaning": "",
        "old": page.t("Now", "Сейчас"),
        "new": page.t("New", "Станет"),
    }
    with body:
        page.table(columns, rows).style("max-height: 50vh")
        live = page.link.live
        if any(change.field.parameter.sealed for change in changes):
            seal = (
                page.t("It is open.", "Она снята.")
                if live and live.seal_open
                else page.t("It is CLOSED now.", "Сейчас она УСТАНОВЛЕНА.")
            )
            needs = page.t(
                "Sealed parameters need a metrologist and the open seal.",
                "Для защищённых параметров нужны вход метролога и снятая пломба.",
            )
            ui.label(f"{needs} {seal}").classes("notice")
        if busy := ", ".join(str(line.number) for line in (live.lines if live else []) if line.batch):
            ui.label(
                page.t(
                    "Lines with an open batch: {}. If this alters one, its ticket will say so.",
                    "Линии с открытой партией: {}. Если изменения её затронут, в квитанции будет отметка.",
                    busy,
                )
            ).classes("notice")
        error = ui.label().classes("notice bad").props("role=alert")
        error.visible = False
        with box("across justify-end"):
            back = ui.button(page.t("Back", "Назад"), on_click=dialog.close).props("flat")
            page.button(page.t("Apply", "Применить"), apply, "unelevated")
    return bool(await dialog)


class Editor:
    """Edits gather across the sections, and go to the device together."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.place = SECTIONS[0][0], 0
        self.typed: dict[str, str] = {}  # by the parameter's name
        self.drawn = 0
        with box("split aside-first"):
            page.redraw("panel sticky", lambda: (self.place, page.link.layout), self._sections, "gap: 0")
            with box("down"):
                with box("panel sticky"), box("across"):
                    self.count = ui.label().classes("grow")
                    page.button(page.t("Discard", "Сбросить"), self._discard, "flat")
                    page.button(
                        page.t("Review and apply", "Проверить и применить"), self._review, "unelevated"
                    )
                page.redraw("panel", lambda: (self.place, self.drawn, page.link.layout), self._form, "gap: 0")
        page.watch(lambda: len(self.typed), self._count)

    def _count(self) -> None:
        page = self.page
        self.count.text = (
            page.t("Edits not applied: {}", "Не применено правок: {}", len(self.typed))
            if self.typed
            else page.t("No edits.", "Правок нет.")
        )

    def _go(self, section: str, index: int) -> None:
        self.place = section, index
        self.page.renew()

    def _sections(self) -> None:
        for section, _ in SECTIONS:
            pick = ui.label(self.page.say(declaration(section).TITLE)).props("role=button tabindex=0")
            pick.classes("pick here" if section == self.place[0] else "pick")
            for event in ("click", "keydown.enter"):
                pick.on(event, partial(self._go, section, 0))

    def _form(self) -> None:
        page, (section, index) = self.page, self.place
        used = page.link.layout.settings.in_use()
        with box("across q-mb-sm"):
            ui.label(page.say(declaration(section).TITLE)).classes("heading")
            count = dict(SECTIONS)[section]
            for each in range(count) if count > 1 else ():
                look = (
                    "unelevated"
                    if each == index
                    else "outline"
                    if (section, each) in used
                    else "flat color=grey-7"
                )
                ui.button(str(each + 1), on_click=partial(self._go, section, each)).props(
                    f"{look} dense padding='2px 10px'"
                )
        for field in draft.fields(section, index):
            self._row(field)

    def _parsed(self, field: draft.Field, text: str) -> Any:
        """An empty field means the default, or an error that is only assumed."""
        return field.parse(text, self.page.language) if text.strip() else None

    def _row(self, field: draft.Field) -> None:
        page, parameter = self.page, field.parameter
        stored = page.link.layout.settings.stored.get(field.key)
        present = field.show(page.link.layout.settings)
        unset = shown(page, field, present) if field.is_error and stored is None else None
        if not options(field):
            present = "" if present == NONE or unset else shown(page, field, present)

        def changed(text: str | None) -> str | None:
            """Returns what is wrong with it."""
            self.typed[field.name], cause = text or "", None
            try:
                if self._parsed(field, text or "") == stored:
                    del self.typed[field.name]
            except Refusal as refusal:
                cause = page.cause(refusal).removeprefix(f"{field.name}: ")
            row.classes(replace="parameter edited" if field.name in self.typed else "parameter")
            return cause

        with box("parameter") as row:
            with box(""):
                ui.label(page.local(parameter.help))
                facts = [field.name] + [page.local(parameter.limits())] * (not options(field))
                facts += [page.t("sealed", "под пломбой")] * parameter.sealed
                ui.label(" · ".join(facts)).classes("small quiet")
                if unset:
                    needed = Text(
                        "Enter it, or tickets are not judged against their limit.",
                        "Без этого значения погрешность в квитанциях не подтверждается.",
                    )
                    ui.label(page.say(needed)).classes("small text-orange-10")
            value = self.typed.get(field.name, present)
            control: ui.select | ui.input
            if choices := options(field):
                control = ui.select({word: page.say(label) for word, label in choices.items()}, value=value)
            else:
                default = (
                    page.t("not set", "не задано")
                    if parameter.default == NONE
                    else shown(page, field, parameter.default)
                )
                control = ui.input(value=value, placeholder=unset or default).props(
                    "autocomplete=off maxlength=480"
                )
                if isinstance(parameter, Number):
                    control.props["suffix"] = page.say(parameter.unit)
            control.props("outlined dense hide-bottom-space no-error-icon").props["aria-label"] = field.name
        control.validation = changed

    def _discard(self) -> None:
        self.typed.clear()
        self.drawn += 1

    async def _review(self) -> None:
        settings = self.page.link.layout.settings
        fields = {draft.find_field(name): text for name, text in self.typed.items()}
        edits = {field.key: self._parsed(field, text) for field, text in fields.items()}
        if await review(self.page, transfer.differences(settings, transfer.wanted(settings, edits, True))):
            self._discard()
