"""What a failing meter or a sinking signal hides must neither overfill a preset nor pass unmarked."""

import sys

import pytest

from flowcomp import supervisor
from flowcomp.board import VALVE_SLOW
from flowcomp.metering import flags
from flowcomp_boards.virtual.board import Restart
from flowcomp_boards.virtual.plant import Transmitter
from host_tests.support.master import START_VOLUME
from host_tests.support.rack import (
    conditions,
    deliver,
    delivered,
    is_open,
    marks,
    practised,
    rack,
    write,
)
from host_tests.support.rig import ONE_LINE, Rig


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("mass_meter", [False, True])
def test_a_preset_resumed_after_a_meters_failure_is_not_overfilled(restart, mass_meter):
    rig = rack({"line1.meter": "mass"} if mass_meter else None)
    rig.pipe.mass_meter = mass_meter
    deliver(rig, 1)
    rig.before = rig.pipe.true_volume
    rig.do("batch start 1 volume=3")
    rig.run(20)
    rig.pipe.bias_percent = -100
    rig.run(20)
    rig.do("batch resume 1")
    rig.run(20)
    rig.pipe.bias_percent = 0
    if restart:
        rig.power_cycle()
        rig.login()
    rig.do("batch resume 1")
    rig.run(90)
    assert 2.9 < delivered(rig) <= 3 and "short" in marks(rig)
    uncounted = (delivered(rig) - float(str(rig.tickets()[-1]["gross"]))) * (0.7061 if mass_meter else 1)
    assert uncounted <= float(str(conditions(rig)["low_flow"]["value"])) < uncounted + 0.1
    assert f"{'t' if mass_meter else 'm³'} may be missing" in rig.do("ticket 2")
    assert deliver(rig, 1) == pytest.approx(1, abs=0.001)


def test_resuming_again_and_again_with_a_dead_meter_ends_in_a_refusal():
    rig = practised()
    rig.pipe.bias_percent = -100
    rig.do("batch start 1 volume=0.5")
    for _ in range(8):
        rig.run(12)
        said = rig.send("batch resume 1")
    assert "may have passed uncounted, or" in said and delivered(rig) <= 0.5


def test_a_pick_up_that_comes_and_goes_does_not_overfill():
    rig = practised()
    rig.do("batch start 1 volume=3")
    rig.run(12)
    for _ in range(20):
        for rig.pipe.bias_percent, seconds in ((-100, 8), (0, 1)):
            rig.run(seconds)
    assert not is_open(rig) and delivered(rig) <= 3


@pytest.mark.parametrize("seconds", [0.5, 3])
def test_a_pause_with_a_dead_meter_does_not_overfill(seconds):
    rig = practised()
    rig.do("batch start 1 volume=2")
    rig.run(15)
    rig.pipe.bias_percent = -100
    rig.run(seconds)
    rig.do("stop")
    rig.run(8)
    rig.pipe.bias_percent = 0
    rig.do("batch resume 1")
    rig.run(90)
    assert delivered(rig) == pytest.approx(2, abs=0.0125)  # a cycle's flow


def test_a_dead_meter_does_not_get_its_whole_no_flow_time_for_a_small_preset():
    rig = practised()
    rig.pipe.bias_percent = -100
    rig.do("batch start 1 volume=0.07")  # 10 s would be 125 L
    rig.run(20)
    assert 0 < delivered(rig) <= 0.07


def test_a_meter_that_dies_just_before_the_end_is_on_the_ticket():
    rig = practised()
    rig.do("batch start 1")
    rig.run(20)
    rig.pipe.bias_percent = -100
    rig.run(0.5)
    assert "may have passed uncounted" in rig.do("batch end 1")


@pytest.mark.parametrize("wait", [0, 1, 2, 3])
@pytest.mark.parametrize(("change", "noted"), [("sinks", True), ("warms", False), ("steps", False)])
def test_a_signal_that_is_running_away_at_the_end_is_on_the_ticket(change, noted, wait):
    rig = Rig()
    pipe, loop = rig.plant.lines[0], Transmitter("line1.temp", -50, 50)
    rig.plant.transmitters[0], pipe.temp, pipe.flow = loop, 25, 100
    rig.configure(ONE_LINE | {"line1.temp_loop": 1, "loop1.at_4ma": -50, "loop1.at_20ma": 50})
    rig.do("batch start")
    rig.run(30 + wait)
    if change == "sinks":
        loop.fault = 16.0
        rig.plant.ramp(loop, "fault", 0.0, 30)
    else:
        rig.plant.ramp(pipe, "temp", 35, 30 if change == "warms" else 0)
    rig.run(6)
    assert ("drifting fast" in rig.do("batch end")) == noted
    if noted:
        assert float(str(conditions(rig)["temp"]["gross"])) >= 6 * 100 / 3600


def test_memory_running_out_at_any_call_of_a_cycle_neither_overfills_nor_loses_a_pulse(monkeypatch):
    monkeypatch.setattr("gc.collect", lambda: None)  # slow on CPython
    rig = practised()
    del rig.station.report_failure
    calls = set()

    def fail(frame, event, _):
        called = (frame.f_code, frame.f_back.f_code, frame.f_back.f_lineno)
        name = frame.f_code.co_filename
        if "/flowcomp/" in name and not name.endswith("integrity.py") and called not in calls:
            while frame and frame.f_code.co_name not in ("_poll", "_background"):
                frame = frame.f_back
            if frame:
                calls.add(called)
                raise MemoryError  # which also ends the tracing

    for _ in range(3):
        before = rig.pipe.true_volume
        rig.do("batch start 1 volume=1")
        for _ in range(200):
            sys.settrace(fail)
            try:
                rig.run(0.3)
            finally:
                sys.settrace(None)
            assert rig.station.lines[0].batch or not is_open(rig)
        rig.send()
        assert rig.pipe.true_volume - before == pytest.approx(1, abs=0.005)
    rig.run(30)
    assert len(calls) > 100 and len(rig.tickets()) == 4
    assert sum(ticket["pulses"] for ticket in rig.tickets()) == rig.pipe.pulses


@pytest.mark.parametrize("where", ["delivery.open_valve", "delivery.learn", "ticketing.build"])
def test_a_fault_in_an_order_or_a_job_leaves_the_valve_shut_and_makes_one_ticket(where, monkeypatch):
    rig = practised()
    del rig.station.report_failure
    with monkeypatch.context() as patch:
        patch.setattr("flowcomp.metering." + where, lambda *_: 1 // 0)
        write(rig, START_VOLUME, amount=300)
        rig.run(60)
        assert not is_open(rig) and rig.station.alarms.latched[0] & flags.JOB
    if where == "delivery.open_valve":
        assert "has failed" in rig.master.outcome()
        rig.do("batch resume 1")
    rig.run(90)
    assert delivered(rig) == pytest.approx(0.3, abs=0.001) and len(rig.tickets()) == 2
    assert sum(ticket["pulses"] for ticket in rig.tickets()) == rig.pipe.pulses


def test_a_fault_in_the_cycle_shuts_the_valve_and_keeps_the_preset(monkeypatch):
    rig = practised()
    rig.do("batch start 1 volume=2")
    rig.run(20)
    with monkeypatch.context() as patch, pytest.raises(Restart):
        patch.setattr("flowcomp.computer.Computer", lambda _: rig.computer)
        patch.setattr("flowcomp.metering.valve.Valve.steer", lambda *_: 1 // 0)
        supervisor.run(rig.board)
    assert not rig.board.outputs[VALVE_SLOW]
    rig.boot()
    rig.login()
    rig.run(6)
    rig.do("batch resume 1")
    rig.run(60)
    assert "interrupted" in marks(rig) and 1.9 < delivered(rig) <= 2
