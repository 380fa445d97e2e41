"""`flowcomp deploy`, through mpremote, against a stand-in for the board."""

import hashlib
import itertools
import random
import time
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from flowcomp.metering import flags
from flowcomp_tools.deploy import procedure, restart
from flowcomp_tools.deploy.bundle import Code, pack
from flowcomp_tools.deploy.release import BUNDLE, MAIN, Release
from flowcomp_tools.errors import ToolError
from host_tests.support.rig import ONE_LINE, Rig
from host_tests.support.stand_in_board import StandInBoard


def small_release(seed):
    main = b"import flowcomp_bundle  # %d\n" % seed
    return {
        BUNDLE: pack(b"M\x06" + random.Random(seed).randbytes(9000), Code({}, 0, [], [], []), main),
        MAIN: main,
    }


OLD, NEW = small_release(1), small_release(2)
CHECKSUM = hashlib.sha256(NEW[MAIN] + NEW[BUNDLE]).hexdigest()


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(procedure, "build", lambda target, texts: Release(target, NEW))
    monkeypatch.setattr(procedure, "sources", lambda target: {})
    monkeypatch.setattr(list_ports, "comports", list)


@pytest.fixture
def bare(monkeypatch):
    return StandInBoard(monkeypatch, Rig())


@pytest.fixture
def station(monkeypatch):
    board = StandInBoard(monkeypatch, Rig(), OLD)
    board.rig.configure(ONE_LINE)
    board.rig.board.seal_open = True
    board.power_on()
    board.rig.do("ident")
    return board


def refusal(cli, *args):
    code, _, error = cli("deploy", *args)
    assert code == 1
    return error


def test_first_deploy(cli, bare):
    code, said, error = cli("deploy")
    assert (code, error) == (0, "")
    assert bare.started == [bare.files] == [NEW]
    assert said.endswith(f"Code SHA-256  {CHECKSUM}\n")


def test_the_same_code_again_does_not_stop_the_metering(cli, bare):
    cli("deploy")
    code, said, _ = cli("deploy")
    assert (code, len(bare.started)) == (0, 1)
    assert "already" in said


def test_an_upgrade_keeps_the_data_and_is_logged(cli, station):
    rig = station.rig
    rig.login()
    rig.do("batch start")
    rig.plant.lines[0].flow, rig.plant.lines[0].stop_after = 36_000, 150
    rig.run(20)
    rig.do("batch end", "logout")
    before = rig.do("get", "totals", "ticket")
    assert "150.000" in before
    assert cli("deploy")[0] == 0
    assert station.files == NEW
    rig.board.seal_open = False
    station.power_on()
    assert "DIFFERS" not in rig.do("ident")
    assert rig.do("get", "totals", "ticket") == before
    assert CHECKSUM[:16] in rig.do("audit")


def test_a_sealed_device_is_left_metering(cli, station):
    station.rig.board.seal_open = False
    assert "Open the seal switch" in refusal(cli)
    assert (station.mode, station.commands) == ("console", 0)


def test_an_open_batch_is_interrupted_only_when_asked(cli, station):
    station.rig.login()
    station.rig.do("batch start", "language ru")
    assert "--interrupt-batch" in refusal(cli)
    assert (station.mode, station.commands) == ("console", 0)
    code, said, _ = cli("deploy", "--interrupt-batch")
    assert code == 0
    assert "Warning: a batch is open" in said
    assert station.rig.station.lines[0].batch


def test_a_downgrade_is_made_only_when_asked(cli, station, monkeypatch):
    monkeypatch.setattr("flowcomp.console.commands.device.VERSION", "10.0.0")
    monkeypatch.setattr(procedure, "VERSION", "9.0.0")
    assert "--downgrade" in refusal(cli)
    assert cli("deploy", "--downgrade")[0] == 0


def test_the_simulator_is_refused(cli, station):
    station.rig.board.name = "virtual"
    assert "'virtual'" in refusal(cli)


@pytest.mark.parametrize("blocks", [352, 10], ids=["room for two", "room for one"])
def test_a_cut_at_any_command_never_mixes_releases_and_the_next_deploy_finishes(cli, station, blocks):
    board = station
    outcomes = set()
    for cut_at in itertools.count(1):
        board.files.clear()
        board.files.update(OLD)
        board.power_on()
        board.blocks, board.commands, board.cut_at = blocks, 0, cut_at
        code, _, error = cli("deploy")
        if board.mode != "off":
            assert code == 0, error
            break
        assert code == 1
        assert "Traceback" not in error
        board.power_on()
        outcomes.add("none" if board.mode == "repl" else "old" if board.started[-1] == OLD else "new")
        assert cli("deploy")[0] == 0
        assert board.files == NEW
    assert outcomes == {"old", "none", "new"}
    assert all(files in (OLD, NEW) for files in board.started)


def test_with_room_for_two_the_old_code_runs_again_after_a_wrong_copy(cli, station):
    station.on_write = lambda data: data[:-1] + b"?"
    assert "copy of flowcomp_bundle.mpy on the board is wrong" in refusal(cli)
    assert (station.files, station.mode) == (OLD, "console")


def test_a_full_board_is_refused_before_anything_is_removed(cli, station):
    station.files["photo.jpg"] = bytes(4096 * (station.free_blocks() - 1))
    before = dict(station.files)
    assert "KiB short" in refusal(cli)
    assert (station.files, station.mode) == (before, "console")


@pytest.mark.parametrize(("free_kib", "warned"), [(80, True), (120, False)])
def test_an_upgrade_that_leaves_little_room_asks_for_a_download(cli, station, free_kib, warned):
    station.files["data"] = bytes(4096 * station.free_blocks() - 1024 * free_kib)
    code, said, _ = cli("deploy")
    assert (code, "Run `flowcomp download` before the next ticket" in said) == (0, warned)


def test_a_small_flash_gets_a_warning(cli, bare):
    bare.blocks = 212  # a Pico W
    assert "the board has 848 KiB" in cli("deploy")[1]


def test_a_board_left_in_the_raw_repl_is_found(cli, bare):
    bare.write(b"\x01file.write(")
    assert cli("deploy")[0] == 0


def test_a_sealed_board_without_code_gets_advice(cli, monkeypatch):
    StandInBoard(monkeypatch, Rig(), {MAIN: OLD[MAIN]})
    assert "open the seal switch" in refusal(cli)


def test_new_code_under_a_closed_seal_is_not_reported_as_success(cli, station):
    def close_the_seal(data):
        station.rig.board.seal_open = False
        return data

    station.on_write = close_the_seal
    assert "has not accepted" in refusal(cli)
    assert station.rig.station.faults & flags.CODE
    station.rig.board.seal_open = True
    assert cli("deploy")[0] == 0
    assert not station.rig.station.faults & flags.CODE


@pytest.mark.parametrize(("silent_seconds", "status"), [(200, 0), (700, 1)])
def test_a_start_that_chains_full_archives_is_waited_for(cli, bare, monkeypatch, silent_seconds, status):
    read = bare.read

    def slow_read(size):
        if bare.started and time.monotonic() < silent_seconds:
            time.sleep(1)
            return b""
        return read(size)

    monkeypatch.setattr(bare, "read", slow_read)
    code, said, _ = cli("deploy")
    assert (code, "leave the power on" in said) == (status, True)


def test_another_checksum_after_the_restart_is_a_failure(cli, bare, monkeypatch):
    monkeypatch.setattr(Release, "checksum", "0" * 64)
    assert CHECKSUM in refusal(cli)


@pytest.mark.parametrize("name", [MAIN, "boot.py"])
@pytest.mark.parametrize(
    "program", [b"# mine\nprint(1)\n", b"#" * 5000 + b"\nprint(1)\n"], ids=["short", "long"]
)
def test_another_program_is_set_aside_only_when_asked(cli, bare, name, program):
    theirs = {name: program, name + ".1": b"earlier"}
    bare.files.update(theirs)
    assert f"a {name} that is not flowcomp's" in refusal(cli)
    assert bare.files == theirs
    assert cli("deploy", "--replace-program")[0] == 0
    assert bare.files == NEW | {name + ".1": b"earlier", name + ".2": program}


@pytest.mark.parametrize("machine", ["Generic ESP32 module with ESP32", "Module with SPIRAM with ESP32"])
def test_a_new_esp32_needs_no_options(cli, bare, machine):
    bare.platform = "esp32"
    vars(bare.implementation).update(version=(1, 26, 0, ""), _machine=machine)
    bare.files["boot.py"] = b"# comments\r\n\r\n#import webrepl\r\n"
    code, said, _ = cli("deploy")
    assert code == 0
    assert "for esp32" in said
    assert "boot.py" not in bare.files


@pytest.mark.parametrize(
    ("platform", "implementation", "advice"),
    [
        ("rp2", {"version": (1, 24, 1, "")}, "has MicroPython 1.24.1. Install 1.25 or later"),
        ("rp2", {"version": (1, 9, 4), "_machine": ""}, "Install 1.25 or later"),
        ("rp2", {"version": (1, 25, 0, "preview")}, "Install 1.25 or later"),
        ("rp2", {"_machine": "Raspberry Pi Pico2 with RP2350"}, "RP2350'. flowcomp needs an RP2040"),
        ("rp2", {"version": (2, 0, 0, ""), "_mpy": 7}, "files of version 7"),
        ("esp32", {"_machine": "Generic ESP32 module with ESP32"}, "Install 1.26 or later"),
        ("esp32", {"version": (1, 26, 0, ""), "_machine": "Module with ESP32S3"}, "needs an RP2040 or"),
        ("esp32", {"version": (1, 26, 0, ""), "_machine": "Module with ESP32-C3FH4"}, "needs an RP2040 or"),
        ("pyboard", {"_machine": "PYBv1.1 with STM32F405RG"}, "needs an RP2040 or"),
    ],
)
def test_an_unsuitable_board_is_named_and_left_alone(cli, bare, platform, implementation, advice):
    bare.platform = platform
    vars(bare.implementation).update(implementation)
    assert advice in refusal(cli)
    assert not bare.files


def test_a_heap_too_small_for_the_release_is_refused(cli, bare):
    bare.heap = 190_000
    assert "a heap of 190000 bytes" in refusal(cli)
    assert not bare.files


def test_a_port_that_comes_back_under_another_name_is_followed(bare, monkeypatch):
    def usb(device, serial_number):
        return SimpleNamespace(device=device, vid=0x2E8A, serial_number=serial_number, location="1-1")

    listings = iter([[usb("ACM0", "A")], [], [usb("ACM0", "B"), usb("ACM1", "A")]])
    monkeypatch.setattr(list_ports, "comports", lambda: next(listings))

    def open_port(name, timeout):
        if name != "ACM1":
            raise ToolError("no such port")
        return bare

    monkeypatch.setattr(restart, "open_port", open_port)
    port = restart.Port("ACM0", 5)
    assert port.wait_for(restart.REPL_PROMPT)
    assert port.name == "ACM1"


def test_output_writes_the_files_and_replaces_them_only_when_asked(cli, tmp_path):
    assert cli("deploy", "--output", tmp_path, "--dry-run")[1].count(CHECKSUM) == 2
    assert not any(tmp_path.iterdir())
    assert cli("deploy", "--output", tmp_path)[0] == 0
    assert {name: (tmp_path / "esp32" / name).read_bytes() for name in NEW} == NEW
    assert "--force" in refusal(cli, "--output", tmp_path)
    assert cli("deploy", "--output", tmp_path, "--force", "--board", "pico")[0] == 0
    assert "asks the board" in refusal(cli, "--board", "pico")
