import io
import random
import zipfile

import openpyxl
import pytest

from flowcomp.fixed import Fixed
from flowcomp_tools.errors import ToolError
from flowcomp_tools.tanks.hints import Hints
from flowcomp_tools.tanks.importer import read_table
from flowcomp_tools.tanks.pack import open_packed
from host_tests.support.tanks import packed

ROWS = [(500 * step, 5123 + 408_137 * step) for step in range(6)]  # mm, litres
CLEAN = packed(*[(mm, f"{litres / 1000:.3f}") for mm, litres in ROWS])


def russian(litres):
    return f"{litres / 1000:,.3f}".replace(",", "\u00a0").replace(".", ",")


def lines(header, line, rows=ROWS):
    return header + "\n" + "".join(line(mm, litres) + "\n" for mm, litres in rows)


def ru(mm, litres):
    return f"{mm // 10};{russian(litres)}"


RU = "Уровень наполнения, см;Вместимость, м3"
PAIRS = [ru(*a) + ";;" + ru(*b) for a, b in zip(ROWS[:2], ROWS[4:], strict=True)]
FORMS = {
    "clean": lines("level_mm,volume_m3", lambda h, v: f"{h},{v / 1000}"),
    "russian": lines(RU, ru),
    "tabs, metres, litres": lines(
        "Level (m)\tVolume (L)", lambda h, v: f"{h / 1000:.3f}\t{v:_}".replace("_", " ")
    ),
    "english thousands": lines("Height [mm],Capacity [litres]", lambda h, v: f'"{h:,}","{v:,}"'),
    "quoted decimal commas": lines('"Взлив, мм","Объём, куб. м"', lambda h, v: f'{h},"{russian(v)}"'),
    "unquoted commas in headings": lines("Level, mm,Volume, m3", lambda h, v: f"{h},{v / 1000}"),
    "titles": 'sep=;\n"РВС-2000" № 7; 2024 г.\n\nБазовая высота, мм;12500\n'
    + lines(RU, ru)
    + "Поверитель;\n",
    "blank rows and repeated headers": lines(RU, ru, ROWS[:3]) + ";\n\n2-й пояс\n" + lines(RU, ru, ROWS[3:]),
    "per millimetre": lines(RU + ";Коэффициент вместимости, м3/мм", lambda h, v: ru(h, v) + ";0,816"),
    "per millimetre, unit only": lines("H, см;V, м3;м3/мм", lambda h, v: ru(h, v) + ";0,816"),
    "per mm in english": lines("level_cm;volume_m3;m3_per_mm", lambda h, v: ru(h, v) + ";0,816"),
    "volume of a millimetre": lines(RU + ";Объем 1 мм, м3", lambda h, v: ru(h, v) + ";0,816"),
    "units after a slash": lines("h/cm;V/m3", ru),
    "row numbers and ullage": lines("№;" + RU + ";Высота пустоты, см", lambda h, v: f"7;{ru(h, v)};3"),
    "side by side": "\n".join([f"{RU};;{RU}", *PAIRS, ru(*ROWS[2]), ru(*ROWS[3]) + ";;-;-"]),
    "units on their own row": lines("Уровень;Объем;Коэф.\nсм;м3;м3/мм", lambda h, v: ru(h, v) + ";1"),
    "numbered columns": lines(RU + "\n1;2", ru),
    "volume first, from the top": lines("Volume l;Level cm", lambda h, v: f"{v};{h // 10}", ROWS[::-1]),
    "aligned text": lines("Уровень, см    Объём, м3", lambda h, v: f"{h // 10:>8}    {russian(v):>12}"),
    "single spaces": lines("Level mm Volume m3", lambda h, v: f"{h} {russian(v)}".replace("\u00a0", " ")),
    "markdown": lines("| Level, cm | Volume, m3 |\n|---|---|", lambda h, v: f"| {h // 10} | {v / 1000} |"),
    "a total": lines(RU, ru) + "Итого;2 045,808\n",
    "marks differ by column": lines("Level, cm;Volume, m3", lambda h, v: f"{h / 10};{russian(v)}"),
}


@pytest.fixture
def read(tmp_path):
    def run(content, **hints):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, Hints(**hints)).packed

    return run


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(read, form):
    assert read(FORMS[form]) == CLEAN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
def test_encodings(read, encoding):
    text = FORMS["russian"].replace("м3", "м³").replace("\n", "\r\n")
    assert read(text.encode(encoding, "replace")) == CLEAN


def test_workbook_with_numbers_text_and_several_sheets(read):
    rows = [["Резервуар 7"], [], [None, "Уровень, м", "Объём, м³"]]
    rows += [[None, mm * 0.001, russian(v) if mm == 1500 else v * 0.001] for mm, v in ROWS]
    assert read(workbook(notes=[["nothing here"]], table=rows)) == CLEAN
    both = workbook(first=rows[:-1], second=rows)
    assert read(both, sheet="second") == CLEAN
    with pytest.raises(ToolError, match="--sheet: 'first', 'second'"):
        read(both)


def test_a_binary_table_is_checked_and_passed_on(read):
    assert read(CLEAN) == CLEAN
    with pytest.raises(ToolError, match="damaged"):
        read(CLEAN[:-1] + b"?")


def test_units_come_from_options_where_the_file_has_none(read):
    for header in ("level;volume", ""):
        with pytest.raises(ToolError, match="--level-unit"):
            read(lines(header, ru))
        assert read(lines(header, ru), level_unit="cm", volume_unit="m3") == CLEAN
    with pytest.raises(ToolError, match="contradicts --level-unit mm"):
        read(FORMS["russian"], level_unit="mm")


def test_a_doubtful_mark_is_asked_about(read):
    text = "Level, cm;Volume, l\n0;1,500\n1;2,500\n"
    with pytest.raises(ToolError, match=r"row 2: the mark in '1,500'.*--decimal"):
        read(text)
    assert open_packed(read(text, decimal="point")).volume(Fixed(0)) == Fixed("1.5")
    assert open_packed(read(text, decimal="comma")).volume(Fixed(0)) == Fixed("0.0015")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            RU + "\n0;1\n\n1;3\n2;2,5\n",
            "row 5: the volume falls to 2,5 at level 2 from 3 at level 1 in row 4",
        ),
        (RU + "\n0;1\n1;3\n1;4\n", "row 4: level 1 repeats that of row 3"),
        (RU + "\n0;1\n1;\n2;4\n", "row 3: the volume is missing"),
        (RU + "\n0;1\n1;2О\n2;40\n", "row 3: '2О' is not a number"),
        (RU + "\n0;1\n1о;2О\n20;40\n", "row 3: '1о' is not a number"),
        (RU + "\n0;1\n1;nan\n", "row 3: 'nan' is not a number"),
        (RU + "\n0;1\n1;1e99\n", "row 3: '1e99' is not a number"),
        (RU + "\n0;-1\n1;1\n", "row 2: volume -1 m3 is outside"),
        (RU + "\n0;1\n2201;9\n", "row 3: level 2201 cm is outside 0…22 m"),
        (RU + "\n1;2\n10;50\n", "row 2: '1 2' may be data"),
        ("level_cm,volume_m3\n0,1,5\n1,2,5\n", "row 2: there are more numbers than headings"),
        ("Level, ft;Volume, bbl\n0;1\n1;2\n", "not in a known level unit"),
        ("Level, cm;Объём, тыс. м3\n0;1\n1;2\n", "not in a known volume unit"),
        ("Level, cm;Volume, m3;Volume, l\n0;1;1000\n1;2;2000\n", "do not make pairs"),
        ("Ullage, cm;Volume, m3\n0;2\n1;1\n", "a table by ullage"),
        (RU + "\n0;1\n", "no table found"),
        ("", "no table found"),
        (b"PK\x03\x04 torn", "not a readable XLSX"),
        (b"\xd0\xcf\x11\xe0 old", "not a readable XLSX, XLS or ODS"),
        (b"\x00\x00\x00\x01\x02", "not text"),
    ],
)
def test_refusals_name_the_row_and_the_cause(read, content, cause):
    with pytest.raises(ToolError, match=cause):
        read(content)


def test_limits_of_size(read):
    with pytest.raises(ToolError, match="more than 22001 levels"):
        read("level_mm,volume_m3\n" + "".join(f"{step / 2},{step}\n" for step in range(22002)))
    with pytest.raises(ToolError, match="over 100000 lines"):
        read("\n" * 100_001)
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(33 << 20))
    with pytest.raises(ToolError, match="MiB unpacked"):
        read(bomb.getvalue())


def test_mangled_files_are_read_or_refused_but_never_crash(read):
    chance = random.Random(6)
    outcomes = set()
    for _ in range(250):
        text = list(chance.choice(list(FORMS.values())))
        for _ in range(chance.randint(1, 4)):
            text[chance.randrange(len(text))] = chance.choice([*'0129,.;\t\n "-eм/', ""])
        try:
            list(open_packed(read("".join(text))).verify())
            outcomes.add("read")
        except ToolError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_a_real_table(reference):
    path = reference / "barge_table.csv"
    table = open_packed(read_table(path, Hints()).packed)
    rows = [line.split(",") for line in path.read_text().split()[1:]]
    assert table.rows == len(rows)
    assert all(table.volume(Fixed(cm) * 10) * 1000 == int(litres) for cm, litres in rows)
