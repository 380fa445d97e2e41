"""`flowcomp check-computer` against the whole firmware on the official image, with modelled sources."""

import json

import pytest

from host_tests.support.emulated_bench import SHUNT_OHM, EmulatedPort
from host_tests.support.emulator import Pico, compiled_firmware
from host_tests.support.hands import Hands, metrologist
from host_tests.support.rig import ONE_LINE, PASSWORDS, Rig

pytestmark = pytest.mark.board
PULSES, SEAL = 2, 27
LINE = ONE_LINE | {"line1.temp_loop": 1, "loop1.at_4ma": 0, "loop1.at_20ma": 50}
POINTS = ("--currents", "20", "--hertz", "1000", "--pulses", "4000")


def check(monkeypatch, cli, parameters, gain, wired):
    rig = Rig().configure(parameters)
    files = rig.board.files
    pico = Pico(compiled_firmware() | {"data/" + n: files.read(n, 0, files.size(n)) for n in files.names()})
    pico.chips[0x50].data[:] = rig.board.fram.contents
    pico.pins.drive(SEAL, 0)
    pico.expect("flowcomp> ", 30_000)
    EmulatedPort(monkeypatch, pico)
    monkeypatch.setenv("FLOWCOMP_PASSWORD", PASSWORDS["metrologist"])

    def feed(loop, milliamperes):
        pico.chips[0x48].volts[loop - 1] = gain * milliamperes * SHUNT_OHM / 1000

    def burst(line, pulses, hertz):
        if wired:
            pico.pins.pulses(PULSES, hertz, pulses)

    hands = Hands(monkeypatch, metrologist(feed, burst))
    code, out, error = cli("check-computer", "--json", *POINTS)
    assert out and "STILL IN" not in hands.screen and not pico.resets, hands.screen + error
    print(hands.screen)
    return code, {(row["section"], row["name"]): row for row in json.loads(out)["rows"]}


def test_a_sound_device_passes(monkeypatch, cli):
    code, rows = check(monkeypatch, cli, LINE, 1, True)
    assert code == 0
    assert rows["Line 1, 1000 Hz", "Mass, kg"]["read"] == pytest.approx(105_920 * 4 / 150, rel=2e-5)  # А.2


def test_a_missing_wire_and_a_converter_a_thousandth_off_fail_by_name(monkeypatch, cli):
    code, rows = check(monkeypatch, cli, LINE | {"line1.maintenance": "on"}, 1.001, False)
    assert code == 1
    assert rows["Input 1", "Current, mA"]["note"] == "run `calibrate 1`"
    assert rows["Line 1, 1000 Hz", "Pulses"]["note"] == "no signal; check its wires"
