"""Cuts the power at every write of a piece of work, and again at every write of the recovery."""

import itertools

import pytest

from flowcomp.dates import to_seconds
from flowcomp.fixed import Fixed
from flowcomp.metering import flags, log_records, period_record, totals
from flowcomp.metering.periods import KINDS
from flowcomp_boards.virtual.board import PowerCut
from host_tests.support.cuts import clone, running_hash
from host_tests.support.rig import ONE_LINE, Rig

PULSES_A_CYCLE = 25  # 360 m³/h at 1000 pulses per m³
EVERY_WAY = pytest.mark.parametrize(("fram", "torn"), list(itertools.product((True, False), repeat=2)))


def each_cut(prepared, torn, work):
    """Yields a recovered rig for every write of `work`, and the pulses that had come before the cut."""
    for write in itertools.count(1):
        rig = Rig(clone(prepared.board))
        rig.run(0.3)
        rig.board.supply.cut_at(write, torn)
        try:
            work(rig)
        except PowerCut:
            pulses = rig.plant.lines[0].pulses
        else:
            assert write > 4, "the work hardly wrote anything"
            return
        for again in itertools.count(1):
            board = clone(rig.board)
            board.supply.cut_at(again, torn)
            try:
                recovered = Rig(board)
                recovered.run(0.3)
            except PowerCut:
                recovered = Rig(clone(board))
                recovered.run(0.3)
                yield recovered, pulses
            else:
                board.supply.restore()
                yield recovered, pulses
                break


def assert_archives_are_whole(rig):
    rig.run(0.5)
    assert not rig.station.journal.waiting()
    assert not rig.station.alarms.shown(0) & flags.FRAM_CHANGED
    for name in ("tickets", "audit", "alarms", "sealed", "codes", *KINDS):
        records = rig.records(name)
        assert [number for number, _ in records] == list(range(1, rig.station.journal.last(name) + 1))
        assert name == "tickets" or running_hash(records) == rig.station.journal.heads().get(name, bytes(16))


@EVERY_WAY
def test_a_batch_is_ticketed_once_or_still_open(fram, torn):
    prepared = Rig(fram=fram).configure(ONE_LINE)
    seen = set()

    def batch(rig):
        rig.login()
        rig.do("batch start")
        rig.plant.lines[0].flow = 360
        rig.run(1)
        rig.plant.lines[0].flow = 0
        rig.do("batch end", "code")
        rig.run(0.3)

    for rig, pulses in each_cut(prepared, torn, batch):
        line = rig.station.lines[0]
        assert_archives_are_whole(rig)
        counted = line.sums[totals.PULSES]
        assert pulses - (PULSES_A_CYCLE if fram else pulses) <= counted <= pulses
        tickets = rig.tickets()
        assert len(tickets) + bool(line.batch) <= 1
        if tickets:
            assert tickets[0]["pulses"] == counted == 100
            assert tickets[0]["mass"] == Fixed("70.613")  # 0.1 × 0.98705 × 715.4 = 70.6135…
            assert "intact" in rig.do("verify")
        elif line.batch:
            assert line.batch.marks & flags.INTERRUPTED
            assert line.batch_registers()[0] == counted
        else:
            assert pulses == 0
        seen.add((len(tickets), bool(line.batch)))
    assert seen == {(0, False), (0, True), (1, False)}


@EVERY_WAY
def test_a_change_of_parameters_is_whole_and_audited_or_absent(fram, torn):
    prepared = Rig(fram=fram).configure(ONE_LINE)
    entries_before = len(prepared.records("audit"))
    edits = {"line1.k_factor": "2000", "line1.meter_factor": "1.001", "product1.density": "720"}
    seen = set()

    def change(rig):
        rig.board.seal_open = True
        rig.computer.console.log_in("metrologist", 2)
        rig.do(*[f"set {name} {value}" for name, value in edits.items()], "apply yes")
        rig.run(0.3)

    for rig, _ in each_cut(prepared, torn, change):
        assert_archives_are_whole(rig)
        shown = rig.do("get")
        applied = {f"{name} = {value}\n" in shown for name, value in edits.items()}
        entries = [log_records.audit_entry(*found) for found in rig.records("audit")[entries_before:]]
        logged = [(entry["what"], entry["new"]) for entry in entries if entry["what"] != "firmware"]
        assert (applied, logged, rig.station.sealed_changes()) in (
            ({True}, list(edits.items()), 5),
            ({False}, [], 3),
        )
        apart = [log_records.audit_entry(*found) for found in rig.records("sealed")]
        kept = [(entry["what"], entry["new"]) for entry in apart]
        assert [each for each in kept if each in edits.items()] == logged[:2]
        assert not rig.station.alarms.shown(0) & (flags.PARAMETERS_OLDER | flags.PARAMETERS_LOST)
        seen |= applied
    assert seen == {True, False}


@EVERY_WAY
def test_a_days_close_makes_each_record_once(fram, torn):
    prepared = Rig(fram=fram, time=to_seconds(2026, 3, 1, 23, 59, 55)).configure(
        ONE_LINE | {"station.shift_start": 0}
    )
    prepared.plant.lines[0].add_pulses(1000)
    prepared.run(1)
    prepared.computer.housekeeping.checkpoint()
    prepared.board.clock.set(to_seconds(2026, 3, 1, 23, 59, 59))

    def midnight(rig):
        rig.plant.lines[0].flow = 360
        rig.run(1.2)

    for rig, pulses in each_cut(prepared, torn, midnight):
        rig.run(2)
        assert_archives_are_whole(rig)
        sums = rig.station.lines[0].sums
        assert pulses - (PULSES_A_CYCLE if fram else pulses) <= sums[totals.PULSES] - 1000 <= pulses
        for kind, period in zip(KINDS, rig.station.periods.open, strict=True):
            (record,) = [period_record.unpack(*found) for found in rig.records(kind)]
            opening = totals.named(totals.registers(totals.unpack(period[3][0])))
            assert {name: record["lines"][0][name] for name in opening} == opening


def test_without_fram_a_cut_loses_one_checkpoint_interval_at_most():
    rig = Rig(fram=False).configure(ONE_LINE)
    rig.plant.lines[0].flow = 36  # 10 pulses a second
    lost = 0
    for seconds in (299, 301, 590, 620):
        rig.run(seconds)
        rig.power_cycle()
        missing = rig.plant.lines[0].pulses - rig.station.lines[0].sums[totals.PULSES]
        assert 0 <= missing - lost <= 3003
        lost = missing
    assert lost > 3000


@pytest.mark.parametrize("fram", [True, False])
def test_the_power_fail_input_saves_everything(fram):
    rig = Rig(fram=fram).configure(ONE_LINE)
    rig.do("batch start")
    rig.plant.lines[0].flow = 360
    rig.run(10.1)
    rig.board.power_failing = True
    rig.computer.poll()
    rig.plant.lines[0].flow = 0
    rig.power_cycle()
    assert rig.station.lines[0].batch_registers()[0] == rig.plant.lines[0].pulses == 1010
