"""The ESP32 board against the model of its MicroPython."""

import random

import pytest

from flowcomp.board import OUTPUTS, PERMISSIVE, POWER_FAILING, SEAL_OPEN, WRAP, Wiring, elapsed
from flowcomp.text import Refusal
from host_tests.support.esp32 import LAP, SCL, SDA, TX, Panic, Reset

PULSE_PINS = (32, 33, 34, 35, 36, 39)


@pytest.fixture
def board(esp32):
    board = esp32.start()
    board.configure(Wiring())
    return board


def test_each_train_has_its_own_counter(esp32, board):
    for place, pin in enumerate(PULSE_PINS):
        esp32.pulses(pin, 10 + place)
    assert [board.pulses(channel) for channel in range(6)] == [10, 11, 12, 13, 14, 15]


def test_a_lap_during_a_flash_write_raises_no_interrupt(esp32, board):
    esp32.hertz[32] = 50_000
    for _ in range(3):
        esp32.erase(400_000)
        assert board.pulses(0) == int(esp32.sent[32])
    esp32.units[0].irq(print, 32)  # as machine.Counter has it
    with pytest.raises(Panic):
        esp32.erase(700_000)


def test_the_count_is_exact_under_any_delay_of_less_than_a_lap(esp32, board):
    chance, true, count = random.Random(3), 0, 0
    while true < WRAP + 200 * LAP:  # past the wrap of the board's count
        pulses = chance.choice((LAP - 1, chance.randrange(LAP)))
        esp32.pulses(32, pulses)
        true += pulses
        count += elapsed(board.pulses(0), count)
        assert count == true


def test_a_poll_in_the_middle_of_a_reading_adds_no_lap(esp32, board):
    unit = esp32.units[0]

    def interrupted():
        del unit.value
        value = unit.value()
        esp32.pulses(32, 5)
        esp32.wait(100_000)
        return value

    esp32.pulses(32, 10)
    unit.value = interrupted
    assert [board.pulses(0), board.pulses(0)] == [10, 15]


def test_laps_are_counted_while_the_core_is_still_loading(esp32):
    start = esp32.load("esp32.start")
    start.count_pulses()
    esp32.hertz = dict.fromkeys(PULSE_PINS, 50_000)
    esp32.wait(7_000_000)
    board = start.make_board()
    assert [board.pulses(channel) for channel in range(6)] == [int(esp32.sent[32])] * 6


@pytest.mark.parametrize(("hertz", "stall_ms"), [(50_000, 550), (10_000, 3170), (4000, 8000)])
def test_the_stalls_of_the_manual_lose_nothing(esp32, board, hertz, stall_ms):
    esp32.hertz[32] = hertz
    for _ in range(50):
        esp32.wait(99_000)  # since the last poll, at worst
        esp32.erase(1000 * stall_ms)
        esp32.run_scheduled()
    assert board.pulses(0) == int(esp32.sent[32])


def test_a_whole_lap_in_one_stall_is_lost(esp32, board):
    """The limit that the manual states."""
    esp32.hertz[32] = 50_000
    esp32.stall(700_000)
    assert board.pulses(0) == 35_000 - LAP


def test_a_new_filter_leaves_the_count_alone(esp32, board):
    esp32.pulses(32, 7, width_us=11)
    esp32.pulses(32, 100, width_us=9)
    wiring = Wiring()
    wiring.glitch_us = 12
    board.check(wiring)
    board.configure(wiring)
    esp32.pulses(32, 100, width_us=11)
    assert board.pulses(0) == 7


@pytest.mark.parametrize(("hertz", "within"), [(3, 0.15), (37, 0.016), (1013, 6e-4), (49_999, 1e-4)])
def test_the_rate_across_the_wrap_of_ticks(esp32, board, hertz, within):
    esp32.ticks_start = WRAP - 5_000_000
    esp32.hertz[33] = hertz
    for cycle in range(40):
        esp32.wait(250_000)
        period = board.period_ps(1)
        assert cycle < 8 or 1e12 / period == pytest.approx(hertz, rel=within)
    esp32.hertz[33] = 0
    for _ in range(8):
        esp32.wait(250_000)
        period = board.period_ps(1)
    assert period is None


def test_outputs_and_inputs_have_the_pins_of_the_manual(esp32, board):
    for number, pin in enumerate((18, 19, 4, 13, 12, 2)):
        board.output(number, True)
        assert [each for each, level in esp32.driven.items() if level and each not in (SDA, SCL, TX)] == [pin]
        for each in range(OUTPUTS):
            board.output(each, False)
    inputs = (SEAL_OPEN, POWER_FAILING, PERMISSIVE, PERMISSIVE + 1, PERMISSIVE + 2)
    for number, pin in zip(inputs, (27, 23, 14, 5, 15), strict=True):
        esp32.held_low = {pin}
        assert [each for each in inputs if board.input(each)] == [number]


@pytest.mark.parametrize("ms", [1, 3, 9, 10, 15, 250])
def test_idle_never_oversleeps(esp32, board, ms):
    for _ in range(20):
        esp32.wait(1700)
        before = esp32.us
        board.idle(ms)
        assert 0 < esp32.us - before <= 1000 * ms + 1000


def test_the_console_never_waits(esp32, board):
    text = bytes(range(256)) * 8
    while len(esp32.terminal) < len(text):
        board.idle(250 * board.console.blocked)
        board.console.write(text[len(esp32.terminal) :])
    assert esp32.terminal == text and not esp32.waited_for_console
    assert esp32.us < 200_000  # the line itself needs 178 ms


@pytest.mark.parametrize("pin", [SDA, SCL])
def test_a_held_bus_costs_no_time_and_comes_back(esp32, board, pin):
    esp32.hold_low(pin)
    for _ in range(4):
        before = esp32.us
        with pytest.raises(OSError):
            board.fram.write(0, bytes(256))
        assert esp32.us - before < 1000
        esp32.wait(150_000)
    esp32.hold_low(pin, False)
    esp32.wait(200_000)
    board.fram.write(0, b"back")
    assert board.fram.read(0, 4) == b"back"


def test_the_clock_counts_from_2000(esp32, board):
    assert board.clock.read() == 828_273_600  # 2026-03-31 12:00: 9586 days and 12 hours


def test_the_note_outlives_a_reset_but_not_a_power_cut(esp32, board):
    board.output(0, True)
    with pytest.raises(Reset):
        board.restart(service=True)
    assert not esp32.driven[18]
    for cause, name, note in ((2, "software", 255), (3, "watchdog", 255), (1, "power", 0)):
        esp32.reset(cause)
        assert esp32.load("esp32.start").read_note() == note
        assert esp32.start().reset_cause == name


@pytest.mark.parametrize("chip", ["ESP32S3", "ESP32-S2", "ESP32C3"])
def test_other_chips_are_refused_before_a_pin_is_driven(esp32, chip):
    esp32.chip = chip
    esp32.reset(1)
    with pytest.raises(OSError, match="not on the " + chip):
        esp32.start()
    assert not esp32.driven


def test_no_transfer_times_out_on_a_tick_of_the_system(esp32, board):
    def write_at_each_phase():
        for phase in range(0, 10_000, 250):
            esp32.wait(10_000 - esp32.us % 10_000 + phase)
            board.fram.write(0, bytes(256))

    write_at_each_phase()
    esp32.load("esp32.bus").CheckedBus.timeout_us = 10_000  # the Pico's
    board = esp32.load("esp32.start").make_board()
    with pytest.raises(OSError):
        write_at_each_phase()


def test_the_second_valve_is_refused_on_a_module_that_pulls_its_pin_up(esp32, board):
    wiring = Wiring()
    wiring.valve_lines = [0, 1, 2]
    board.check(wiring)
    esp32.strapping = 0x33
    with pytest.raises(Refusal, match="GPIO 12"):
        board.check(wiring)
    wiring.valve_lines = [0, 2]
    board.check(wiring)


def with_modbus(board, baud):
    wiring = Wiring()
    wiring.modbus = (baud, "even", 1)
    board.configure(wiring)


def test_the_bus_is_left_free_from_the_start_and_after_modbus_is_turned_off(esp32):
    esp32.load("esp32.start").outputs_off()
    assert esp32.driven[TX] == 1
    board = esp32.start()
    with_modbus(board, 19200)
    board.configure(Wiring())
    assert esp32.driven[TX] == 1


@pytest.mark.parametrize(
    "change", [("write", "b", b"x"), ("append", "a", b"x"), ("rename", "a", "b"), ("remove", "a")]
)
def test_a_change_of_the_files_waits_for_the_reply(esp32, board, change):
    board.files.write("a", b"x")
    with_modbus(board, 19200)
    before = esp32.us
    board.modbus.write(bytes(96))  # 55 ms
    getattr(board.files, change[0])(*change[1:])
    assert 55_000 <= esp32.us - before <= 56_000


def test_a_port_is_backed_up_until_the_wait_would_be_short(esp32, board):
    with_modbus(board, 1200)
    assert not board.modbus.backed_up()
    board.modbus.write(bytes(24))  # 220 ms
    esp32.wait(50_000)
    assert board.modbus.backed_up()
    esp32.wait(40_000)
    assert not board.modbus.backed_up()
