"""A proving, run by run, with its plot; and the provings that are done."""

from functools import partial
from typing import Any

from nicegui import ui

from flowcomp.console.proving.archived import outcome
from flowcomp.console.proving.reasons import reason
from flowcomp.fixed import Fixed
from flowcomp.metering.proving.record import Record
from flowcomp.metrology.proving import point
from flowcomp.metrology.proving.run import Measurement
from flowcomp.text import Refusal, Text
from flowcomp_tools.proving.proving import measure
from flowcomp_tools.reports import keywords
from flowcomp_tools.reports.cells import HEADINGS, cell_text
from flowcomp_tools.reports.provings import check_row
from flowcomp_tools.workstation import actions, files, mimic
from flowcomp_tools.workstation.live import Value
from flowcomp_tools.workstation.pages import charts, forms, paper
from flowcomp_tools.workstation.pages.forms import Ask
from flowcomp_tools.workstation.pages.page import Page, box

_LISTED = 30


def _plot(page: Page, runs: list[Measurement], unit: str, factor: str) -> None:
    def drawn(pairs: list[tuple[Fixed, Fixed]]) -> list[list[float]]:
        return sorted([float(flow.text(2)), float(value.text(6))] for flow, value in pairs)

    groups: dict[int, list[Measurement]] = {}
    for each in runs:
        if not each.run.status:
            groups.setdefault(each.run.point, []).append(each)
    means = [
        (point.mean([e.flow for e in group]), point.mean([e.factor for e in group]))
        for group in groups.values()
    ]
    series: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "name": page.t("Runs", "Измерения"),
            "symbolSize": 8,
            "data": drawn([(e.flow, e.factor) for e in runs if not e.run.status]),
        },
        {
            "type": "scatter",
            "name": page.t("Rejected", "Исключённые"),
            "symbol": "triangle",
            "color": "#b3261e",
            "data": drawn([(e.flow, e.factor) for e in runs if e.run.status]),
        },
        {
            "type": "line",
            "name": page.t("Means", "Средние"),
            "color": "#1b7a43",
            "symbolSize": 9,
            "data": drawn(means),
        },
    ]
    margin = {"boundaryGap": ["12%", "12%"]}
    charts.chart(page, 330, 5, "item").options.update(
        xAxis=charts.axis(page, unit, across=True) | margin,
        yAxis=charts.axis(page, factor, 5) | margin,
        series=series,
    )


def _runs(page: Page) -> None:
    record = page.link.work.proving
    if record is None:
        return
    runs = [measure(record.setup, run) for run in record.runs()]
    unit = page.t("m³/h", "м³/ч") if record.setup.by_volume else page.t("t/h", "т/ч")
    factor = "KM" if record.setup.by_calibration else "MF"
    rows = []
    for index, each in enumerate(runs):
        run = each.run
        rows.append(
            {
                "run": f"{run.point}/{sum(other.run.point == run.point for other in runs[: index + 1])}",
                "flow": page.number(each.flow, 2),
                "pulses": page.number(run.pulses, 2),
                "seconds": page.number(run.seconds, 2),
                "factor": page.number(each.factor, 5),
                "remark": page.local(reason(run.status)) if run.status else "",
                "flagged": bool(run.status),
            }
        )
    with box("panel"):
        ui.label(page.t("Factor against flow", "Коэффициент по расходу")).classes("heading")
        _plot(page, runs, unit, factor)
    with box("panel runs"):
        ui.label(page.t("Runs", "Измерения")).classes("heading")
        columns = {
            "run": page.t("Point/run", "Точка/№"),
            "flow": page.t("Flow, {}", "Расход, {}", unit),
            "pulses": page.t("Pulses", "Импульсы"),
            "seconds": page.t("Time, s", "Время, с"),
            "factor": factor,
            "remark": page.t("Rejected for", "Причина исключения"),
        }
        page.table(columns, rows, "flow pulses seconds factor")


def _lines(page: Page) -> Ask:
    layout = page.link.layout
    names = {str(number): Text("Line {}", "Линия {}", number) for number in layout.lines}
    described = [
        number for number in layout.lines if layout.settings.section("meter", number - 1)["nominal_flow"]
    ]
    return Ask("line", Text("Line", "Линия"), names, str(described[0]) if described else "")


async def _start(page: Page) -> None:
    factors = {
        "mf": Text("meter factor, MF", "коэффициент коррекции MF"),
        "calibration": Text("calibration factor, KM", "градуировочный коэффициент KM"),
    }
    await forms.form(
        page,
        page.t("A new proving", "Новая поверка"),
        [_lines(page), Ask("determine", Text("Determine", "Определить"), factors)],
        page.t("Begin", "Начать"),
        lambda answers: page.command(actions.typed("prove start", **answers), slow=True),
        page.t(
            "Before the first pass: vent the gas, check for leaks and zero the meter (МП 0770, 7.2).",
            "До первого пуска: удалите газ, проверьте герметичность, установите нуль (МП 0770, 7.2).",
        ),
    )


class _Bench:
    """The controls of the proving under way. What to do next is the device's own advice."""

    def __init__(self, page: Page, record: Record) -> None:
        self.page = page
        self.line = record.head()["line"]
        prover = page.link.layout.prover or {}
        with box("across"):
            ui.label(page.t("Proving of line {}", "Поверка линии {}", self.line)).classes("heading grow")
            self.flow = ui.label().classes("figure")
        asks = [Ask("pair", Text("Detectors", "Детекторы"), {"1": "1-2", "2": "3-4"})] * bool(
            prover.get("volume2")
        )
        ways = {
            "": Text("as the device knows", "известен прибору"),
            "forward": Text("forward", "прямой"),
            "back": Text("back", "обратный"),
        }
        asks += [Ask("direction", Text("The next pass", "Следующий ход"), ways)] * (
            prover.get("kind") == "two_way"
        )
        with box("across") as self.controls:
            self.choices = {ask.name: forms.control(page, ask).style("width: 200px") for ask in asks}
            page.button(page.t("Trial pass", "Пробный пуск"), lambda: self._launch(True), "unelevated")
            page.button(
                page.t("Make the runs", "Провести измерения"), lambda: self._launch(False), "unelevated"
            )
            page.button(page.t("Finish", "Завершить"), lambda: finish(page))
            box("grow")
            page.button(page.t("Drop a point", "Исключить точку"), self._drop, "flat")
            page.button(page.t("Abandon", "Отменить поверку"), lambda: page.command("prove abandon"), "flat")
        with box("across") as self.running:
            ui.spinner(size="22px")
            self.progress = ui.label()
            ui.button(
                page.t("Cancel the pass", "Прервать"), on_click=lambda: page.link.cancel(page.browser)
            ).props("flat dense")
        self.running.visible = False
        self.advice = box("")  # below the buttons, which must not move when it comes and goes
        self._seen: object = None
        page.watch(lambda: (page.reading(), page.link.progress), self._show)
        ui.timer(0.3, self._advise)

    def _show(self) -> None:
        page, live = self.page, self.page.link.live
        rates = [line.mass_rate for line in live.lines if line.number == self.line] if live else []
        shown = mimic.shown(Value(rates[0] if rates else None), 2, page.link.state, page.language)
        self.flow.text = (
            page.t("{} t/h", "{} т/ч", shown.text) if shown.state == "live" else page.say(shown.tag)
        )
        self.progress.text = page.local(page.link.progress)

    async def _advise(self) -> None:
        page, work = self.page, self.page.link.work
        state = work.proving and work.proving.values, work.point
        if state == self._seen or self.running.visible or not page.link.connected:
            return
        self._seen = state
        try:
            said = await page.send(actions.look("prove status"))
        except Refusal:
            self._seen = None
            return
        self.advice.clear()
        with self.advice:
            page.lines(said)

    async def _launch(self, trial: bool) -> list[str]:
        page, values = self.page, {name: each.value for name, each in self.choices.items()}
        if self.running.visible:
            return []
        self.running.visible, self.advice.visible = True, False
        self.controls.props("inert")  # or a Finish would wait its turn behind the runs
        try:
            if trial:
                return (await page.command(actions.typed("prove trial", **values), slow=True))[:-2]
            return (await page.as_user(actions.proving_runs(values)))[:-2]
        finally:
            self.running.visible, self.advice.visible = False, True
            self.controls.props(remove="inert")
            self.advice.clear()
            self._seen = None
            if "direction" in self.choices:
                self.choices["direction"].value = ""

    async def _drop(self) -> None:
        page = self.page
        await forms.form(
            page,
            page.t("Drop a point", "Исключить точку"),
            [Ask("point", Text("Point", "Точка"))],
            page.t("Drop", "Исключить"),
            lambda answers: page.command(actions.typed("prove drop", **answers)),
            size="narrow",
        )


async def finish(page: Page) -> None:
    def held() -> int:
        with page.link.history.reading() as past:
            return past.count("provings")

    before = held()
    said = await page.command("prove finish", slow=True)
    await page.copy_now()
    if held() > before:
        ui.navigate.to("/proving?protocol=0")
    else:  # the newest protocol here is an earlier proving's
        page.show(page.t("The device's answer", "Ответ прибора"), said)


async def _check(page: Page) -> None:
    title = page.t("Check against the control line", "КМХ по контрольной линии")
    said = await forms.form(
        page,
        title,
        [_lines(page)],
        page.t("Begin", "Начать"),
        lambda answers: page.command(actions.typed("check run", **answers), slow=True),
        page.t(
            "It takes several minutes. The lines must be in series.",
            "Занимает несколько минут. Линии должны быть включены последовательно.",
        ),
        lasting=True,
    )
    if said:
        heading = (at for at, line in enumerate(said) if line.startswith(("CHECK", "ПРОТОКОЛ")))
        page.show(title, said[next(heading, 0) :])


def _controls(page: Page) -> None:
    record, layout = page.link.work.proving, page.link.layout
    if record:
        _Bench(page, record)
        return
    with box("across"):
        idle = (
            page.t("No proving is under way", "Поверка не идёт")
            if layout.prover
            else page.t("No prover is set up", "ТПУ не настроена")
        )
        ui.label(idle).classes("heading grow")
        if any(line["role"] == "control" for line in layout.lines.values()):
            page.button(
                page.t("Check against the control line", "КМХ по контрольной линии"), lambda: _check(page)
            )
        if layout.prover:
            page.button(page.t("Begin a proving", "Начать поверку"), lambda: _start(page), "unelevated")


def _archive(page: Page) -> None:
    with page.link.history.reading() as past:
        provings = [record.values for record in past.newest("provings", _LISTED)]
    rows = [
        {
            "number": each["number"],
            "time": page.minute(each["ended"]),
            "line": each["line"],
            "product": page.say(each["product"]),
            "factor": page.number(each["mf"], 5),
            "delta": page.number(each["delta_percent"], 3),
            "who": page.say(each["who"]),
            "result": page.say(outcome(each["passed"], bool(each["incomplete"]))),
            "flagged": not each["passed"],
        }
        for each in provings
    ]
    columns = {
        "number": page.t("No.", "№"),
        "time": page.t("Ended", "Окончание"),
        "line": page.t("Line", "Линия"),
        "product": page.t("Product", "Продукт"),
        "factor": "MF",
        "delta": "δ, %",
        "who": page.t("User", "Пользователь"),
        "result": page.t("Result", "Результат"),
    }
    ui.label(page.t("Protocols", "Протоколы")).classes("heading")
    table = page.table(columns, rows, "factor delta").classes("clickable")
    table.on("rowClick", js_handler="(_, row) => location.assign('/proving?protocol=' + row.id)")


def _checks(page: Page) -> None:
    with page.link.history.reading() as past:
        checks = [record.values for record in past.newest("checks", _LISTED)]
    if not checks:
        return
    names = ("number", "ended", "line", "control", "deviation_percent", "limit", "who", "result")
    rows = [
        {name: cell_text(check_row(each)[name], page.language) for name in names}
        | {"flagged": not each["passed"]}
        for each in checks
    ]
    with box("panel checks"):
        ui.label(page.t("Checks against the control line", "КМХ по контрольной линии")).classes("heading")
        page.table({name: page.say(HEADINGS[name]) for name in names}, rows, "deviation_percent limit")


async def _apply(page: Page, number: int) -> list[str] | None:
    return await forms.form(
        page,
        page.t("Put proving {} in force", "Применить поверку {}", number),
        [
            Ask(
                "to",
                Text("The factor goes", "Коэффициент вводится"),
                keywords.choices("computer", "curve", "transmitter"),
            )
        ],
        page.t("Review", "Проверить"),
        lambda answers: page.command(actions.typed("prove apply", number=number, **answers), slow=True),
        page.t("This needs a metrologist and the open seal.", "Нужны вход метролога и снятая пломба."),
    )


def _protocol(page: Page, back: int) -> None:
    with page.link.history.reading() as past:
        found = past.newest("provings", 1, back)
    with box("down"):
        with box("across"):
            ui.link(page.t("← Provings", "← Поверки"), "/proving").classes("grow")
            for record in found:
                if record.values["passed"]:
                    page.button(page.t("Put in force", "Применить"), partial(_apply, page, record.number))
            paper.print_button(page)
        paper.show(paper.sheet().style("background: #fff"), "protocol.html", back=back)


def build(page: Page) -> None:
    link = page.link
    if "protocol" in page.query:
        _protocol(page, files.whole_number(page.query["protocol"]))
        return
    page.redraw("panel bench", lambda: (link.work.proving is None, link.layout), lambda: _controls(page))
    page.redraw("halves", lambda: link.work.proving and link.work.proving.values, lambda: _runs(page))
    page.redraw("panel", lambda: link.copies, lambda: _archive(page))
    page.redraw("down", lambda: link.copies, lambda: _checks(page))
