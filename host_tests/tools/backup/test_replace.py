"""A new board takes a dead one's place, or that of another make of computer."""

import csv
import itertools
import re
from pathlib import Path

import pytest

from flowcomp.dates import to_seconds
from flowcomp.fixed import Fixed
from flowcomp.metering import totals
from flowcomp_boards.virtual.board import PowerCut
from flowcomp_tools.backup import legacy
from flowcomp_tools.downloads import file
from flowcomp_tools.verify.verdict import verify
from host_tests.support.cuts import clone
from host_tests.support.downloads import batch, deliver, download_of, pass_hours
from host_tests.support.rig import ONE_LINE, PASSWORDS, Rig
from host_tests.support.rig_link import plug
from host_tests.support.tank_rig import SAMPLE, load_table

MARCH_14 = to_seconds(2026, 3, 14, 20, 0)
OLD = ONE_LINE | {"tank1.name": "North", "loop2.reads_4ma": "4.01", "station.day_start": 6}


def new_board(time):
    rig = Rig(time=time, seed=b"new")
    rig.board.seal_open = True
    rig.do("login", *[PASSWORDS[user] for user in ("metrologist", "metrologist", "operator", "operator")])
    return rig


@pytest.fixture
def replace(cli, tmp_path, monkeypatch):
    """The old board made two tickets of 150 m³, and died with 10 m³ in a third batch."""
    old = Rig(time=MARCH_14).configure(OLD)
    load_table(old)
    batch(old, 150)
    pass_hours(old, 12)
    old.login()
    batch(old, 150)
    old.do("batch start")
    deliver(old, 10)
    plug(monkeypatch, old)
    monkeypatch.setenv("FLOWCOMP_PASSWORD", PASSWORDS["metrologist"])
    assert cli("download", tmp_path / "old.json")[0] == cli("backup", "export", tmp_path / "old.toml")[0] == 0

    def run(rig, *options):
        plug(monkeypatch, rig)
        return cli("replace", tmp_path / "old.json", tmp_path / "old.toml", "--yes", *options)

    run.later = old.station.clock.now + 3 * 3600
    return run


def rows(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def test_a_board_replaced_in_mid_month_gives_one_verified_report(replace, cli, tmp_path):
    new = new_board(replace.later)
    status, out, errors = replace(new)
    assert (status, errors) == (0, "")
    assert "loop calibration is left out" in out
    new.board.seal_open = False
    new.login()
    assert "reads_4ma" not in new.do("get")
    assert "1 to" not in new.do("tickets")
    new.do("verify")
    batch(new, 150)
    assert "1900000 kg" in new.do("tank open 1 level=1000" + SAMPLE, "tank close 1 level=3000" + SAMPLE)
    assert "3 to 4 are intact" in new.do("verify")
    sealed = new.do("sealed 99")
    assert "board replaced: records to 2026-03-15 08:30" in sealed
    assert "line1 batch: open, 7061.35" in sealed
    assert "loop calibration: the old board's, of inputs 2 → left out" in sealed
    pass_hours(new, 24)
    new.power_cycle()
    old_file, new_file, folder = tmp_path / "old.json", tmp_path / "new.json", tmp_path / "march"
    assert cli("download", new_file)[::2] == (0, "")
    assert cli("verify", new_file, "--strict")[0] == 0
    status, out, _ = cli("verify", new_file, "--strict", "--since", old_file)
    assert (status, "History was only added to" in out) == (0, True), out
    month = "--from", "2026-03-01", "--to", "2026-03-31"
    assert cli("report", new_file, folder, "--earlier", old_file, *month)[::2] == (0, "")
    assert [row[0] for row in rows(folder / "tickets.csv")[1:]] == ["1", "2", "3", "4"]
    # МИ 3241 А.2: 150 m³ are 105 920.335 kg, and so 460 m³ are 324 822.36 kg.
    assert "324822.36" in (folder / "summary.csv").read_text("utf-8-sig")
    assert "FAILED" not in (folder / "report.html").read_text("utf-8")


def test_tickets_printed_after_the_download_keep_their_numbers(replace, cli, tmp_path):
    new = new_board(replace.later)
    assert "--last-ticket: give 2" in replace(new, "--last-ticket", 1)[2]
    assert replace(new, "--last-ticket", 5)[0] == 0
    new.login()
    assert "TICKET 6" in new.do("batch start", "batch end")
    verdict = verify(download_of(new), [file.read(tmp_path / "old.json")])
    assert verdict.wrong == []
    assert ["tickets 3 to 5, which stayed on the board" in each.message for each in verdict.unconfirmed] == [
        True
    ]


def test_what_is_refused_changes_nothing(replace, tmp_path):
    sealed = new_board(replace.later)
    sealed.board.seal_open = False
    used = Rig(time=replace.later).configure(ONE_LINE)
    batch(used, 1)
    used.board.seal_open = True
    for rig, cause in ((sealed, "sealed"), (used, "Only a new one"), (new_board(MARCH_14), "Set the clock")):
        status, _, errors = replace(rig)
        assert (status, cause in errors) == (1, True), errors
        assert not rig.station.journal.origins()
        assert verify(download_of(rig)).wrong == []
    backup = tmp_path / "old.toml"
    backup.write_text(backup.read_text("utf-8").replace("k_factor = 1000", "k_factor = 900"), "utf-8")
    new = new_board(replace.later)
    assert "are not those that the board had" in replace(new)[2]
    assert replace(new, "--force")[0] == 0
    assert "from a backup with CRC-32" in new.do("sealed 99")
    backup.write_text(backup.read_text("utf-8").replace("RkNUVAEAAA", "RkNUVAEAAB"), "utf-8")
    assert "is damaged" in replace(new, "--force")[2]


def test_it_can_be_run_again_and_keeps_the_new_boards_calibration(replace):
    new = new_board(replace.later)
    new.do("set loop2.reads_4ma 3.99", "apply yes")
    assert replace(new)[0] == 0
    last = new.station.journal.last("sealed")
    assert "has this history already" in replace(new)[1]
    assert new.station.journal.last("sealed") == last
    assert "loop2.reads_4ma = 3.99" in new.do("get")


def test_a_station_that_meters_without_batches_is_not_erased_by_a_slip(replace):
    live = Rig(time=replace.later).configure(ONE_LINE)
    deliver(live, 150)
    live.board.seal_open = True
    status, _, errors = replace(live)
    assert (status, "totals of its own, 105920.335, 0.000, 0.000 kg" in errors) == (1, True), errors
    assert live.station.lines[0].sums[totals.PULSES] == 150_000
    assert replace(live, "--force")[0] == 0
    assert "own totals: 105920.335, 0.000, 0.000 kg → erased" in live.do("sealed 99")


def test_the_old_calibration_is_left_out_after_an_import_too(replace, cli, tmp_path, monkeypatch):
    new = new_board(replace.later)
    plug(monkeypatch, new)
    assert cli("backup", "import", tmp_path / "old.toml", "--yes")[0] == 0
    assert replace(new)[0] == 0
    assert "reads_4ma" not in new.do("get")


def test_a_second_try_with_other_numbers_needs_an_erased_board(replace):
    new = new_board(replace.later)
    assert replace(new)[0] == 0
    assert "taken another's place already" in replace(new, "--last-ticket", 5, "--force")[2]
    new.run(1)
    new.board.files.contents.clear()  # as the manual says; its FRAM still holds the first try
    new.power_cycle()
    new.do("login", *[PASSWORDS[user] for user in ("metrologist", "metrologist", "operator", "operator")])
    assert replace(new, "--last-ticket", 5)[0] == 0
    assert new.station.journal.last("tickets") == 5


@pytest.mark.parametrize("torn", [False, True])
def test_a_power_cut_at_each_write_of_the_takeover(replace, tmp_path, torn):
    old = file.read(tmp_path / "old.json")
    lines, prepared = legacy.console_lines(old, 2, []), new_board(replace.later)
    prepared.run(1)

    def started(board):
        rig = Rig(clone(board))
        rig.run(0.3)
        rig.board.seal_open = True
        rig.computer.console.log_in("metrologist", 2)
        return rig

    seen = set()
    for write in itertools.count(1):
        rig = started(prepared.board)
        rig.board.supply.cut_at(write, torn)
        try:
            rig.do(*lines)
            rig.run(0.1)
            break
        except PowerCut:
            rig = started(rig.board)
        seen.add(done := bool(rig.station.journal.origins()))
        if not done:
            assert rig.station.lines[0].sums[totals.PULSES] == 0
            rig.do(*lines)
        assert rig.station.lines[0].sums[totals.PULSES] == 310_000
        verdict = verify(download_of(rig), [old])
        assert (verdict.wrong, verdict.unconfirmed) == ([], []), write
    assert seen == {False, True}


def test_a_download_and_a_backup_of_1_0_0_will_do(cli, tmp_path, monkeypatch):
    here = Path(__file__).parent
    download = here.parent / "reports" / "download-v1.json"
    old = file.read(download).snapshot.values
    new = new_board(old["time"] + 600)
    plug(monkeypatch, new)
    monkeypatch.setenv("FLOWCOMP_PASSWORD", PASSWORDS["metrologist"])
    status, _, errors = cli("replace", download, here / "backup-v1.toml", "--yes", "--force")
    assert status == 0, errors
    assert totals.named(totals.registers(new.station.lines[0].sums)) == old["lines"][0]["totals"]
    assert cli("download", tmp_path / "new.json")[0] == 0
    assert cli("verify", tmp_path / "new.json", "--strict", "--since", download)[0] == 0


def test_an_import_brings_the_tables_too(replace, cli, tmp_path, monkeypatch):
    new = new_board(replace.later)
    plug(monkeypatch, new)
    assert cli("backup", "import", tmp_path / "old.toml", "--yes")[::2] == (0, "")
    assert "is intact" in new.do("table check 1")


def test_starting_totals_are_entered_once_and_are_in_no_period():
    rig = Rig().configure(ONE_LINE)
    assert "sealed" in rig.refused("initial 1 5000")
    rig.board.seal_open = True
    deliver(rig, 1)
    assert "cannot go down" in rig.refused("initial 1 700 confirm=yes")
    rig.refused("initial 1 -5")
    rig.refused("initial 1 10,000")
    rig.do("initial 1 7", "no")
    said = rig.do("initial 1 mass=12000000.5 gross=15000", "yes")
    assert re.search(r"net +12000000.500 +kg", said)
    assert "entered once" in rig.refused("initial 1 13000000 confirm=yes")
    rig.board.seal_open = False
    rig.power_cycle()
    rig.login()
    batch(rig, 150)
    (ticket,) = rig.tickets()
    assert (ticket["opening"]["mass"], ticket["mass"].text(0)) == (Fixed("12000000.5"), "105920")
    assert "line1 initial mass: 706.135 → 12000000.500" in rig.do("sealed")
    for hours in (0, 26):
        pass_hours(rig, hours)
        download = download_of(rig)
        verdict = verify(download)
        assert (verdict.wrong, verdict.unconfirmed) == ([], [])
        assert download.periods("days")[0]["lines"][0]["gross"] == 151
