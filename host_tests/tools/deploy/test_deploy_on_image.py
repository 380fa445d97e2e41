"""`flowcomp deploy` and the real mpremote, against the official image."""

import hashlib
import json
import re
from pathlib import Path

import pytest

from flowcomp import VERSION
from flowcomp_tools.deploy.release import BUNDLE, MAIN, sources
from flowcomp_tools.deploy.targets import PICO
from host_tests.support.emulator import Pico, compiled_firmware
from host_tests.support.rig import ONE_LINE, PASSWORDS, Rig
from host_tests.support.usb_cable import UsbCable

pytestmark = pytest.mark.board
ROOT = Path(__file__).parents[3]
SEAL = 27
SLOW_MS = 30_000


def deploy(cable, *args, **options):
    return cable.run("flowcomp_tools", "deploy", "--port", cable.port, "--timeout", "300", *args, **options)


def checksum(files):
    return hashlib.sha256(files[MAIN] + files[BUNDLE]).hexdigest()


def ask(pico, command):
    pico.received.clear()
    pico.send(command + "\r")
    return pico.expect(rf"(?s){command}\r\n.*?\w> ", SLOW_MS)


def held(pico):
    return [re.sub(r"COPY, printed .*", "", ask(pico, command)) for command in ("get", "totals", "ticket")]


def older_release():
    texts = sources(PICO)
    return compiled_firmware(
        changed={
            "flowcomp/__init__.py": texts["flowcomp/__init__.py"].replace(VERSION, "0.9.0"),
            MAIN: texts[MAIN] + "# older\n",
        }
    )


def data_of_a_station():
    """The files of a station that has delivered 150 m³, and has never seen code to accept."""
    rig = Rig(fram=False).configure(ONE_LINE)
    rig.do("batch start")
    rig.plant.lines[0].flow, rig.plant.lines[0].stop_after = 36_000, 150
    rig.run(20)
    rig.do("batch end")
    rig.station.state.save(flash=True)
    files = rig.board.files
    return {"data/" + name: files.read(name, 0, files.size(name)) for name in files.names()}


def test_first_deploy_sets_another_program_aside_only_when_told_to():
    blink = "import time\nwhile True:\n    time.sleep(1)\n"
    pico = Pico({MAIN: blink})
    with UsbCable(pico) as cable:
        code, said = deploy(cable)
        assert code == 1
        assert "main.py that is not flowcomp's" in said
        assert pico.read_files() == {MAIN: blink.encode()}

        pico.run_until(lambda: pico.resets == 1)
        code, said = deploy(cable, "--replace-program")
    assert code == 0, said
    files = pico.read_files()
    assert {name for name in files if not name.startswith("data/")} == {MAIN, BUNDLE, "main.py.1"}
    assert files["main.py.1"] == blink.encode()
    assert checksum(files) == checksum(compiled_firmware())
    assert said.splitlines()[-1] == "Code SHA-256  " + checksum(files)


def test_upgrade_is_refused_when_sealed_survives_a_cut_keeps_the_data_and_is_logged():
    old, new = older_release(), compiled_firmware()
    pico = Pico(old | data_of_a_station())
    pico.pins.drive(SEAL, 0)
    pico.expect("flowcomp> ", SLOW_MS)
    assert checksum(old) in ask(pico, "ident")
    before = held(pico)
    assert "150.000" in before[1]

    with UsbCable(pico) as cable:
        pico.pins.drive(SEAL, None)
        code, said = deploy(cable)
        assert (code, pico.resets) == (1, 0)
        assert "sealed" in said

        pico.pins.drive(SEAL, 0)
        deploy(cable, kill_when=lambda: len(cable.sent) > 20_000)
        assert pico.resets == 1
        pico.power_cycle()
        pico.expect("flowcomp 0.9.0(?s:.*)flowcomp> ", SLOW_MS)

        code, said = deploy(cable)
    assert code == 0, said
    assert checksum(new) in said
    assert {name for name in pico.read_files() if not name.startswith("data/")} == {MAIN, BUNDLE}

    pico.run(1000)
    pico.pins.drive(SEAL, None)
    pico.power_cycle()
    pico.expect("flowcomp> ", SLOW_MS)
    assert "DIFFERS" not in ask(pico, "ident")
    assert held(pico) == before
    assert re.search(rf"0\.9\.0 {checksum(old)[:16]}.*{VERSION} {checksum(new)[:16]}", ask(pico, "audit"))
    pico.send(f"login operator\r{PASSWORDS['operator']}\r")
    pico.expect("operator> ", SLOW_MS)


def test_a_cut_between_the_two_renames_never_meters_and_the_next_deploy_finishes():
    old, new = older_release(), compiled_firmware()
    pico = Pico({BUNDLE: new[BUNDLE], MAIN: old[MAIN], MAIN + ".new": new[MAIN]})
    pico.run_until(lambda: pico.resets == 2, SLOW_MS, step_ms=50)
    assert "different releases" in pico.text()
    assert ">>>" not in pico.text()
    assert not any(name.startswith("data/") for name in pico.read_files())

    pico.pins.drive(SEAL, 0)
    pico.expect(">>> ")
    with UsbCable(pico) as cable:
        deploy(cable, kill_when=lambda: b"a2b_base64" in cable.sent)  # leaves it in the middle of a command
        code, said = deploy(cable)
    assert code == 0, said
    assert f"Copying {len(new[MAIN])} bytes" in said
    assert checksum(new) in said


def test_damage_anywhere_in_the_code_gives_the_repl_under_an_open_seal():
    files = compiled_firmware()
    damaged = bytearray(files[BUNDLE])
    damaged[len(damaged) // 2] ^= 1
    pico = Pico(files | {BUNDLE: bytes(damaged)})
    pico.pins.drive(SEAL, 0)
    assert "flowcomp_bundle.mpy is damaged" in pico.expect(">>> ", 1000)


def test_a_boot_py_changes_the_checksum():
    files = compiled_firmware() | {"boot.py": b"pass\n"}
    pico = Pico(files)
    pico.expect("flowcomp> ", SLOW_MS)
    assert hashlib.sha256(files[MAIN] + files[BUNDLE] + b"pass\n").hexdigest() in ask(pico, "ident")


def test_mip_puts_the_files_of_output_where_deploy_does(cli, tmp_path):
    assert cli("deploy", "--output", tmp_path, "--board", "pico")[0] == 0
    (tmp_path / "pico" / BUNDLE).write_bytes(b"short, for the emulator's sake")
    pico = Pico()
    pico.run_until(lambda: pico.connected)
    with UsbCable(pico) as cable:
        code, said = cable.run(
            "mpremote", "connect", cable.port, "mip", "install", f"{tmp_path}/pico/package.json"
        )
    assert code == 0, said
    assert pico.read_files() == {name: (tmp_path / "pico" / name).read_bytes() for name in (MAIN, BUNDLE)}


def test_mip_installs_a_library_that_computes_on_a_pico():
    pico = Pico()
    pico.run_until(lambda: pico.connected)
    with UsbCable(pico) as cable:
        code, said = cable.run(
            "mpremote", "connect", cable.port, "mip", "install", str(ROOT / "package.json")
        )
    assert code == 0, said
    assert len(pico.read_files()) == len(json.loads((ROOT / "package.json").read_bytes())["urls"])
    page = (ROOT / "docs" / "developer" / "scripting.md").read_text("utf-8")
    example = re.search(r"```python\n(.*?)```", page, re.S)[1]
    assert pico.execute(example, SLOW_MS) == "0.98705\n"  # МИ 3241, А.2
