"""A tank's calibration table: what was read from the file, its plot, and loading it into the device."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import run, ui

from flowcomp.text import Refusal, Text
from flowcomp_tools.errors import as_text
from flowcomp_tools.output import as_float
from flowcomp_tools.tanks import preview
from flowcomp_tools.tanks.hints import Hints, Question, unit_name
from flowcomp_tools.tanks.importer import read_table
from flowcomp_tools.tanks.pack import console_lines
from flowcomp_tools.workstation.pages import charts, forms, uploads
from flowcomp_tools.workstation.pages.forms import Answers, Ask
from flowcomp_tools.workstation.pages.page import Declined, Page, box

_HINTS = {
    "level_unit": Text("Unit of the levels", "Единица уровня"),
    "volume_unit": Text("Unit of the volumes", "Единица объёма"),
    "decimal": Text("Decimal mark", "Десятичный знак"),
    "sheet": Text("Sheet", "Лист"),
    "columns": Text("Columns of level and volume, like A,B", "Столбцы уровня и объёма, например A,B"),
}


def _named(word: str) -> Text:
    return Text(word, unit_name(word))


async def _read(page: Page, upload: uploads.Upload) -> Any:
    """The reader guesses nothing, so each of its doubts is put to the user."""

    async def given(answers: Answers) -> list[str]:
        if not all(answers.values()):
            raise Refusal("Give an answer: nothing is guessed.", "Выберите ответ: программа не угадывает.")
        return list(answers.values())

    hints = Hints()
    while True:
        try:
            return await run.io_bound(read_table, Path(upload.name), hints, data=upload.data)
        except Question as doubt:
            choices = {word: word if doubt.option == "sheet" else _named(word) for word in doubt.choices}
            ask = Ask(doubt.option, _HINTS[doubt.option], {"": "—", **choices} if choices else None)
            title, verb = page.t("The file leaves this unclear", "Уточните"), page.t("Go on", "Продолжить")
            answer = await forms.form(page, title, [ask], verb, given, page.say(doubt.text))
        if not answer:
            raise Declined
        hints = replace(hints, **{ask.name: answer[0]})


def _facts(page: Page, found: dict[str, Any]) -> None:
    def end(name: str) -> str:
        level, volume = page.number(found[f"{name}_level_mm"], 1), page.number(found[f"{name}_volume_m3"], 3)
        return page.t("{} mm: {} m³", "{} мм: {} м³", level, volume)

    roles = {"level": Text("Level", "Уровень"), "volume": Text("Volume", "Объём")}
    facts: list[tuple[Text | str, str]] = [
        (
            roles.get(each["role"], Text("Check", "Контроль")),
            f"{each['column']}: {each['heading']} → {page.say(_named(each['unit']))}",
        )
        for each in found["columns"]
    ]
    facts += [
        (Text("Rows", "Строк"), page.number(found["rows"])),
        (Text("Lowest", "Низ"), end("bottom")),
        (Text("Highest", "Верх"), end("top")),
        (Text("Implied diameter, m", "Диаметр по таблице, м"), page.number(found["implied_diameter_m"], 2)),
        (Text("Checksum", "Контрольная сумма"), found["checksum"]),
    ]
    with box("pairs"):
        for label, value in facts:
            ui.label(page.say(label)).classes("quiet")
            ui.label(page.say(value))
    columns = {
        "row": page.t("Row", "Строка"),
        "level": page.t("Level, mm", "Уровень, мм"),
        "volume": page.t("Volume, m³", "Объём, м³"),
    }
    rows = [
        {
            "row": each["row"],
            "level": page.number(each["level_mm"], 1),
            "volume": page.number(each["volume_m3"], 3),
        }
        for each in found["sample"]
    ]
    page.table(columns, rows, "level volume")


async def _load(page: Page, tank: int, packed: bytes, checksum: str) -> list[str]:
    said = await page.command(*console_lines(tank, packed))
    if not any(checksum in line for line in said):
        raise Refusal("The device did not confirm the table.", "Прибор не подтвердил таблицу.")
    return said


def build(page: Page) -> None:
    async def show(tank: int, upload: uploads.Upload) -> None:
        shown.clear()
        table = await _read(page, upload)
        found = preview.as_dict(table)
        with shown, box("panel"):
            with box("across"):
                ui.label(
                    page.t("{} for {}", "{} для {}", upload.name, page.link.layout.tank_name(tank))
                ).classes("heading grow")
                load = partial(_load, page, tank, table.packed, found["checksum"])
                page.button(page.t("Load into the device", "Загрузить в прибор"), load, "unelevated")
            for warning in found["warnings"]:
                ui.label(page.local(as_text(warning))).classes("notice bad")
            for note in found["notes"]:
                ui.label(page.local(as_text(note))).classes("quiet")
            with box("split aside-first").style("grid-template-columns: 420px minmax(0, 1fr)"):
                with box("down"):
                    _facts(page, found)
                points = [[as_float(value) for value in pair] for pair in found["litres_per_mm"]]
                charts.chart(page, 380).options.update(
                    xAxis=charts.axis(page, page.t("Level, mm", "Уровень, мм"), across=True),
                    yAxis=charts.axis(page, page.t("Litres in a millimetre", "Литров на миллиметр"))
                    | {"scale": False},
                    series=[{"type": "line", "data": points, "showSymbol": False}],
                )

    def tanks() -> None:
        layout = page.link.layout
        for number, tank in layout.tanks.items():
            with box(f"across tank{number}"):
                ui.label(page.say(layout.tank_name(number))).classes("heading")
                state = (
                    page.t("table {} is in force", "действует таблица {}", tank["table"])
                    if tank["table"]
                    else page.t("no table", "таблицы нет")
                )
                ui.label(state).classes("quiet grow")
                uploads.button(page, page.t("Choose a file", "Выбрать файл"), partial(show, number))
        advice = page.t(
            "CSV, text, XLS, XLSX or ODS. You see what was read before anything is loaded. Loading needs a "
            "metrologist and the open seal.",
            "CSV, текст, XLS, XLSX или ODS. Сначала будет показано, что прочитано. Для загрузки нужны вход "
            "метролога и снятая пломба.",
        )
        ui.label(
            advice
            if layout.tanks
            else page.t(
                "Name a tank under Parameters first.", "Сначала задайте название резервуара в параметрах."
            )
        ).classes("quiet")

    page.redraw("panel", lambda: page.link.layout, tanks)
    shown = box("")
