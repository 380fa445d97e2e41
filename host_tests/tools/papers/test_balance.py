"""Diesel of 840 kg/m³ and petrol of 750 kg/m³ flow at 15 °C, so each mass is a volume times one of these."""

import random
import re
from collections import Counter

import openpyxl
import pytest

from flowcomp.dates import parse_time
from flowcomp.fixed import Fixed
from flowcomp.text import Refusal
from flowcomp_tools.downloads import file
from flowcomp_tools.papers import pages, style
from flowcomp_tools.papers.balance import SHORT_TERMS, balance
from flowcomp_tools.papers.report import report, spans_of
from flowcomp_tools.papers.source import Downloaded
from flowcomp_tools.reports.sheets import as_csv
from flowcomp_tools.reports.span import Span
from flowcomp_tools.reports.tables import tables
from host_tests.support.downloads import batch, deliver, download_of, pass_hours
from host_tests.support.rig import Rig

TWO_PRODUCTS = {
    "line1.meter": "volume",
    "line1.k_factor": 1000,
    "line1.temp": 15,
    "product1.name": "Diesel",
    "product1.density": 840,
    "product1.density_temp": 15,
    "product2.name": "=2.5+1",
    "product2.density": 750,
    "product2.density_temp": 15,
}
SECOND_LINE = {"line2.meter": "volume", "line2.k_factor": 1000, "line2.temp": 15}


def span(since, until):
    return Span(parse_time(since), parse_time(until))


NIGHT = span("2026-01-15 20:00", "2026-01-16 08:00")


def terms(made, line=1):
    return {term: int(mass.text(0)) for term, mass in made.lines[line].items() if mass}


def act_later(rig, hours, *commands):
    pass_hours(rig, hours)
    rig.login()
    rig.do(*commands)


@pytest.fixture(scope="module")
def night():
    """Batches run over both ends of the night shift."""
    rig = Rig().configure(TWO_PRODUCTS)
    act_later(rig, 11, "batch start 1 1")
    deliver(rig, 10)
    pass_hours(rig, 1)
    deliver(rig, 5)
    act_later(rig, 1, "batch end", "batch start 1 2")
    deliver(rig, 20)
    rig.do("batch end", "recalc 2 density=751 temp=15")
    deliver(rig, 2)
    act_later(rig, 10, "batch start 1 1")
    deliver(rig, 3)
    pass_hours(rig, 1)
    deliver(rig, 4)
    act_later(rig, 1, "batch end", "batch start 1 1")
    deliver(rig, 1)
    return download_of(rig)


def test_a_night_shift_is_the_night_and_its_products_stay_apart(night):
    made = balance(Downloaded(night), NIGHT)
    assert made.covered == NIGHT
    assert [(each.product, each.mass) for each in made.products] == [
        ("=2.5+1", 20 * 751),
        ("Diesel", 15 * 840),
    ]
    assert terms(made) == {
        "tickets": 15 * 840 + 20 * 751,
        "revised": -20,
        "earlier": -10 * 840,
        "open": 3 * 840,
        "outside": 2 * 750,
        "metered": (5 + 3) * 840 + 22 * 750,
    }


def by_product(made):
    return {
        str(name): {term: int(mass.text(0)) for term, mass in masses.items() if mass and term in SHORT_TERMS}
        for name, masses in made.metered()
    }


def test_each_products_total_is_what_flowed_in_the_period(night):
    assert by_product(balance(Downloaded(night), NIGHT)) == {
        "=2.5+1": {"tickets": 20 * 751, "revised": -20, "metered": 20 * 750},
        "Diesel": {"tickets": 15 * 840, "earlier": -10 * 840, "open": 3 * 840, "metered": 8 * 840},
        "Flow outside batches": {"metered": 2 * 750},
        "All meters": {
            "tickets": 15 * 840 + 20 * 751,
            "revised": -20,
            "earlier": -10 * 840,
            "open": 3 * 840,
            "metered": 8 * 840 + 22 * 750,
        },
    }


def test_a_pipelines_two_hours_name_the_products_of_its_open_batches():
    rig = Rig().configure(TWO_PRODUCTS | SECOND_LINE)
    rig.do("batch start 1 1", "batch start 2 2")
    for _ in range(3):
        deliver(rig, 10, 1)
        deliver(rig, 4, 2)
        pass_hours(rig, 2)
    source, hours = Downloaded(download_of(rig)), span("2026-01-15 10:00", "2026-01-15 12:00")
    made = report(source, "2hours", hours, "en")
    assert by_product(made.balance) == {
        "=2.5+1": {"open": 3000, "metered": 3000},
        "Diesel": {"open": 8400, "metered": 8400},
        "All meters": {"open": 11400, "metered": 11400},
    }
    assert ">Diesel</td>" in pages.reports_page(pages.Heading(source.snapshot, "en"), [made])
    del source.snapshot["batch_products"]  # as older firmware sends it
    assert by_product(balance(source, hours))["Open batch, product not yet known"]["metered"] == 11400


def test_what_one_line_receives_and_another_loads_is_shown_apart():
    rig = Rig().configure(TWO_PRODUCTS | SECOND_LINE)
    batch(rig, 100, line=1)
    alone = Downloaded(download_of(rig))
    batch(rig, 30, line=2)
    deliver(rig, 1, line=2)
    rig.do("batch start 2")
    deliver(rig, 5, line=2)
    download = download_of(rig)

    def printed(source):
        page = pages.reports_page(
            pages.Heading(source.snapshot, "en"), [report(source, "span", Span(), "en")]
        )
        return " ".join(re.sub(r"<[^>]*>", " ", page.replace("\xa0", "")).split())

    said = printed(Downloaded(download))
    assert "Diesel 109200 0 4200 113400" in said
    assert "Counted by the meter 84000 30240 of that, Diesel 84000 29400" in said
    assert "of that, line 1 1 84000 84000 100.000 15 °C of that, line 2 1 25200 25200 30.000" in said
    assert "If one receives" in said
    assert not re.search("If one receives|of that, line|of that, Diesel", printed(alone))
    made = tables(download, balance(Downloaded(download), Span()))
    lines, metered = (as_csv(made[name], "en").splitlines()[1:] for name in ("lines", "metered"))
    assert [row.split(",", 2)[2] for row in lines] == [
        "1,Diesel,1,84000,84000,100.000,15 °C",
        "2,Diesel,1,25200,25200,30.000,15 °C",
    ]
    assert metered[0].endswith(",113400,84000,29400,")


def test_the_products_add_up_to_the_meters_in_every_hour():
    chance = random.Random(17)
    rig = Rig().configure(TWO_PRODUCTS | SECOND_LINE)
    products, true = {1: 0, 2: 0}, []
    for _ in range(12):
        true.append(Counter())
        rig.login()
        for line in chance.choices((1, 2), k=4):
            if chance.random() < 0.4:
                before, products[line] = products[line], chance.choice((1, 2))
                rig.do(f"batch {'next' if before else 'start'} {line} {products[line]}")
            litres = chance.randrange(1, 9999)
            deliver(rig, litres / 1000, line)
            true[-1][products[line]] += litres * (0.75 if products[line] == 2 else 0.84)
        pass_hours(rig, 1)
    source = Downloaded(download_of(rig))
    for hour, masses in zip(spans_of(source.periods("hours", Span()))[:12], true, strict=True):
        found = {name: row.get("metered", 0) for name, row in by_product(balance(source, hour)).items()}
        assert found.pop("All meters") == sum(found.values())
        for product, name in enumerate(("Flow outside batches", "Diesel", "=2.5+1")):
            assert found.get(name, 0) == pytest.approx(masses[product], abs=3)


@pytest.mark.parametrize("ended", [False, True])
def test_a_clock_set_back_over_the_hour_gives_no_diesel_to_petrol(ended):
    rig = Rig().configure(TWO_PRODUCTS | {"product2.name": "Petrol"})
    rig.do("batch start 1 1")
    deliver(rig, 10)
    pass_hours(rig, 1)
    deliver(rig, 1)
    rig.login("metrologist")
    rig.board.seal_open = True
    rig.do("clock 2026-01-15 08:58")
    deliver(rig, 2)
    rig.do("batch next 1 2")
    deliver(rig, 4)
    pass_hours(rig, 1)
    deliver(rig, 8)
    act_later(rig, 1, *["batch end"] * ended)
    source = Downloaded(download_of(rig))
    for hours, diesel, petrol in (("08 09", 12, 4), ("09 10", 1, 8), ("08 11", 13, 12)):
        made = balance(source, span(*(f"2026-01-15 {hour}:00" for hour in hours.split())))
        assert {name: masses["metered"] for name, masses in by_product(made).items()} == {
            "Diesel": diesel * 840,
            "Petrol": petrol * 750,
            "All meters": diesel * 840 + petrol * 750,
        }


def test_flow_under_a_wrong_hour_is_in_one_report_only():
    rig = Rig().configure(TWO_PRODUCTS)
    rig.board.seal_open = True
    pass_hours(rig, 4)
    rig.login("metrologist")
    rig.do("clock 2026-01-15 13:30")
    pass_hours(rig, 1)
    rig.login("metrologist")
    batch(rig, 2)
    rig.do("clock 2026-01-15 13:31")
    rig.run(2)
    source = Downloaded(download_of(rig))
    assert terms(balance(source, span("2026-01-15 12:00", "2026-01-15 14:00")))["metered"] == 2 * 840
    later = balance(source, span("2026-01-15 14:00", "2026-01-15 16:00"))
    assert not later.periods


def test_the_next_shift_takes_over_what_was_open(night):
    made = report(Downloaded(night), "shifts", span("2026-01-16 08:00", "2026-01-16 20:00"), "en")
    assert terms(made.balance) == {"tickets": 7 * 840, "earlier": -3 * 840, "open": 840, "metered": 5 * 840}
    assert [str(each) for each in made.cautions] == [
        "The period is not over: figures up to 2026-01-16 09:30."
    ]


def test_a_time_inside_an_hour_says_what_is_covered(night):
    made = report(Downloaded(night), "span", span("2026-01-15 19:45", "2026-01-15 21:10"), "ru")
    assert "15.01.2026 20:00 — 15.01.2026 22:00" in made.cautions[0].render("ru")


@pytest.mark.parametrize("wrong", ["2027-01-15", "2025-01-15"])
def test_flow_under_a_wrong_date_is_counted_where_it_happened_and_only_there(wrong):
    rig = Rig().configure(TWO_PRODUCTS)
    batch(rig, 1)
    rig.do(f"clock {wrong} 08:04")
    rig.run(2)
    batch(rig, 2)
    rig.do("clock 2026-01-15 08:08")
    rig.run(2)
    batch(rig, 4)
    source = Downloaded(download_of(rig))
    made = balance(source, span("2026-01-01 00:00", "2026-02-01 00:00"))
    assert terms(made) == {"tickets": 7 * 840, "metered": 7 * 840, "misdated": 2 * 840}
    assert not balance(source, span(f"{wrong} 00:00", f"{wrong} 23:00")).periods


@pytest.mark.parametrize("kind", ["hours", "2hours", "shifts", "days"])
@pytest.mark.parametrize(
    "settings",
    [
        ("2027-01-15 08:04", "2026-01-15 08:07"),  # put right, but to a minute behind
        ("2025-01-15 08:04", "2026-01-15 08:04"),
        ("2026-01-15 07:58", "2026-01-15 08:02"),
        ("2026-01-15 07:57",),
    ],
)
def test_the_reports_of_one_kind_share_no_flow_and_no_ticket(settings, kind):
    rig = Rig(time=parse_time("2026-01-15 07:00")).configure(TWO_PRODUCTS)
    rig.board.advance(3_590_000)
    rig.run(15)
    rig.login("metrologist")
    rig.board.seal_open = True

    def four_minutes():
        for _ in range(8):
            rig.board.advance(29_000)
            batch(rig, 1)

    four_minutes()
    for time in settings:
        rig.do("clock " + time)
        rig.run(2)
        four_minutes()
    source, count = Downloaded(download_of(rig)), 8 + 8 * len(settings)
    made = [balance(source, each) for each in spans_of(source.periods(kind, Span()))]
    assert sum(by_product(each).get("Diesel", {}).get("metered", 0) for each in made) == count * 840
    assert sum(terms(each).get("metered", 0) for each in made) == count * 840
    listed = [entry.first["number"] for each in made for entry in each.entries]
    assert sorted(listed) == list(range(1, count + 1))


def test_a_leak_has_its_line_and_is_a_bound_when_other_hours_leaked_too():
    rig = Rig().configure(TWO_PRODUCTS | {"line1.valve": "on"})
    rig.run(10)
    deliver(rig, 0.5)
    pass_hours(rig, 2)
    first = span("2026-01-15 08:00", "2026-01-15 09:00")
    made = balance(Downloaded(download_of(rig)), first)
    assert (terms(made), made.bounds) == ({"leak": 420}, set())
    deliver(rig, 0.25)
    source = Downloaded(download_of(rig))
    made = balance(source, first)
    assert (terms(made), made.bounds) == ({"leak": 630}, {("leak", 1)})
    assert terms(balance(source, span("2026-01-15 09:00", "2026-01-15 10:00"))) == {}


def test_a_void_ticket_leaves_the_totals_has_its_line_and_is_refused_in_an_act():
    rig = Rig().configure(TWO_PRODUCTS)
    batch(rig, 1)
    batch(rig, 2)
    rig.do("recalc 2 density=850 temp=15", "void 2 wrong truck confirm=yes")
    source = Downloaded(download_of(rig))
    made = report(source, "span", Span(), "en")
    assert [each.mass for each in made.balance.products] == [840]
    assert terms(made.balance) == {"tickets": 840, "void": 1680, "metered": 2520}
    heading = pages.Heading(source.snapshot, "en")
    assert pages.reports_page(heading, [made]).count("<b>VOID</b>") == 1
    with pytest.raises(Refusal, match="Ticket 2 / 3 is void"):
        pages.act_page(heading, source.all_entries)


def test_flow_below_the_cut_off_has_its_line():
    rig = Rig().configure(TWO_PRODUCTS | {"line1.cutoff": 10})
    rig.plant.lines[0].flow = 7.2
    rig.run(50)
    download = download_of(rig)
    made = balance(Downloaded(download), Span())
    assert terms(made) == {"creep": pytest.approx(0.1 * 840, abs=2)}
    assert str(tables(download, made)["totals"].rows[-1]["notes"]) == "apart: below the cut-off"


@pytest.fixture
def papers(cli, night, tmp_path):
    def run(*options):
        (tmp_path / "d.json").write_text(file.as_json(night), "utf-8")
        return cli("report", tmp_path / "d.json", tmp_path, "--force", *options)

    return run


def test_the_workbook_has_numbers_and_runs_no_text(papers, tmp_path):
    assert papers("--from", "2026-01-15 20:00", "--to", "2026-01-16 08:00")[0] == 0
    petrol = openpyxl.load_workbook(tmp_path / "report.xlsx")["By product"][2]
    assert (petrol[2].value, petrol[2].data_type, petrol[5].value) == ("=2.5+1", "s", 15020)
    assert str(petrol[0].value) == "2026-01-15 20:00:00"
    sheet = openpyxl.load_workbook(tmp_path / "report.xlsx")["Metered by product"]
    assert [row[8].value for row in sheet][1:] == [20 * 750, 8 * 840, 2 * 750]
    assert ",23220.000," in (tmp_path / "summary.csv").read_text("utf-8").splitlines()[-1]


def test_an_act_takes_each_ticket_once_in_its_last_edition(papers, tmp_path):
    assert papers("--act", "1-3", "--receiver", "<Юг>", "--language", "ru")[0] == 0
    act = (tmp_path / "act.html").read_text("utf-8")
    assert re.findall(r"<b>([\d\xa0]+)</b>", act) == ["15\xa0020", "12\xa0600", "12\xa0600", "15\xa0020"]
    assert "&lt;Юг&gt;" in act
    assert "no ticket 9" in papers("--act", "1,9")[2]


def test_russian_papers_have_no_decimal_point_or_iso_date(night):
    source = Downloaded(night)
    heading = pages.Heading(source.snapshot, "ru")
    page = pages.tickets_page(heading, [(entry, entry.ticket) for entry in source.all_entries])
    page += pages.reports_page(heading, [report(source, "shifts", NIGHT, "ru")])
    text = re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", page)
    assert "=2,5+1" not in text
    text = re.sub(r"=2\.5\+1|\d+\.\d+\.\d+|ГОСТ Р [\d.]+", "", text)
    assert not re.findall(r"\d+\.\d+|\d{4}-\d\d-\d\d", text)


def test_a_zero_is_printed():
    assert style.plain(Fixed(0), "en") == "0"


def test_a_citation_keeps_its_points():
    said = "±0.197 %; ГОСТ Р 8.595, 5.8.1; МИ 3241, 12.2; 2026-01-15 08:00; 0.98705, 1.00000"
    assert style.localised(said, "ru") == (
        "±0,197 %; ГОСТ Р 8.595, 5.8.1; МИ 3241, 12.2; 15.01.2026 08:00; 0,98705; 1,00000"
    )
    assert style.number(Fixed("-1234567.891"), 2, "ru") == "−1\xa0234\xa0567,89"
