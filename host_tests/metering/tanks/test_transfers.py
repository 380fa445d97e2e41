import copy
import io
import json
import random
import re

import pytest

from flowcomp.fixed import Fixed
from flowcomp.metering import flags, log_records, tickets
from flowcomp.metering.tanks import ticket as static_ticket
from flowcomp.metrology.tank import marks
from flowcomp.storage.codec import decode
from flowcomp_boards.virtual.board import PowerCut
from flowcomp_boards.virtual.plant import Transmitter
from flowcomp_tools.simulator import player, scenario
from flowcomp_tools.simulator.screen import Screen
from host_tests.support.rig import Rig
from host_tests.support.tank_rig import SAMPLE, load_table, tank_rig
from host_tests.support.tanks import real

OPEN = "tank open 1 level=1000" + SAMPLE
CLOSE = "tank close 1 level=9000" + SAMPLE
MAZUT = {"tank1.standard": "8.788", "tank1.grade": "F12", "tank1.reference_height": 12500}
LOOPS = {
    "tank1.level_loop": 1,
    "loop1.at_4ma": 0,
    "loop1.at_20ma": 12000,
    "tank1.temp_loop": 2,
    "loop2.at_4ma": 0,
    "loop2.at_20ma": 100,
    "tank1.pressure_loop": 3,
    "loop3.at_4ma": 0,
    "loop3.at_20ma": 120000,
    "tank1.route": "hydrostatic",
    "tank1.gravity": 9.81,
}
TICKET_V1 = bytes.fromhex(
    "c102005b74616e6b31204e6f7274682b4d617a757488d8b59f0c88d8b59f0c5b6d6574726f6c6f6769737400002b312e"
    "302e30d8e1fdbd2b000000000043623832306132323379000000078092f40180ea3080ab8f1280ea300780d0acf30e80"
    "d0acf30e80ccfd930e88a2f301acd6971280ab8f12790000000780a2951180ea3080ab8f1280ea300780d0918e860180"
    "d0918e860180ccfd930eb8b28d11acd6971280838aa30180bcbf0eb301d093d09ed0a1d0a220d0a020382e3539352028"
    "323429c454c80104a09c010707c098b60eb301d093d09ed0a1d0a220d0a020382e3738382028353429a85bf001040707"
    "07070707070707"
)


@pytest.fixture
def rig():
    return tank_rig()


def audit(rig):
    return [log_records.audit_entry(*found) for found in rig.records("audit")]


def skip(rig, minutes):
    """Time passes with the power off, which is quicker than running through it."""
    rig.power_cycle(60 * minutes)
    rig.login()


def test_a_receipt_is_ticketed_chained_and_audited(rig):
    rig.login()
    assert re.search(r"Least receipt +\d+ mm", rig.do(OPEN))
    said = rig.do(CLOSE + " water=0,5 impurities=0.1")
    (ticket,) = rig.tickets()
    assert (ticket["subject"], ticket["place"], ticket["who"]) == ("receipt", "tank1 North", "operator")
    assert (ticket["mass"], ticket["net"], ticket["marks"]) == (7_600_000, 7_554_400, 0)
    assert ticket["mass_within"] and ticket["net_within"]
    assert "1000.0* → 9000.0* mm" in said
    assert [entry["new"] for entry in audit(rig)[-2:]] == ["opened at 1000.0 mm", "ticket 1, 7600000 kg"]
    assert "intact" in rig.do("verify")
    assert "no open transfer" in rig.refused(CLOSE)


def test_the_device_and_the_calculator_agree(cli, tmp_path):
    rig = tank_rig({**MAZUT, "tank1.method": "mazut-table", "product1.base": 20})
    rig.do("tank open 1 ullage=4000/500;4000/501 temp=50;60;65 density=933 density_temp=50,3 hydrometer=20")
    rig.do("tank close 1 level=700;706;701;702 temp=45 density=933 density_temp=50,3 hydrometer=20 settled=0")
    (tmp_path / "table.csv").write_text("level_m,volume_m3\n0,0\n12,12000\n")
    line = (
        "calc transfer --gauge tape --grade F12 --reference-height 12500 --method mazut-table --base 20 "
        "--density 933 --density-temp 50,3 --hydrometer 20 --opening-ullage 3500 3499 "
        "--opening-temp 59 --closing-level 701 --closing-temp 45 --json"
    )
    expected = json.loads(cli(*line.split(), "--table", tmp_path / "table.csv")[1])
    (ticket,) = rig.tickets()
    assert (ticket["subject"], ticket["mass"]) == ("delivery", expected["mass_kg"])
    assert real(ticket["mass_error"]) == pytest.approx(expected["error_percent"], abs=1e-4)


def test_two_tanks_keep_their_own_transfers(rig):
    rig.configure({"tank2.product": 2, "product2.name": "Дизель"})
    load_table(rig, 2)
    rig.do(OPEN, "tank open 2 level=5000 temp=20 density=840 density_temp=20")
    assert rig.do("tanks").count("Transfer open since") == 2
    rig.do("tank close 2 level=1000 temp=20 density=840 density_temp=20", CLOSE)
    found = [(each["place"], each["product"], each["mass"]) for each in rig.tickets()]
    assert found == [("tank2", "Дизель", 3_360_000), ("tank1 North", "Mazut", 7_600_000)]


def test_live_inputs_and_a_failed_one():
    rig = tank_rig(LOOPS)
    tank = rig.plant.part("tank1")
    tank.diameter, tank.mass, tank.temp = 35.682482, 1e6, 40  # 1000 m²
    for loop, (name, span) in enumerate((("level", 12000), ("temp", 100), ("pressure", 120000))):
        rig.plant.transmitters[loop] = Transmitter("tank1." + name, 0, span)
    rig.run(1)
    assert "*" not in rig.do("tank open 1").partition("\n")[2]
    tank.mass = 8e6
    for rig.plant.transmitters[0].fault in (20.5, 3.75, "open"):
        rig.run(1)
        assert "input failed" in rig.do("tanks")
        assert "no sound input for level" in rig.refused("tank close 1")
    rig.do(f"tank close 1 level={tank.level():.0f} gauge=electronic")
    (ticket,) = rig.tickets()
    assert real(ticket["mass"]) == pytest.approx(7e6, rel=1e-4)
    assert (ticket["opening"]["live"], ticket["closing"]["live"]) == (7, 6)


@pytest.mark.parametrize(
    ("stop", "wait", "stated", "minutes"),
    [
        (True, 119, "", 119),
        (True, 120, "", 120),
        (True, 30, " settled=200", 30),
        (False, 300, " settled=130", 130),
        (False, 10, " settled=130", 10),
    ],
)
def test_settling(stop, wait, stated, minutes):
    rig = tank_rig(MAZUT)
    rig.do(OPEN)
    if stop:
        rig.do("tank stop 1")
    else:
        assert "Give settled" in rig.refused(CLOSE)
    skip(rig, wait)
    said = rig.do(CLOSE + stated)
    (ticket,) = rig.tickets()
    assert ticket["closing"]["settled_minutes"] == minutes
    assert (ticket["warnings"] == marks.UNSETTLED) == ("settling were not kept" in said) == (minutes < 120)
    assert re.search(rf"Settled for +{minutes} min", rig.do(OPEN))


def test_an_open_transfer_keeps_its_parameters_and_the_ticket_says_what_happened(rig):
    rig.do(OPEN)
    rig.configure({"tank1.table_temp": 100, "tank1.table": "none", "product1.name": "Other"})
    rig.power_cycle()
    rig.login()
    rig.do(CLOSE)
    (ticket,) = rig.tickets()
    assert (ticket["mass"], ticket["product"]) == (7_600_000, "Mazut")
    assert ticket["marks"] == flags.INTERRUPTED | flags.UNSEALED | flags.PARAMETERS_CHANGED


@pytest.mark.parametrize("fram", [True, False])
@pytest.mark.parametrize("torn", [False, True])
def test_a_power_cut_at_any_write_neither_loses_nor_doubles_a_transfer(fram, torn):
    ready = tank_rig(fram=fram).board
    outcomes = set()
    for write in range(1, 200):
        rig = Rig(copy.deepcopy(ready))
        rig.login()
        rig.run(1)
        rig.board.supply.cut_at(write, torn)
        opened = False
        try:
            opened = bool(rig.do(OPEN))
            rig.do(CLOSE)
            rig.run(0.3)
            break
        except PowerCut:
            rig.power_cycle()
        rig.login()
        is_open, issued = "Transfer open" in rig.do("tanks"), len(rig.tickets())
        outcomes.add((is_open, issued))
        assert is_open or issued or not opened
        if not issued:
            rig.do(*[CLOSE] if is_open else [OPEN, CLOSE])
        rig.run(1)
        assert [each["mass"] for each in rig.tickets()] == [7_600_000]
        assert sum("ticket 1" in entry["new"] for entry in audit(rig)) == 1
    assert outcomes == {(False, 0), (True, 0), (False, 1)}


def test_a_close_that_cannot_be_stored_leaves_the_transfer_open():
    rig = tank_rig(fram=False)
    rig.do(OPEN)
    rig.board.files.failing = True
    assert "could not be stored" in rig.refused(CLOSE)
    rig.board.files.failing = False
    rig.do(CLOSE)
    assert len(rig.tickets()) == 1


def test_gauging_needs_no_login_and_stores_nothing(rig):
    rig.do(OPEN, "logout")
    assert re.search(r"closed now:.*Mass +7600000 kg", rig.do("tank gauge 1 level=9000" + SAMPLE), re.DOTALL)
    for command in (OPEN, CLOSE, "tank stop 1", "tank cancel 1", "tank inventory 1", "tanker", "weigh"):
        assert "needs an operator" in rig.refused(command)
    assert rig.tickets() == []


def test_cancel_and_inventory(rig):
    rig.do(OPEN)
    assert "has an open transfer" in rig.refused(OPEN)
    assert "has not changed" in rig.refused(OPEN.replace("open", "close"))
    rig.do("tank cancel 1")
    assert audit(rig)[-1]["new"] == "cancelled"
    assert "cannot be stated" in rig.do("tank inventory 1 level=0" + SAMPLE)
    rig.do("tank inventory 1 level=2000" + SAMPLE)
    assert [(each["subject"], each["mass"]) for each in rig.tickets()] == [
        ("inventory", 0),
        ("inventory", 1_900_000),
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("1 level=12001" + SAMPLE, "outside the calibration table"),
        ("1 level=1000;1002" + SAMPLE, "Take two more"),
        ("1 level=1000;1003" + SAMPLE, "differ by 3 mm, and 1 mm is allowed"),
        ("1 level=1000 ullage=5" + SAMPLE, "ullage does not apply"),
        ("1 level=1000 pressure=5" + SAMPLE, "pressure does not apply"),
        ("1 level=1000 temp=20 density=950", "Give density_temp"),
        ("1 level=" + SAMPLE, "not a number"),
        ("1" + SAMPLE, "no sound input for level"),
        ("2 level=1000" + SAMPLE, "no readable calibration table"),
        ("5", "from 1 to 4"),
    ],
)
def test_refused_readings_open_nothing(rig, arguments, cause):
    assert cause in rig.refused("tank open " + arguments)
    assert "Transfer open" not in rig.do("tanks")


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("route", "linear", "need beta"),
        ("route", "hydrostatic", "need gravity"),
        ("level_signal", "ullage", "need reference_height"),
        ("standard", "26976", "'linear' in place of 'lab'"),
        ("table", "../state", "set by `table load`"),
    ],
)
def test_parameters_that_do_not_go_together(rig, name, value, cause):
    rig.board.seal_open = True
    assert cause in rig.refused(f"set tank1.{name} {value}", "apply yes")


def test_the_menu_asks_shows_and_confirms_in_russian(rig):
    group = re.search(r"(\d+) +Резервуары и весы", rig.do("language ru", "menu"))[1]
    listing = rig.do(group)
    begin, close = (
        re.search(rf"(\d+) +Замерить резервуар{words}", listing)[1] for words in (" и откр", ", закр")
    )
    assert "Наименьший приём" in rig.do(begin, "1", "1000 1001", "", "20", "950", "20", "", "да")
    answers = (close, "1", "0,3", "", "", "9000,5", "", "20", "950", "20", "")
    assert "не оформлена" in rig.do(*answers, "нет")
    said = rig.do(*answers, "да")
    assert re.search(r"Масса брутто +7600000 кг", said) and "Приём в резервуар" in said
    assert len(rig.tickets()) == 1


def test_road_tanker_and_weighing_tickets(rig):
    assert "Road tanker" in rig.do("tanker А123ВС77 1 10 20 950 20 above_mark=-20 neck=1000")
    assert "OUTSIDE ±0.40 %" in rig.do("weigh 5123-4567 1 30000 24000 50")
    rig.do("weigh train 1 3000000 900000 5000 tare_error=2000 in_motion=yes")
    tanker, small, train = rig.tickets()
    assert (tanker["place"], tanker["mass"], tanker["mass_within"]) == ("А123ВС77", 9485, True)
    assert (small["mass"], small["mass_within"]) == (6000, False)
    assert (train["mass"], train["mass_permitted"], train["mass_error"]) == (
        2_100_000,
        Fixed("0.5"),
        Fixed("0.2564"),
    )
    assert "must exceed the tare" in rig.refused("weigh x 1 100 200 5")
    assert "not set up" in rig.refused("weigh x 2 200 100 5")
    assert "intact" in rig.do("verify")
    assert audit(rig)[-1]["what"] == "train weighing"


def test_random_commands_never_crash(rig):
    rig.configure({"tank1.reference_height": 12500, "tank1.shape": "horizontal"})
    chance = random.Random(6)
    values = ["0", "1", "-1", "20", "950", "12000", "1e17", "1e-9", "5;6", "1;2;3;4;5", "/", "9/3", "", "x"]
    lines = [f"tank {verb} 1 level=5000{SAMPLE}" for verb in ("gauge", "open", "close", "inventory")]
    lines += ["tanker v 1 capacity=10" + SAMPLE, "weigh v 1 gross=900 tare=100 scale_error=1"]
    extras = ["height", "air", "settled", "water", "salts", "ullage", "above_mark", "capacity_error"]
    for _ in range(400):
        words = chance.choice(lines).split()
        at = chance.choice([at for at, word in enumerate(words) if "=" in word])
        name = words.pop(at).partition("=")[0] if chance.random() < 0.6 else chance.choice(extras)
        said = rig.send(" ".join([*words, f"{name}={chance.choice(values)}"]))
        assert (rig.send("no") if "looks like a slip" in said else said).endswith("> ")
        rig.run(0.05)
    assert len(rig.tickets()) > 10
    assert "intact" in rig.do("verify")


def test_the_ticket_format_stays_readable():
    ticket = static_ticket.unpack(decode(TICKET_V1))
    assert (ticket["subject"], ticket["place"], ticket["standard"]) == ("receipt", "tank1 North", "8.595")
    assert (ticket["mass"], ticket["net"], ticket["water"]) == (7_600_000, 7_562_000, Fixed("0.5"))
    assert (ticket["opening"]["level"], ticket["closing"]["mass"]) == (1000, 8_550_000)
    assert static_ticket.unpack(static_ticket.pack(ticket)) == ticket | {"format": 3}


def test_the_mazut_scenario_agrees_with_the_meter_and_with_the_plant():
    device = player.play(scenario.load("mazut"), Screen(io.StringIO()))
    records = device.computer.station.journal.records("tickets", 1)
    meter, tank = [tickets.unpack(*found) for found in records if found]
    truth = device.board.plant.lines[0].true_mass
    for ticket in (meter, tank):
        assert abs(real(ticket["mass"]) / truth - 1) * 100 < real(ticket["mass_error"])
        assert ticket["mass_error"] <= ticket["mass_permitted"]
    assert abs(tank["mass"] / meter["mass"] - 1) * 100 < min(meter["mass_error"], tank["mass_error"])
    assert (tank["subject"], tank["marks"], tank["warnings"]) == ("receipt", 0, 0)
