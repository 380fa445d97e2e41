import csv
import re
from pathlib import Path

import pytest

from flowcomp.fixed import Fixed
from flowcomp.text import Text
from flowcomp_tools.downloads import file
from flowcomp_tools.reports import chart, sheets
from flowcomp_tools.reports.cells import Amount, Table
from flowcomp_tools.reports.span import Span
from host_tests.support.downloads import Forger, batch, busy_json, download_of
from host_tests.support.rig import ONE_LINE, Rig

SAMPLE = Path(__file__).with_name("download-v1.json")


@pytest.fixture
def report(cli, tmp_path):
    def run(*options, text=None, code=0):
        (tmp_path / "d.json").write_text(text or busy_json(), "utf-8")
        assert cli("report", tmp_path / "d.json", tmp_path / "out", *options)[0] == code
        texts = [path for path in (tmp_path / "out").iterdir() if path.suffix != ".xlsx"]
        return {path.name: path.read_bytes().decode() for path in texts}

    return run


def rows(text, delimiter=","):
    assert text.startswith("\ufeff") and text.endswith("\r\n")
    return list(csv.DictReader(text[1:].splitlines(), delimiter=delimiter))


def test_tickets_for_english_excel(report):
    tickets = rows(report()["tickets.csv"])
    assert (tickets[0]["Mass, kg"], tickets[0]["Volume at 15 °C, m³"]) == ("105920.335", "148.057500")
    assert re.fullmatch(r"2026-01-15 08:00:\d\d", tickets[0]["Ended"])
    assert re.fullmatch(r"0x[0-9a-f]{32}", tickets[0]["Hash"])
    assert (tickets[1]["Superseded by"], tickets[2]["Revises ticket"], tickets[2]["Superseded by"]) == (
        "3",
        "2",
        "",
    )
    assert [ticket["Kind"] for ticket in tickets[4:7]] == ["receipt", "road tanker", "weighing"]
    assert (tickets[4]["Mass, kg"], tickets[4]["Net mass, kg"]) == ("1900000.000", "1890500.000")
    assert (tickets[6]["Place"], tickets[6]["Mass, kg"]) == ("'51234567", "60250.000")


def test_tickets_for_russian_excel(report):
    ticket = rows(report("--language", "ru")["tickets.csv"], ";")[0]
    assert (ticket["Масса брутто, кг"], ticket["Вид"]) == ("105920,335", "партия")
    assert ticket["Окончание"].startswith("15.01.2026 08:00:")


def test_each_kind_of_period_adds_up_to_the_totals(report):
    files = report()
    for name in ("totals", "hours", "2hours", "shifts", "days"):
        pulses = sum(int(row["Pulses"]) for row in rows(files[f"{name}.csv"]))
        assert pulses == 1000 * (150 + 40 + 20 + sum(range(100, 144)) + 10)
    assert rows(files["days.csv"])[-1]["Notes"] == "still open"


def test_a_span_includes_its_last_day(report):
    files = report("--from", "16.01.2026", "--to", "2026-01-16")
    assert len(rows(files["hours.csv"])) == 24 * 2
    assert rows(files["tickets.csv"]) == []
    # The deliveries of 100 m³ and up began at 09:30 on the day before.
    assert rows(files["summary.csv"])[-1]["Gross volume, m³"] == f"{sum(range(115, 139))}.000000"
    assert "Period" in files["report.html"]


def test_every_file_of_a_month_has_the_flow_that_was_dated_a_year_ahead(report):
    rig = Rig().configure(ONE_LINE | {"product1.density": 840, "line1.temp": 15})
    for volume, clock in ((1, "2027-01-15 08:04"), (2, "2026-01-15 08:08"), (4, "")):
        batch(rig, volume)
        rig.run(250)  # so the wrong record is longer than the time between its neighbours
        rig.do(f"clock {clock}")
        rig.run(2)
    text = file.as_json(download_of(rig))
    files = report("--from", "2026-01-01", "--to", "2026-01-31", text=text)
    assert rows(files["summary.csv"])[-1]["Mass, kg"] == "5880.000"
    for name in ("tickets", "hours", "2hours", "shifts", "days"):
        assert [float(row["Mass, kg"]) for row in rows(files[f"{name}.csv"])] == [840, 1680, 3360], name
    assert ["wrong date" in row["Notes"] for row in rows(files["days.csv"])] == [False, True, False]
    assert files["tickets.html"].count("<section>") == 3
    counted = re.findall(r"Counted by the meter</td>\s*<td[^>]*>([^<]*)", files["days.html"])
    assert counted == ["840", "1\xa0680", "3\xa0360"]
    files = report("--from", "2027-01-01", "--force", text=text)
    assert rows(files["summary.csv"]) == rows(files["days.csv"]) == []


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        *(
            (text, "'" + text)
            for text in ("=1+1", "+7 900", "-x", "@SUM(A1)", " =1", "007", "1e5", "1-2", "Mar-1")
        ),
        ("ИСТИНА", "'ИСТИНА"),
        ("\t=1", "'?=1"),
        ("a;=1+1", "a;'=1+1"),
        ("Marine diesel 2", "Marine diesel 2"),
        ("АИ-92", "АИ-92"),
        (Amount(Fixed("-1.5"), 2, 2), "-1.50"),
        (Amount(Fixed("1234567890123.456"), 3, 0), "'1234567890123.456"),
    ],
)
def test_a_spreadsheet_changes_no_cell(cell, written):
    assert rows(sheets.as_csv(Table(Text("", ""), ["product"], [{"product": cell}]), "en")) == [
        {"Product": written}
    ]


def test_audited_numbers_are_numbers(report):
    audit = {row["Что изменено"]: row["Стало"] for row in rows(report("--language", "ru")["audit.csv"], ";")}
    assert (audit["product1.density"], audit["loop1.at_4ma"]) == ("715,4", "-50")


def test_users_text_stays_text_in_the_pages(report):
    rig = Rig().configure(
        ONE_LINE | {"station.name": "</title><script>x</script>", "product1.name": "<b>{0}&"}
    )
    batch(rig, 1)
    files = report(text=file.as_json(download_of(rig)))
    for name in ("report.html", "tickets.html", "journal.html", "shifts.html"):
        assert "<script" not in files[name]
        assert "&lt;b&gt;{0}&amp;" in files[name]
        assert not re.search(r"src=|href=|url\(", files[name])


def test_the_pages_speak_russian_and_mark_a_superseded_ticket(report):
    files = report("--language", "ru")
    assert "Отчёт узла учёта: Нефтебаза «Юг»" in files["report.html"]
    assert ">148,058<" in files["journal.html"]
    assert files["tickets.html"].count("<section>") == 8
    assert files["tickets.html"].count("Заменена квитанцией 3") == 1


def test_the_chart_draws_the_hours_at_their_values(tmp_path):
    (tmp_path / "d.json").write_text(busy_json(), "utf-8")
    flow, density = chart.lay_out(file.read(tmp_path / "d.json"), Span(), "en").panels

    def drawn(panel):
        (y0, low), (y1, high) = panel.ticks[0], panel.ticks[-1]
        heights = re.findall(r"([\d.]+)H", panel.paths[1])
        return [float(low) + (float(y) - y0) * (float(high) - float(low)) / (y1 - y0) for y in heights]

    # From the second hour on, 100, 101, … m³ of 706.1 kg/m³.
    assert drawn(flow)[1:44] == pytest.approx([0.7061 * volume for volume in range(100, 143)], abs=0.3)
    assert drawn(density) == pytest.approx([715.4] * 45, abs=0.01)


def test_provings_and_checks(report, tmp_path):
    (tmp_path / "details.toml").write_text('[protocol]\nverifier = "Иванов"\n', "utf-8")
    files = report("--details", tmp_path / "details.toml", text=SAMPLE.read_text("utf-8"))
    (proving,), (check,) = rows(files["provings.csv"]), rows(files["checks.csv"])
    # The plant's meter reads 0.12 % high.
    assert float(proving["Meter factor"]) == pytest.approx(1 / 1.0012, abs=5e-5)
    assert float(check["Greatest deviation, %"]) == pytest.approx(0.12, abs=0.02)
    assert "Иванов" in files["proving-1.html"]


def test_a_wrong_download_is_reported_from_its_frames_and_says_so(report, tmp_path):
    forger = Forger(busy_json())
    forger.entry("tickets", 1)["values"]["mass"] = 1
    files = report(text=forger.save(tmp_path / "forged.json").read_text("utf-8"), code=1)
    russian = report(
        "--language", "ru", "--force", text=(tmp_path / "forged.json").read_text("utf-8"), code=1
    )
    assert "квитанция 1: значения в файле не те" in russian["report.html"]
    assert "FAILED verification" in files["report.html"]
    assert "FAILED verification" in files["tickets.html"]
    assert rows(files["tickets.csv"])[0]["Mass, kg"] == "105920.335"


def test_earlier_reports_are_kept(report):
    report()
    assert "Metering report" in report("--language", "ru", code=1)["report.html"]
    assert "Отчёт" in report("--language", "ru", "--force")["report.html"]
