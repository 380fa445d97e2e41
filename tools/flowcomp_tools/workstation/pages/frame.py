"""What every page has: the station's name, the link's state, the login, the tabs and Stop."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager

from nicegui import ui

from flowcomp.text import Refusal, Text
from flowcomp_tools.workstation import actions
from flowcomp_tools.workstation.link import STALE_S
from flowcomp_tools.workstation.pages import demo_panel
from flowcomp_tools.workstation.pages.login import log_in
from flowcomp_tools.workstation.pages.page import Page, box

_TABS = {
    "/": Text("Station", "Узел учёта"),
    "/lab": Text("Laboratory", "Лаборатория"),
    "/tanks": Text("Tanks", "Резервуары"),
    "/proving": Text("Proving", "Поверка"),
    "/tickets": Text("Tickets", "Квитанции"),
    "/reports": Text("Reports", "Отчёты"),
    "/journal": Text("Journal", "Журнал"),
    "/setup": Text("Set-up", "Настройка"),
}
_STATES = {
    "live": Text("Live", "На связи"),
    "stale": Text("Stale", "Данные устарели"),
    "offline": Text("No link", "Нет связи"),
}


async def stop(page: Page, line: int | None = None) -> None:
    """Never held back, not even by an earlier click."""

    def warn(cause: object) -> None:
        page.complain(
            Refusal(
                "The valves may still be OPEN: use the emergency stop. {}",
                "Клапаны могут быть ОТКРЫТЫ: нажмите аварийный останов. {}",
                cause,
            )
        )

    answer = asyncio.ensure_future(page.send(actions.stop(line), is_stop=True))
    await asyncio.wait([answer], timeout=STALE_S)
    with page.root:
        if not answer.done():
            warn(Text("The device has not answered yet.", "Прибор пока не ответил."))
        try:
            await answer
            shut = Text("Line {}: paused.", "Линия {}: пауза.", line)
            page.tell(
                page.say(
                    shut
                    if line
                    else Text("All valves are told to shut.", "Всем клапанам дана команда закрыться.")
                )
            )
        except Refusal as refusal:
            has_valves = any(values["valve"] for values in page.link.layout.lines.values())
            none = Text(
                "No line has a valve: stop the flow by hand.",
                "На линиях нет клапанов: остановите поток вручную.",
            )
            warn(page.cause(refusal) if has_valves or not page.link.connected else none)


def _stop_button(page: Page) -> None:
    with box("stop", "button").on("click", lambda: stop(page)):
        ui.label(page.t("STOP", "СТОП")).classes("word")
        ui.label(page.t("Shuts all valves.", "Закрывает все клапаны.")).classes("note")
        ui.label(page.t("Not an emergency stop", "Не аварийный останов")).classes("note strong")


def _account(page: Page) -> None:
    login = page.link.login_of(page.browser)
    look = "flat dense color=white"
    if login:
        ui.icon("person", size="20px")
        ui.label(login.user).classes("user")
        page.button(page.t("Log out", "Выйти"), lambda: page.send(actions.log_out), look)
    else:
        page.button(page.t("Log in", "Войти"), lambda: log_in(page), look, "login")


def _badges(page: Page) -> None:
    link = page.link
    state, (alarms, unseen) = link.state, _alarm_counts(page)
    ui.label(page.say(_STATES[state])).classes(f"badge link {state}")
    if alarms:
        ui.link(page.t("Alarms: {}", "Аварии: {}", alarms), "/").classes(
            "badge bad" if unseen else "badge warn"
        )


def _alarm_counts(page: Page) -> tuple[int, int]:
    link = page.link
    alarms = link.live.alarms if link.live and link.connected else []
    own = sum(not each.acknowledged_by for each in link.findings) + bool(link.history_trouble)
    return len(alarms) + own + (not link.continues), sum(not each.acknowledged for each in alarms) + own


def _banner(page: Page) -> None:
    link, state = page.link, page.link.state
    since = (
        page.t(" The last reading was at {}.", " Последние данные — {}.", page.moment(link.live.time))
        if link.live
        else ""
    )
    if state == "offline":
        said = page.t(
            "No link to the device: Stop will not reach it. Reconnecting by itself.",
            "Нет связи с прибором: «Стоп» до него не дойдёт. Связь восстановится сама.",
        )
        with box("banner"):
            ui.label(said + since)
            ui.label(page.say(link.trouble)).classes("small text-weight-regular")
    elif state == "stale":
        said = page.t("The device is not sending its values.", "Прибор не передаёт значения.")
        ui.label(said + since).classes("banner stale")


def _switch_language(language: str) -> None:
    ui.run_javascript(
        f"document.cookie = 'flowcomp_language={language}; path=/; max-age=31536000; samesite=strict';"
        "location.reload()"
    )


@contextmanager
def around(page: Page, path: str) -> Iterator[None]:
    link = page.link
    here = "/" + path.split("/")[1]
    ui.page_title(f"{page.say(_TABS[here])} — flowcomp")
    ui.add_head_html(f"<script>document.documentElement.lang = '{page.language}'</script>")
    drawer = demo_panel.build(page) if page.demo else None
    with ui.header():
        with box("bar"):
            name = ui.label().classes("name")
            page.watch(
                lambda: link.layout.name, lambda: name.set_text(page.say(link.layout.name or "flowcomp"))
            )
            page.redraw("across no-wrap", lambda: (link.state, _alarm_counts(page)), lambda: _badges(page))
            box("grow")
            clock = ui.label().classes("clock")
            page.watch(
                page.reading,
                lambda: clock.set_text(
                    page.moment(link.live.time) if link.live and link.state == "live" else ""
                ),
            )
            page.redraw("across no-wrap", lambda: id(link.login_of(page.browser)), lambda: _account(page))
            other, label = ("en", "English") if page.language == "ru" else ("ru", "Русский")
            ui.button(label, on_click=lambda: _switch_language(other)).props("flat dense color=white")
        with box("bar tabs", "nav"):
            for target, title in _TABS.items():
                ui.link(page.say(title), target).classes("here" if target == here else "")
            box("grow")
            if drawer:
                label = page.t("Simulator", "Имитатор")
                ui.button(label, icon="tune", on_click=drawer.toggle).props("flat dense color=amber-4")
        page.redraw("", lambda: (link.state, str(link.trouble)), lambda: _banner(page))
        lost = page.t(
            "This page has lost the workstation: nothing on it is live, and Stop does not work.",
            "Страница потеряла связь с АРМ: данные не обновляются, «Стоп» не работает.",
        )
        ui.label(lost).classes("banner lost")
    with ui.teleport("body"):
        _stop_button(page)
    try:
        yield
    except Refusal as refusal:
        ui.label(page.cause(refusal)).classes("notice")
