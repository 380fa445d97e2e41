"""What is done without the seal neither pushes out what was done with it, nor wears the flash out."""

import pytest

from flowcomp.metering import flags, log_records
from flowcomp.storage import journal, wear
from flowcomp.text import Refusal
from host_tests.support.master import END, START, Master
from host_tests.support.rig import ONE_LINE, Rig


def entries(rig, archive):
    rig.run(1.5)
    read = log_records.alarm_entry if archive == "alarms" else log_records.audit_entry
    return [read(*found) for found in rig.records(archive)]


def raised(rig, alarm):
    return [each for each in entries(rig, "alarms") if (each["event"], each["alarms"]) == ("raised", [alarm])]


def test_the_k_factors_entry_outlives_the_audit_trail(monkeypatch):
    monkeypatch.setitem(journal.KEEP, "audit", 20)
    rig = Rig().configure(ONE_LINE)
    before = entries(rig, "sealed")
    for number in range(250):
        with rig.station.state.change():
            rig.station.audit("modbus", "command", "", f"resume line={number}")
        rig.run(0.01)
    rig.do("set product1.density 720", "apply yes")
    assert "k_factor" not in rig.do("audit 999")
    assert entries(rig, "sealed") == before
    assert "line1.k_factor: none → 1000" in rig.do("sealed")
    assert "product1.density" not in rig.do("sealed 999")


def test_an_error_that_was_assumed_is_logged_as_it_was_shown():
    rig = Rig().configure(ONE_LINE | {"line1.meter": "mass"})
    rig.configure({"line1.meter_error": "0.1"})
    assert "line1.meter_error: 0.25 (assumed) → 0.1" in rig.do("sealed")  # МП 0770 9.3


def test_each_opening_of_the_seal_is_logged_and_chatter_pushes_no_change_out():
    rig = Rig().configure(ONE_LINE)
    before = len(raised(rig, "seal")), len(entries(rig, "sealed"))
    for _ in range(30):
        for rig.board.seal_open in (True, False):
            rig.run(0.5)
    assert len(raised(rig, "seal")) - before[0] == 30
    assert [each["what"] for each in entries(rig, "sealed")[before[1] :]] == ["seal opened"] * 10


def test_each_jump_of_the_clock_is_logged_unless_it_was_commanded():
    rig = Rig().configure(ONE_LINE)
    rig.do("clock 2026-01-15 09:00")
    assert raised(rig, "clock_jump") == []
    for step in (1800, -600):
        rig.board.clock.set(rig.board.clock.read() + step)
        rig.run(1.5)
    rig.board.clock.set(rig.board.clock.read() - 3600)
    rig.power_cycle()
    jumps = [each["detail"].split() for each in raised(rig, "clock_jump")]
    assert [(words[1][:5], words[4][:5]) for words in jumps] == [
        ("09:00", "09:30"),
        ("09:30", "09:20"),
        ("09:20", "08:20"),
    ]


def count_writes(rig):
    written = []
    rig.board.files.after_write = lambda: written.append(1)
    return written


@pytest.mark.parametrize("fram", [True, False])
@pytest.mark.parametrize(
    "traffic",
    [
        lambda turn: ("batch start", "batch end"),
        lambda turn: ("batch start", "batch next"),
        lambda turn: (f"set product1.density {720 + turn % 2}", "apply yes"),
        lambda turn: ("code",),
        lambda turn: ("logout", "login operator", "oper-secret"),
        lambda turn: (f"clock 2026-01-15 08:1{turn % 2}",),
    ],
    ids=["batches", "next", "lab", "code", "login", "clock"],
)
def test_no_traffic_outruns_the_budget(fram, traffic):
    rig = Rig(fram=fram).configure(ONE_LINE)
    rig.station.state.wear = wear.CONSOLE - 20
    written = count_writes(rig)
    for turn in range(40):
        rig.plant.lines[0].add_pulses(10)
        rig.send(*traffic(turn))
        rig.run(0.3)
    assert len(written) <= 20 + 12  # what was under way is finished


def test_modbus_is_refused_first_a_batch_can_always_end_and_the_budget_comes_back():
    rig = Rig(fram=False).configure(ONE_LINE)
    rig.station.state.wear = wear.MODBUS + 10
    with pytest.raises(Refusal, match="faster than it can bear"), rig.station.state.change():
        rig.station.audit("modbus", "command")
    rig.do("batch start")
    rig.station.state.wear = wear.CONSOLE
    assert "TICKET 1" in rig.do("batch end")
    rig.power_cycle()
    rig.run(2)
    assert rig.station.alarms.active[0] & flags.WEAR
    rig.computer.console.log_in("operator", 1)
    assert "faster than it can bear" in rig.refused("batch start")
    before = rig.station.state.wear
    rig.board.advance(1_800_000)
    rig.run(1)
    assert 25 - 3 <= before - rig.station.state.wear <= 25  # 1200 a day, less a checkpoint and the log
    rig.computer.console.log_in("operator", 1)
    rig.do("batch start")


@pytest.mark.parametrize("fram", [True, False])
def test_a_master_in_a_loop_is_held_to_the_budget_and_leaves_the_console_its_share(fram):
    master = Master({"modbus.writes": "on"}, fram=fram)
    rig = master.rig
    rig.station.state.wear = wear.MODBUS - 20
    written = count_writes(rig)
    for _ in range(30):
        for command in (START, END):
            master.command(command)
            rig.run(0.3)
    assert len(written) <= 20 + 12
    assert "faster than it can bear" in master.command(START)
    assert "TICKET" in rig.do("batch start", "batch end")
