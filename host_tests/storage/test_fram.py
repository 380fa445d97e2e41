"""A FRAM that is blank, another's, stale, protected or too small."""

import itertools

import pytest

from flowcomp.metering import flags, totals
from flowcomp_boards.virtual.board import PowerCut, VirtualBoard
from flowcomp_boards.virtual.memories import Fram
from flowcomp_tools.verify.verdict import verify
from host_tests.support.cuts import clone
from host_tests.support.downloads import batch, deliver, download_of
from host_tests.support.rig import ONE_LINE, Rig


def pulses(rig):
    return rig.station.lines[0].sums[totals.PULSES]


def unit(tickets, volume=1, **options):
    rig = Rig(**options).configure(ONE_LINE)
    for _ in range(tickets):
        batch(rig, volume)
    rig.run(1)
    return rig


def fit(rig, contents=None):
    rig.board.fram = Fram(rig.board.supply)
    if contents:
        rig.board.fram.contents[:] = contents
    rig.power_cycle()
    rig.run(1)


def flow(rig, seconds):
    """100 pulses in every ten seconds."""
    for _ in range(seconds // 10):
        rig.board.advance(9500)
        deliver(rig, 0.1)


@pytest.mark.parametrize("minutes", [9, 19, 50])
def test_a_blank_one_costs_ten_minutes_at_most_and_says_so(minutes):
    rig = unit(1)
    rig.do("batch start")
    flow(rig, 60 * minutes + 60)
    before = pulses(rig)
    fit(rig)
    assert before - 6000 <= pulses(rig) <= before
    assert rig.station.lines[0].batch.marks & flags.SUSPECT
    assert "the FRAM was changed" in rig.do("alarms")
    assert "device  FRAM: blank → totals from flash, as of 2026-01-15 08:" in rig.do("audit")
    assert verify(download_of(rig)).wrong == []


@pytest.mark.parametrize("other", [{"tickets": 7, "volume": 50}, {"tickets": 0}, {"tickets": 2, "volume": 3}])
def test_anothers_moves_nothing_back_or_forward(other):
    """Not even that of a twin, set up alike and with the same random numbers."""
    rig, stranger = unit(2), unit(**other)
    for _ in range(other["tickets"] % 2 * 3):
        stranger.power_cycle()
    stranger.run(30)
    tickets = rig.records("tickets")
    fit(rig, stranger.board.fram.contents)
    assert (pulses(rig), rig.records("tickets")) == (2000, tickets)
    assert "FRAM: foreign or stale" in rig.do("audit")
    rig.login()
    rig.do("ack")
    assert "TICKET 3" in rig.do("batch start", "batch end")
    deliver(rig, 1)
    rig.power_cycle()
    assert pulses(rig) == 3000
    assert not rig.station.alarms.shown(0) & flags.FRAM_CHANGED


def test_a_dead_boards_fram_gives_a_new_board_nothing():
    board = VirtualBoard()
    board.fram.contents[:] = unit(2).board.fram.contents
    rig = Rig(board)
    assert (pulses(rig), rig.station.journal.last("tickets")) == (0, 0)
    assert "the FRAM was changed" in rig.do("alarms")


def test_its_own_is_still_believed_when_flash_has_lost_its_snapshots():
    rig = unit(2)
    deliver(rig, 5)
    del rig.board.files.contents["state.a"], rig.board.files.contents["state.b"]
    rig.power_cycle()
    assert pulses(rig) == 7000
    assert not rig.station.alarms.shown(0) & flags.FRAM_CHANGED


def test_its_own_old_chip_is_stale():
    rig = unit(1)
    old = bytes(rig.board.fram.contents)
    fit(rig)
    rig.login()
    batch(rig, 4)
    rig.run(1)
    fit(rig, old)
    assert pulses(rig) == 5000
    assert "FRAM: foreign or stale" in rig.do("audit 1")


def test_one_that_is_taken_out_says_how_old_the_totals_are():
    rig = unit(1)
    deliver(rig, 5)
    rig.board.fram = None
    for _ in range(2):
        rig.power_cycle()
        rig.run(1)
    assert pulses(rig) == 1000
    assert "may lack 10 min of flow" in rig.do("alarms")
    assert rig.do("audit").count("FRAM: missing → totals from flash, as of 2026-01-15 08:00:0") == 1


def test_two_units_may_swap_their_chips_back_and_forth():
    rigs = unit(1), unit(1, 50, seed=b"other")
    for swaps in range(1, 4):
        chips = [bytes(rig.board.fram.contents) for rig in rigs]
        for rig, chip, first in zip(rigs, reversed(chips), (1000, 50_000), strict=True):
            fit(rig, chip)
            rig.login()
            batch(rig, 2)
            rig.run(1)
            assert (pulses(rig), rig.station.journal.last("tickets")) == (first + 2000 * swaps, 1 + swaps)
            assert rig.do("audit 99").count("FRAM: foreign or stale") == swaps
    assert [verify(download_of(rig)).wrong for rig in rigs] == [[], []]


@pytest.mark.parametrize("torn", [False, True])
def test_a_power_cut_at_any_write_of_adopting_a_strangers(torn):
    ours, stranger = unit(2), unit(5, 50, seed=b"other")
    stranger.power_cycle()
    stranger.run(1)
    ours.board.fram.contents[:] = stranger.board.fram.contents
    for write in itertools.count(1):
        board = clone(ours.board)
        board.supply.cut_at(write, torn)
        try:
            Rig(board).run(0.6)
            break
        except PowerCut:
            rig = Rig(clone(board))
        rig.run(0.6)
        assert (pulses(rig), rig.station.journal.last("tickets")) == (2000, 2)
        assert rig.station.alarms.shown(0) & flags.FRAM_CHANGED
        assert "device  FRAM" in rig.do("audit")
    assert write > 10


class Halved(Fram):
    """Sold as 32 KiB."""

    def read(self, address, length):
        return super().read(address % 16384, length)

    def write(self, address, data):
        super().write(address % 16384, data)


@pytest.mark.parametrize("kind", ["protected", "halved"])
def test_one_that_does_not_store_is_found_at_start(kind):
    board = VirtualBoard()
    board.fram = Halved(board.supply) if kind == "halved" else board.fram
    board.fram.protected = kind == "protected"
    rig = Rig(board).configure(ONE_LINE)
    assert "does not store" in rig.do("alarms")
    rig.do("batch start")
    rig.power_cycle()
    assert rig.station.lines[0].batch


def test_one_that_stops_storing_is_found_within_two_seconds():
    rig = unit(1)
    rig.board.fram.protected = True
    rig.run(2)
    assert rig.station.alarms.active[0] & flags.FRAM
    flow(rig, 310)
    rig.power_cycle()
    assert pulses(rig) >= 1000 + 2900


def test_what_the_console_confirmed_never_rests_on_a_chip_that_has_just_stopped():
    rig = unit(0)
    rig.board.fram.protected = True
    rig.do("batch start")
    rig.power_cycle()
    assert rig.station.lines[0].batch


def test_one_swapped_under_power_is_found_and_taken_over():
    rig = unit(1)
    stranger = unit(5, 50, seed=b"other")
    stranger.power_cycle()
    rig.board.fram.contents[:] = stranger.board.fram.contents
    rig.run(2)
    assert rig.station.alarms.shown(0) & flags.FRAM
    batch(rig, 1)
    deliver(rig, 1)
    rig.power_cycle()
    assert pulses(rig) == 3000


def test_a_superseded_snapshot_writes_no_more():
    rig = Rig().configure(ONE_LINE)
    state = rig.station.state
    for number in range(4):
        state.put(f"filler{number}", bytes([number]) * 700)
    steps = state.save_in_steps()
    next(steps)
    state.put("filler3", b"new")
    state.save()
    stored = bytes(rig.board.fram.contents)
    list(steps)
    assert bytes(rig.board.fram.contents) == stored
