"""The console's own wording, as a page shows it."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

import flowcomp_tools
from flowcomp.parameters import draft
from flowcomp.text import Refusal
from flowcomp_tools.errors import as_text
from flowcomp_tools.papers.style import localised
from flowcomp_tools.reports import logged, tables
from flowcomp_tools.reports.cells import cell_text
from flowcomp_tools.tanks.hints import Hints
from flowcomp_tools.tanks.importer import read_table
from flowcomp_tools.usb.ports import open_port
from flowcomp_tools.workstation import actions, words
from host_tests.support.downloads import download_of
from host_tests.support.master import Master
from host_tests.support.rig import ONE_LINE, Rig
from host_tests.support.tank_rig import SAMPLE, TANK, load_table


@pytest.mark.parametrize(
    ("language", "given", "shown"),
    [
        ("en", "", "Fill in “Capacity”."),
        ("ru", "", "Заполните поле «Capacity»."),
        ("en", " capacity=x", "Capacity: 'x'"),
    ],
)
def test_a_refusal_names_the_forms_field(language, given, shown):
    rig = Rig().configure(ONE_LINE)
    rig.login()
    rig.do(f"language {language}")
    cause = rig.refused("tanker vehicle=A1 product=1" + given)
    said = words.with_labels(cause, {"capacity": "Capacity"})
    assert said.startswith(shown)
    assert "[" not in said


def test_a_vehicles_number_is_not_taken_for_thousands():
    with pytest.raises(Refusal, match="without spaces"):
        actions.typed("tanker", vehicle="123 456")


@pytest.mark.parametrize("mass", ["24 100кг", "24 100 kg", "24 100,0"])
def test_a_form_takes_a_number_as_the_console_does(mass):
    rig = Rig().configure(ONE_LINE | {"line1.valve": "on"})
    assert "Preset: 24100 kg" in rig.do(actions.typed("batch start", mass=mass))


def russian(*entry):
    return [cell.russian for cell in logged.audited(*entry).values()]


def test_the_audit_trail_in_russian_keeps_what_a_user_wrote():
    assert russian("open", "void", "ticket 4", "record 52: none, 1.5 t") == [
        "open",
        "аннулирование",
        "квитанция 4",
        "запись 52: none, 1.5 t",
    ]
    assert russian("a", "line1 reference", "open", "1.5")[2:] == ["open", "1.5"]
    assert russian("a", "product2.name", "none", "on 1.5")[1:] == [
        "Продукт 2. Название в квитанции",
        "—",
        "on 1.5",
    ]
    assert russian("seal", "line1.meter_error", "0.15 (assumed)", "0.2") == [
        "пломба снята",
        "Линия 1. Погрешность счётчика, %",
        "0,15 (по умолчанию)",
        "0,2",
    ]
    assert russian("a", "line1.meter", "off", "mass")[1:] == ["Линия 1. Тип счётчика", "нет", "масса"]


def english_in(text):
    """Symbols of formulas and names of standards are the same in both languages."""
    return set(re.findall(r"\b[a-z_]{3,}\b", re.sub(r"'[^']*'|`[^`]*`|--\w+|\b[0-9a-f]{8,}", "", text)))


def test_every_parameter_and_option_has_a_russian_name_of_its_own():
    fields = [field for place in draft.places() for field in draft.fields(*place)]
    titles = [russian("", field.name, "none", "none")[1] for field in fields]
    assert [title for title, count in Counter(titles).items() if count > 1] == []
    options = [
        russian("", field.name, option, option)[2]
        for field in fields
        for option in getattr(field.parameter, "options", ())
    ]
    assert english_in(" ".join(titles + options)) == set()


def test_a_russian_audit_trail_and_alarm_log_have_no_english():
    master = Master({"modbus.writes": "on"} | TANK | {"product1.name": "ДТ"})
    rig = master.rig
    load_table(rig)
    master.command(1, tag=1)
    master.command(1, tag=2)
    rig.plant.lines[0].add_pulses(1000)
    rig.do("reference 1 ТТН", "batch end", "recalc 1 water=1", "void 1 ошибка confirm=yes", "code")
    rig.do("user add Анна operator", "secret1", "secret1", "tank open 1 level=1000" + SAMPLE, "tank cancel 1")
    rig.do("weigh А1 1 40000 15000 20", "tank inventory 1 level=9000" + SAMPLE)
    rig.power_cycle()
    download = download_of(rig)
    rows = [tables.audit_row(entry) for name in ("audit", "sealed") for entry in download.values(name)]
    rows += [row for entry in download.values("alarms") for row in tables.alarm_rows(entry)]
    text = " ".join(cell_text(cell, "ru") for row in rows for cell in row.values())
    assert english_in(text) == {"metrologist", "operator"}  # two users' names
    assert "команда отклонена" in text and "'питание'" in text


@pytest.mark.parametrize(
    "content",
    [
        b"%PDF-1.4",
        b"PK\x03\x04",
        b"1;2;3\n4;5;6",
        "Уровень;Объём, м3\n0;0\n10;5".encode(),
        "Уровень, см;Объём, м3\n0;0\n10;5\n20;4".encode(),
        "Уровень, см;Объём, м3\n0;0\n10;5\n20;6о".encode(),
        "Уровень, м;Объём, м3\n0;0\n100;5".encode(),
        "Уровень, см;Объём, м3\n0;0\n500;1.234\n1000;2.468".encode(),
    ],
)
def test_a_refused_table_is_explained_in_russian(content):
    with pytest.raises(Refusal) as refused:
        read_table(Path("файл"), Hints(), content)
    assert english_in(refused.value.text.render("ru")) == set()


def test_every_message_about_the_port_or_an_upload_has_its_russian():
    root = Path(flowcomp_tools.__file__).parent
    tanks = ["checks", "grid", "hints", "importer", "layout", "workbook"]
    names = ["usb/ports", "usb/dumps", "files/userfile", "errors", "backup/file"]
    names += [f"tanks/{name}" for name in tanks]
    for name in names:
        for node in ast.walk(ast.parse((root / f"{name}.py").read_text("utf-8"))):
            called = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
            if called.endswith(
                ("ToolError", "NoAnswer", "Question", "Doubt", "notes.append", "warnings.append")
            ):
                said = ast.unparse(node)
                assert re.search(r"[а-я]|russian|RUSSIAN|\*", said), f"{name}: {said}"


def test_a_missing_port_and_a_doubtful_row_are_explained_in_russian(tmp_path):
    with pytest.raises(Refusal) as refused:
        open_port(str(tmp_path / "port"))
    assert refused.value.text.render("ru").endswith(
        "порт не открывается. Такого порта нет: проверьте кабель и --port."
    )
    rows = "".join(f"{100 * metre};{181 * metre + 50 * (metre == 5)}.5\n" for metre in range(13))
    (warning,) = read_table(Path("файл"), Hints(), f"Уровень, см;Объём, м3\n{rows}".encode()).warnings
    assert localised(as_text(warning).russian, "ru") == (
        "Строка 7: 955,500 м³ на 5000 мм выбивается из ряда: по соседним строкам должно быть 905,500 м³."
    )
    assert localised("знак в '1.234', 0.5 м", "ru") == "знак в '1.234', 0,5 м"
