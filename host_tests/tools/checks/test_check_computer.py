"""`flowcomp check-computer` against the firmware on the virtual board, with ideal sources."""

import json
import time

import pytest

from flowcomp.board import DENSITOMETER
from flowcomp_boards.virtual import annex_v
from host_tests.support.hands import Hands, metrologist
from host_tests.support.rig import ONE_LINE, PASSWORDS, Rig
from host_tests.support.rig_link import plug


def loop(number, low, high):
    return {f"loop{number}.at_4ma": low, f"loop{number}.at_20ma": high}


LIVE = ONE_LINE | {"line1.temp_loop": 1, "line1.pressure_loop": 2} | loop(1, 0, 50) | loop(2, 0, 4)
DENSITY = {"line1.density": "densitometer", "densitometer.temp": 20}
TUBE = {"densitometer." + name: k for name, k in {"k0": -1277.53, "k1": -0.299673, "k2": 0.00135555}.items()}
QUICK = ("--currents", "4", "20", "--hertz", "1000", "--pulses", "4000")


class Stand:
    """The sources take the place of the plant at the board's inputs."""

    def __init__(self, monkeypatch, cli, parameters):
        self.rig = rig = Rig().configure(parameters)
        rig.board.seal_open = True
        self.currents, self.gains, self.bursts, self.tube_hertz = {}, {}, [], None
        self.lost = 0  # pulses of each burst
        rig.board.current_na = self._current_na
        rig.board.pulses, rig.board.period_ps = self._pulses, self._period_ps
        self.link = plug(monkeypatch, rig)
        monkeypatch.setattr(time, "sleep", rig.run)
        monkeypatch.setenv("FLOWCOMP_PASSWORD", PASSWORDS["metrologist"])
        self._monkeypatch, self._cli = monkeypatch, cli

    def _current_na(self, index):
        gain = self.gains.get(index + 1, 1)
        return None if gain is None else round(self.currents.get(index + 1, 0) * gain * 1e6)

    def burst(self, line, pulses, hertz):
        self.bursts.append((line - 1, self.rig.board.now_ms, max(0, pulses - self.lost), hertz))

    def _sent(self, channel):
        now = self.rig.board.now_ms
        bursts = [each[1:] for each in self.bursts if each[0] == channel % 3]
        return [
            (min(pulses, (now - start) * hertz // 1000), pulses, hertz) for start, pulses, hertz in bursts
        ]

    def _pulses(self, channel):
        return sum(sent for sent, _, _ in self._sent(channel))

    def _period_ps(self, channel):
        rates = [hertz for sent, pulses, hertz in self._sent(channel) if sent < pulses]
        hertz = self.tube_hertz if channel == DENSITOMETER else rates and rates[0]
        return round(1e12 / hertz) if hertz else None

    def run(self, *options, act=lambda request: None):
        person = metrologist(
            self.currents.__setitem__, self.burst, lambda hz: setattr(self, "tube_hertz", hz)
        )
        self.hands = Hands(self._monkeypatch, lambda request: act(request) or person(request))
        return self._cli("check-computer", *options)

    def check(self, *options, **how):
        """The names of the rows that failed or were skipped, with their notes."""
        self.code, out, error = self.run("--json", *options, **how)
        assert out, error
        self.result = json.loads(out)
        rows = self.result["rows"]
        self.rows = {(row["section"], row["name"]): row for row in rows}
        bad = [row for row in rows if row["outcome"] in ("failed", "skipped")]
        assert self.code == (not self.result["passed"])
        return {f"{row['section']}: {row['name'].strip()}": row["note"] for row in bad}

    def in_maintenance(self):
        return self.rig.station.settings.section("line", 0)["maintenance"]


@pytest.fixture
def stand(monkeypatch, cli):
    return lambda parameters=LIVE: Stand(monkeypatch, cli, parameters)


def test_the_stated_points_pass_and_their_flow_goes_to_maintenance(stand):
    stand = stand()
    checksum = stand.rig.station.settings.checksum()
    assert stand.check() == {} and stand.code == 0
    assert sum("mA to input" in request for request in stand.hands.requests) == 2 * 5 + 3 * 2
    assert [burst[2:] for burst in stand.bursts] == [(1000, 100), (10_000, 1000), (100_000, 10_000)]
    mass = stand.rows["Line 1, 1000 Hz", "Mass, kg"]  # 10 m³ at 25 °C and 2 MPa
    assert mass["calculated"] == pytest.approx(10 * annex_v.to_observed("products", 715.4, 25, 2), rel=1e-5)
    totals = stand.rig.do("totals")
    assert "Line 1" in totals and "(111000 pulses)" in totals.partition("maintenance")[2]
    assert stand.rig.station.registers()[0] == 0
    assert stand.rig.station.settings.checksum() == checksum and not stand.in_maintenance()


def test_the_example_of_the_standard(stand):
    stand = stand(ONE_LINE)
    assert stand.check("--hertz", "10000", "--pulses", "150000") == {}
    row = stand.rows["Line 1, 10000 Hz", "Mass, kg"]
    assert round(row["calculated"]) == round(row["read"]) == 105_920  # МИ 3241 А.2


@pytest.mark.parametrize(
    "parameters",
    [
        {
            "line1.meter": "mass",
            "line1.k_factor": "none",
            "line1.full_frequency": 10000,
            "line1.full_flow": 400,
        },
        {"line1.curve": "20:1.003 200:0.998 400:1.001", "line1.second_train": "on"},
        {"product1.base": "20", "product1.instrument": "hydrometer20", "product1.density_temp": 45},
        {"product1.method": "gost8595", "product1.gamma": "0.001", "line1.meter_factor": "1.01"},
        DENSITY | {"densitometer.signal": "loop", "densitometer.loop": 7} | loop(7, 1000, 600),
        DENSITY | {"densitometer.signal": "period", "densitometer.temp_loop": 1} | TUBE,
        {"line2.meter": "volume", "line2.k_factor": 77, "line2.temp_loop": 1, "loop1.high": 10},
    ],
    ids=[
        "mass meter",
        "curve",
        "hydrometer",
        "linear",
        "density by current",
        "density by period",
        "two lines",
    ],
)
def test_each_kind_of_station(stand, parameters):
    stand = stand(LIVE | parameters)
    assert stand.check("--loops", "none") == {}
    errors = [abs(row["error_percent"]) for row in stand.result["rows"] if row["name"] == "Mass, kg"]
    assert len(errors) >= 3 and max(errors) < 0.002


def test_a_converter_a_thousandth_off_fails_by_name_until_it_is_calibrated(stand):
    stand = stand()
    stand.gains[2] = 1.001
    failed = stand.check(*QUICK)
    assert failed["Input 2: Current, mA"] == "run `calibrate 2`" and stand.code == 1
    assert not any(name.startswith("Input 1") for name in failed)
    assert stand.rows["Input 2", "Current, mA"]["error_percent"] == pytest.approx(0.125)
    stand.rig.configure({"loop2.reads_4ma": "4.004", "loop2.reads_20ma": "20.02"})
    stand.rig.board.seal_open = True
    assert stand.check(*QUICK) == {}


@pytest.mark.parametrize(("gain", "passes"), [(1.00039, True), (1.00041, False), (0.99959, False)])
def test_the_limit_is_of_the_span(stand, gain, passes):
    stand = stand()
    stand.gains[1] = gain
    assert (stand.check("--loops", "1", "--lines", "none", "--currents", "20") == {}) == passes
    assert stand.result["device"]["Not covered"] == "line1, loop2"


@pytest.mark.parametrize(("gain", "note"), [(0, "no signal"), (None, "converter is silent")])
def test_an_input_without_its_wire_or_its_converter(stand, gain, note):
    stand = stand()
    stand.gains[1] = gain
    assert note in stand.check(*QUICK)["Input 1: Current, mA"]


def test_crossed_inputs_are_not_sent_to_be_calibrated(stand):
    stand = stand()
    stand.rig.board.current_na = lambda index: stand._current_na(1 - index)
    notes = stand.check(*QUICK)
    assert "check which input is fed" in notes["Input 2: Current, mA"]
    assert not any("`calibrate" in note for note in notes.values())


@pytest.mark.parametrize(("lost", "note"), [(1, "check the generator"), (4000, "no signal")])
def test_lost_pulses(stand, lost, note):
    stand = stand(ONE_LINE)
    stand.lost = lost
    assert note in stand.check(*QUICK)["Line 1, 1000 Hz: Pulses"]


def test_a_device_that_computes_wrongly(stand):
    stand = stand(ONE_LINE)

    def spoil(request):
        stand.rig.station.lines[0].meter.factor = 1_000_600_000

    names = [name.partition(": ")[2] for name in stand.check(*QUICK, act=spoil)]
    assert names == ["Volume, m³", "Volume at 15 °C, m³", "Mass, kg"]


def test_an_input_with_no_source_is_taken_as_it_reads(stand):
    stand = stand()
    stand.currents[2] = 6

    def skip(request):
        return "s" if "input 2" in request else None

    assert stand.check("--loops", "1", *QUICK, act=skip) == {}
    assert stand.rows["Line 1, 1000 Hz", "Pressure, MPa; input 2"]["read"] == 0.5
    stand.currents[2] = 0
    assert "Line 1, 1000 Hz: Mass, kg" in stand.check("--loops", "1", *QUICK, act=skip)


def test_a_skipped_point_is_no_pass(stand):
    code, out, _ = stand().run(*QUICK, act=lambda request: "s" if "burst" in request else None)
    assert code == 1 and out.endswith("INCOMPLETE: not every point was made.\n")


def test_a_generator_left_running_never_reaches_the_totals(stand):
    stand = stand(ONE_LINE)
    stand.lost = -(10**9)

    def stop(request):
        if "still has pulses" in request:
            stand.bursts = [(0, stand.bursts[0][1], stand._pulses(0), 1000)]

    assert "Line 1, 1000 Hz: Pulses" in stand.check(*QUICK, act=stop)
    assert stand.rig.station.registers()[0] == 0 and not stand.in_maintenance()


@pytest.mark.parametrize(("at", "left"), [("input 2", False), ("", True)])
def test_an_interrupted_check(stand, at, left):
    stand = stand()

    def interrupt(request):
        if at in request:
            raise KeyboardInterrupt

    assert stand.check(*QUICK, act=interrupt) == {} and stand.code == 1
    assert stand.in_maintenance() == ("set line1.maintenance off" in stand.hands.screen) == left


def test_a_seal_closed_too_soon_keeps_the_protocol_and_says_what_is_left(stand):
    stand = stand(ONE_LINE)

    def seal(request):
        stand.rig.board.seal_open = "field wiring" not in request

    code, out, _ = stand.run(*QUICK, act=seal)
    assert code == 1 and "PASSED" in out
    assert stand.in_maintenance() and "STILL IN MAINTENANCE" in stand.hands.screen


def test_the_protocol_in_russian(stand, tmp_path):
    stand = stand(LIVE | {"station.name": "<b>Узел</b>"})
    stand.gains[1] = 1.001
    page = tmp_path / "protocol.html"
    code, out, _ = stand.run(*QUICK, "--language", "ru", "--html", page, "--calibrator", "<i>№ 7")
    assert code == 1 and "НЕ СООТВЕТСТВУЕТ: Вход 1" in out and "20,0200" in out and "±0,05 %" in out
    html = page.read_text("utf-8")
    assert "&lt;b&gt;Узел" in html and "&lt;i&gt;№ 7" in html and "<td>+0,1250</td>" in html
    assert "Подайте 4,000 мА на вход 1." in stand.hands.screen


@pytest.mark.parametrize(
    ("prepare", "options", "cause"),
    [
        (lambda stand: setattr(stand.rig.board, "seal_open", False), (), "Open the seal"),
        (lambda stand: stand.rig.do("batch start"), (), "batch is open"),
        (lambda stand: stand.burst(1, 10**6, 100), (), "Line 1 has flow"),
        (lambda stand: None, ("--loops", "3"), "Input 3 is not in use"),
        (lambda stand: None, ("--loops", "none", "--lines", "none"), "nothing to check"),
        (lambda stand: None, ("--hertz", "50000"), "station.glitch"),
        (lambda stand: None, ("--lines", "4"), "from 1 to 3"),
        (lambda stand: None, ("--pulses", "100.5"), "whole number"),
        (lambda stand: None, ("--ambient", "a\x1b[2J"), "one line"),
    ],
)
def test_refusals_change_nothing(stand, prepare, options, cause):
    stand = stand(ONE_LINE)
    prepare(stand)
    code, out, error = stand.run(*options)
    assert code and not out and cause in error
    assert b"apply" not in stand.link.sent
