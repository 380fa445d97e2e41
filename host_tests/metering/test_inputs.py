"""Failed inputs, their fallbacks, and what the ticket and the alarms say of them."""

import pytest

from flowcomp.fixed import Fixed
from flowcomp.metering import log_records
from flowcomp_boards.virtual.plant import Transmitter
from host_tests.support import full_station
from host_tests.support.rig import DENSITY_LOOP, ONE_LINE, Rig

TEMP_LOOP = {"line1.temp_loop": 1, "loop1.at_4ma": -100, "loop1.at_20ma": 220}


def station(parameters):
    rig = Rig()
    rig.plant.ideal, rig.plant.density15, rig.plant.lines[0].temp = True, 715.4, 25
    rig.plant.transmitters[0] = Transmitter("line1.temp", -100, 220)
    rig.plant.transmitters[1] = Transmitter("density", 400, 1200)
    rig.plant.transmitters[2] = Transmitter("water", 0, 10)
    return rig.configure(ONE_LINE | parameters)


def batch_with(rig, trouble):
    """100 m³ in good order, then 50 m³ during 10 s of trouble."""
    rig.do("batch start")
    rig.plant.lines[0].add_pulses(100_000)
    rig.run(1)
    trouble()
    rig.plant.lines[0].add_pulses(50_000)
    rig.run(10)
    rig.said = rig.do("batch end")
    return rig.tickets()[-1]


@pytest.mark.parametrize(
    ("current", "fault"),
    [
        (3.6, "broken"),
        ("open", "broken"),
        (21.0, "shorted"),
        ("silent", "silent"),
        (3.8, "out_of_standard"),
        (20.5, "out_of_standard"),
        (16.6, "out_of_standard"),  # 152 °C
    ],
)
def test_a_failed_loop_holds_its_last_good_value_and_shows_on_the_ticket(current, fault):
    rig = station(TEMP_LOOP)
    ticket = batch_with(rig, lambda: setattr(rig.plant.transmitters[0], "fault", current))
    (condition,) = ticket["conditions"]
    assert (ticket["pulses"], ticket["mass"].text(0)) == (150_000, "105920")
    assert (condition["name"], condition["fault"], condition["value"]) == ("temp", fault, Fixed(25))
    assert (condition["gross"], condition["mass"].text(0)) == (Fixed(50), "35307")
    assert abs(condition["seconds"] - 10) < Fixed("0.3")
    assert "on 50.000 m³, 35307 kg; substituted 25 °C" in rig.said
    assert "ACTIVE        line 1: temperature input failed" in rig.do("alarms")


def test_a_process_limit_falls_back_to_the_set_value():
    rig = station(TEMP_LOOP | {"loop1.high": 40, "loop1.fallback": "set", "loop1.substitute": 15})
    ticket = batch_with(rig, lambda: setattr(rig.plant.lines[0], "temp", 41))
    assert ticket["v15"] == Fixed("148.705")  # 100 × 0.98705 + 50
    assert ticket["conditions"][0]["fault"] == "process_limit"


def test_the_last_good_value_outlives_a_restart():
    rig = station(TEMP_LOOP | DENSITY_LOOP | {"product1.density": 800})

    def trouble():
        rig.plant.transmitters[0].fault = rig.plant.transmitters[1].fault = "open"
        rig.run(1)
        rig.power_cycle()
        rig.login()

    assert batch_with(rig, trouble)["mass"].text(0) == "105920"


def test_with_nothing_to_fall_back_on_volume_is_counted_and_no_mass_is_made_up():
    rig = Rig().configure(ONE_LINE | TEMP_LOOP)
    rig.plant.lines[0].add_pulses(1000)
    rig.run(1)
    assert rig.station.registers()[:3] == [1000, 1_000_000, 0]
    assert "without a value for: temp" in rig.refused("batch start")


@pytest.mark.parametrize(("fallback", "density"), [("last", "715.4"), ("lab", "730")])
def test_air_in_the_meter_is_shown_and_its_density_is_not_used(fallback, density):
    rig = station(DENSITY_LOOP | {"product1.density": 730, "densitometer.fallback": fallback})
    ticket = batch_with(rig, lambda: setattr(rig.plant.densitometer, "error", -250))
    substituted, air = ticket["conditions"]
    assert (air["name"], air["gross"]) == ("air", Fixed(50))
    assert (substituted["name"], substituted["value"]) == ("density", Fixed(density))


def test_a_density_outside_the_standard_is_not_used():
    rig = station(DENSITY_LOOP)
    ticket = batch_with(rig, lambda: setattr(rig.plant.densitometer, "error", 470))
    assert (ticket["conditions"][0]["fault"], ticket["mass"].text(0)) == ("out_of_standard", "105920")


def test_a_vibrating_densitometer_at_its_own_conditions():
    tube = {name: value for name, value in full_station.parameters().items() if "densitometer.k" in name}
    conditions = {"densitometer.signal": "period", "densitometer.temp": 10, "densitometer.pressure": 2}
    rig = station({"line1.density": "densitometer"} | tube | conditions)
    rig.plant.densitometer.temp, rig.plant.densitometer.pressure = 10, 2
    ticket = batch_with(rig, lambda: setattr(rig.plant.densitometer, "silent", True))
    assert (ticket["mass"].text(0), ticket["density_base"].text(3)) == ("105920", "715.400")
    assert ticket["conditions"][0]["fault"] == "silent"


def test_a_water_cut_input_gives_net_mass():
    water = {"line1.water_loop": 3, "loop3.at_4ma": 0, "loop3.at_20ma": 10, "product1.water_density": 1050}
    rig = station(water)
    ticket = batch_with(rig, lambda: setattr(rig.plant, "water", 2))
    assert abs(ticket["mass"] - ticket["net"] - 1050) <= Fixed("0.001")  # 2 % of 50 m³ is 1 m³ of water


def test_two_point_calibration_takes_out_gain_and_offset():
    rig = station(TEMP_LOOP)
    transmitter = rig.plant.transmitters[0]
    transmitter.gain, transmitter.offset_ma = 1.004, 0.03
    rig.board.seal_open = True
    rig.do("calibrate 1")
    for transmitter.fault in (4.0, 20.0):
        said = rig.do("")
    assert "4 → 4.046 mA" in said
    assert "20 → 20.11 mA" in said
    rig.do("yes")
    transmitter.fault = None
    rig.run(1)
    assert "10.2500 mA → 25.0000" in rig.do("inputs")


def test_flow_outside_the_proved_range_shows_at_once_and_alarms_if_it_lasts():
    rig = station({"line1.flow_min": 100, "line1.flow_max": 400})
    rig.do("batch start")
    for rig.plant.lines[0].flow, seconds in ((360, 10), (720, 5), (360, 10)):
        rig.run(seconds)
    assert "No alarms" in rig.do("alarms")
    rig.do("batch end")
    (condition,) = rig.tickets()[0]["conditions"]
    assert condition["name"] == "flow_range"
    assert abs(condition["gross"] - 1) < Fixed("0.06")
    rig.plant.lines[0].flow = 36
    rig.run(11)
    assert "outside the proved range" in rig.do("alarms")


@pytest.mark.parametrize(
    ("ratio", "alarm"), [(1, False), (0.9995, False), (0.998, True), (1.002, True), (0, True)]
)
def test_the_second_train_is_compared_with_the_first(ratio, alarm):
    rig = station({"line1.second_train": "on"})
    rig.plant.lines[0].second_train_ratio, rig.plant.lines[0].flow = ratio, 3600
    rig.run(60)
    assert ("pulse trains differ" in rig.do("alarms")) == alarm


def test_an_alarm_latches_until_acknowledged_and_chatter_is_logged_once():
    rig = station(TEMP_LOOP)
    logged = len(rig.records("alarms"))
    for rig.plant.transmitters[0].fault in ["open", None] * 50:
        rig.run(0.5)
    rig.power_cycle()
    assert "past          line 1: temperature input failed" in rig.do("alarms")
    assert "needs an operator" in rig.refused("ack")
    rig.login()
    assert "No alarms" in rig.do("ack", "alarms")
    entries = [log_records.alarm_entry(*found) for found in rig.records("alarms")[logged:]]
    assert [(entry["event"], entry["detail"]) for entry in entries if entry["line"] == 1] == [
        ("raised", "broken"),
        ("cleared", None),
        ("acknowledged", "operator"),
    ]
    assert "raised: line 1: temperature input failed (broken loop" in rig.do("events")


def narrow_loop():
    """25 °C on a transmitter for 0 to 50 °C, in a batch at 0.1 m³/s."""
    rig = station(TEMP_LOOP | {"loop1.at_4ma": 0, "loop1.at_20ma": 50})
    rig.plant.transmitters[0] = Transmitter("line1.temp", 0, 50)
    rig.run(1)
    rig.do("ack", "batch start")
    rig.plant.lines[0].flow = 360
    rig.run(60)
    return rig, rig.plant.transmitters[0]


def ended(rig):
    rig.plant.lines[0].flow = 0
    rig.do("batch end")
    return rig.tickets()[0]


@pytest.mark.parametrize(
    ("current", "fault"),
    [
        (3.75, "broken"),
        (3.79, "saturated"),
        (3.85, None),
        (20.4, None),
        (20.5, "saturated"),
        (20.6, "shorted"),
    ],
)
def test_only_3_8_to_20_5_ma_is_a_measurement_and_its_ends_are_marked(current, fault):
    rig, transmitter = narrow_loop()
    transmitter.fault = current
    rig.run(5)
    assert [each["fault"] for each in ended(rig)["conditions"]] == ([fault] if fault else [])


@pytest.mark.parametrize("target", [0, 3.7, 22])
@pytest.mark.parametrize("seconds", [0.25, 1, 7, 30])
def test_a_fading_loop_holds_the_value_from_before_its_fall_and_that_flow_is_affected(seconds, target):
    rig, transmitter = narrow_loop()
    transmitter.fault = 12
    rig.plant.ramp(transmitter, "fault", target, seconds)
    rig.run(40)
    (condition,) = ended(rig)["conditions"]
    assert condition["value"] == 25
    assert Fixed("3.97") <= condition["gross"] <= Fixed("4.85")  # and at most two remembered readings more


def test_a_slow_change_of_the_process_is_followed_up_to_the_failure():
    rig, transmitter = narrow_loop()
    rig.plant.ramp(rig.plant.lines[0], "temp", 20, 120)
    rig.run(120)
    transmitter.fault = "open"
    rig.run(10)
    (condition,) = ended(rig)["conditions"]
    assert abs(condition["value"] - 20) < Fixed("0.05") and abs(condition["gross"] - 1) < Fixed("0.03")


@pytest.mark.parametrize("sample", ["open", "short", "silent", 5, 19])
def test_one_noisy_sample_is_no_fault_and_moves_no_mass(sample):
    rig, transmitter = narrow_loop()
    transmitter.fault = sample
    rig.run(0.25)
    transmitter.fault = None
    rig.run(5)
    ticket = ended(rig)
    assert (ticket["conditions"], ticket["temp"]) == ([], 25)
    assert "No alarms" in rig.do("alarms")
