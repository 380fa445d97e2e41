"""A snapshot in FRAM leaves the long sections that are there already, and is marked while it is written."""

import itertools
import random

import pytest

from flowcomp.storage.frame import claim
from flowcomp.storage.state import State
from flowcomp_boards.virtual.board import PowerCut, VirtualBoard
from host_tests.support.cuts import clone
from host_tests.support.rig import ONE_LINE, Rig

AREAS = (4096, 18432)  # docs/developer/formats.md
LONG = random.Random(0).randbytes(1500)


def filled():
    board = VirtualBoard(fram=True)
    state = State(board.files, board.fram)
    state.put("long", LONG)
    state.put("short", 0)
    for flash in (True, False):
        assert state.save(flash)
    return board, state


def restarted(board):
    board.supply.restore()
    return State(board.files, board.fram)


def test_an_unchanged_long_section_stays_off_the_bus_while_the_totals_grow(monkeypatch):
    board, state = filled()
    sizes, write = [], board.fram.write
    monkeypatch.setattr(board.fram, "write", lambda at, data: (sizes.append(len(data)), write(at, data)))
    state.pack_running = lambda: bytes(70)
    state.save()
    state.save()
    assert sum(sizes) > 2 * len(LONG)
    sizes.clear()
    state.pack_running = lambda: bytes(75)
    state.put("short", 10**20)
    state.save()
    assert 0 < sum(sizes) < 300
    assert (restarted(board).get("short"), restarted(board).get("long")) == (10**20, LONG)


@pytest.mark.parametrize("seed", range(10))
def test_whatever_changes_moves_or_is_cut_a_restart_finds_the_last_whole_snapshot(seed):
    chance = random.Random(seed)
    board, state = filled()
    values = [None, LONG, *(chance.randbytes(size) for size in (5, 101, 101, 700, 800, 1500))]
    names = ("a", "long", "m", "z")
    stored = [state.get(name) for name in names]
    for _ in range(150):
        state.put(chance.choice(names), chance.choice(values))
        state.pack_running = (b"x" * chance.choice([0, 60, 64, 65, 200])).__bytes__
        if chance.random() < 0.3:  # one in steps, overtaken by the next
            next(state.save_in_steps(), None)
            stored = [restarted(board).get(name) for name in names]
        if chance.random() < 0.5:
            state.refresh()
        if chance.random() < 0.2:
            board.supply.cut_at(chance.randint(1, 4), True, chance.random())
        try:
            assert state.save()
            stored = [state.get(name) for name in names]
        except PowerCut:
            state = restarted(board)
        found = restarted(board)
        assert ([found.get(name) for name in names], found.damaged) == (stored, False)
        assert not found.has("")


def test_a_cut_at_any_write_of_a_snapshot_is_not_taken_for_damage():
    for write in itertools.count(1):
        board, state = filled()
        state.put("long", LONG[::-1])
        board.supply.cut_at(write, True)
        try:
            state.save()
            break
        except PowerCut:
            found = restarted(board)
            assert (found.get("long"), found.damaged) == (LONG, False)
    assert write > 3


def test_a_spoilt_long_section_is_damage_at_a_start_and_is_mended_by_checkpoints():
    board, state = filled()
    board.fram.contents[AREAS[1] + 900] ^= 1
    assert restarted(board).damaged
    for _ in AREAS:
        state.save(flash=True)
    state.put("short", 1)
    state.save()
    found = restarted(board)
    assert (found.get("long"), found.get("short"), found.damaged) == (LONG, 1, False)


@pytest.mark.parametrize("area", AREAS)
def test_a_bit_that_flipped_earlier_does_not_undo_a_later_command(area):
    rig = Rig().configure(ONE_LINE)
    rig.plant.lines[0].flow = 360
    rig.run(20)
    fram = rig.board.fram.contents
    fram[fram.index(rig.station.state._sections["periods"], area) + 60] ^= 1
    rig.do("batch start")
    rig.run(0.5)
    rig.power_cycle()
    assert rig.station.lines[0].batch


def test_a_chip_that_has_gone_blank_is_not_patched():
    board, state = filled()
    board.fram.contents[:] = bytes(32768)
    state.put("short", 1)
    assert state.save() and state.fram_failed
    assert (restarted(board).get("long"), restarted(board).get("short")) == (LONG, 1)


def test_a_snapshot_that_keeps_its_mark_is_not_called_stored(monkeypatch):
    board, state = filled()
    write = board.fram.write
    monkeypatch.setattr(board.fram, "write", lambda at, data: len(data) > 1 and write(at, data))
    state.put("short", 1)
    assert state.save() and state.fram_failed
    assert restarted(board).get("short") == 1


@pytest.mark.parametrize("spoilt", [*AREAS, "state.a", "state.b"])
def test_an_older_snapshot_does_not_issue_an_archived_ticket_again(spoilt):
    rig = Rig(fram=spoilt in AREAS).configure(ONE_LINE)
    rig.do("batch start")
    rig.plant.lines[0].flow = 360
    rig.run(20)
    rig.board.console.feed(b"batch next\r")
    counts = set()
    for _ in range(60):
        rig.board.advance(20)
        rig.computer.poll()
        board = clone(rig.board)
        if spoilt in AREAS:
            board.fram.contents[spoilt + 200] ^= 1
        else:
            board.files.write(spoilt, b"spoilt")
        after = Rig(board)
        after.run(2)
        counts.add(len(after.tickets()))
        assert not after.station.lines[0].closed
    assert counts == {0, 1}


@pytest.mark.parametrize("area", AREAS)
def test_a_flipped_bit_and_a_cut_at_any_write_lose_no_total(area):
    for write in range(1, 16):
        rig = Rig().configure(ONE_LINE)
        rig.do("batch start", "reference 1 A", "reference 1 B")
        rig.run(2)
        rig.plant.lines[0].add_pulses(12_000)
        rig.run(2)
        fram = rig.board.fram.contents
        fram[fram.index(rig.station.state._sections["periods"], area) + 60] ^= 1
        rig.board.supply.cut_at(write, True)
        with pytest.raises(PowerCut):
            rig.do("batch end")
            rig.run(5)
        rig.power_cycle()
        assert rig.station.lines[0].sums[0] == 12_000, write


def test_a_read_error_delays_the_search_for_a_ticket_and_does_not_double_it(monkeypatch):
    for failing in range(1, 10):
        rig = Rig(fram=False).configure(ONE_LINE)
        rig.do("batch start", "batch end")
        rig.run(5)
        board = clone(rig.board)
        files, reads = board.files, itertools.count(1)
        files.write(
            max(("state.a", "state.b"), key=lambda name, files=files: claim(files.contents[name])[1]),
            b"spoilt",
        )

        def read(name, *where, read=files.read, reads=reads, failing=failing):
            if name.startswith("tickets") and next(reads) == failing:
                raise OSError(5)
            return read(name, *where)

        monkeypatch.setattr(files, "read", read)
        after = Rig(board, expect_failures=True)
        after.run(10)
        monkeypatch.undo()
        assert len(after.tickets()) == 1 and not after.station.lines[0].closed
