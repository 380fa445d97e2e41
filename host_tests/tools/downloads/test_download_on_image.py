"""The PC tool against the whole firmware on the official image, through its USB console."""

import pytest
import serial

from flowcomp_tools.downloads import file
from host_tests.support.downloads import batch
from host_tests.support.emulator import Pico, compiled_firmware
from host_tests.support.rig import ONE_LINE, Rig
from host_tests.support.rig_link import RigLink

pytestmark = pytest.mark.board


class PicoLink(RigLink):
    def __init__(self, pico):
        self.pico = pico

    def write(self, data):
        self.pico.send(data)

    def read(self, size):
        self.pico.run(2)
        data = bytes(self.pico.received)
        self.pico.received.clear()
        return data


def test_backup_and_download(cli, tmp_path, monkeypatch):
    rig = Rig(fram=False).configure(ONE_LINE)
    batch(rig, 150)
    rig.run(1)
    files = rig.board.files
    data = {f"/data/{name}": files.read(name, 0, files.size(name)) for name in files.names()}
    pico = Pico(compiled_firmware() | data)
    pico.run(5000)
    monkeypatch.setattr(serial, "serial_for_url", lambda *args, **options: PicoLink(pico))
    port = "--port", "pico", "--timeout", 600

    assert cli("download", tmp_path / "d.json", *port)[::2] == (0, "")
    download = file.read(tmp_path / "d.json")
    assert download.values("tickets") == rig.tickets()
    assert download.snapshot.values["lines"][0]["totals"]["mass"].text(3) == "105920.335"
    assert cli("verify", tmp_path / "d.json", "--strict")[0] == 0
    assert f"{rig.station.parameters.checksum:08x}" in cli("backup", "export", tmp_path / "b.toml", *port)[1]
