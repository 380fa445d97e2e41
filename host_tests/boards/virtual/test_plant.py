import sys
import types

import mpmath
import pytest

from flowcomp.board import PROVER_LAUNCH, VALVE_FAST, VALVE_SLOW
from flowcomp_boards.virtual import annex_v
from flowcomp_boards.virtual.part import Part
from flowcomp_boards.virtual.plant import Plant, Transmitter, Valve


@pytest.fixture
def plant():
    return Plant()


@pytest.fixture
def line(plant):
    return plant.lines[0]


def run(plant, seconds, step_ms=250):
    for _ in range(1000 * seconds // step_ms):
        plant.advance(step_ms)


@pytest.mark.parametrize("flow", [97.3, 1234.5, 36000])
def test_an_exact_volume_gives_exactly_its_pulses(plant, line, flow):
    plant.density15, line.temp, line.flow, line.stop_after = 715.4, 25, flow, 150
    run(plant, 6000)
    assert (line.pulses, line.whole_second_pulses(), line.flow) == (150_000, 150_000, 0)
    assert line.true_mass == pytest.approx(105920, abs=0.6)  # МИ 3241, А.2, whose CTPL is rounded


def test_the_end_of_a_volume_also_ends_a_ramp_of_the_flow(plant, line):
    line.stop_after = 1
    plant.ramp(line, "flow", 3600, 100)
    run(plant, 200)
    assert (line.true_volume, line.flow) == (pytest.approx(1), 0)


def test_a_mass_meter_counts_tonnes(plant, line):
    plant.density15, line.mass_meter, line.k_factor, line.flow = 800, True, 500, 100
    run(plant, 360)
    assert line.true_mass == pytest.approx(8000)
    assert line.pulses + line.phase == pytest.approx(4000)


@pytest.mark.parametrize(("flow", "percent"), [(10, 0.5), (150, 0.35), (900, 0.2)])
def test_bias_and_curve_add(plant, line, flow, percent):
    line.flow, line.bias_percent, line.curve = flow, 0.1, [(100, 0.4), (200, 0.1)]
    run(plant, 36)
    assert line.pulses + line.phase == pytest.approx(10 * flow * (1 + percent / 100))


def test_added_pulses_are_true_product(plant, line):
    plant.density15, line.second_train_ratio = 800, 0.5
    line.add_pulses(2500)
    assert (line.pulses, line.whole_second_pulses()) == (2500, 1250)
    assert (line.true_volume, line.true_mass) == pytest.approx((2.5, 2000))


@pytest.mark.parametrize("seconds", [1, 600])
def test_ramps_are_integrated_to_a_part_in_a_million(plant, line, seconds):
    plant.density15, line.temp = 720, -20
    for name, target in (("flow", 3600), ("temp", 80), ("pressure", 6)):
        plant.ramp(line, name, target, seconds)
    plant.advance(1000 * seconds)

    def mass_flow(x):
        return x * annex_v.to_observed("products", 720, -20 + 100 * float(x), 6 * float(x))

    assert line.true_mass == pytest.approx(seconds * float(mpmath.quad(mass_flow, [0, 1])), rel=1e-6)
    assert (line.flow, line.temp, line.pressure) == (3600, 80, 6)


def test_a_line_in_series_carries_the_same_mass_at_its_own_conditions(plant):
    control, working = plant.lines[0], plant.lines[2]
    working.flow, working.density15, control.temp, control.in_series_with = 360, 715.4, 25, working
    run(plant, 10)
    assert control.true_mass == pytest.approx(715.4)
    assert control.true_volume == pytest.approx(1 / 0.98705, rel=1e-5)


def test_a_valve_follows_its_stages_late(plant, line):
    line.flow, line.valve = 3600, Valve(0.8, 0.1)
    run(plant, 5)
    plant.output(VALVE_SLOW, True)
    plant.advance(2000)
    assert line.true_volume == pytest.approx(0.12)
    plant.output(VALVE_FAST, True)
    plant.advance(3000)
    plant.output(VALVE_FAST, False)
    plant.output(VALVE_SLOW, False)
    run(plant, 5)
    assert line.true_volume == pytest.approx(0.2 + 3)


def test_a_valve_travels_over_its_stroke(plant, line):
    line.flow, line.valve = 3600, Valve(0.5, 0.1, 4)
    plant.output(VALVE_FAST, True)
    plant.output(VALVE_SLOW, True)
    plant.advance(2500)
    assert line.true_volume == pytest.approx(0.5)  # 2 s on the way to half of 1 m³/s
    plant.advance(3000)
    plant.output(VALVE_SLOW, False)
    run(plant, 6)
    assert line.true_volume == pytest.approx(2 + 1 + 0.5 + 2)


@pytest.mark.parametrize(("open_ms", "m3"), [(1000, 0), (3000, 1.5)])
def test_a_valve_that_opens_later_than_it_shuts_ignores_a_brief_order(plant, line, open_ms, m3):
    line.flow, line.valve = 3600, Valve(0.5, 1)
    line.valve.open_lag_s = 2
    plant.output(VALVE_SLOW, True)
    plant.advance(open_ms)
    plant.output(VALVE_SLOW, False)
    run(plant, 5)
    assert line.true_volume == pytest.approx(m3)


def test_a_valve_can_stick_and_leak(plant, line):
    line.flow, line.valve = 3600, Valve(0, 0.5)
    plant.output(VALVE_SLOW, True)
    run(plant, 1)
    line.valve.stuck = True
    plant.output(VALVE_SLOW, False)
    run(plant, 2)
    line.valve.stuck, line.valve.leak = False, 0.01
    run(plant, 3)
    assert line.true_volume == pytest.approx(1.5 + 0.03)


def test_pulse_edges_have_exact_times(plant, line):
    line.flow = 36  # 10 Hz
    plant.advance(30)
    plant.advance(250)
    assert (line.edge_ms(1), line.edge_ms(2), line.phase) == pytest.approx((100, 200, 0.8))


def test_the_densitometer_gives_the_makers_check_value(plant):
    plant.densitometer.temp, plant.densitometer.pressure = 10, 0.1
    assert 1e6 / plant.densitometer.period_us(855.689) == pytest.approx(730, abs=2e-4)


def test_the_densitometer_has_its_own_conditions_and_may_follow_a_line(plant, line):
    line.density15, line.temp, plant.densitometer.temp = 715.4, 60, 25
    plant.densitometer.line = line
    assert plant.read("density") == pytest.approx(715.4 * 0.98705, abs=0.004)


@pytest.mark.parametrize(
    ("temp", "fault", "nanoamperes"),
    [
        (25.001, None, 8_000_160),
        (-70, None, 3_800_000),
        (170, None, 20_500_000),
        (25, "open", 0),
        (25, "short", 25_000_000),
        (25, "silent", None),
        (25, 3.5, 3_500_000),
    ],
)
def test_a_transmitters_current(plant, line, temp, fault, nanoamperes):
    plant.ideal, line.temp = True, temp
    plant.transmitters[5] = Transmitter("line1.temp", 0, 100)
    plant.transmitters[5].fault = fault
    assert plant.current_na(5) == nanoamperes


def test_the_converter_reads_in_steps_of_62_5_microvolts(plant):
    plant.transmitters[0] = transmitter = Transmitter("water", 0, 16)
    plant.water, transmitter.gain, transmitter.offset_ma = 6, 1.001, 0.0006
    assert plant.current_na(0) == 10_010_833  # 10.0106 mA on 75 Ω is 12012.72 steps
    assert plant.current_na(1) == 0


def test_a_plug_in_is_found_by_its_name_and_takes_part_in_steps(plant, line, monkeypatch):
    class Drum(Part):
        volume = 0.0

        def __init__(self):
            self.seen = []

        def next_event_ms(self):
            return 100.5

        def step(self, start_ms, ms):
            self.volume += line.step_volume
            self.seen.append((start_ms, ms))

        def output(self, number, on):
            self.seen.append((number, on))

    module = types.SimpleNamespace(create=lambda _, number: Drum())
    monkeypatch.setitem(sys.modules, "flowcomp_boards.virtual.drum", module)
    drum = plant.part("drum2")
    line.flow = 3600
    plant.advance(250)
    plant.output(PROVER_LAUNCH, True)
    assert drum.seen == [(0, 100.5), (100.5, 149.5), (PROVER_LAUNCH, True)]
    assert plant.read("drum2.volume") == pytest.approx(0.25)


@pytest.mark.parametrize("name", ["line4", "line", "loop0", "loop01", "loop17", "valve9", "board", "", "a.b"])
def test_there_is_no_such_part(plant, name):
    with pytest.raises(KeyError):
        plant.part(name)
