"""`flowcomp check-board` against the whole firmware on the official image, with modelled jumpers."""

import json

import pytest

from host_tests.support.emulated_bench import SHUNT_OHM, EmulatedPort, Jumpers
from host_tests.support.emulator import Pico, compiled_firmware
from host_tests.support.hands import Hands, technician

pytestmark = pytest.mark.board
SEAL = 27


@pytest.fixture
def pico(monkeypatch):
    pico = Pico(compiled_firmware())
    pico.pins.drive(SEAL, 0)
    pico.expect("flowcomp> ", 30_000)
    EmulatedPort(monkeypatch, pico)
    return pico


def check(pico, monkeypatch, cli, tmp_path, *options, missing=(), gains=None):
    def feed(loop, milliamperes):
        volts = milliamperes * SHUNT_OHM / 1000 * (gains or {}).get(loop, 1)
        pico.chips[0x48 + (loop - 1) // 4].volts[(loop - 1) % 4] = volts

    person = technician(Jumpers(pico).connect, feed, missing)
    stored = []

    def act(request):
        stored.append((pico.read_files(), bytes(pico.chips[0x50].data)))
        return person(request)

    hands = Hands(monkeypatch, act)
    code, out, error = cli("check-board", "--json", "--report", tmp_path / "report.txt", *options)
    assert out, hands.screen + error
    print((tmp_path / "report.txt").read_text("utf-8"), pico.ms)
    assert stored[1] == stored[-1]  # all the files and the FRAM, at the first and last request in service
    assert pico.resets == 2 and "not started" not in hands.screen
    return code, {item["name"]: item for item in json.loads(out)["items"]}


def test_a_sound_board_passes_every_item(pico, monkeypatch, cli, tmp_path):
    code, items = check(pico, monkeypatch, cli, tmp_path)
    assert {name: item for name, item in items.items() if item["outcome"] != "passed"} == {}
    assert (code, len(items)) == (0, 37)
    assert "none lost or added" in items["Line 3 second train"]["found"]


def test_a_missing_wire_and_a_converter_a_thousandth_off_fail_by_name(pico, monkeypatch, cli, tmp_path):
    only = ("--only", "converters", "switches", "uart", "--loops", "1,5")
    code, items = check(pico, monkeypatch, cli, tmp_path, *only, missing=(26, 1), gains={5: 1.001})
    failed = {name: item["cause"] for name, item in items.items() if item["outcome"] == "failed"}
    assert list(failed) == ["Input 5 at 20 mA", "UART at 19200", "UART at 115200", "Detector pair 2"]
    assert "GP15 to GP26 is missing" in failed["Detector pair 2"]
    assert (code, items["Prover pass, pair 1"]["outcome"]) == (1, "passed")
