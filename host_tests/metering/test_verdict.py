"""A ticket is within its limit only if that is known. Expected limits are worked by hand."""

import re

import pytest

from flowcomp.fixed import Fixed
from flowcomp.metering.verdict import verdict
from flowcomp.metrology.proving.verdict import error_limit
from flowcomp.parameters import draft
from flowcomp_boards.virtual.plant import Transmitter
from flowcomp_tools.backup import transfer
from flowcomp_tools.proving.archived import proving_dict
from host_tests.support.proving_rig import checking_rig, measure_points, proved_rig, proving_rig
from host_tests.support.rig import ERRORS, ONE_LINE, Rig
from host_tests.support.tank_rig import SAMPLE, tank_rig

LOOP = {"line1.temp_loop": 1, "loop1.at_4ma": 0, "loop1.at_20ma": 50}


def batch(rig, pulses=150_000):
    rig.do("batch start 1")
    rig.plant.lines[0].add_pulses(pulses)
    return rig.do("batch end 1")


def judged(rig, of="mass"):
    return verdict(rig.tickets()[-1], of)


@pytest.mark.parametrize("missing", ERRORS)
def test_one_error_that_nobody_entered_withholds_the_verdict(missing):
    rig = Rig().configure(ONE_LINE | {name: ERRORS[name] for name in ERRORS if name != missing})
    said = batch(rig)
    assert "(assumed), NOT JUDGED" in said and "within" not in said
    assert "(assumed)" in rig.do("get " + missing)
    rig.configure({missing: ERRORS[missing]}).power_cycle()  # each is equal to its default
    rig.login()
    said = batch(rig)
    assert "within ±0.25 %" in said and "assumed" not in said
    assert "NOT JUDGED" in batch(rig.configure({missing: "none"}))


def test_ballast_bears_on_the_net_mass_only():
    rig = Rig().configure(ONE_LINE | ERRORS | {"product1.water": "0.1"})
    batch(rig)
    assert (judged(rig), judged(rig, "net")) == ("within", "unjudged")
    batch(rig.configure({"product1.water_error": "0.1"}))
    assert judged(rig, "net") == "within"


def test_a_mass_meter_at_its_limit_is_within_it_on_a_working_line_only():
    rig = Rig().configure(ONE_LINE | {"line1.meter": "mass"})
    assert "±0.250 % (assumed)" in batch(rig)
    assert "±0.250 %, within ±0.25 %" in batch(rig.configure({"line1.meter_error": "0.25"}))
    assert "line1.meter_error: 0.25 (assumed) → 0.25" in rig.do("audit")
    assert "OUTSIDE ±0.20 %" in batch(rig.configure({"line1.role": "control"}))


def test_the_limit_includes_one_pulse():
    rig = Rig().configure(ONE_LINE | ERRORS)
    batch(rig, 20)
    assert rig.tickets()[0]["mass_error"].text(2) == "5.50"  # 1.1·√(5² + 0.19²)
    assert judged(rig) == "outside"


def test_where_there_is_no_limit_the_ticket_says_why():
    rig = Rig().configure(ONE_LINE | {"product1.density": 660})
    assert "cannot be stated: there is no mass" in batch(rig, 0)
    assert "cannot be stated: table А.1" in batch(rig)


@pytest.mark.parametrize(("pulses", "expected"), [(500, "within"), (5000, "unjudged")])
def test_a_substitute_matters_beyond_a_hundredth_of_the_batch(pulses, expected):
    rig = Rig()
    rig.plant.transmitters[0] = transmitter = Transmitter("line1.temp", 0, 50)
    rig.configure(ONE_LINE | ERRORS | LOOP).do("batch start")
    rig.plant.lines[0].add_pulses(100_000)
    rig.run(120)
    transmitter.fault = "open"
    rig.run(5)
    rig.plant.lines[0].add_pulses(pulses)
    assert "temperature input failed" in rig.do("batch end")
    assert judged(rig) == expected


def test_air_matters_far_sooner_than_a_substitute():
    """The meter counts it as product, so half a percent of air may be half a percent of the mass."""
    rig = Rig()
    rig.plant.transmitters[0] = Transmitter("density", 400, 1200)
    live = {"line1.density": "densitometer", "densitometer.signal": "loop", "densitometer.loop": 1}
    live |= {"densitometer.temp": 15, "loop1.at_4ma": 400, "loop1.at_20ma": 1200}
    live |= {"densitometer.density_error": "0.3", "densitometer.temp_error": "0.5"}
    rig.configure(ONE_LINE | ERRORS | live)
    for pulses, expected in ((20, "within"), (500, "unjudged")):
        rig.plant.densitometer.error = 0
        rig.run(120)
        rig.do("batch start")
        rig.plant.lines[0].add_pulses(100_000)
        rig.run(120)
        rig.plant.densitometer.error = -350
        rig.run(5)
        rig.plant.lines[0].add_pulses(pulses)
        rig.do("batch end")
        assert "air" in [each["name"] for each in rig.tickets()[-1]["conditions"]]
        assert judged(rig) == expected


def test_entered_values_show_their_time_and_go_stale():
    rig = Rig().configure(ONE_LINE | ERRORS | {"station.temp_life": 1, "station.density_life": 3})
    assert len(re.findall(r"  entered +2026-01-15 08:00:0", batch(rig))) == 2
    rig.power_cycle(2 * 3600)
    rig.login()
    said = batch(rig)
    assert "temperature is stale" in said and "density is stale" not in said and "within" not in said
    rig.do("set line1.temp 25", "apply yes")  # the same value, read again
    assert re.search(r"entered +2026-01-15 10:00", batch(rig)) and judged(rig) == "within"
    rig.power_cycle(2 * 3600)
    rig.login()
    assert "density is stale" in batch(rig)


def test_tanks_and_tankers_are_judged_likewise():
    rig = tank_rig()
    inventory, tanker = "tank inventory 1 level=9000" + SAMPLE, "tanker A1 1 capacity=20" + SAMPLE
    for command in (inventory, tanker):
        said = rig.do(command)
        assert "assumed" in said and "within" not in said
    rig.board.seal_open = True
    rig.do("setup errors", *[""] * 7, "yes")
    assert "within" in rig.do(inventory)
    assert "errors of the capacity:" in rig.do(tanker)
    assert "within" in rig.do(tanker + " capacity_error=0.4")


def test_an_applied_proving_gives_the_meters_error_and_covers_its_own_flows():
    rig = proved_rig()
    rig.board.seal_open = True
    rig.do("prove apply 1 computer yes", "batch start")
    rig.run(30)  # at the highest flow
    rig.do("batch end")
    ticket, delta = rig.tickets()[0], proving_dict(*rig.records("provings")[0])["delta_percent"]
    assert abs(ticket["mass_error"] - delta) <= Fixed("0.0015")
    assert (ticket["conditions"], judged(rig)) == ([], "within")


def test_a_failed_proving_marks_the_line_until_one_passes():
    rig = proving_rig({"meter1.pressure_effect": "0.1", "line1.meter_error": "0.15"})
    for effect, failed in (("0.1", True), ("0.005", False)):
        rig.configure({"meter1.pressure_effect": effect}).do("prove start 1")
        measure_points(rig)
        rig.do("prove finish yes", "ack")
        rig.power_cycle()
        rig.run(1)
        rig.login()
        assert ("failed its proving" in rig.do("alarms")) is failed
        assert ("failed its proving" in batch(rig)) is failed
        assert judged(rig) == ("unjudged" if failed else "within")


@pytest.mark.parametrize("target", ["computer", "curve"])
def test_a_passed_proving_that_finds_the_factor_wrong_marks_the_line_until_it_is_applied(target):
    rig = proving_rig({"line1.meter_error": "0.25"})
    rig.plant.lines[0].bias_percent = 1
    for number, expected in ((1, "unjudged"), (2, "within")):
        rig.do("prove start 1")
        measure_points(rig)
        assert "No factor has changed" in rig.do("prove finish")
        rig.power_cycle()
        rig.login("metrologist")
        rig.run(5)
        batch(rig)
        assert judged(rig) == expected
        rig.board.seal_open = True
        rig.do(f"prove apply {number} {target} yes")
        batch(rig)
        assert judged(rig) == "within"


def test_so_does_a_failed_check():
    rig = checking_rig()
    for factor, failed in (("0.996", True), ("0.999", False)):
        rig.configure({"line1.meter_factor": factor}).do("check run 1")
        assert ("failed its proving or check" in rig.do("batch next 1")) is failed


def test_a_volume_meter_is_proved_against_fifteen_hundredths():
    rig = proving_rig({"line1.meter": "volume", "prover.theta_sum": "0.16"})
    rig.do("prove start 1")
    measure_points(rig)
    assert "exceeds 0.15 % (МИ 3241 7.1)" in rig.do("prove finish yes")
    proving = proving_dict(*rig.records("provings")[0])
    assert proving["delta_percent"] < error_limit(False) and not proving["passed"]


@pytest.mark.parametrize(
    ("edits", "error"),
    [
        (["meter mass"], "0.25 (assumed)"),
        (["meter off"], "0.15 (assumed)"),
        (["meter_error 0.2", "meter mass"], "0.2"),
        (["meter mass", "meter_error 0.15"], "0.15"),
        (["meter mass", "meter volume"], "0.15"),
        (["meter volume"], "0.15"),
    ],
)
def test_a_meter_of_another_kind_does_not_inherit_the_confirmed_error(edits, error):
    rig = Rig().configure(ONE_LINE | ERRORS)
    rig.board.seal_open = True
    rig.do(*["set line1." + edit for edit in edits], "apply yes")
    assert f"line1.meter_error = {error}\n" in rig.do("get line1.meter_error")


@pytest.mark.parametrize(("merge", "stated"), [(False, True), (True, True), (True, False)])
def test_a_restored_meter_has_the_error_that_its_backup_states(merge, stated):
    rig = Rig().configure(ONE_LINE | ERRORS)
    present, kind, error = rig.station.settings, *map(draft.find_field, ("line1.meter", "line1.meter_error"))
    values = {key: value for key, value in present.stored.items() if stated or key != error.key}
    wanted = transfer.wanted(present, values | {kind.key: kind.parse("mass")}, merge)
    rig.board.seal_open = True
    rig.do(
        *[f"set {each.field.name} {each.new}" for each in transfer.differences(present, wanted)], "apply yes"
    )
    assert error.show(rig.station.settings) == ("0.15" if stated else "0.25 (assumed)")
    assert rig.station.settings.stored == wanted.stored


def test_what_is_assumed_fits_the_line_and_names_its_remedy():
    rig = Rig().configure(
        ONE_LINE | ERRORS | {"line3.meter": "mass", "line3.k_factor": 1000, "line3.role": "control"}
    )
    assert "line3.meter_error = 0.2 (assumed)" in rig.do("get line3.meter_error")  # МП 0770 9.3
    said = rig.do("tanker A1 1 capacity=20 temp=15 density=750 density_temp=15")
    assert "the capacity: see `capacity_error=`" in said
