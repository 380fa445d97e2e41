"""A snapshot in FRAM leaves the long sections that are there already, and is marked while it is written."""

import itertools
import random

import pytest

from flowcomp.storage.state import State
from flowcomp_boards.virtual.board import PowerCut, VirtualBoard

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
