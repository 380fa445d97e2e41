"""A real 1.0.0 device, as full as it gets, is upgraded on the official image, with two cuts of the power."""

import datetime
import io
import json
import os
import re
import struct
import subprocess
import sys
import tarfile

import pytest
from littlefs import LittleFS, UserContext

from flowcomp import VERSION
from flowcomp.dates import to_fields
from flowcomp.storage.journal import KEEP
from flowcomp_boards.virtual.board import VirtualBoard
from flowcomp_tools.deploy.release import BUNDLE, MAIN
from flowcomp_tools.downloads import file
from flowcomp_tools.downloads.records import ADDED
from flowcomp_tools.usb.device import DEFAULT_TIMEOUT
from flowcomp_tools.verify.verdict import verify
from host_tests.bench.fitted import TAKEN_BYTES
from host_tests.bench.flash import BLOCK, BLOCKS
from host_tests.bench.station import DENSITOMETER_PIN, SEAL_PIN, SHUNT_OHMS, command
from host_tests.support import fitted_station
from host_tests.support.downloads import download_of
from host_tests.support.emulator import Pico, image
from host_tests.support.full_station import K_FACTOR
from host_tests.support.rig import PASSWORDS, Rig
from host_tests.support.usb_cable import UsbCable
from host_tests.tools.deploy.test_deploy_on_image import ROOT, deploy

pytestmark = pytest.mark.board
RELEASE_1_0_0 = "41ee09b"
SLOW_MS = 600_000
FILE_SYSTEM = slice(0xA0000, 0xA0000 + BLOCK * BLOCKS)
_LOOK_MS = 250
_QUIET_MS = 15_000  # without an erase: the background work has ended


def filled_by_1_0_0(tmp_path):
    """The folder that support/old_station.py leaves."""
    try:
        tree = subprocess.run(["git", "archive", RELEASE_1_0_0], cwd=ROOT, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"release 1.0.0 is built from git's history, and commit {RELEASE_1_0_0} is not here")
    old, device = tmp_path / "old", tmp_path / "device"
    with tarfile.open(fileobj=io.BytesIO(tree.stdout)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(old)
    path = os.pathsep.join(str(old / part) for part in ("", "firmware", "boards", "tools"))
    program = ROOT / "host_tests" / "support" / "old_station.py"
    subprocess.run([sys.executable, "-P", program, device], env=os.environ | {"PYTHONPATH": path}, check=True)
    return device


def take_heap(pico):
    """By moving its start in the image: deploy would refuse the benchmark's boot.py."""
    # The constants of MicroPython's main(): the stack's top, the heap's start and its end.
    pattern = rb"(?s)\x00\x20\x04\x20(..\x00\x20)\x00\x00\x04\x20"
    (found,) = re.finditer(pattern, bytes(pico.mcu.flash[: FILE_SYSTEM.start]))
    taken = -(-TAKEN_BYTES * 131 // 128 // 16) * 16  # the collector's tables take 3 bytes for each 128
    pico.mcu.flash[slice(*found.span(1))] = struct.pack("<I", struct.unpack("<I", found[1])[0] + taken)


def on_a_pico(device):
    flash = device / "flash"
    paths = sorted(path for path in flash.rglob("*") if path.is_file())
    pico = Pico({path.relative_to(flash).as_posix(): path.read_bytes() for path in paths})
    plant = VirtualBoard().plant
    fitted_station.fit(plant)
    for loop in plant.transmitters:
        pico.chips[0x48 + loop // 4].volts[loop % 4] = plant.current_na(loop) * SHUNT_OHMS / 1e9
    pico.pins.pulses(DENSITOMETER_PIN, 1e6 / plant.densitometer.period_us(plant.densitometer.density()))
    pico.pins.drive(SEAL_PIN, 0)
    pico.chips[0x50].data[:] = (device / "fram.bin").read_bytes()
    time = datetime.datetime(*to_fields(json.loads((device / "time.json").read_text()) + 5))
    pico.chips[0x68] = type(pico.chips[0x68])(lambda: pico.ms / 1000, time)
    return pico


class Room:
    """The least free flash, in bytes. A file that is being written counts from when it is closed."""

    def __init__(self, pico):
        self._pico, self._erases, self.written_at = pico, None, pico.ms
        self.now = self.least = BLOCK * BLOCKS
        self._alarm = pico.clock.create_alarm(self._look)
        self._look()

    def _look(self):
        pico = self._pico
        if pico.erases != self._erases:
            self._erases, self.written_at = pico.erases, pico.ms
            context = UserContext(buffer=bytearray(pico.mcu.flash[FILE_SYSTEM]))
            system = LittleFS(context, block_size=BLOCK, block_count=BLOCKS, prog_size=256)
            self.now = BLOCK * (BLOCKS - system.used_block_count)
            self.least = min(self.least, self.now)
        self._alarm.schedule(_LOOK_MS * 1e6)


def ask(pico, *lines):
    said = command(pico, *lines, within_ms=SLOW_MS).replace("\r\n", "\n")
    assert "\n! " not in said, said
    return said


def data_of(pico):
    return {name[5:]: data for name, data in pico.read_files().items() if name.startswith("data/")}


def download_from_the_chips(pico, time):
    """By a copy on the virtual board: over the emulated cable it would take minutes."""
    board = VirtualBoard(time=time)
    fitted_station.fit(board.plant)
    board.files.contents = {name: bytearray(data) for name, data in data_of(pico).items()}
    board.fram.contents[:] = pico.chips[0x50].data
    return download_of(Rig(board))


def upgrade_with_two_cuts(pico, room):
    with UsbCable(pico) as cable:
        _, said = deploy(cable, "--interrupt-batch", kill_when=lambda: len(cable.sent) > 150_000)
        assert "no room for two copies" in said, said
        take_heap(pico)  # no sooner: 1.0.0 itself runs out of what is left
        pico.power_cycle()
        pico.expect(">>> ")
        assert pico.resets == 1  # into service mode
        restarted, cuts, asked = [], [], []

        def cut_the_first_start():
            if pico.resets == 2 and not cuts:
                restarted.append(pico.ms)
                if pico.ms > restarted[0] + 15_000:
                    cuts.append(pico.ms)
                    assert "anchors" not in data_of(pico)
                    pico.power_cycle()
                    cable.sent.clear()
            if cuts and not asked and b"\x03" in cable.sent:  # the tool has seen a prompt
                asked.append(pico.ms)

        code, said = deploy(cable, kill_when=cut_the_first_start)
    assert code == 0 and cuts, said
    answered = pico.ms
    print(f"first start: {(asked[0] - cuts[0]) / 1000:.0f} s")
    print(f"the tool's check: {(answered - asked[0]) / 1000:.0f} s")
    assert answered - asked[0] < 1000 * DEFAULT_TIMEOUT  # here it has longer, for the emulator's sake
    pico.run_until(lambda: pico.ms > max(room.written_at, answered) + _QUIET_MS, 2 * SLOW_MS, step_ms=1000)
    print(f"background work: {(room.written_at - answered) / 1000:.0f} s")


def check_upgrade(device):
    before = file.read(device / "download.json")
    assert all(len(before.archives[name]) >= KEEP[name] for name in KEEP if name not in ADDED)
    pico = on_a_pico(device)
    room = Room(pico)
    print(f"free under 1.0.0: {room.now // 1024} KiB")
    assert "flowcomp 1.0.0" in pico.expect(r"\n\S+> $", SLOW_MS)
    parameters, stored = ask(pico, "get"), data_of(pico)

    upgrade_with_two_cuts(pico, room)
    check_upgraded(pico, room, before, parameters, stored)


def check_upgraded(pico, room, before, parameters, stored):
    pico.pins.drive(SEAL_PIN, None)
    assert re.search(rf"Version +{VERSION}", ask(pico, "ident"))
    assert set(parameters.splitlines()) <= set(ask(pico, "get").splitlines())
    files = data_of(pico)
    kept = [name for name in stored if name.startswith(("table-", "users.", "parameters."))]
    assert len(kept) == 8 and all(files[name] == stored[name] for name in kept)
    assert {name for name in pico.read_files() if not name.startswith("data/")} == {MAIN, BUNDLE}
    was = before.snapshot.values
    upgraded = download_from_the_chips(pico, was["time"] + int(pico.ms / 1000) + 10)
    for part in ("station", "checksum", "chain_head"):
        assert upgraded.snapshot.values[part] == was[part], part
    for old, new in zip(was["lines"], upgraded.snapshot.values["lines"], strict=True):
        assert new["apart"].pop("creep")["pulses"] == 0  # 1.0.0 lacks it
        assert new == old
    assert upgraded.snapshot.values["sealed_changes"] == was["sealed_changes"] + 2  # 1.0.0 on a Pico; 1.1
    for name, records in before.archives.items():
        now = {record.number: record.frame for record in upgraded.archives[name]}
        # The upgrade's own entries push out the oldest of the two logs, as any others would.
        due = records[-KEEP[name] + 100 :] if name in ("alarms", "audit") else records
        assert all(now.get(record.number) == record.frame for record in due), name
        assert len(now) >= KEEP[name] or name == "codes", name
    copied = [each["new"] for each in upgraded.values("sealed") if each["what"] == "line1.meter_factor"]
    assert copied == [f"1.{number:06d}" for number in range(1000 - len(copied), 1000)]
    assert len(copied) > 350

    for user, password in PASSWORDS.items():
        ask(pico, "login " + user, password)
    for line in (1, 2, 3):
        ticket = ask(pico, f"batch end {line}")
        assert re.search(rf"Pulses +{line * 100 * K_FACTOR}\n", ticket) and "failed" not in ticket, ticket
    for tank in (1, 2, 3, 4):
        ask(pico, f"table check {tank} 5000")
    last = was["archives"]["tickets"]["last"] + 3
    assert f"to {last} are intact" in ask(pico, "verify")
    status = ask(pico, "status")
    after = download_from_the_chips(pico, was["time"] + int(pico.ms / 1000) + 10)
    assert verify(after, [before]).wrong == []
    assert len(after.archives["tickets"]) >= KEEP["tickets"]
    logged = [each for each in after.values("alarms") if each["number"] > was["archives"]["alarms"]["last"]]
    raised = {alarm for each in logged if each["event"] == "raised" for alarm in each["alarms"]}
    print(f"least free flash: {room.least // 1024} KiB", re.search("Least free heap.*", status)[0], sep="\n")
    assert raised <= {"restart", "seal"}, logged
    assert pico.resets == 2  # both were deploy's
    assert room.least >= 32 * 1024


def test_a_full_device_of_1_0_0_fits_and_loses_nothing(tmp_path):
    image()
    check_upgrade(filled_by_1_0_0(tmp_path))
