"""A device of 1.0.0 gains its chains and its archive of sealed changes, wherever the power is cut."""

import itertools

import pytest

from flowcomp.computer import Computer
from flowcomp.metering import flags, log_records, totals
from flowcomp.storage import frame, journal
from flowcomp.storage.codec import encode
from flowcomp_boards.virtual.board import PowerCut
from flowcomp_tools.verify.verdict import verify
from host_tests.support.cuts import clone, running_hash
from host_tests.support.downloads import download_of
from host_tests.support.released import old_board
from host_tests.support.rig import Rig


def settled(board):
    rig = Rig(board)
    while rig.station.jobs.running or rig.station.journal.waiting():
        rig.run(0.02)
    return rig


def facts(rig):
    sealed = [log_records.audit_entry(*found) for found in rig.records("sealed")]
    return (
        [line.sums[totals.PULSES] for line in rig.station.lines],
        rig.records("tickets"),
        [(each["time"], each["what"], each["new"]) for each in sealed],
    )


@pytest.mark.parametrize(("fram", "torn"), [(True, True), (False, False)])
def test_a_power_cut_at_each_write_of_the_upgrade(fram, torn):
    whole = settled(old_board(fram))
    expected = facts(whole)
    assert ("line2.k_factor", "1000") in [entry[1:] for entry in expected[2]]
    assert not any(what.endswith(".density") and what.startswith("product") for _, what, _ in expected[2])
    assert verify(download_of(whole)).wrong == []
    for write in itertools.count(1):
        board = old_board(fram)
        board.supply.cut_at(write, torn)
        try:
            settled(board)
            break
        except PowerCut:
            rig = settled(clone(board))
        assert facts(rig) == expected, write
        alarms = rig.station.alarms.shown(0) & (flags.FRAM_CHANGED | flags.STATE_LOST)
        assert alarms == (0 if fram else flags.FRAM_CHANGED), write  # the sample had one
        heads = rig.station.journal.heads()
        assert heads and heads == {name: running_hash(rig.records(name)) for name in heads}, write
    assert write > 20


def test_old_segments_can_be_dropped_and_the_rest_still_verifies(monkeypatch):
    board = old_board(False)
    last = settled(old_board(False)).station.journal.last("audit")
    for start in (last + 1, last + 11):
        entries = (frame.wrap("audit", start + at, encode((0, "old", "entry", "", ""))) for at in range(10))
        board.files.contents[f"audit.{start}"] = bytearray(b"".join(entries))
    monkeypatch.setitem(journal.KEEP, "audit", 15)
    rig = settled(board)
    rig.computer.console.log_in("metrologist", 2)
    rig.do("clock 2026-04-01 08:59:30")
    download = download_of(rig)
    assert download.archives["audit"][0].number == last + 1
    assert verify(download).wrong == []
    board.files.contents["anchors"][20] ^= 1
    assert "the hash before it is missing" in verify(download_of(rig)).wrong[0].message


def test_full_archives_are_chained_a_window_at_a_time_and_no_pulse_is_lost():
    """A flash so slow that the start takes minutes, with 10 kHz flowing all the while."""
    before = settled(old_board(True)).station.lines[0].sums[totals.PULSES]
    board = old_board(True)
    for name in ("hours", "2hours", "shifts", "days", "audit", "alarms"):
        first = 1 + max(int(file.partition(".")[2]) for file in board.files.contents if file.startswith(name))
        for start in range(first + 100, first + 100 + journal.KEEP[name], 60):
            entries = (frame.wrap(name, start + at, encode((0, "a", "b", "c" * 110, ""))) for at in range(60))
            board.files.contents[f"{name}.{start}"] = bytearray(b"".join(entries))
    read, fed, lengths = board.files.read, [board.now_ms], []

    def slow_read(name, offset, length):
        if name.partition(".")[0] in journal.KEEP:
            lengths.append(length)
        board.now_ms += 200
        board.plant.lines[0].add_pulses(2000)
        return read(name, offset, length)

    board.files.read, board.feed_watchdog = slow_read, lambda: fed.append(board.now_ms)
    computer = Computer(board)
    board.files.read, took = read, board.now_ms - fed[0]
    for _ in range(5):
        computer.poll()
    assert took > 120_000
    assert max(later - earlier for earlier, later in itertools.pairwise(fed)) < 8000
    assert max(lengths) <= 1024
    assert computer.station.lines[0].sums[totals.PULSES] == before + 10 * took


def test_the_console_answers_while_the_sealed_changes_are_copied():
    """On a Pico each copy takes 0.4 s, and deploy waits 30 s for the 280 steps of `ident`."""
    board = old_board(True)
    first = settled(old_board(True)).station.journal.last("audit") + 1
    entries = (frame.wrap("audit", first + at, encode((0, "seal", "user", "", ""))) for at in range(200))
    board.files.contents[f"audit.{first}"] = bytearray(b"".join(entries))
    rig = Rig(board)
    before, steps = rig.station.journal.last("sealed"), []
    rig.computer.console.step = lambda: steps.append(None)
    while len(steps) < 280:
        board.idle(rig.computer.poll())
    assert rig.station.jobs.running
    assert rig.station.journal.last("sealed") - before <= 20


def test_release_1_0_0_would_leave_the_new_state_alone():
    files = settled(old_board(False)).board.files.contents
    assert {files[name][0] for name in ("state.a", "state.b")} == {2}
