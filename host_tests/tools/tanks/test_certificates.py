"""Tables laid out as they are issued. The figures are those of exact cylinders."""

import io
import json
import math
import random
import re

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from flowcomp.fixed import Fixed
from flowcomp_tools.errors import ToolError
from flowcomp_tools.tanks import preview
from flowcomp_tools.tanks.hints import Hints, Question
from flowcomp_tools.tanks.importer import read_table
from flowcomp_tools.tanks.pack import open_packed
from host_tests.support.tanks import packed


def lying(cm, radius=1.0, length=5.0):
    """m³ in a horizontal cylinder."""
    depth = radius - cm / 100
    return length * (radius**2 * math.acos(depth / radius) - depth * math.sqrt(radius**2 - depth**2))


LYING = packed(*[(10 * cm, f"{lying(cm):.3f}") for cm in range(1, 201)])
STANDING = [(cm, round(0.7854 * cm, 4)) for cm in range(0, 1300, 100)]  # 10 m across


def certificate(rate_unit="дм³/мм"):
    """Three pages of two blocks, under a header of three rows."""
    rows = [[None, "ГРАДУИРОВОЧНАЯ ТАБЛИЦА"]]
    for page, first in enumerate((1, 81, 161), 1):
        rows += [["Организация", None, "Нефтебаза"], ["Резервуар №", None, 7], []]
        for line in (["Уровень", "Вместимость,", "Коэффициент"], ["наполнения,", "м³", "вместимости,"]):
            rows.append([None, *line, None, *line])
        rows.append([None, "см", None, rate_unit] * 2)
        for low in range(first, first + 40):
            rows.append([])
            for cm in (low, low + 40)[: 1 + (low + 40 <= 200)]:
                rate = round(100 * (lying(cm + 1) - lying(cm)), 3) if cm < 200 else None
                rows[-1] += [None, cm, round(lying(cm), 3), rate]
        rows.append([None, page] if page == 2 else [None, None, None, None, f"- {page} -"])
    return [*rows, [None, "Поверитель", None, None, None, "(подпись)"]]


def as_csv(rows):
    cells = ((str(cell).replace(".", ",") if cell is not None else "" for cell in row) for row in rows)
    return "\r\n".join(map(";".join, cells)).encode()


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def as_xlsx(rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    return saved(book)


def as_xls(rows):
    book = xlwt.Workbook()
    cover = book.add_sheet("Титул")
    cover.write(3, 1, "Участок ниже h = 120 мм для учётных и торговых")
    cover.write(4, 1, "операций не используется.")
    sheet = book.add_sheet("Таблица")
    for number, row in enumerate(rows):
        for at, cell in enumerate(row):
            sheet.write(number, at, cell)
    return saved(book)


def as_ods(rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Таблица")
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for cell in row or [None]:
            kind = {"valuetype": "float", "value": cell} if isinstance(cell, int | float) else {}
            line.addElement(made := table.TableCell(**({"valuetype": "string"} if cell else {}) | kind))
            if cell:
                made.addElement(text.P(text=str(cell)))
    book.spreadsheet.addElement(sheet)
    return saved(book)


@pytest.fixture
def read(tmp_path):
    def run(content, **hints):
        return read_table(
            tmp_path / "t", Hints(**hints), content.encode() if type(content) is str else content
        )

    return run


def standing(header="Level, cm;Volume, m3", line="{};{}", rows=STANDING):
    return "\n".join([header, *(line.format(*row) for row in rows)]) + "\n"


def top(found):
    stored = open_packed(found.packed)
    return stored.top, stored.volume(stored.top)


TOP = (Fixed(12000), Fixed("942.48"))


@pytest.mark.parametrize("save", [as_csv, as_xlsx, as_xls, as_ods])
def test_a_certificate_in_every_format(read, save):
    found = read(save(certificate()))
    assert (found.packed, found.warnings) == (LYING, [])
    assert "The rows agree with the certificate's column per millimetre." in found.notes
    assert found.trade_level == (Fixed(120) if save is as_xls else None)


def test_the_preview(read):
    found = preview.as_dict(read(as_csv(certificate())))
    assert [(each["role"], each["column"], each["unit"]) for each in found["columns"]][:3] == [
        ("level", "B", "cm"),
        ("volume", "C", "m3"),
        ("rate", "D", "l/mm"),
    ]
    assert found["sample"][0] == {"row": 8, "level_mm": 10, "volume_m3": 0.009}
    assert (found["implied_diameter_m"], found["implied_length_m"]) == (2, 5)
    assert dict(found["litres_per_mm"])[1000] == pytest.approx(10, abs=0.1)  # 2 m by 5 m
    assert preview.as_dict(read(standing()))["implied_diameter_m"] == 10


def test_the_plot_of_a_long_table_keeps_a_spike(read):
    rows = [(mm, 50 * mm + 30 * (mm == 1234)) for mm in range(4000)]
    curve = preview.as_dict(read(standing("Level, mm;Volume, l", rows=rows)))["litres_per_mm"]
    assert len(curve) <= 600 and [1233, 80] in curve and [1234, 20] in curve


def test_merged_headings(read):
    head = [["Таблица вместимости"], ["Уровень, см", None, "Вместимость"], [None, None, "м3", "м3/мм"]]
    rows = [[cm, None, m3, 0.07854] for cm, m3 in STANDING]
    found = read(as_xlsx(head + rows, "A1:D1", "A2:B3", "C2:D2"))
    assert (top(found), found.warnings, len(found.columns)) == (TOP, [], 3)
    scaled = [["Уровень", "Вместимость, тыс."], ["см", "м3", "м3/мм"], *(row[:1] + row[2:] for row in rows)]
    with pytest.raises(Question, match="'тыс' is not understood"):
        read(as_xlsx(scaled, "B1:C1"))


@pytest.mark.parametrize(
    "content",
    [
        standing("Level;Volume", "{} cm;{} m³"),
        standing("", "{}см;{}м3"),
        standing("Level Volume", "{} cm {} m3"),
        standing("Level (cm),Volume (m3)", "{} cm,{}"),
        standing("Tank 2 capacity table\nLiquid level in cm;Total volume at 20 °C, m^3"),
        standing("cm;m3"),
        standing("Высота, мм;Объём, м3\n12500;1000\n\nУровень, см;Вместимость, м3"),
        standing(rows=STANDING[:7]) + "\nPage 2 of 2\n" + standing(rows=STANDING[6:]),
    ],
)
def test_other_forms(read, content):
    found = read(content)
    assert (top(found), len(found.points), found.warnings) == (TOP, 13, [])


def test_tens_down_the_side_and_units_across(read):
    rows = [["Sounding in cm, volume in m3"], [None, *range(10)]]
    rows += [
        [tens] + [f"{lying(cm):.4f}" for cm in range(tens, min(tens + 10, 201))] for tens in range(0, 201, 10)
    ]
    found = read(as_csv(rows))
    assert found.packed == packed(*[(10 * cm, f"{lying(cm):.4f}") for cm in range(201)])
    with pytest.raises(Question, match="--level-unit"):
        read(as_csv(rows[1:]))


@pytest.mark.parametrize(
    "heading",
    [
        "Volume, m3 x 1000",
        "Volume (x1000 l)",
        "Volume, 10³ l",
        "Volume ('000 litres)",
        "Объём, тыс. м3",
        "Volume, m3/h",
        "Volume, m3 (l)",
        "Volume of a course, m3",
        "Volume, m3\n;×10",
        "Volume, gal",
        "Volume, Mm3",
        "Volume, ml",
        "Volume, m",
    ],
)
def test_a_heading_not_fully_understood_is_a_question(read, heading):
    with pytest.raises(Question, match="--volume-unit") as asked:
        read(standing(f"Level, cm;{heading}"))
    assert asked.value.option == "volume_unit"


def test_the_answers_are_taken(read):
    thousands = standing("Уровень, см;Объём, тыс. м3", rows=[(cm, f"{m3 / 1000:.5f}") for cm, m3 in STANDING])
    assert top(read(thousands, volume_unit="1000m3")) == TOP
    assert "seems to have a multiplier" in read(thousands, volume_unit="m3").warnings[0]
    gallons = read("Inches,Gallons\n0,0\n100,1000\n", level_unit="in", volume_unit="usgal")
    assert top(gallons) == (Fixed(2540), Fixed("3.785412"))
    trims = standing("Trim;-1;0;1", "{0};1;{1};9") + "\nTank 2\nTrim;-1;0;1\n0;1;5;9\n"
    with pytest.raises(Question, match="by trim"):
        read(trims)
    assert top(read(trims, columns="A:3", rows="1-14", level_unit="cm", volume_unit="m3")) == TOP


def test_a_mark_is_not_guessed_where_both_readings_make_a_tank(read):
    both = standing("Level (cm)\tVolume (m3)", "{}\t{:,}", [(cm, 15 * cm) for cm, _ in STANDING])
    with pytest.raises(Question, match="--decimal"):
        read(both)
    assert top(read(both, decimal="point"))[1] == 18000
    assert "1.38 m across and 12.00 m high" in read(both, decimal="comma").warnings[0]
    one = read(standing(rows=[(cm, f"{10 + 0.8 * cm:.3f}") for cm in range(100)]))
    assert top(one)[1] == Fixed("89.2") and "as thousands it fits no tank" in one.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (standing("Уровень, см;Коэффициент\n;вместимости,\n;дм3/мм"), "a volume per unit of level"),
        (standing("Level, cm;Volume, l/cm"), "a volume per unit of level"),
        (standing("Ullage;Capacity\nMM;M3"), "by ullage"),
        (standing(line="{} mm;{}"), "row 2: 'mm' is not the unit of 'Level, cm'"),
        (as_csv(certificate("м³/мм")), "rise 0.001 times as fast"),
        ("x,0,1,2,3 4 5,6,7,8,9\n0,1,2,3,4 5 6,7,8,9,10\n", "share one cell"),
        (standing() + "\nLevel, cm;Mass, t\n1300;800\n", "before any header"),
        (standing().replace("\n0;", "\n#REF!;"), "row 2: '#REF!' is not a number"),
        (standing().replace("1200;", "about 1200;"), "row 14: 'about 1200' is not a number"),
        ("Level;Volume, m3\n1' 2;5\n1' 3;6\n", "row 2: '1' 2' is not a number"),
        (standing("Level cm,Volume,m3,x1000", "{},{}"), "'x1000' is not understood"),
        ("%PDF-1.4", "a PDF document"),
        ("<html><table>", "a web page"),
    ],
    ids=lambda value: value[:30] if type(value) is str else "",
)
def test_refusals_give_the_true_cause(read, content, cause):
    with pytest.raises(ToolError, match=cause):
        read(content)


def test_a_workbook_that_would_fill_the_memory_is_refused(read):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    with pytest.raises(ToolError, match="not a readable"):
        read(saved(book))


@pytest.mark.parametrize(
    "header", ["Fractions, to be added\nmm;m3", "Уровень, мм;Объём, м3", "Доли сантиметра\nмм;Пояс I"]
)
def test_fractions_never_become_levels(read, header):
    found = read(
        standing() + "\n" + standing(header, rows=[(mm, f"{0.07854 * mm:.4f}") for mm in range(1, 10)])
    )
    assert (len(found.points), found.warnings) == (13, [])


def test_fractions_under_no_header_of_their_own(read):
    found = read(standing() + standing("Fractions", rows=[(mm, 0.08 * mm) for mm in range(1, 10)]))
    assert len(found.points) == 13


def test_fractions_check_the_rows(read):
    rows = [
        (cm, m3, *((mm, f"{0.7854 * mm:.4f}") if mm < 10 else ("", "")))
        for mm, (cm, m3) in enumerate(STANDING, 1)
    ]
    found = read(standing("Level, cm;Volume, m3;mm;m3", "{};{};{};{}", rows))
    assert len(found.points) == 13
    assert (
        "Row 2: the table of fractions gives 0.785 m³ for 1 mm, and the rows about 0.079" in found.warnings[0]
    )


@pytest.mark.parametrize("at", range(1, 13))
@pytest.mark.parametrize("slip", [-27, 9, 45])
def test_a_typo_is_named_by_its_row(read, at, slip):
    rows = [(cm, round(m3 + slip * (number == at), 4)) for number, (cm, m3) in enumerate(STANDING)]
    found = read(standing(rows=rows))
    assert [warning.partition(":")[0] for warning in found.warnings] == [f"Row {at + 2}"]


def test_the_column_per_millimetre_finds_a_slip_that_no_neighbour_shows(read):
    rows = [(cm, f"{0.7854 * cm + 0.015 * (cm > 50):.4f}", 78.54) for cm in range(100)]
    (warning,) = read(standing("Level, cm;Volume, m3;l/mm", "{};{};{}", rows)).warnings
    assert warning.startswith("Row 53: from 500 to 510 mm the volume rises by 80.040 l/mm")


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (standing(rows=STANDING[:5] + STANDING[7:]), "Row 7: the level jumps from 4000 to 7000 mm"),
        (standing("Level, cm;Volume, l"), "0.32 m across and 12.00 m high"),
        (standing("Level, mm;Volume, m3"), "31.62 m across and 1.20 m high"),
        (standing() + "1300;\n", "Row 15: the volume is missing, so the table ends at 12000 mm"),
        ("All volumes are in thousands of m3\n\n" + standing(), "Row 1: .* may be a multiplier"),
        (standing("Füllhöhe, cm;Inhalt, m³").encode("cp1252"), "CP1252 was assumed"),
    ],
    ids=range(6),
)
def test_warnings(read, content, warning):
    (found,) = read(content).warnings
    assert re.search(warning, found)


def test_sound_tanks_raise_no_warning(read):
    chance = random.Random(16)
    for _ in range(30):
        radius, step = chance.choice([0.8, 1.25, 1.6]), chance.choice([1, 2, 5, 10, 20])
        length = radius * chance.uniform(2, 8)
        levels = range(0, round(200 * radius) + 1, step)
        rows = [(cm, round(1000 * lying(cm, radius, length))) for cm in levels]
        assert read(standing("cm;l", rows=rows)).warnings == []
        area, volume, rows = chance.uniform(20, 2000), 0, []
        for cm in range(0, 900, step):  # a cone at the bottom, and courses that differ a little
            rows.append((cm, round(1000 * volume)))
            volume += area * step / 100 * min(1, (cm + step) / 30) * (1 + 0.001 * (cm // 150 % 3))
        assert read(standing("cm;l", rows=rows)).warnings == []


def test_the_commands_show_the_warning(cli, tmp_path, monkeypatch):
    path = tmp_path / "typo.csv"
    path.write_text(standing().replace("392.7", "329.7"))
    warning = "Row 7: 329.700 m³ at 5000 mm is out of line with its neighbours, which suggest 392.700 m³."
    code, out, _ = cli("table", "import", path, "--output", tmp_path / "t.bin")
    assert code == 0 and warning in out and "10.00 m, as a vertical cylinder" in out
    assert warning in cli("table", "import", path, "--paste", 1)[2]
    assert "329.700 m³ at 5000 mm is out of line" in cli("table", "import", tmp_path / "t.bin")[1]
    line = ["--level", 1, "--gauge", "tape", "--temp", 20, "--density", 800, "--density-temp", 20, "--json"]
    assert json.loads(cli("calc", "tank", "--table", path, *line)[1])["warnings"] == [f"Table: {warning}"]
    monkeypatch.setattr("sys.stdin", terminal := io.StringIO("n\n"))
    terminal.isatty = lambda: True
    code, out, err = cli("table", "load", path, "--tank", 1)
    assert code == 1 and warning in out and "was not loaded" in err
