"""The first page: the mimic diagram, the deliveries, the alarms and the trends."""

from nicegui import ui

from flowcomp.console import alarm_wording
from flowcomp_tools.workstation import actions, mimic
from flowcomp_tools.workstation.copying import described
from flowcomp_tools.workstation.pages import deliveries, trends
from flowcomp_tools.workstation.pages.login import log_in
from flowcomp_tools.workstation.pages.page import Page, box

_MOST_FINDINGS = 3


def _alarm(text: str, state: str, look: str = "") -> None:
    with box(f"alarm {look}"):
        ui.label(text[:1].upper() + text[1:]).classes("strong")
        ui.label(state).classes("small quiet")


def _alarms(page: Page) -> None:
    link = page.link
    alarms = link.live.alarms if link.live and link.connected else []
    findings = [finding for finding in link.findings if not finding.acknowledged_by]
    with box("across"):
        ui.label(page.t("Alarms", "Аварии")).classes("heading grow")
        if findings or not all(alarm.acknowledged for alarm in alarms):
            page.button(
                page.t("Acknowledge", "Квитировать"),
                lambda: page.as_user(actions.acknowledge),
                "outline dense padding='2px 12px'",
            )
        elif not link.connected:
            ui.label(page.t("unknown", "неизвестно")).classes("badge")
        elif not alarms and link.continues and not link.history_trouble:
            ui.label(page.t("none", "нет")).classes("badge good")
    for finding in findings[:_MOST_FINDINGS]:
        _alarm(page.say(described(finding)), page.moment(finding.time))
    if not link.continues:
        _alarm(
            page.t("This device does not continue the history", "Этот прибор не продолжает историю"),
            page.t(
                "Its records are not being copied. See Journal, History.",
                "Записи не копируются. См. «Журнал», «История».",
            ),
        )
    if link.history_trouble:
        _alarm(
            page.t("Records are not being copied", "Записи не копируются в историю"),
            page.say(link.history_trouble),
        )
    for alarm in sorted(alarms, key=lambda alarm: (not alarm.active, alarm.acknowledged)):
        text = page.local(alarm_wording.alarm(alarm.line, alarm.name))
        if not alarm.active:
            _alarm(text, page.t("over, not acknowledged", "прошла, не квитирована"), "over")
        elif alarm.acknowledged:
            _alarm(text, page.t("active, acknowledged", "действует, квитирована"), "seen")
        else:
            _alarm(text, page.t("active, not acknowledged", "действует, не квитирована"))


def _welcome(page: Page) -> None:
    link = page.link
    if link.layout.lines or link.layout.tanks:
        return
    if not link.connected:
        ui.label(page.t("Looking for the device…", "Поиск прибора…")).classes("heading")
        ui.label(
            page.t(
                "Plug in its USB cable, and close any terminal that uses its port.",
                "Подключите кабель USB и закройте терминал, который занимает порт.",
            )
        )
        return
    ui.label(page.t("This device is not set up yet", "Прибор ещё не настроен")).classes("heading")
    ui.label(
        page.t(
            "Open its seal switch and choose the passwords. Then describe a line and a product, or restore "
            "a backup.",
            "Откройте пломбировочный переключатель и задайте пароли. Затем опишите линию и продукт или "
            "загрузите копию настроек.",
        )
    )
    with box("across"):
        if not link.users:
            page.button(page.t("Choose the passwords", "Задать пароли"), lambda: log_in(page), "unelevated")
        page.button(page.t("Go to set-up", "Перейти к настройке"), lambda: ui.navigate.to("/setup"))


def build(page: Page) -> None:
    link = page.link

    def is_blank() -> bool:
        return not (link.layout.lines or link.layout.tanks)

    with box("split"):
        with box("panel"):
            page.redraw(
                "down",
                lambda: (is_blank(), link.connected, bool(link.users)),
                lambda: _welcome(page),
            )
            diagram = ui.html(sanitize=False)
            page.watch(
                page.reading,
                lambda: diagram.set_content("" if is_blank() else mimic.draw(link, page.language)),
            )
        with box("down"):
            for number in (1, 2, 3):  # above the alarms, so that a new one moves no button
                deliveries.build(page, number)
            page.redraw(
                "panel alarms",
                lambda: (
                    link.live and link.live.alarms,
                    link.connected,
                    link.findings,
                    link.continues,
                    str(link.history_trouble),
                ),
                lambda: _alarms(page),
            )
    trends.build(page)
