"""One open page of one browser: its language, its live parts, and its way to the device."""

import asyncio
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fastapi import Request
from nicegui import ui

from flowcomp.fixed import Fixed
from flowcomp.text import Refusal, Text
from flowcomp_tools.papers import style
from flowcomp_tools.reports.cells import moment_text
from flowcomp_tools.usb.device import DeviceRefusal
from flowcomp_tools.workstation import actions
from flowcomp_tools.workstation.actions import Action, Unconfirmed
from flowcomp_tools.workstation.link import LONGEST_WAIT_S
from flowcomp_tools.workstation.live import Line
from flowcomp_tools.workstation.shared import Shared
from flowcomp_tools.workstation.words import with_buttons

_TICK_S = 0.25


class Declined(Exception):
    """The user has closed a question, so nothing was done."""


@dataclass
class _Watcher:
    key: Callable[[], object]
    show: Callable[[], object]
    seen: object
    owner: ui.element


def box(classes: str, tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


class Page:
    def __init__(self, shared: Shared, request: Request) -> None:
        self.link = shared.link
        self.demo = shared.demo
        self.browser: str = request.scope["browser"]
        self.query = request.query_params
        self.language = shared.language_of(request.cookies, request.headers.get("accept-language", ""))
        self.root = ui.context.client.content
        self._watchers: list[_Watcher] = []
        ui.timer(_TICK_S, self.renew)

    # Wording.

    def t(self, english: str, russian: str, *args: object) -> str:
        return self.say(Text(english, russian, *args))

    def say(self, words: object) -> str:
        return style.plain(words, self.language)

    def local(self, words: object) -> str:
        """The device's own wording, with this language's numbers and dates."""
        said = style.localised(self.say(words), self.language, self.link.layout.names())
        return with_buttons(said, self.language)

    def number(self, value: Fixed | float | None, places: int = 0) -> str:
        return style.number(value, places, self.language)

    def minute(self, seconds: int) -> str:
        return style.minute(seconds, self.language)

    def moment(self, seconds: int) -> str:
        return moment_text(seconds, self.language)

    def cause(self, refusal: Refusal) -> str:
        return self.local(refusal.cause if isinstance(refusal, DeviceRefusal) else refusal.text)

    # Live parts.

    def watch(self, key: Callable[[], object], show: Callable[[], object]) -> None:
        """Call `show` now, and whenever `key` gives something else, while this part of the page lasts."""
        self._watchers.append(_Watcher(key, show, key(), box("hidden")))
        show()

    def redraw(
        self, classes: str, key: Callable[[], object], build: Callable[[], object], css: str = ""
    ) -> None:
        """A part that is built afresh whenever `key` gives something else."""
        holder = box(classes).style(css)

        def show() -> None:
            holder.clear()
            with holder:
                build()

        self.watch(key, show)

    def reading(self) -> object:
        """A key that changes with every reading, and when readings stop."""
        return self.link.state, self.link.live and self.link.live.received, id(self.link.layout)

    def renew(self) -> None:
        self._watchers = [watcher for watcher in self._watchers if not watcher.owner.is_deleted]
        for watcher in list(self._watchers):
            if not watcher.owner.is_deleted and (key := watcher.key()) != watcher.seen:
                watcher.seen = key
                watcher.show()

    # The device.

    async def send(self, action: Action, is_stop: bool = False) -> list[str]:
        done = self.link.submit(self.browser, self.language, action, is_stop)
        asyncio.get_running_loop().call_later(LONGEST_WAIT_S, self.link.withdraw, done)
        answer = asyncio.wrap_future(done)
        answer.add_done_callback(lambda each: each.exception())  # the page may be gone by then
        return await asyncio.shield(answer)

    async def copy_now(self) -> None:
        """If it fails, the copy comes later. To say "not sent" would have the action before it repeated."""
        with suppress(Refusal):
            await self.send(actions.copy_now)

    async def as_user(self, action: Action) -> list[str]:
        """Asks for a login first if this browser has none."""
        from flowcomp_tools.workstation.pages.login import log_in

        if self.link.connected and not self.link.login_of(self.browser) and not await log_in(self):
            raise Declined
        return await self.send(action)

    async def command(
        self, line: str, *answers: str, slow: bool = False, shown: Line | None = None
    ) -> list[str]:
        """Puts the device's own questions to the user."""
        agreed: list[Unconfirmed] = []
        while True:
            try:
                return await self.as_user(
                    actions.command(line, *answers, agreed=agreed, slow=slow, shown=shown)
                )
            except Unconfirmed as asked:
                question, yes_or_no = re.subn(r" \((yes/no|да/нет)\)$", "", asked.question)
                if not yes_or_no:
                    raise Refusal("The device also needs: {}", "Прибору нужно ещё: {}", question) from None
                if not await self.confirm(question, asked.lines):
                    raise Declined from None
                agreed.append(asked)

    def button(
        self, label: str, work: Callable[[], Any], look: str = "outline", icon: str | None = None
    ) -> ui.button:
        """It runs one at a time, and shows the device's last line or its refusal."""

        async def clicked() -> None:
            if not button.enabled:
                return
            button.disable()
            button.classes("working")
            with self.root:
                try:
                    said = work()
                    said = await said if asyncio.iscoroutine(said) else None
                    if isinstance(said, list) and said:
                        self.tell(said[-1])
                except Refusal as refusal:
                    self.complain(refusal)
                except Declined:
                    pass
                finally:
                    if not button.is_deleted:
                        button.enable()
                        button.classes(remove="working")

        button = ui.button(label, on_click=clicked, icon=icon).props(look)
        return button

    # Messages.

    def tell(self, line: str) -> None:
        ui.notify(self.local(line), color="blue-grey-9", timeout=4000)

    def complain(self, refusal: Refusal) -> None:
        close = self.t("Close", "Закрыть")
        ui.notify(
            self.cause(refusal),
            color="negative",
            timeout=30_000,
            multi_line=True,
            actions=[{"label": close, "color": "white"}],
        )

    def dialog(self, title: str, size: str = "") -> tuple[ui.dialog, ui.element]:
        """Open, and deleted when it closes, with whatever was typed into it."""
        with (
            self.root,
            ui.dialog().props("no-backdrop-dismiss allow-focus-outside") as dialog,
            box(f"dialog down {size}") as body,
        ):
            ui.label(title).classes("heading")
        dialog.on("hide", dialog.delete)
        dialog.open()
        return dialog, body

    def lines(self, said: Iterable[str]) -> None:
        """The console's two columns."""
        with box("pairs"):
            for line in said:
                label, *value = re.split(r"(?<=\S) {2,}", self.local(line).strip(), maxsplit=1)
                if set(label) - {"-"}:
                    ui.label(label).classes("quiet" if value else "whole")
                    for text in value:
                        ui.label(text)

    def show(self, title: str, said: Iterable[str]) -> None:
        dialog, body = self.dialog(title, "wide")
        with body:
            self.lines(said)
            with box("across justify-end"):
                ui.button(self.t("Close", "Закрыть"), on_click=dialog.close).props("unelevated")

    async def confirm(self, question: str, said: Sequence[str] = ()) -> bool:
        dialog, body = self.dialog(self.local(question))
        with body:
            self.lines(said)
            with box("across justify-end"):
                ui.button(self.t("No", "Нет"), on_click=lambda: dialog.submit(False)).props("flat")
                ui.button(self.t("Yes", "Да"), on_click=lambda: dialog.submit(True)).props("unelevated")
        return bool(await dialog)

    def tabs(self, path: str, titles: dict[str, Text]) -> str:
        """Each is an address of its own. Returns the one that is chosen."""
        chosen = self.query["tab"] if self.query.get("tab") in titles else next(iter(titles))
        with box("across"):
            for name, title in titles.items():
                ui.link(self.say(title), f"{path}?tab={name}").classes(
                    "pick here" if name == chosen else "pick"
                )
        return chosen

    def table(
        self, columns: dict[str, str], rows: list[dict[str, Any]], numbers: str = "", **options: Any
    ) -> ui.table:
        """`numbers` names the columns that go to the right. A row with `flagged` stands out."""
        described = [
            {
                "name": name,
                "field": name,
                "label": label,
                "align": "right" if name in numbers.split() else "left",
            }
            for name, label in columns.items()
        ]
        rows = [{"id": index} | row for index, row in enumerate(rows)]
        table = ui.table(columns=described, rows=rows, **options)
        table.props("flat dense wrap-cells hide-selected-banner")
        table.props[":table-row-class-fn"] = "row => row.flagged ? 'flagged' : ''"
        table.props["no-data-label"] = self.t("No records.", "Записей нет.")
        return table
