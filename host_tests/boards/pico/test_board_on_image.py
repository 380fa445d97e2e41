"""The Pico board on the official image, driven from the REPL."""

import ast

import pytest

from host_tests.support.emulator import Pico, compiled_firmware

pytestmark = pytest.mark.board
MS = 1e6
SET_UP = """
import gc, time
from flowcomp.board import *
from flowcomp_boards.pico import start
start.count_pulses()
board = start.make_board()
gc.threshold(-1)  # a collection would be timed with whatever it fell in

def wire(**fields):
    wiring = Wiring()
    for name, value in fields.items():
        setattr(wiring, name, value)
    board.check(wiring)
    board.configure(wiring)

def spin(ms):
    end = time.ticks_ms() + ms
    while time.ticks_ms() < end:
        board.poll()
        board.idle(end - time.ticks_ms())
"""


@pytest.fixture
def pico():
    pico = Pico(compiled_firmware(main=False))
    pico.execute(SET_UP)
    return pico


def value(pico, expression):
    return ast.literal_eval(pico.execute(f"print(repr(({expression})))"))


def begin(pico, code):
    """Start code and return once it runs; `pico.expect` takes what it prints."""
    pico.send(f"print('go')\n{code}\x04")
    pico.expect("go\r\n")


@pytest.mark.parametrize("hertz", [10_000, 50_000])
def test_three_lines_lose_nothing_across_a_flash_erase_of_400_ms(pico, hertz):
    pico.execute("wire(pulse_channels=[0, 1, 2])")
    pico.erase_ms, erases, start = 400, pico.erases, pico.ms
    for line in range(3):
        pico.pins.pulses(2 + line, hertz, hertz // 2 + line, delay_ms=line / 300)
    pico.execute("board.files.write('a', bytes(3000))")
    assert pico.erases > erases
    pico.run_until(lambda: not pico.pins.playing)
    assert pico.ms - start > 400
    assert value(pico, "[board.pulses(line) for line in range(3)]") == [hertz // 2 + n for n in range(3)]


def test_the_wired_glitch_filter_applies_to_both_trains(pico):
    pico.execute("wire(pulse_channels=[0, 3], glitch_us=20)")
    pulse = [(0, 0), (40_000, 1), (59_000, 0), (100_000, 1), (140_000, 0), (159_000, 1)]
    for pin in (2, 5):
        pico.pins.play(pin, [(n * 200_000 + ns, level) for n in range(50) for ns, level in pulse])
    pico.run(11)
    assert value(pico, "board.pulses(0), board.pulses(3)") == (50, 50)


def test_periods(pico):
    pico.pins.pulses(8, 987.654321)
    pico.pins.pulses(3, 4.1)
    assert value(pico, "wire(pulse_channels=[6]) or board.period_ps(6)") == pytest.approx(1012.5e6, rel=1e-4)
    pico.execute("gc.collect()")
    pico.pins.pulses(4, 50_000, 1500)
    fast = value(pico, "spin(5) or board.period_ps(2) or spin(5) or board.period_ps(2)")
    assert fast == pytest.approx(20e6, rel=1e-5)
    pico.execute(
        "for _ in range(3): spin(250); periods = board.period_ps(0), board.period_ps(1), board.period_ps(6)"
    )
    still, slow, densitometer = value(pico, "periods")
    assert still is None
    assert (slow, densitometer) == pytest.approx((1e12 / 4.1, 1e12 / 987.654321), rel=2e-7)


def test_a_gated_interpolated_pass_during_a_flash_write(pico):
    pico.execute("wire(detector_pairs=2); board.gate.arm(1, 1, 10)")
    pico.erase_ms = 400
    pico.pins.pulses(3, 2345.6, 1500)
    bouncing = [(0, 0), (0.1, 1), (0.4, 0), (30, 1), (30.5, 0), (31, 1)]
    pico.pins.play(26, [((at + ms) * MS, level) for at in (50, 550.321) for ms, level in bouncing])
    pico.execute("board.files.write('a', bytes(3000))")
    pico.run_until(lambda: not pico.pins.playing)
    passed, (pulses, between_detectors, of_pulses) = value(
        pico, "board.gate.detectors_passed(), board.gate.result()"
    )
    assert (passed, pulses) == (2, 1174)
    assert pulses * between_detectors / of_pulses == pytest.approx(2345.6 * 0.500321, rel=1e-6)
    assert value(pico, "board.pulses(1)") == 1500


def test_the_chips_on_the_bus_and_a_stuck_bus(pico):
    pico.chips[0x4A].volts[1] = 0.9
    del pico.chips[0x4B]
    assert not value(pico, "wire(loops=[9, 12]) or board.loops_ready()")
    readings = "board.loops_ready(), board.current_na(9), board.current_na(12)"
    assert value(pico, f"spin(250) or ({readings})") == (True, 12_000_000, None)
    pico.execute("board.fram.write(300, b'abc' * 300); board.clock.set(86400)")
    assert pico.chips[0x50].data[300:1200] == b"abc" * 300
    assert value(pico, "board.fram.read(300, 900), board.clock.read()") == (b"abc" * 300, 86400)

    pico.bus_stuck = True
    assert value(pico, f"spin(250) or ({readings})") == (True, None, None)
    pico.bus_stuck = False
    pico.mcu.i2c[0].reset()  # rp2040py ignores the reset that I2C() gives the controller
    assert value(pico, f"spin(450) or ({readings})") == (True, 12_000_000, None)


def test_open_wires_read_safe_and_each_signal_has_its_pin(pico):
    inputs = "[board.input(number) for number in range(5)]"
    assert value(pico, inputs) == [False] * 5
    for number, pin in enumerate((27, 19, 16, 17, 18)):
        pico.pins.drive(pin, 0)
        assert value(pico, inputs) == [other == number for other in range(5)]
        pico.pins.drive(pin, None)
    for number in range(7):
        pico.execute(f"board.output({number}, True)")
        assert [pin for pin in range(9, 16) if pico.pins.is_high(pin)] == list(range(9, 10 + number))


def test_the_full_station_fits_and_more_is_refused_by_name(pico):
    pico.execute(
        "wire(pulse_channels=list(range(7)), loops=list(range(16)), valve_lines=[0, 1, 2],"
        "permissive_lines=[0, 1, 2], detector_pairs=2, modbus=(19200, 'even', 1))"
    )
    assert value(pico, "bool(board.gate and board.modbus)")
    assert not value(pico, "wire() or bool(board.gate or board.modbus)")
    for fields, words in (
        ("pulse_channels=[7]", "state machines"),
        ("loops=[16]", "no current input 17"),
        ("valve_lines=[3]", "valves and permissives"),
        ("detector_pairs=3", "two pairs of prover detectors"),
    ):
        assert words in pico.execute(f"try: wire({fields})\nexcept Exception as error: print(error.text)")


def test_the_modbus_port_carries_a_longest_frame_each_way_without_waiting(pico):
    frame = bytes(range(256))
    pico.execute("wire(modbus=(9600, 'none', 2)); wire(modbus=(19200, 'even', 1))")
    assert pico.uart.settings == (pytest.approx(19200, rel=1e-3), "even", 1)
    pico.uart.send(frame)
    pico.run(160)
    start = pico.ms
    pico.execute("frame = board.modbus.read(); counts = board.modbus.write(frame), board.modbus.write(frame)")
    assert pico.ms - start < 20  # the frame takes 147 ms on the wire
    pico.run(160)
    assert pico.uart.received == frame
    assert value(pico, "counts, board.modbus.read()") == ((256, 0), b"")


def test_the_console_passes_every_byte_and_never_waits_for_the_terminal(pico):
    begin(
        pico,
        """
import micropython
micropython.kbd_intr(-1)
data, longest = b'', 0
while len(data) < 1024:
    board.idle(100)
    data += board.console.read()
while data:
    then = time.ticks_us()
    data = data[board.console.write(data):]
    longest = max(longest, time.ticks_us() - then)
    board.idle(5000) if data else time.sleep_ms(5)
print('longest', longest)
""",
    )
    pico.run(5)
    pico.host_reads = False
    pico.send(bytes(range(256)) * 4)
    pico.run(700)
    assert not pico.received
    pico.resume_reading()
    pico.run_until(lambda: b"longest" in pico.received, within_ms=50)
    assert pico.received[:1024] == bytes(range(256)) * 4
    assert int(pico.expect(r"longest \d+\r").split()[-1]) < 2000


@pytest.mark.parametrize("event", ["nothing", "console", "modbus", "power", "permissive"])
def test_idle_sleeps_until_something_needs_the_core(pico, event):
    pico.execute("wire(modbus=(38400, 'even', 1), permissive_lines=[2])")
    begin(pico, "board.idle(200); print('woke')")
    pico.run(50)
    assert not pico.received
    start, busy = pico.ms, pico.busy_ms
    if event == "console":
        pico.send("\r")
    elif event == "modbus":
        pico.uart.send(b"\x01")
    elif event != "nothing":
        pico.pins.drive(19 if event == "power" else 18, 0)
    pico.run_until(lambda: b"woke" in pico.received, step_ms=0.1)
    assert pico.ms - start == pytest.approx(150 if event == "nothing" else 0, abs=2)
    assert pico.busy_ms - busy < 2


def test_the_hot_path_allocates_only_the_converters_word(pico):
    code = """
wire(loops=list(range(16)), modbus=(19200, 'even', 1))
def passes():
    for _ in range(12):
        board.poll(); board.idle(50); board.pulses(0); board.input(1); board.current_na(3)
        board.console.read(); board.modbus.read(); board.feed_watchdog(); board.output(0, False)
def garbage():
    passes()
    gc.collect()
    before = gc.mem_alloc()
    passes()
    return gc.mem_alloc() - before
"""
    pico.execute(code)
    assert value(pico, "garbage()") <= 32 * 9  # two blocks for each step of 73 ms in 600
    pico.execute("wire(modbus=(19200, 'even', 1))")
    assert value(pico, "garbage()") == 0


def test_the_bus_is_left_free_and_a_reply_is_not_broken_by_a_flash_write(pico):
    pico.execute("start.outputs_off()")
    assert pico.pins.is_high(0)
    pico.execute("wire(modbus=(19200, 'even', 1))")
    erases = pico.erases
    begin(pico, "board.modbus.write(bytes(100)); board.files.write('a', bytes(3000)); wire(); print('done')")
    pico.run_until(lambda: pico.erases > erases)
    assert len(pico.uart.received) == 100
    pico.expect("done")
    assert pico.pins.is_high(0)
