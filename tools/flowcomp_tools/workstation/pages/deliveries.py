"""A line's batch: its progress, and the buttons that start, pause and end it."""

from nicegui import ui

from flowcomp.text import Refusal, Text
from flowcomp_tools.output import as_float
from flowcomp_tools.workstation.actions import typed
from flowcomp_tools.workstation.live import Line
from flowcomp_tools.workstation.pages import forms, frame, tickets
from flowcomp_tools.workstation.pages.forms import Answers, Ask
from flowcomp_tools.workstation.pages.page import Page, box

_PRESETS = {
    "mass": Text("mass, kg", "масса, кг"),
    "volume": Text("volume, m³", "объём, м³"),
    "standard": Text("standard volume, m³", "приведённый объём, м³"),
    "none": Text("no preset", "без дозы"),
}
_SMALL = "dense padding='3px 14px'"


async def _start(page: Page, line: Line) -> list[str] | None:
    asks = [forms.products(page, line.product)]
    if line.valve:
        asks += [Ask("kind", Text("Preset", "Доза"), _PRESETS), Ask("amount", Text("Amount", "Количество"))]

    asks.append(forms.REFERENCE)

    async def run(answers: Answers) -> list[str]:
        kind, amount = answers.pop("kind", "none"), answers.pop("amount", "").strip()
        if (kind == "none") == bool(amount):
            raise Refusal(
                "Give an amount, or choose “no preset” and leave it empty.",
                "Укажите количество или выберите «без дозы» и оставьте его пустым.",
            )
        order = typed("batch start", line=line.number, **{kind: amount}, **answers)
        return await page.command(order, slow=True)

    title = page.t("Line {}: a new batch", "Линия {}: новая партия", line.number)
    verb = (
        page.t("Start and open the valve", "Начать и открыть клапан")
        if line.valve
        else page.t("Start", "Начать")
    )
    return await forms.form(page, title, asks, verb, run)


def _present(page: Page, number: int) -> Line | None:
    live = page.link.live
    return next((line for line in live.lines if line.number == number), None) if live else None


async def _end(page: Page, line: Line, carry_on: bool = False) -> None:
    async def run(answers: Answers) -> list[str]:
        order = typed("batch next" if carry_on else "batch end", line=line.number, **answers)
        return await page.command(order, slow=True, shown=line)

    said = await forms.form(
        page,
        page.t("Line {}: end the batch?", "Линия {}: завершить партию?", line.number),
        [forms.products(page, line.product), forms.REFERENCE] if carry_on else [],
        page.t("End and start the next", "Завершить и начать следующую")
        if carry_on
        else page.t("End the batch", "Завершить партию"),
        run,
        page.t(
            "Its ticket is issued when the flow has stopped.",
            "Квитанция будет оформлена после остановки потока.",
        )
        if line.valve and not carry_on
        else page.t("Its ticket is issued at once.", "Квитанция будет оформлена сразу."),
    )
    await tickets.announce(page, said)


def _state(page: Page, line: Line) -> tuple[str, str]:
    if page.link.state != "live":
        return page.t("unknown", "неизвестно"), ""
    flows = bool(line.volume_rate or line.mass_rate)
    if line.side:
        return page.t("counted apart", "отдельный учёт"), "warn"
    if not line.batch:
        return (
            (page.t("flow to no batch", "расход вне партии"), "warn")
            if flows
            else (page.t("idle", "свободна"), "")
        )
    if line.valve == "closing":
        return page.t("closing", "закрывается"), ""
    if line.valve == "shut":
        return page.t("paused", "пауза"), "warn"
    return (page.t("flowing", "идёт поток") if flows else page.t("batch open", "партия открыта")), "good"


def _buttons(page: Page, line: Line | None) -> None:
    """Resume never takes Pause's place, where a click that was meant to shut the valve would open it."""
    if line is None or not page.link.connected:
        return
    if not line.batch:
        page.button(
            page.t("Start a batch", "Начать партию"), lambda: _start(page, line), f"unelevated {_SMALL}"
        )
        return
    is_open = line.valve in ("slow", "open")
    if line.valve:
        pause = ui.button(page.t("Pause", "Пауза"), on_click=lambda: frame.stop(page, line.number))
        pause.props(f"outline {_SMALL}").set_enabled(is_open)
    page.button(page.t("End", "Завершить"), lambda: _end(page, line), f"outline {_SMALL}")
    if line.valve and not is_open:
        page.button(
            page.t("Resume", "Продолжить"),
            lambda: page.command(f"batch resume {line.number}"),
            f"unelevated {_SMALL}",
        )
    elif line.batch.preset is None:
        page.button(page.t("Next batch", "Следующая"), lambda: _end(page, line, True), f"flat {_SMALL}")


def build(page: Page, number: int) -> None:
    link = page.link

    def present() -> Line | None:
        return _present(page, number)

    def show() -> None:
        line = present()
        panel.visible = line is not None
        if line is None:
            return
        batch, known = line.batch, link.state != "offline"
        panel.classes(remove="not-live", add="" if link.state == "live" else "not-live")
        title.text = page.t("Line {} · {}", "Линия {} · {}", number, link.layout.product_name(line.product))
        state.text, look = _state(page, line)
        state.classes(replace=f"badge state {look}")
        why.text = page.local(line.why_paused) if link.state == "live" else ""
        why.visible = bool(why.text)
        amounts.visible = bool(batch and known)
        bar.visible = bool(batch and batch.preset and known)
        if batch and batch.preset and batch.delivered is not None:
            places, unit = (0, Text("kg", "кг")) if batch.by_mass else (3, Text("m³", "м³"))
            amount.text = page.t("{} {}", "{} {}", page.number(batch.delivered, places), unit)
            left = page.number(max(batch.preset - batch.delivered, batch.preset * 0), places)
            detail.text = page.t(
                "of {}; {} left", "из {}; осталось {}", page.number(batch.preset, places), left
            )
            bar.value = min(as_float(batch.delivered / batch.preset), 1)
        elif batch:
            amount.text = page.t("{} kg", "{} кг", page.number(batch.registers["mass"]))
            detail.text = page.t("since {}", "с {}", page.minute(batch.started))

    def controls() -> object:
        line = present()
        return line and (
            link.connected,
            line.product,
            line.valve in ("slow", "open"),
            bool(line.valve),
            line.batch and line.batch.started,
        )

    with box(f"panel delivery line{number}").style("gap: 6px") as panel:
        with box("across no-wrap"):
            title = ui.label().classes("heading grow")
            state = ui.label()
        with box("across items-baseline") as amounts:
            amount, detail = ui.label().classes("figure"), ui.label().classes("quiet")
        bar = ui.linear_progress(show_value=False, size="8px").props("rounded")
        page.redraw("across", controls, lambda: _buttons(page, present()))
        why = ui.label().classes("notice small")
    page.watch(page.reading, show)
