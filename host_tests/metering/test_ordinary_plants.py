"""Valves that travel and pumps that start late are sound. The rack gives 12.5 and 50 L/s."""

import pytest

from flowcomp.board import VALVE_FAST
from host_tests.support.rack import conditions, deliver, delivered, marks, practised, rack, stated, uncounted


def travelling(stroke_s=4, parameters=None):
    """From full flow it passes 50 L/s for 0.1 s and half its stroke; from slow flow, a tenth of that."""
    rig = rack(parameters, lag=0.1)
    rig.pipe.valve.stroke_s = stroke_s
    return rig


def run_free(rig, seconds):
    rig.do("batch start 1")
    rig.run(seconds)
    rig.do("batch end 1")


@pytest.mark.parametrize("ramp_s", [1, 5])
def test_a_pump_that_starts_late_and_builds_up_is_neither_marked_nor_cut_short(ramp_s):
    rig = practised()
    rig.pipe.flow = 0
    rig.do("batch start 1 volume=0.5")
    rig.run(4)
    rig.plant.ramp(rig.pipe, "flow", 180, ramp_s)
    rig.run(45)
    assert delivered(rig) == pytest.approx(0.5, abs=0.001) and conditions(rig) == {}


def test_a_valve_with_a_long_stroke_is_not_late_in_its_second_delivery():
    rig = travelling(15, {"line1.close_time": 20, "line1.slow_finish": 500})
    deliver(rig, 1)
    assert deliver(rig, 1) == pytest.approx(1, abs=0.001) and conditions(rig) == {}


def test_a_travelling_valve_learns_its_overrun_without_a_slow_start():
    rig = travelling(parameters={"line1.slow_start": 0})
    deliver(rig, 0.6)
    assert deliver(rig, 0.6) == pytest.approx(0.6, abs=0.001)


def test_a_slow_finish_that_is_too_small_for_the_stroke_overfills_only_while_it_is_learned():
    rig = travelling(parameters={"line1.slow_finish": 30})
    for _ in range(2):
        deliver(rig, 1)
    for m3 in (1, 1, 0.05, 0.28, 0.28, 0.28, 0.4, 1):
        assert deliver(rig, m3) == pytest.approx(m3, abs=0.001) and marks(rig) == []


@pytest.mark.parametrize("taught_by", [(1,), (0.1,), (1, 0.1)])
@pytest.mark.parametrize("fault", ["power", "meter"])
def test_the_stroke_from_full_flow_is_held_back_from_a_resumed_preset(fault, taught_by):
    rig = travelling()
    for m3 in taught_by:
        deliver(rig, m3)
    rig.before = rig.pipe.true_volume
    rig.do("batch start 1 volume=2")
    rig.run(16)
    if fault == "power":
        rig.power_cycle(6)
        rig.login()
    else:
        rig.pipe.bias_percent = -100
        rig.run(17)
        rig.pipe.bias_percent = 0
    rig.do("batch resume 1")
    rig.run(70)
    assert (1.95 if 1 in taught_by else 1.6) < delivered(rig) <= 2 and 0.1 < uncounted(rig) <= stated(rig)


def test_shuts_from_full_flow_do_not_make_one_from_slow_flow_look_early():
    rig = travelling()
    for seconds in (10, 10, 2):
        run_free(rig, seconds)
        assert conditions(rig) == {}
    deliver(rig, 0.1)
    assert conditions(rig) == {}


def test_a_pause_as_the_fast_stage_shuts_does_not_make_later_shuts_look_early():
    rig = travelling()
    rig.do("batch start 1 volume=1")
    while not rig.board.outputs[VALVE_FAST]:
        rig.run(0.25)
    while rig.board.outputs[VALVE_FAST]:
        rig.run(0.05)
    rig.do("stop")
    rig.run(7)
    rig.do("batch resume 1")
    rig.run(30)
    run_free(rig, 10)
    assert len(rig.tickets()) == 2 and conditions(rig) == {}


@pytest.mark.parametrize("taught_by", ["preset", "stop"])
def test_a_meter_that_dies_during_the_stroke_from_full_flow_is_on_the_ticket(taught_by):
    rig = travelling()
    deliver(rig, 1) if taught_by == "preset" else run_free(rig, 10)
    rig.before = rig.pipe.true_volume
    rig.do("batch start 1")
    rig.run(10)
    rig.do("stop")
    rig.run(0.8)
    rig.pipe.bias_percent = -100
    assert "the pulses ended sooner" in rig.do("batch end 1")
    assert 0.04 < uncounted(rig) <= stated(rig) + 0.0001  # a pulse


def test_times_that_were_stored_without_those_of_full_flow_are_still_used():
    rig = practised()
    state = rig.station.state
    with state.change():
        state.put("times1", state.get("times1")[:2])
    rig.power_cycle()
    rig.login()
    rig.do("batch start 1")
    rig.run(10)
    rig.pipe.bias_percent = -100
    assert "may have passed uncounted" in rig.do("batch end 1")


def test_a_valve_too_slow_to_move_for_a_small_first_preset_gets_advice_that_works():
    rig = rack(lag=0.2)
    rig.pipe.valve.open_lag_s = 2
    rig.do("batch start 1 volume=0.05")
    rig.run(17)
    assert rig.pipe.true_volume == 0 and "run a batch without a preset first" in rig.do("status")
    rig.do("batch end 1")
    run_free(rig, 8)
    assert deliver(rig, 0.05) == pytest.approx(0.05 + 0.0125 * 0.2, abs=0.001) and conditions(rig) == {}
