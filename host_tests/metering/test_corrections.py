"""Revisions, voids, references and copies."""

import re
from pathlib import Path

import pytest

from flowcomp.fixed import Fixed
from flowcomp.metering import tickets
from flowcomp.metering.proving.record import Record
from flowcomp.metering.verdict import verdict
from flowcomp.storage.codec import decode
from flowcomp_boards.virtual.plant import Transmitter
from flowcomp_tools.papers.entries import entries
from flowcomp_tools.verify.verdict import verify
from host_tests.support.downloads import download_of
from host_tests.support.master import Master
from host_tests.support.released import old_board
from host_tests.support.rig import ERRORS, ONE_LINE, Rig
from host_tests.support.tank_rig import SAMPLE, tank_rig

SAMPLES = Path(__file__).parent / "samples"


def batch(rig, pulses=150_000, start="batch start"):
    rig.do(start)
    rig.plant.lines[0].add_pulses(pulses)
    return rig.do("batch end")


def masses(rig):
    """Of the last record, once the PC has verified them all."""
    assert verify(download_of(rig)).wrong == []
    ticket = rig.tickets()[-1]
    return ticket["mass"].scaled(0), ticket["net"] and ticket["net"].scaled(0)


def test_a_revision_keeps_the_hydrometer_and_the_basis_of_water():
    rig = Rig().configure(ONE_LINE | {"product1.group": "crude"})
    rig.do("lab 1 density=860 temp=40 instrument=hydrometer20 water=2 water_by=volume salts=100")
    batch(rig)
    first = masses(rig)
    for given in ("density=860 temp=40 water=2", "density=860", "density_temp=40", "salts=100"):
        rig.do("recalc 1 " + given)
        assert masses(rig) == first
    rig.do("recalc 1 density=870")
    revised = masses(rig)
    batch(rig, start="lab 1 density=870 temp=40\rbatch start")
    assert revised == masses(rig)


@pytest.mark.parametrize("argument", ["line_temp", "temp"])
def test_a_temperature_that_was_never_applied_is_put_right(argument):
    rig = Rig().configure(ONE_LINE | {"line1.temp": 5})
    assert "does NOT use them" in rig.do("set line1.temp 25", "batch start")
    rig.plant.lines[0].add_pulses(150_000)
    rig.do("batch end")
    assert "25.00 °C (revised)" in rig.do(f"recalc 1 {argument}=25")
    assert masses(rig)[0] == 105_920  # МИ 3241 А.2


def test_a_samples_temperature_without_its_density_does_not_pass_for_the_lines():
    rig = Rig().configure(ONE_LINE)
    batch(rig)
    for given in ("temp=20 water=1", "temp=20 instrument=hydrometer20", "pressure=1 salts=10"):
        assert "together with density" in rig.refused("recalc 1 " + given)
    for given in ("temp=20", "pressure=1"):
        said = rig.do("recalc 1 " + given, "no")
        assert "taken as the line's" in said and "No ticket was issued" in said
    assert len(rig.tickets()) == 1
    assert "20.00 °C (revised)" in rig.do("recalc 1 temp=20", "yes")


@pytest.mark.parametrize("slip", ["water=45", "level=1000"])
def test_a_revision_that_moves_the_net_mass_far_or_turns_a_receipt_round_is_shown_back(slip):
    rig = tank_rig()
    rig.do("tank open 1 level=5000" + SAMPLE, "tank close 1 level=9000" + SAMPLE)
    assert "No ticket was issued" in rig.do("recalc 1 " + slip, "no")
    assert len(rig.tickets()) == 1


@pytest.mark.parametrize("slip", ["density=751.4 temp=15", "water=5"])
def test_a_laboratory_value_that_moves_the_mass_far_is_shown_back(slip):
    rig = Rig().configure(ONE_LINE)
    batch(rig)
    rig.board.console.feed(f"recalc 1 {slip}\r".encode())
    rig.run(8)
    rig.board.console.feed(b" ")
    rig.run(60)
    said = rig.do()
    assert "It was 105920 kg" in said and said.endswith("Issue? (yes/no):  ")
    assert "No ticket was issued" in rig.do("no")
    assert "No ticket was issued" in rig.do(f"recalc 1 {slip}", "Нет")
    assert "No ticket was issued" in rig.do(f"recalc 1 {slip} confirm=no")
    assert rig.do(f"recalc 1 {slip} confirm=ask").endswith("(yes/no): ")
    assert len(rig.tickets()) == 1
    assert "revision 1 of ticket 1" in rig.do("yes")


def test_a_program_of_the_first_release_is_asked_nothing_about_its_laboratory_values():
    rig = Rig().configure(ONE_LINE)
    batch(rig)
    assert "It was" not in rig.do("recalc 1 density=716 temp=15")
    began = rig.board.now_ms
    said = rig.do("recalc 1 water=5", "recalc 1 water=10", "", "totals")  # one that types ahead
    assert "Gross volume" in said and len(rig.tickets()) == 4 and rig.board.now_ms - began < 2000
    assert rig.do("recalc 1 water=0").endswith("metrologist> ")  # one that waits for the prompt
    assert len(rig.tickets()) == 5


@pytest.mark.parametrize("key", [b"\x1b", b"\x1b[A", b"\b", b"8"])
def test_a_key_that_would_take_a_revision_back_does_not_issue_it(key):
    rig = Rig().configure(ONE_LINE)
    batch(rig)
    rig.board.console.feed(b"recalc 1 water=5\r")
    rig.run(2)
    rig.board.console.feed(key)
    assert "Issue? (yes/no)" in rig.do() and len(rig.tickets()) == 1


def test_a_revision_that_waits_is_never_silent_for_long():
    rig = Rig().configure(ONE_LINE)
    batch(rig)
    rig.board.console.feed(b"recalc 1 water=5\r")
    for _ in range(6):
        rig.run(1.5)
        assert rig.board.console.take() and len(rig.tickets()) == 1
    rig.run(2)
    assert len(rig.tickets()) == 2
    assert rig.do("menu", "recalc 1 water=10", "0").endswith("> ") and len(rig.tickets()) == 3


def test_a_command_or_a_no_is_not_taken_for_the_reference():
    rig = Rig().configure(ONE_LINE)
    batch(rig)
    for typed in ("tickets", "ticket 1", "no", "Нет"):
        said = rig.do("menu", "2", "1", "", typed)
        assert ("105920 kg" in said) == typed.startswith("ticket")
        rig.do("batch end", "0", "0")
        assert rig.tickets()[-1]["reference"] is None
    assert "on the ticket: stauts." in rig.do("menu", "2", "1", "", "stauts")


@pytest.mark.parametrize("reference", ["ТТН 0042", "42", "tanker 7"])
def test_the_menu_asks_for_a_new_batchs_reference(reference):
    rig = Rig().configure(ONE_LINE)
    assert "Waybill, vehicle or customer" in rig.do("menu", "2", "1", "").rpartition("\n")[2]
    assert "printed on the ticket" in rig.do("?")
    assert "1 to 24 characters" in rig.refused("x" * 25)
    rig.do(reference, "3", "", "the next", "2", "1", "", "batch end")
    assert [ticket["reference"] for ticket in rig.tickets()] == [reference, "the next", None]
    assert "no command" in rig.refused("ТТН")


def test_a_revision_earns_no_verdict_that_it_brings_no_facts_for():
    rig = Rig().configure(ONE_LINE | ERRORS)
    rig.power_cycle(off_seconds=8 * 86_400)
    rig.login()
    rig.do("set line1.temp 25", "apply yes")
    batch(rig)
    for given in ("instrument=meter", "density_temp=15"):
        assert "density is stale" in rig.do("recalc 1 " + given)
    assert "within" in rig.do("recalc 1 density= 715.4")


@pytest.mark.parametrize("other", [{"meter1.serial": "B2"}, {"line1.meter": "mass"}])
def test_a_revision_does_not_borrow_the_error_of_a_later_meter(other):
    rig = Rig().configure(ONE_LINE | ERRORS | {"line1.meter_error": "0.5", "meter1.serial": "A1"})
    assert "OUTSIDE" in batch(rig)
    rig.configure(other | {"line1.meter_error": "0.1"}).do("recalc 1 water=0")
    assert verdict(rig.tickets()[-1]) == "unjudged"


@pytest.mark.parametrize("slip", ["mas=500", "Mass=500", "mass = 500", "mass 500"])
def test_a_mistyped_preset_does_not_become_part_of_the_reference(slip):
    rig = Rig().configure(ONE_LINE | {"line1.valve": "on"})
    assert "not expected" in rig.refused("batch start reference=TTN 42 " + slip)
    assert rig.station.lines[0].batch is None
    assert "Preset: 500 kg" in rig.do("batch start reference=a line of 42 mass=500")
    assert rig.station.lines[0].batch.reference == "a line of 42"


def test_a_scale_without_an_error_is_shown_back():
    rig = Rig().configure(ONE_LINE)
    assert "looks like a slip" in rig.do("weigh A1 1 gross=84350 tare=24100 scale_error=0", "no")
    assert rig.tickets() == []


def test_a_superseded_ticket_shows_as_such_in_the_list(monkeypatch):
    monkeypatch.setattr("flowcomp.console.commands.tickets._AT_ONCE", 1)
    rig = Rig().configure(ONE_LINE)
    for _ in range(3):
        batch(rig)
    rig.do("recalc 1 water=1", "recalc 3 water=1", "recalc 1 water=2", "void 2 twice confirm=yes")
    standing = [row.split("  ")[2].partition(",")[0] for row in rig.do("tickets").split("\n")[1:7]]
    assert standing == ["SUPERSEDED (6)", "VOID (7)", "SUPERSEDED (5)", "SUPERSEDED (6)", "line 1", "line 1"]
    assert "ЗАМЕНЕНА (6)" in rig.do("language ru", "tickets 1 4")


def test_the_lines_pressure_is_revised():
    rig = Rig().configure(ONE_LINE | {"line1.pressure": 2})
    batch(rig)
    rig.do("recalc 1 line_pressure=0")
    assert masses(rig)[0] == 105_920


def test_only_the_substituted_part_is_revised():
    rig = Rig()
    rig.plant.transmitters[0] = transmitter = Transmitter("line1.temp", 0, 50)
    rig.plant.lines[0].temp = 20
    rig.configure(ONE_LINE | ERRORS | {"line1.temp_loop": 1, "loop1.at_4ma": 0, "loop1.at_20ma": 50})
    rig.do("batch start")
    rig.plant.lines[0].add_pulses(100_000)
    rig.run(120)
    transmitter.fault = "open"
    rig.run(5)
    rig.plant.lines[0].add_pulses(50_000)
    rig.do("batch end")
    assert "no substituted pressure" in rig.refused("recalc 1 line_pressure=1 part=substituted")
    rig.do("recalc 1 line_temp=50 part=substituted", "recalc 1 line_temp=35 part=substituted")
    original, _, ticket = rig.tickets()
    assert abs(ticket["temp"] - 25) < Fixed("0.01")  # two thirds at 20 °C, and one at 35
    assert abs(masses(rig)[0] - 105_920) <= 2
    assert (verdict(original), verdict(ticket)) == ("unjudged", "within")


def test_tanks_tankers_and_weighings_are_revised():
    rig = tank_rig()
    rig.do("tank open 1 level=1000" + SAMPLE, "tank close 1 level=9000 water=1" + SAMPLE)
    rig.do("tank open 1 level=9000" + SAMPLE)  # a later transfer is no part of it
    assert "revision 1 of ticket 1" in rig.do("recalc 1 level=9100")
    assert masses(rig) == (8100 * 950, 8100 * 950 * 99 // 100)
    rig.do("recalc 1 level=1100 part=opening", "recalc 1 density=940 part=both water=2")
    assert masses(rig) == (8000 * 940, 8000 * 940 * 98 // 100)
    assert rig.tickets()[-1]["original_mass"] == 8000 * 950
    assert "does not apply" in rig.refused("recalc 1 tare=5")
    assert "the sample's" in rig.refused("recalc 1 density=940 temp=25")
    rig.do("tanker A1 1 capacity=20 temp=60 density=950 density_temp=60 hydrometer=20")
    rig.do("recalc 5 temp=20 density_temp=20")
    assert masses(rig)[0] == 20 * 950
    rig.do("recalc 5 temp=60 density_temp=60")
    assert masses(rig)[0] == rig.tickets()[4]["mass"]  # so the hydrometer was kept
    assert "It was 25000 kg" in rig.do("weigh A1 1 40000 15000 20", "recalc 8 tare=10 000", "yes")
    assert masses(rig)[0] == 30_000


def test_a_tank_ticket_is_not_revised_by_other_parameters():
    rig = tank_rig()
    rig.do("tank inventory 1 level=9000" + SAMPLE)
    rig.configure({"tank1.table_temp": 0})
    assert "have changed since ticket 1" in rig.refused("recalc 1 water=1")


def test_a_void_ticket_stays_and_shows_as_void_everywhere():
    master = Master()
    rig = master.rig
    batch(rig)
    batch(rig, 1000)
    rig.do("recalc 1 water=1")
    kept = rig.records("tickets")
    voided_by = [10_000 + 200 * age + 112 for age in range(4)]
    assert master.read(voided_by[2], "I") == 0
    assert "Give reason" in rig.refused("void 1")
    assert "stands" in rig.do("void 3 the wrong truck", "no")
    assert "ticket 1 is VOID" in rig.do("void 3 the wrong truck", "yes")
    assert rig.records("tickets")[:3] == kept
    assert [master.read(address, "I") for address in voided_by] == [4, 4, 0, 4]
    for number in (1, 3):
        assert re.search("VOID by record 4, .*: the wrong truck", rig.do(f"ticket {number}"))
        assert "void by record 4" in rig.refused(f"recalc {number} water=2")
    assert ["VOID" in row for row in rig.do("tickets").split("\n")[1:4]] == [True, False, True]
    assert "void by record 4" in rig.refused("void 1 again")
    assert "1 to 4 are intact" in rig.do("verify") and "the wrong truck" in rig.do("audit 1")
    assert masses(rig)[0] == 0
    assert [entry.counts for entry in entries(rig.tickets())] == [False, True]


def test_a_superseded_ticket_names_its_revision_on_modbus():
    master = Master()
    batch(master.rig)
    batch(master.rig)
    replaced_by = [10_000 + 200 * age + 115 for age in range(4)]
    assert master.read(replaced_by[1], "I") == 0
    master.rig.do("recalc 1 water=1", "recalc 1 water=2")
    assert [master.read(address, "I") for address in replaced_by] == [0, 4, 0, 4]


def test_a_revision_by_the_first_release_is_named_on_modbus():
    master = Master(board=old_board(True))
    # Of its three tickets, the second revised the first.
    assert [master.read(10_000 + 200 * age + 115, "I") for age in range(3)] == [0, 0, 2]


def test_the_head_of_a_ticket_and_its_copy():
    rig = Rig().configure(ONE_LINE | {"station.name": "Нефтебаза", "meter1.serial": "A-17"})
    said = batch(rig, start="batch start reference=ТТН 0042, А123ВС")
    head = [re.split(" {2,}", row) for row in said.split("\n")[3:7]]
    assert head == [
        ["Station", "Нефтебаза"],
        ["Product", "Petrol (refined product)"],
        ["Mass", "105920 kg"],
        ["Reference", "ТТН 0042, А123ВС"],
    ]
    assert "COPY" not in said
    rig.configure({"station.name": "Depot", "meter1.serial": "B-2"})
    copy = rig.do("ticket 1").split("\n")
    assert copy[3].startswith("COPY") and copy[1:3] + copy[4:] == said.split("\n")[1:]
    assert "A-17" in said and "ТТН 43" in rig.do("recalc 1 reference=ТТН 43")
    assert masses(rig)[0] == 105_920


def test_a_batch_that_ended_by_itself_is_first_printed_as_an_original():
    master = Master({"modbus.writes": "on"})
    assert "No batch is open" in master.rig.refused("reference 1 TTN 7")
    assert master.command(1, tag=1) is None
    master.rig.do("reference 1 TTN 7")
    assert master.command(5, tag=2) is None
    master.rig.run(1)
    assert master.rig.tickets()[0]["reference"] == "TTN 7"
    assert ["COPY" in master.rig.do("ticket") for _ in range(2)] == [False, True]


def sample(name):
    return bytes.fromhex((SAMPLES / f"{name}.hex").read_text())


def test_the_released_formats_stay_readable():
    """Never regenerate the samples."""
    ticket = tickets.unpack(1, sample("batch-2"))
    assert (ticket["format"], ticket["serial"], ticket["reference"]) == (2, "A-17", "ТТН 42")
    assert (ticket["mass"].text(0), ticket["net"].text(0), ticket["reduced"]) == ("105920", "104861", 150)
    assert (ticket["ended"] - ticket["temp_entered"], verdict(ticket)) == (61, "within")
    ticket = tickets.unpack(3, sample("static-3"))
    assert (ticket["format"], ticket["mass"], ticket["original_mass"]) == (3, 8_645_000, 8_550_000)
    assert (ticket["closing"]["readings"][2][0], verdict(ticket)) == ([9_100_000_000], "unjudged")
    record = tickets.unpack(4, sample("void-1"))
    assert (record["revises"], record["reason"], record["voided_mass"]) == (1, "wrong truck", 105_920)
    head = Record(decode(sample("proving-2"))).head()
    assert (head["passed"], head["incomplete"], head["factor"].text(4)) == (0, 1, "0.9988")


def test_a_batch_with_unreduced_flow_is_not_recalculated():
    rig = Rig().configure(ONE_LINE)
    rig.do("batch start")
    rig.plant.lines[0].add_pulses(1000)
    rig.configure({"line1.temp_loop": 1, "loop1.at_4ma": 0, "loop1.at_20ma": 50})
    rig.plant.lines[0].add_pulses(1000)
    rig.do("batch end")
    assert "known temperature and pressure" in rig.refused("recalc 1 density=720 temp=15")
    assert len(rig.tickets()) == 1
