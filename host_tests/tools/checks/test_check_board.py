"""Each way in which an item of `flowcomp check-board` can fail, on the models of the boards."""

import time

import pytest

from flowcomp.parameters import draft
from flowcomp.parameters.settings import Settings
from flowcomp_tools.checks.board.bench import Station
from flowcomp_tools.checks.board.layouts import ESP32, PICO
from flowcomp_tools.checks.board.procedure import check_at_repl
from flowcomp_tools.checks.person import Person
from flowcomp_tools.commands.check_board import PARTS
from flowcomp_tools.deploy.release import sources
from flowcomp_tools.deploy.targets import TARGETS
from flowcomp_tools.errors import ToolError
from host_tests.support.chips import Ds3231, Fram
from host_tests.support.hands import Hands, technician
from host_tests.support.model_bench import Esp32Bench, PicoBench
from host_tests.support.rig import ONE_LINE, Rig
from host_tests.support.rig_link import plug

STATUS = {"Worst cycle": "61 ms; overruns: 0", "Least free heap": "52000 bytes"}


def bench_of(kind):
    @pytest.fixture
    def bench(monkeypatch, tmp_path):
        (tmp_path / "data").mkdir()
        (tmp_path / "data" / "tickets.1").write_bytes(bytes(5000))
        bench = kind(monkeypatch, tmp_path / "data")
        bench.chips[0x50].data[:] = bytes(address * 7 % 251 for address in range(32768))
        bench.station = Station(status=dict(STATUS), settings=Settings({}))

        def check(*parts, act=lambda request: None, **options):
            person = technician(bench.connect, bench.feed, **options)
            bench.hands = Hands(monkeypatch, lambda request: act(request) or person(request))
            bench.report = check_at_repl(bench.repl, Person(), bench.station, parts or PARTS, None)
            bench.items = {item.name: item for item in bench.report.items}
            return {item.name: item.cause for item in bench.report.items if item.outcome == "failed"}

        bench.check = check
        yield bench
        bench.close()

    return bench


esp32, pico = bench_of(Esp32Bench), bench_of(PicoBench)


def only(failed, name):
    assert list(failed) == [name]
    return failed[name]


def test_a_sound_esp32_passes_and_is_left_as_it_was(esp32):
    fram = bytes(esp32.chips[0x50].data)
    assert esp32.check() == {}
    assert [item.outcome for item in esp32.report.items] == ["passed"] * 32
    assert esp32.report.passed and esp32.report.as_text().endswith("32 passed, 0 failed, 0 skipped.\n")
    assert esp32.sent[32] > 2 * 32767  # its counters have gone round
    assert (bytes(esp32.chips[0x50].data), esp32.scratch) == (fram, None)
    assert not any(esp32.driven[pin] for pin in ESP32.outputs)


@pytest.mark.parametrize("target", TARGETS.values())
def test_the_firmware_holds_nothing_of_the_check(target):
    assert not any("class Probe" in text for text in sources(target).values())


def test_the_pins_are_the_drivers_own(pico, monkeypatch, tmp_path):
    board, gate = pico.load("pico.board"), pico.load("pico.gate")
    assert (PICO.outputs, PICO.detector_pins) == (board.start.OUTPUT_PINS, gate.DETECTOR_PINS)
    assert (PICO.switch_pins, PICO.i2c, PICO.uart) == (board.INPUT_PINS[1:], board._I2C_PINS, board._UART[1:])
    esp32 = Esp32Bench(monkeypatch, tmp_path)
    board = esp32.load("esp32.board")
    assert (ESP32.outputs, ESP32.switch_pins) == (board.start.OUTPUT_PINS, board.INPUT_PINS[1:])
    esp32.close()


@pytest.mark.parametrize(
    ("fault", "part", "name", "cause"),
    [
        ({"heap": 110_000}, "system", "Heap", "SPIRAM"),
        ({"crc_us": 5000}, "system", "Speed", "slowed"),
        ({"strapping": 0x33}, "system", "GPIO 12 at reset", "WROVER-E"),
        ({"erase_ms": 1400}, "flash", "Flash", "slower"),
        ({"on_erase": lambda data: data[:-1] + b"\0"}, "flash", "Flash", "read back wrong"),
    ],
)
def test_the_board_itself(esp32, fault, part, name, cause):
    vars(esp32).update(fault)
    assert cause in only(esp32.check(part), name)
    assert not esp32.report.passed and name in esp32.report.summary()


def test_a_cycle_that_takes_all_its_time(esp32):
    esp32.station.status["Worst cycle"] = "250 ms; overruns: 4"
    assert "250 ms" in only(esp32.check("system"), "Worst cycle")


class Protected(Fram):
    def _write(self, position, byte):
        if position < 2:
            super()._write(position, byte)


class Noisy(Fram):
    reads = 0

    def _read(self, position):
        self.reads += 1
        return super()._read(position) ^ (self.reads == 1000)


class Eeprom(Fram):
    """Deaf for 5 ms after a write."""

    written_at = -9
    answers = property(lambda self: time.ticks_ms() - self.written_at > 5)

    def _write(self, position, byte):
        super()._write(position, byte)
        if position > 1:
            self.written_at = time.ticks_ms()


@pytest.mark.parametrize(
    ("chip", "cause"),
    [(Protected, "WP"), (lambda: Fram(8192), "less than 32"), (Noisy, "differ"), (Eeprom, "EEPROM")],
)
def test_a_wrong_fram_fails_and_keeps_its_contents(esp32, chip, cause):
    esp32.chips[0x50] = chip = chip()
    assert cause in only(esp32.check("fram"), "FRAM")
    assert not any(chip.data)


@pytest.mark.parametrize(
    ("address", "part", "name"), [(0x50, "fram", "FRAM"), (0x4A, "converters", "Converter 3")]
)
def test_a_silent_chip_fails_unless_it_is_not_fitted(esp32, address, part, name):
    del esp32.chips[address]
    assert f"{address:#x}" in only(esp32.check(part), name)
    assert esp32.check(part, fitted="no") == {}
    assert esp32.items[name].outcome == "skipped"
    esp32.station.loops, esp32.station.status["Totals are stored in"] = [10], "FRAM"
    assert list(esp32.check(part, fitted="no")) == [name]


@pytest.mark.parametrize(
    ("chip", "name", "cause"),
    [
        (lambda now: None, "Clock", "0x68"),
        (lambda now: Ds3231(now), "Clock", "cell is flat"),
        (lambda now: Ds3231(lambda: 0), "Clock", "has stopped"),
    ],
)
def test_the_clock(esp32, chip, name, cause):
    esp32.chips[0x68] = chip(lambda: esp32.us / 1e6)
    assert cause in only(esp32.check("clock"), name)


@pytest.mark.parametrize(("ppm", "failed"), [(90, []), (-90, []), (110, ["Crystal"]), (-110, ["Crystal"])])
def test_the_crystal_over_a_check_that_outlasts_the_microsecond_ticks(esp32, ppm, failed):
    esp32.chips[0x68]._now = lambda: esp32.us / 1e6 / (1 + ppm / 1e6)
    assert list(esp32.check("clock", "uart", act=lambda _: esp32.stall(1_500_000_000))) == failed
    assert esp32.items["Crystal"].found.startswith(f"{ppm:+} ± 0 ppm")


@pytest.mark.parametrize(
    ("gain", "cause"),
    [(1.001, "not calibrated"), (0.999, "`calibrate 5`"), (0, "No current"), (1.3, "shunt")],
)
def test_a_converter_that_is_off(esp32, gain, cause):
    esp32.gains[5] = gain
    assert cause in only(esp32.check("converters"), "Input 5 at 20 mA")


def test_a_converter_is_judged_after_its_calibration(esp32):
    keys = [draft.find_field(f"loop6.reads_{ma}ma").key for ma in (4, 20)]
    esp32.station.settings = Settings(dict(zip(keys, (4_004_000, 20_020_000), strict=True)))
    esp32.station.loops, esp32.gains[6] = [6], 1.001
    assert esp32.check("converters") == {}
    esp32.gains[6] = 1.002
    assert "drifted" in only(esp32.check("converters"), "Input 6 at 20 mA")
    esp32.station.settings = None
    assert "could not be read" in only(esp32.check("converters"), "Input 6 at 20 mA")


def test_a_leaking_input_and_a_converter_that_falls_silent(esp32):
    esp32.feed(15, 0.02)

    def unplug(request):
        esp32.chips[0x48].answers = False

    failed = esp32.check("converters", act=unplug)
    assert list(failed) == ["Converter 4", "Input 1 at 20 mA"]
    assert failed["Converter 4"].startswith("Input 15:") and "0x48" in failed["Input 1 at 20 mA"]


def test_missing_shorted_and_crossed_jumpers(esp32):
    def cross(request):
        if "Fit a jumper from each" in request:
            esp32.jumpers.update({18: 32, 19: 34, 4: 33, 13: 35, 2: 39})
            esp32.hold_low(39)
            return " "
        return None

    assert esp32.check("pulses", act=cross) == {
        "Line 2 pulses": "It follows GPIO 4. The jumper must go from GPIO 19 to GPIO 33.",
        "Line 3 pulses": "It follows GPIO 19. The jumper must go from GPIO 4 to GPIO 34.",
        "Line 2 second train": "The jumper from GPIO 12 to GPIO 36 is missing or broken.",
        "Line 3 second train": "GPIO 39 stays low: it is shorted, or still wired.",
    }
    assert [esp32.items[f"Line {line} period"].outcome for line in (1, 2)] == ["passed", "skipped"]


def test_a_jumper_can_be_put_right_at_once(esp32):
    def mend(request):
        return "Try these again" in request and (esp32.connect(4, 14) or "yes")

    assert "GPIO 4 to GPIO 14" in only(esp32.check("switches", missing=[14]), "Line 1 permissive")
    assert esp32.check("switches", missing=[14], act=mend) == {}


@pytest.mark.parametrize(("pulses", "cause"), [(-1, "are lost"), (1, "are added")])
def test_a_single_pulse_too_few_or_too_many(esp32, pulses, cause):
    once = [pulses]
    esp32.on_erase = lambda data: esp32.pulses(35, once.pop() if once else 0)
    assert cause in only(esp32.check("pulses"), "Line 1 second train")


def test_an_interrupt_that_crashes_the_chip_in_a_flash_write(esp32):
    esp32.on_erase = lambda data: esp32.units[0].irq(print, 32) or data
    assert "reset or hung" in only(esp32.check(), "Pulse inputs")
    assert [item.outcome for item in esp32.report.items[-4:]] == ["skipped"] * 4


def test_a_full_flash_fails_its_items_and_the_rest_go_on(esp32):
    def full(data):
        raise OSError(28)

    esp32.on_erase = full
    assert list(esp32.check("flash", "pulses", "uart")) == ["Flash", "Pulse inputs"]
    assert (esp32.items["UART at 19200"].outcome, esp32.scratch, esp32.hertz) == ("passed", None, {})


def test_the_uart(esp32):
    assert "GPIO 25 to GPIO 26 is missing" in esp32.check("uart", missing=[26])["UART at 19200"]
    esp32.echo = lambda sent: sent.replace(b"A", b"@")
    assert "changed" in esp32.check("uart")["UART at 115200"]


def test_a_changed_file(esp32, tmp_path):
    esp32.on_erase = lambda data: (tmp_path / "data" / "tickets.1").write_bytes(bytes(4999) + b"!") and data
    assert "failing" in only(esp32.check("flash"), "Stored data")


def test_skipping_and_interrupting(esp32):
    assert esp32.check("converters", "pulses", "uart", "switches", act=lambda request: "s") == {}
    assert esp32.report.passed and esp32.items["Line 3 permissive"].outcome == "skipped"

    def interrupt(request):
        raise KeyboardInterrupt

    assert esp32.check(act=interrupt) == {}
    assert esp32.report.summary().startswith("NOT FINISHED") and not esp32.report.passed
    assert esp32.hands.screen.endswith("Take off every jumper, and the calibrator.\n")


def test_a_seal_closed_in_service_mode(esp32):
    esp32.hold_low(27, False)
    with pytest.raises(ToolError, match="sealed"):
        esp32.check()


def test_a_provers_pass_and_the_periods_of_a_pico(pico):
    pico.erase_ms = 250
    assert list(pico.check("pulses", "switches", missing=range(3, 8))) == [
        jumper.name for jumper in PICO.pulse_jumpers()[1:6]
    ]
    assert pico.items["Densitometer period"].found == "100.00000 µs, +0.0 ppm"
    assert pico.items["Prover pass, pair 2"].outcome == "passed"


def test_a_period_that_is_five_millionths_off(pico):
    pico.pwm_error = 5e-6
    assert "suspect" in pico.check("pulses", missing=range(3, 9))["Line 1 period"]


def test_a_period_that_never_comes(esp32):
    esp32.load("esp32.rate").Rate.period_ps = lambda *_: None
    assert list(esp32.check("pulses")) == [f"Line {line} period" for line in (1, 2, 3)]


@pytest.mark.parametrize(
    ("disturb", "cause"),
    [
        (lambda pico: pico.pins.stop(2), "GP28"),
        (lambda pico: pico.pins.pulses(28, 50_000, 5), "GP28"),
        (lambda pico: pico.pins.pulses(22, 1000, 1), "The closings were"),
    ],
    ids=["no pulse after it", "pulses on the link", "a false detector"],
)
def test_a_disturbed_pass(pico, disturb, cause):
    pico.on_erase = lambda data: disturb(pico)
    assert cause in pico.check("switches", missing=[26])["Prover pass, pair 1"]
    assert pico.items["Prover pass, pair 2"].outcome == "skipped"


def test_a_pass_without_the_meters_jumper(pico):
    assert "GP9 to GP2 is missing" in pico.check("switches", missing=[2])["Prover pass, pair 1"]


@pytest.mark.parametrize(
    ("name", "seal_open", "command", "cause"),
    [
        ("virtual", True, "status", "needs a Pico or an ESP32"),
        ("pico", False, "status", "sealed"),
        ("pico", True, "batch start", "batch is open"),
        ("pico", True, "status", "Nothing was done"),
    ],
)
def test_the_firmware_is_not_stopped_without_need(
    monkeypatch, cli, tmp_path, name, seal_open, command, cause
):
    rig = Rig().configure(ONE_LINE)
    rig.do(command)
    rig.board.name, rig.board.seal_open = name, seal_open
    link = plug(monkeypatch, rig)
    Hands(monkeypatch, lambda request: "")
    code, _, error = cli("check-board", "--report", tmp_path / "report.txt")
    assert code == 1 and cause in error
    assert b"service" not in link.sent and not list(tmp_path.iterdir())
