import base64
import json
from pathlib import Path

import pytest

from flowcomp.fixed import Fixed
from flowcomp.storage.codec import encode
from flowcomp.storage.journal import KEEP
from flowcomp_tools.downloads import file
from flowcomp_tools.downloads.records import ARCHIVES
from flowcomp_tools.verify.verdict import verify
from host_tests.support.downloads import batch, deliver
from host_tests.support.rig import ONE_LINE, Rig
from host_tests.support.rig_link import plug

SAMPLE = Path(__file__).parents[1] / "reports" / "download-v1.json"


@pytest.fixture
def rig(monkeypatch):
    rig = Rig().configure(ONE_LINE)
    batch(rig, 150)
    rig.do("logout")
    rig.link = plug(monkeypatch, rig)
    return rig


@pytest.fixture
def download(cli, tmp_path):
    def run():
        code, _, errors = cli("download", tmp_path / "d.json")
        assert (code, errors) == (0, "")
        found = file.read(tmp_path / "d.json")
        assert verify(found).wrong == []
        return found

    return run


def add_audit_entries(rig, count):
    for _ in range(count):
        with rig.station.state.change():
            rig.station.audit("test", "x" * 300)
        rig.station.journal.deliver()


def test_every_archive_is_downloaded():
    assert set(ARCHIVES) == set(KEEP)


def test_the_frames_are_the_bytes_on_flash(rig, download, tmp_path):
    rig.run(1)
    download()
    (ticket,) = json.loads((tmp_path / "d.json").read_text("utf-8"))["tickets"]
    assert base64.b64decode(ticket["frame"]) == rig.board.files.read("tickets.1", 0, 8000)
    values = ticket["values"]
    assert (values["mass"], values["ctpl"], values["entered"]) == (105920.335, 0.98705, ["temp", "pressure"])
    assert values["ended"].startswith("2026-01-15 08:00")


def test_a_new_device_has_an_empty_download(monkeypatch, cli, tmp_path, download):
    plug(monkeypatch, Rig(time=None))
    assert download().values("tickets") == []
    assert cli("report", tmp_path / "d.json", tmp_path / "out")[0] == 0


def test_it_shows_one_instant_while_flow_and_records_go_on(rig, download):
    def meanwhile(data):
        rig.plant.lines[0].add_pulses(1000)
        rig.board.advance(20_000)
        return data

    rig.login()
    rig.do("batch start")
    rig.board.advance(7200_000)
    rig.link.on_read = meanwhile
    found = download()
    deliver(rig, 0)
    counted = found.snapshot.values["lines"][0]["totals"]["pulses"]
    assert Fixed(150_000) < counted < rig.station.lines[0].sums[0] == rig.plant.lines[0].pulses
    assert rig.station.lines[0].batch


def test_records_dropped_before_their_turn(rig, download):
    def meanwhile(data):
        if b"dump 1 audit" in data:
            rig.link.on_read = bytes
            add_audit_entries(rig, 60)
        return data

    add_audit_entries(rig, KEEP["audit"] - 10)
    rig.link.on_read = meanwhile
    numbers = [record.number for record in download().archives["audit"]]
    assert numbers[0] == rig.station.journal.first("audit") > 1
    assert numbers[-1] == rig.station.journal.last("audit")


@pytest.mark.parametrize("damage", [bytes.swapcase, lambda data: b"", lambda data: data[8:]])
def test_damage_on_the_way_is_asked_for_again(rig, download, damage):
    def once(data):
        if rig.link.sent.endswith(b"dump tickets 1 1\r") and len(data) > 100:
            rig.link.on_read = bytes
            return damage(data)
        return data

    rig.link.on_read = once
    assert len(download().values("tickets")) == 1
    assert rig.link.sent.count(b"dump tickets") == 2


def test_a_line_that_always_damages_gives_no_file(rig, cli, tmp_path):
    rig.link.on_read = lambda data: data.swapcase() if len(data) > 200 else data
    assert "came damaged" in cli("download", tmp_path / "d.json")[2]
    assert list(tmp_path.iterdir()) == []


def test_a_record_damaged_on_flash_is_named_and_the_rest_is_saved(rig, cli, tmp_path):
    rig.login()
    batch(rig, 1)
    rig.run(1)
    data = bytearray(rig.board.files.read("tickets.1", 0, 8000))
    data[40] ^= 1
    rig.board.files.write("tickets.1", bytes(data))
    code, _, errors = cli("download", tmp_path / "d.json")
    assert (code, "ticket 1 (numbering)" in errors) == (0, True)
    assert [ticket["number"] for ticket in file.read(tmp_path / "d.json").values("tickets")] == [2]


def test_a_later_format_is_refused(rig, cli, tmp_path):
    rig.link.on_read = lambda data: data.replace(b"dump 1", b"dump 2")
    assert "later release" in cli("download", tmp_path / "d.json")[2]


@pytest.mark.parametrize("command", ["download", "backup export"])
def test_a_snapshot_that_cannot_be_decoded_is_refused(rig, cli, tmp_path, monkeypatch, command):
    monkeypatch.setattr("flowcomp.console.commands.export._snapshot", lambda session: [(1, encode([1, 2]))])
    code, _, errors = cli(*command.split(), tmp_path / "saved")
    assert code == 1 and "snapshot cannot be read" in errors and "upgrade the tool" in errors
    assert not (tmp_path / "saved").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_still_reads_and_verifies(tmp_path, encoding):
    (tmp_path / "d.json").write_text(SAMPLE.read_text("utf-8"), encoding, newline="\r\n")
    found = file.read(tmp_path / "d.json")
    verdict = verify(found)
    assert (verdict.wrong, verdict.unconfirmed) == ([], [])
    assert [name for name, records in found.archives.items() if not records] == ["sealed", "codes"]
    assert found.values("tickets")[0]["mass"].text(0) == "105920"


def test_the_sample_of_version_3_names_its_open_batchs_product():
    """Never regenerate it."""
    download = file.read(SAMPLE.with_name("download-v3.json"))
    assert download.snapshot.values["batch_products"] == ["Petrol", None, None]
    assert verify(download).wrong == []
