"""The counting program and its DMA, on rp2040py's models of both."""

import random

import pytest

WRAP = 2**30
US = 1000


@pytest.fixture
def period(rp2, counters):
    return rp2.load("pico.period").Period(0)


def test_each_channel_counts_its_own_pin_without_the_processor(rp2, counters):
    for channel in range(7):
        rp2.pins.pulses(2 + channel, 10_000, 100 + channel)
    rp2.wait(20)
    assert [counters.count(channel) for channel in range(7)] == list(range(100, 107))


@pytest.mark.parametrize("level", [0, 1])
def test_an_input_at_rest_is_no_pulse(rp2, level):
    rp2.pins.drive(2, level)
    counters = rp2.load("pico.counters")
    counters.start()
    rp2.wait(1)
    assert counters.count(0) == 0


@pytest.mark.parametrize("glitch_us", [1, 10, 5000])
@pytest.mark.parametrize("resting", [0, 1])
def test_a_level_counts_if_it_lasts_the_filter_time(rp2, counters, glitch_us, resting):
    counters.set_glitch(0, glitch_us)
    rp2.pins.drive(2, resting)
    rp2.wait(20)
    for width, total in ((glitch_us * US - 100, 0), (glitch_us * US, 20)):
        for phase in range(20):
            rp2.pins.play(2, [(phase * 7, 1 - resting), (phase * 7 + width, resting)])
            rp2.wait(20)
        assert counters.count(0) == total


def test_50_khz_passes_the_default_filter(rp2, counters):
    counters.set_glitch(0, 10)
    rp2.wait(1)
    rp2.pins.pulses(2, 50_000, 1000)
    rp2.wait(21)
    assert counters.count(0) == 1000


def noisy_train(pulses, period_us, seed):
    """Each level has up to three spikes of up to 8 µs, clear of its first 11 µs."""
    rng = random.Random(seed)
    for half in range(2 * pulses):
        start, level = half * period_us * US / 2, half % 2
        yield start, level
        for spike in range(rng.randrange(4)):
            at = start + (12 + 12 * spike) * US
            yield at, 1 - level
            yield at + rng.uniform(0.01, 8) * US, level


def test_spikes_change_neither_the_count_nor_the_period(rp2, counters, period):
    counters.set_glitch(0, 10)
    rp2.pins.play(2, noisy_train(500, 100, seed=1))
    rp2.wait(1)
    period.measure()
    rp2.wait(60)
    assert counters.count(0) == 500
    assert period.measure() == pytest.approx(100e6, rel=1e-6)


def test_changing_the_filter_under_flow_loses_nothing(rp2, counters):
    rp2.pins.pulses(2, 10_000, 200)
    for step in range(300):
        counters.set_glitch(0, 5 + step % 30)
        rp2.wait(0.0731)
    assert counters.count(0) == 200


def test_counters_wrap_and_run_on_even_when_all_wrap_together(rp2, counters):
    for channel in range(7):
        rp2.mcu.dma.channels[channel]._trans_count = 2  # as after 30 hours at 10 kHz
        assert counters.count(channel) == WRAP - 3
        rp2.pins.pulses(2 + channel, 10_000, 10)
    rp2.wait(2)
    assert [counters.count(channel) for channel in range(7)] == [7] * 7


@pytest.mark.parametrize("hertz", [1, 1.7, 3.9, 50.3, 987.654321, 9999.7])
def test_a_steady_rate_gives_a_steady_period_to_2e_7(rp2, period, hertz):
    rp2.pins.pulses(2, hertz)
    readings = []
    for _ in range(4 if hertz > 100 else 16):
        rp2.wait(250)
        readings.append(period.measure())
    settled = readings[1 if hertz > 100 else 7 :]
    assert settled == pytest.approx([1e12 / hertz] * len(settled), rel=2e-7)


def test_the_period_holds_across_the_wraps_of_stamp_count_and_ticks(rp2, period):
    rp2.ticks_start = WRAP - 15_000
    rp2.mcu.dma.channels[0]._trans_count = 100
    rp2.pins.pulses(2, 7)
    for second in range(60):
        rp2.wait(1000)
        reading = period.measure()
        assert second < 2 or reading == pytest.approx(1e12 / 7, rel=1e-7)


def test_the_period_ends_two_seconds_after_the_last_pulse_and_does_not_span_the_pause(rp2, period):
    rp2.pins.pulses(2, 100, 50)
    readings = []
    for _ in range(12):
        rp2.wait(250)
        readings.append(period.measure())
    assert readings == [None] + [pytest.approx(1e10, rel=1e-6)] * 8 + [None] * 3
    rp2.pins.pulses(2, 200)
    rp2.wait(250)
    assert period.measure() is None
    rp2.wait(250)
    assert period.measure() == pytest.approx(5e9, rel=1e-6)


def test_a_call_after_the_stamps_have_wrapped_gives_none(rp2, period):
    rp2.pins.pulses(2, 10)
    rp2.wait(250)
    period.measure()
    rp2.wait(30_000)
    assert period.measure() is None


def test_skipping_idle_loops_gives_the_stamps_of_running_every_instruction(rp2):
    stamps = []
    for skip in (True, False):
        rp2.pins.skip_loops = skip
        rp2.mcu.reset()
        rp2.pins.rewire()
        counters = rp2.load("pico.counters")
        counters.start()
        counters.set_glitch(0, 10)
        rp2.pins.play(2, noisy_train(3, 100, seed=2))
        rp2.wait(0.4)
        stamps.append((counters.count(0), rp2.mcu.read_uint32(counters.STAMPS)))
        for channel in rp2.mcu.dma.channels:
            channel.abort()
    assert stamps[0] == stamps[1]
    assert stamps[0][0] == 3
