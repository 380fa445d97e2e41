"""The prover gate's program and its DMA, on rp2040py's models of both."""

import math
import random

import pytest

MS = 1e6
DETECTORS = (22, 26)


@pytest.fixture
def gate(rp2, counters):
    return rp2.load("pico.gate").PioGate()


def switch(at_ms, held_ms=2):
    """A contact that bounces as it closes and as it opens."""
    bounces = [(0, 0), (0.05, 1), (0.2, 0), (0.3, 1), (0.5, 0)]
    bounces += [(held_ms, 1), (held_ms + 0.3, 0), (held_ms + 0.4, 1)]
    return [((at_ms + ms) * MS, level) for ms, level in bounces]


def edges_before(ms, hertz):
    """Of `Pins.pulses`, which rises half a period in; the filter passes an edge 5 µs later."""
    return math.ceil((ms - 0.005) * hertz / 1000 - 0.5)


@pytest.mark.parametrize("line", [0, 1, 2])
@pytest.mark.parametrize("pair", [0, 1])
def test_passes_are_timed_to_a_quarter_microsecond_while_all_lines_count(rp2, counters, gate, line, pair):
    rng = random.Random(10 * line + pair)
    sent = 0
    for _ in range(4):
        rates = [rng.uniform(1000, 3000) for _ in range(3)]
        first, second = rng.uniform(1, 3), rng.uniform(20, 30)
        for other, hertz in enumerate(rates):
            rp2.pins.pulses(2 + other, hertz, 100)
        gate.arm(line, pair, bounce_ms=1)
        rp2.pins.play(DETECTORS[pair], switch(first) + switch(second))
        rp2.pins.play(DETECTORS[1 - pair], switch(0.5) + switch(10))
        rp2.wait(101)
        sent += 100
        hertz = rates[line]
        whole = edges_before(second, hertz) - edges_before(first, hertz)
        pulses, between_detectors, of_pulses = gate.result()
        assert pulses == whole
        assert between_detectors == pytest.approx((second - first) * MS, abs=250)
        assert of_pulses == pytest.approx(whole * 1e9 / hertz, abs=250)
        assert [counters.count(channel) for channel in range(3)] == [sent] * 3


def test_a_long_pass_at_10_khz(rp2, gate):
    rp2.pins.pulses(2, 10_000, 5100)
    gate.arm(0, 0, 20)
    rp2.pins.play(22, switch(1.02) + switch(501.0873))
    rp2.wait(520)
    pulses, between_detectors, of_pulses = gate.result()
    assert pulses == 5001
    assert pulses * between_detectors / of_pulses == pytest.approx(5000.673, rel=1e-6)


def test_progress_and_the_wait_for_the_last_edge(rp2, gate):
    assert (gate.detectors_passed(), gate.result()) == (0, None)
    rp2.pins.pulses(2, 10)  # rises at 50, 150, 250 ms
    gate.arm(0, 0, 5)
    rp2.pins.play(22, switch(20) + switch(170))
    for ms, passed in ((10, 0), (20, 1), (130, 1), (20, 2)):
        rp2.wait(ms)
        assert (gate.detectors_passed(), gate.result()) == (passed, None)
    rp2.wait(500)
    assert gate.result() == pytest.approx((2, 150 * MS, 200 * MS), rel=2e-6)
    gate.disarm()
    assert (gate.detectors_passed(), gate.result()) == (0, None)


def test_a_slow_piston_that_holds_the_switch_past_the_bounce_time(rp2, gate):
    rp2.pins.pulses(2, 100)
    gate.arm(0, 0, 5)
    rp2.pins.play(22, switch(1, held_ms=300) + switch(1001))
    rp2.wait(1100)
    assert gate.result() == pytest.approx((100, 1e9, 1e9), rel=1e-6)


def test_a_switch_that_is_closed_when_armed_is_not_a_detector(rp2, gate):
    rp2.pins.drive(22, 0)
    gate.arm(0, 0, 5)
    rp2.wait(50)
    assert gate.detectors_passed() == 0


def test_a_pass_without_a_whole_pulse(rp2, gate):
    gate.arm(0, 0, 1)
    rp2.pins.play(22, switch(1) + switch(11))
    rp2.pins.pulses(2, 10)
    rp2.wait(60)
    assert gate.result() == pytest.approx((0, 10 * MS, 0), abs=250)


def test_arming_again_in_mid_pass_and_on_another_line_starts_afresh(rp2, gate):
    rp2.pins.pulses(2, 3000)
    rp2.pins.pulses(3, 1000)
    gate.arm(0, 0, 1)
    rp2.pins.play(22, switch(1) + switch(20) + switch(40))
    rp2.wait(10)
    gate.arm(1, 0, 1)
    rp2.wait(40)
    assert gate.result() == pytest.approx((20, 20 * MS, 20 * MS), rel=2e-5)


@pytest.mark.parametrize(("minutes", "measured"), [(18, True), (19, False)])
def test_a_pass_longer_than_the_clock_is_never_reported(rp2, gate, minutes, measured):
    rp2.pins.pulses(2, 0.1)
    gate.arm(0, 0, 1)
    rp2.pins.play(22, switch(1) + switch(1 + 60_000 * minutes))
    rp2.wait(60_000 * minutes + 10_000)
    expected = (6 * minutes, 60e9 * minutes, 60e9 * minutes)
    assert gate.result() == (pytest.approx(expected, rel=1e-9) if measured else None)


def test_running_every_instruction_gives_the_same_pass(rp2, gate):
    rp2.pins.skip_loops = False
    rp2.pins.pulses(2, 50_000)
    gate.arm(0, 0, 0)
    rp2.pins.play(22, [(21_000, 0), (40_000, 1), (228_000, 0)])
    rp2.wait(0.3)
    assert gate.result()[0] == 10
    assert gate.result()[1:] == pytest.approx((207_000, 200_000), abs=250)
