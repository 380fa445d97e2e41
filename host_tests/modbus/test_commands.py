"""An operator's actions over Modbus."""

import pytest

from flowcomp.metering import flags
from flowcomp.metering.log_records import audit_entry
from flowcomp_boards.virtual.board import PowerCut
from flowcomp_boards.virtual.plant import Valve
from host_tests.support.master import (
    ACK,
    BALLAST,
    DENSITY,
    END,
    NEXT,
    PAUSE,
    RESUME,
    START,
    START_MASS,
    Master,
)

WRITES = {"modbus.writes": "on"}


@pytest.fixture
def master():
    return Master(WRITES)


@pytest.fixture
def loading():
    master = Master(WRITES | {"line1.valve": "on"})
    pipe = master.rig.plant.lines[0]
    pipe.valve, pipe.flow, pipe.temp = Valve(0, 0.2), 360, 25
    return master


def logged(master):
    entries = [audit_entry(*record) for record in master.rig.records("audit")]
    return [(entry["what"], entry["new"]) for entry in entries if entry["who"] == "modbus"]


def test_writes_are_off_by_default_and_sealed():
    master = Master()
    assert master.rejection(b"\x06\x1f\x53\x00\x09") == 1
    assert master.rejection(b"\x10\x1f\x53\x00\x01\x02\x00\x09") == 1
    assert "seal" in master.rig.refused("set modbus.writes on", "apply yes")
    assert master.read(25, "H") == 0


def test_batches_are_run_and_logged(master):
    assert master.command(START) is None
    master.rig.plant.lines[0].add_pulses(2000)
    assert master.command(NEXT, product=1) is None
    master.rig.run(1)
    assert master.command(END) is None
    master.rig.run(1)
    assert [(each["who"], each["pulses"]) for each in master.rig.tickets()] == [
        ("modbus", 2000),
        ("modbus", 0),
    ]
    assert logged(master) == [
        ("command", each) for each in ("start line=1", "next line=1 product=1", "end line=1")
    ]


@pytest.mark.parametrize(("code", "kind", "name"), [(2, 1, "mass"), (3, 2, "gross"), (4, 3, "standard")])
def test_a_preset_is_delivered(loading, code, kind, name):
    assert loading.command(code, amount=1500) is None
    assert loading.read(1455, "HQ") == (kind, 1500 * (1_000_000 if name == "mass" else 1000))
    loading.rig.run(60)
    delivered = loading.rig.tickets()[0][name].scaled(0 if name == "mass" else 3)
    assert delivered == pytest.approx(1500, abs=2)


def test_single_registers_one_after_another(loading):
    loading.write(8014, "I", 1500)
    for register in (b"\x1f\x51\x00\x01", b"\x1f\x53\x00\x02"):
        assert loading.ask(b"\x06" + register) == register
    assert loading.outcome() is None
    assert loading.read(1456, "Q") == 1_500_000_000
    assert loading.read(8014, "I4H") == (0, 0, 0, 0, 0)


def test_a_forgotten_amount_opens_no_valve(loading):
    loading.write(8017, "3H", 1, 0, START_MASS)
    assert "`amount`" in loading.outcome()
    assert "above 0" in loading.command(START_MASS, amount=0)
    assert not any(loading.rig.board.outputs)


def test_pause_and_resume(loading):
    loading.command(START)
    assert loading.read(1003, "H") == 2
    assert loading.command(PAUSE) is None and not any(loading.rig.board.outputs)
    assert loading.command(RESUME) is None and any(loading.rig.board.outputs)
    assert [entry for _, entry in logged(loading)] == ["start line=1", "pause line=1", "resume line=1"]


def test_without_storage_a_valve_shuts_but_does_not_open(loading):
    loading.command(START)
    loading.rig.board.files.failing = loading.rig.board.fram.silent = True
    assert loading.command(PAUSE) is None
    for _ in range(2):
        assert "could not be stored" in loading.command(RESUME)
        assert not any(loading.rig.board.outputs)


def test_a_repeat_with_the_same_tag_is_not_carried_out(master):
    master.command(START)
    for tag in (7, 7, 8):
        assert master.command(NEXT, tag=tag) is None
        master.rig.run(1)
    assert len(master.rig.tickets()) == 2
    assert master.read(8200, "4H") == (2, NEXT, 8, 3)


def test_a_refusal_names_its_cause_and_is_logged_once(master):
    for _ in range(5):
        assert master.command(END) == "Line 1: no batch is open."
    assert logged(master) == [("command refused", "end line=1")]
    assert "1 to 3" in master.command(START, line=0)
    assert "1 to 8" in master.command(START, product=9)
    master.rig.do("set station.language ru", "apply yes")
    assert master.command(END) == "Линия 1: нет открытой партии."


def test_acknowledging_in_every_poll_is_logged_only_when_it_does_something(master):
    for _ in range(5):
        master.command(ACK)
    master.rig.station.alarms.report(1, flags.NO_FLOW)
    assert master.command(ACK) is None
    assert master.read(206, "I") == 0
    assert logged(master) == [("command", "ack")]


def test_laboratory_values(master):
    before = master.read(26, "2I")
    master.write(8000, "IiIIIIHHI4H", 850_000, 15_000, 0, 5000, 0, 0, 0, 0, 0, 1, 0, 0, DENSITY)
    assert master.outcome() is None
    master.write(8006, "IIIHHI4H", 5000, 1205, 125, 0, 1, 0, 1, 0, 0, BALLAST)
    assert master.outcome() is None
    master.rig.run(1)
    assert master.read(1016, "f") == 850
    entries = dict(logged(master))
    names = ("density", "water", "water_by", "salts", "impurities")
    assert [entries["product1." + name] for name in names] == ["850", "0.5", "volume", "120.5", "0.0125"]
    assert master.read(26, "2I") == before


def test_a_density_needs_its_temperature_and_its_range(master):
    master.write(8000, "I", 850_000)
    assert "`density_temp`" in master.command(DENSITY, product=1)
    master.write(8000, "IiIIIIH", 85_000, 15_000, 0, 0, 0, 0, 0)
    assert "470…1210" in master.command(DENSITY, product=1)
    assert master.read(1016, "f") == pytest.approx(715.4)


def test_arguments_follow_the_word_order():
    master = Master(WRITES | {"modbus.word_order": "low_first"})
    master.write(8000, "6H", 850_000 & 0xFFFF, 850_000 >> 16, 15_000, 0, 0, 0)
    master.write(8012, "H", 0)
    master.write(8016, "4H", 1, 0, 0, DENSITY)
    master.rig.run(1)
    assert master.rig.station.product(1).lab == (850_000_000, 15_000_000, 0)


@pytest.mark.parametrize("fram", [True, False])
@pytest.mark.parametrize("refused_before", [True, False])
def test_no_power_cut_leaves_a_batch_that_is_not_in_the_audit_trail(fram, refused_before):
    started = set()
    for write in range(1, 22 if fram else 8):  # a snapshot is several writes to FRAM
        master = Master(WRITES, fram=fram)
        if refused_before:
            master.rig.do("batch start")
            assert master.command(START)
            master.rig.do("batch end")
            master.rig.run(1)
        earlier = len(logged(master))
        master.rig.board.supply.cut_at(write)
        with pytest.raises(PowerCut):
            master.command(START)
            master.rig.do("batch next")
            master.rig.do("batch next")
        master.rig.power_cycle()
        started.add(master.rig.station.lines[0].batch is not None)
        assert not master.rig.station.lines[0].batch or logged(master)[earlier:] == [
            ("command", "start line=1")
        ]
    assert started == {True, False}


def test_a_refused_command_is_tried_again_once_its_cause_is_gone():
    master = Master(WRITES | {"line1.valve": "on", "line1.permissive": "on"})
    master.rig.plant.lines[0].permissive = False
    assert "permissive" in master.command(START)
    master.rig.plant.lines[0].permissive = True
    assert master.command(START) is None
