"""Product that passes as a valve opens or shuts, with nothing counting it. The rack gives 12.5 and 50 L/s."""

import pytest

from host_tests.support.master import START_VOLUME
from host_tests.support.rack import (
    conditions,
    deliver,
    delivered,
    is_open,
    marks,
    practised,
    rack,
    stated,
    uncounted,
    write,
)


@pytest.mark.parametrize("m3", [0.02, 0.1, 3])
@pytest.mark.parametrize(
    ("parameters", "flow"), [({}, 180), ({"line1.slow_start": 0}, 180), ({"line1.flow_max": 400}, 1400)]
)
def test_a_dead_meter_does_not_overfill_a_first_delivery_however_often_it_is_resumed(parameters, flow, m3):
    rig = rack(parameters, flow=flow)
    m3 += 0.01 * (flow > 180)  # a valve opens for one cycle at least
    rig.pipe.bias_percent = -100
    rig.do(f"batch start 1 volume={m3}")
    for _ in range(6):
        rig.run(16)
        assert not is_open(rig)
        said = rig.send("batch resume 1")
    assert 0 < rig.pipe.true_volume <= m3 and "may have passed uncounted, or" in said
    assert ("line1.flow_max" in rig.do("status")) == (flow == 180)


@pytest.mark.parametrize("lag", [0, 0.8, 3])
def test_a_dead_meter_does_not_overfill_a_preset_that_is_smaller_than_the_wait_for_its_flow(lag):
    rig = practised(lag=lag)
    m3 = round(0.0125 * lag + 0.008, 4)
    rig.pipe.bias_percent = -100
    rig.do(f"batch start 1 volume={m3}")
    rig.run(20)
    assert 0 < delivered(rig) <= m3 and "no pulses with the valve open" in rig.do("alarms")


@pytest.mark.parametrize(("lag", "seconds"), [(0.8, 0.6), (0, 0.2), (0, 0.45), (0, 0.7)])
def test_quick_stops_and_resumes_give_a_dead_meter_no_more_time(lag, seconds):
    rig = practised(lag=lag)
    rig.pipe.bias_percent = -100
    rig.do("batch start 1 volume=0.05")
    for _ in range(30):
        rig.run(seconds)
        rig.do("stop")
        rig.send("batch resume 1")
    rig.run(20)
    assert 0 < delivered(rig) <= 0.05


@pytest.mark.parametrize(("k_factor", "pauses"), [(200, 1), (1000, 2)])
def test_a_pause_before_a_slow_valves_first_pulse_takes_nothing_off_the_preset(k_factor, pauses):
    rig = rack({"line1.k_factor": k_factor}, lag=1.5)
    rig.pipe.k_factor = k_factor
    for _ in range(2):
        deliver(rig, 1)
    rig.before = rig.pipe.true_volume
    rig.do("batch start 1 volume=0.5")
    for _ in range(pauses):
        rig.run(1)
        rig.do("batch pause 1")
        rig.run(6.07)
        rig.do("batch resume 1")
    rig.run(50)
    assert delivered(rig) == pytest.approx(0.5, abs=1 / k_factor)
    assert not (rig.station.lines[0].batch or conditions(rig) or marks(rig))


@pytest.mark.parametrize("lag", [2, 4])
def test_a_sound_slow_valve_delivers_a_small_first_preset(lag):
    rig = rack(lag=lag)
    assert deliver(rig, 0.1) == pytest.approx(0.1 + 0.0125 * lag, abs=0.001)  # it has yet to learn its lag
    assert rig.tickets()[0]["conditions"] == []
    assert deliver(rig, 0.1) == pytest.approx(0.1, abs=0.001) and marks(rig) == []


def test_a_valve_that_waits_for_its_first_pulse_stays_shut_after_a_stop():
    rig = rack(lag=4)
    write(rig, START_VOLUME, amount=100)
    rig.run(2)
    assert rig.station.lines[0].valve.is_open() and not is_open(rig)
    rig.board.console.feed(b"stop\r")
    for _ in range(40):
        rig.run(0.25)
        assert not is_open(rig)
    assert rig.pipe.pulses and rig.station.lines[0].batch


@pytest.mark.parametrize("left", [0.3, 0.21, 0.1, 0.025, 0.015])
def test_a_meter_that_dies_near_a_change_of_stage_does_not_overfill(left):
    rig = practised()
    rig.do("batch start 1 volume=1")
    while delivered(rig) < 1 - left:
        rig.run(0.05)
    rig.pipe.bias_percent = -100
    rig.run(20)
    assert delivered(rig) <= 1.005 and "uncounted" in rig.send("batch end 1", "ticket")


@pytest.mark.parametrize("seconds", [4, 10.5, 15])  # on slow flow; as the fast stage opens; on full flow
def test_a_first_delivery_resumed_after_its_meter_died_is_not_overfilled(seconds):
    rig = rack(lag=1.5)
    rig.do("batch start 1 volume=2")
    rig.run(seconds)
    rig.pipe.bias_percent = -100
    rig.run(20)
    rig.pipe.bias_percent = 0
    rig.do("batch resume 1")
    rig.run(90)
    assert 1.5 < rig.pipe.true_volume <= 2 and "short" in marks(rig)


@pytest.mark.parametrize("seconds", [-0.4, -0.1, 0, 0.3])
@pytest.mark.parametrize("taught_by", ["preset", "stop"])
def test_a_meter_that_dies_as_the_valve_shuts_is_on_the_ticket(seconds, taught_by):
    rig = rack()
    if taught_by == "preset":
        deliver(rig, 1)
    else:
        rig.do("batch start 1")
        rig.run(10)
        rig.do("batch end 1")
    rig.before = rig.pipe.true_volume
    rig.do("batch start 1")
    rig.run(10)
    rig.pipe.bias_percent = -100 * (seconds < 0)
    rig.run(max(-seconds, 0))
    rig.do("stop")
    rig.run(max(seconds, 0))
    rig.pipe.bias_percent = -100
    assert "product may have passed uncounted" in rig.do("batch end 1")
    resolution = 0.0001  # m³: a tick of 1 ms at 50 L/s, and half the stored digit
    assert 0.02 < uncounted(rig) <= stated(rig) + resolution < uncounted(rig) + 0.04


def test_a_meter_that_dies_at_a_cut_off_teaches_no_overrun():
    rig = practised(lag=2)
    rig.do("batch start 1 volume=1")
    while is_open(rig):
        rig.run(0.05)
    rig.pipe.bias_percent = -100
    rig.run(10)
    assert "the pulses ended sooner than the valve shuts" in rig.do("ticket")
    rig.pipe.bias_percent = 0
    assert deliver(rig, 1) == pytest.approx(1, abs=0.001) and conditions(rig) == {}


def test_a_valve_whose_lag_scatters_is_not_blamed_on_the_meter():
    rig = rack(lag=1.5)
    for rig.pipe.valve.lag_s in (1.5, 1.2, 1.8, 1.3, 1.7, 1.2):
        deliver(rig, 0.5)
        assert conditions(rig) == {}


def test_a_meter_that_is_still_at_the_opening_is_on_the_ticket_and_does_not_overfill():
    rig = practised()
    rig.pipe.bias_percent = -100
    rig.do("batch start 1 volume=1")
    rig.run(2.5)
    rig.pipe.bias_percent = 0
    rig.run(60)
    assert "the pulses began late after the valve opened" in rig.do("ticket")
    assert 0.99 < delivered(rig) < 1.005 and stated(rig) == pytest.approx(uncounted(rig), abs=0.005)


def test_a_meter_that_frees_itself_only_as_the_valve_shuts_is_on_the_ticket():
    rig = practised(lag=1.5)
    rig.pipe.bias_percent = -100
    rig.do("batch start 1")
    rig.run(2)
    rig.do("stop")
    rig.run(0.3)
    rig.pipe.bias_percent = 0
    assert "may have passed uncounted" in rig.do("batch end 1")
    assert 0.01 < uncounted(rig) <= stated(rig)


def test_a_valve_that_has_become_slower_is_learned():
    rig = practised()
    rig.pipe.valve.lag_s = 2.5
    for _ in range(3):
        deliver(rig, 1)
    assert deliver(rig, 1) == pytest.approx(1, abs=0.001) and conditions(rig) == {}


@pytest.mark.parametrize("warned", [False, True])
@pytest.mark.parametrize("history", ["first", "first, fast", "practised", "stronger pump", "resumed"])
def test_a_preset_resumed_after_a_power_cut_is_not_overfilled(history, warned):
    rig = rack({"line1.slow_finish": 500}, lag=1.5, fram=not warned)
    if not history.startswith("first"):
        deliver(rig, 2)
    rig.before = rig.pipe.true_volume
    rig.pipe.flow = 720 if history in ("first, fast", "stronger pump") else 180
    rig.do("batch start 1 volume=6")
    if history == "resumed":
        rig.do("stop")
        rig.run(6)
        rig.do("batch resume 1")
    rig.run(15)
    rig.board.power_failing = warned
    rig.run(0.2)
    for _ in range(2):
        rig.power_cycle(5)
        rig.run(6)
    rig.pipe.flow = 180
    rig.login()
    assert "so much may have passed uncounted" in rig.do("batch resume 1")
    rig.run(150)
    assert "the device went off with the valve open" in rig.do("ticket")
    assert delivered(rig) <= 6 and uncounted(rig) <= stated(rig)
    assert delivered(rig) > (5 if history.startswith("first") else 5.7)


def test_a_resume_is_refused_if_the_rest_may_have_passed_as_the_power_failed():
    rig = practised()
    rig.do("batch start 1 volume=1")
    while delivered(rig) < 0.98:
        rig.run(0.05)
    rig.power_cycle(5)
    rig.login()
    assert "may have passed uncounted" in rig.refused("batch resume 1")
