import pytest

from flowcomp.board import VALVE_FAST, VALVE_SLOW
from flowcomp.fixed import Fixed
from flowcomp.metering import totals
from flowcomp.metering.line import LEAKED
from flowcomp_boards.virtual.plant import Valve
from host_tests.support.rig import ONE_LINE, Rig

RACK = {"line1.valve": "on", "line1.k_factor": 10_000, "line1.slow_finish": 400, "station.idle_logout": 3600}


def rack(parameters=None, lag=0.8, **options):
    rig = Rig(**options)
    rig.plant.density15 = 715.4
    rig.pipe = pipe = rig.plant.lines[0]
    pipe.valve, pipe.flow, pipe.temp, pipe.k_factor = Valve(lag, 0.2), 500, 25, 10_000
    rig.configure(ONE_LINE | RACK | (parameters or {}))
    rig.run(6)
    return rig


def outputs(rig):
    return bool(rig.board.outputs[VALVE_SLOW]), bool(rig.board.outputs[VALVE_FAST])


def deliver(rig, preset="mass=10000"):
    """The true mass delivered."""
    before = rig.pipe.true_mass
    rig.do("batch start " + preset)
    finish(rig)
    return rig.pipe.true_mass - before


def finish(rig):
    for _ in range(300):
        rig.run(1)
        if not rig.station.lines[0].batch:
            return rig.run(1)
    raise AssertionError("the batch never ended")


def test_the_fourth_batch_lands_within_0_05_percent_of_10_t():
    rig = rack()
    masses = [deliver(rig) for _ in range(4)]
    assert masses[0] > 10_010  # 0.8 s at 100 m³/h is 15.7 kg
    assert masses[3] == pytest.approx(10_000, rel=0.0005)
    assert [float(str(ticket["mass"])) for ticket in rig.tickets()] == pytest.approx(masses, abs=0.2)
    rig.power_cycle()
    rig.login()
    assert deliver(rig) == pytest.approx(10_000, rel=0.0005)


@pytest.mark.parametrize(("preset", "field"), [("volume=2", "gross"), ("standard=2", "v15")])
@pytest.mark.parametrize("meter", ["volume", "mass"])
def test_a_volume_preset_is_met_by_either_kind_of_meter(preset, field, meter):
    rig = rack({"line1.meter": meter}, lag=0)
    rig.pipe.mass_meter = meter == "mass"
    deliver(rig, preset)
    assert abs(rig.tickets()[0][field] - 2) < Fixed("0.0005")


def test_a_delivery_starts_slowly_and_finishes_slowly():
    rig = rack()
    rig.do("batch start mass=2000")
    changes = [(outputs(rig), 0)]
    while rig.station.lines[0].batch:
        rig.run(0.05)
        if outputs(rig) != changes[-1][0]:
            changes.append((outputs(rig), rig.pipe.true_mass))
    assert [state for state, _ in changes] == [(True, False), (True, True), (True, False), (False, False)]
    assert [mass for _, mass in changes[1:]] == pytest.approx([100, 1600, 2000], abs=30)


def test_pause_and_resume_keep_one_batch():
    rig = rack(lag=0)
    rig.do("batch start mass=2000")
    rig.run(10)
    rig.do("batch pause")
    rig.run(60)
    assert outputs(rig) == (False, False)
    assert rig.pipe.true_mass < 1000
    rig.do("batch resume")
    assert outputs(rig) == (True, False)
    finish(rig)
    assert [ticket["mass"].text(0) for ticket in rig.tickets()] == ["2000"]


def test_ending_a_batch_early_waits_for_the_flow_to_stop():
    rig = rack()
    rig.do("batch start")
    rig.run(10)
    assert outputs(rig) == (True, True)
    rig.do("batch end")
    assert rig.tickets()[0]["pulses"] == rig.pipe.pulses


def test_the_permissive_is_needed_to_start_and_to_go_on():
    rig = rack({"line1.permissive": "on"})
    rig.pipe.permissive = False
    assert "permissive input is off" in rig.refused("batch start mass=2000")
    assert rig.station.lines[0].batch is None
    rig.pipe.permissive = True
    rig.do("batch start mass=2000")
    rig.run(10)
    rig.pipe.permissive = False
    rig.run(0.025)
    assert outputs(rig) == (False, False)
    rig.pipe.permissive = True
    rig.run(10)
    assert outputs(rig) == (False, False)
    assert "permissive lost" in rig.do("alarms")


def test_no_pulses_with_the_valve_open_closes_it():
    rig = rack()
    rig.pipe.bias_percent = -100
    rig.do("batch start mass=2000")
    rig.run(9.5)
    assert outputs(rig)[0]
    rig.run(1)
    assert outputs(rig) == (False, False)
    assert "no pulses with the valve open" in rig.do("alarms")


def test_flow_through_a_closed_valve_is_totalled_apart():
    rig = rack()
    rig.pipe.valve.leak = 0.01
    rig.run(36)
    line = rig.station.lines[0]
    assert line.sums[totals.PULSES] == 0
    assert line.side_sums[LEAKED][totals.PULSES] == pytest.approx(500, abs=4)
    assert "flow through the closed valve" in rig.do("alarms")


def test_a_stuck_valve_teaches_nothing_and_shows_on_the_ticket():
    rig = rack()
    deliver(rig, "mass=1000")
    learned = list(rig.station.lines[0].valve.overruns)
    rig.do("batch start mass=300")
    rig.run(5)
    rig.pipe.valve.stuck = True
    rig.run(30)
    rig.pipe.valve.stuck = False
    rig.run(5)
    assert rig.station.lines[0].valve.overruns == learned
    assert "nothing is left of the preset" in rig.refused("batch resume")
    assert "flow through the closed valve" in rig.do("batch end")
    assert deliver(rig, "mass=1000") == pytest.approx(1000, abs=0.5)


def test_the_valve_stays_shut_after_a_restart_until_the_operator_resumes():
    rig = rack(lag=0)
    deliver(rig, "mass=1000")
    before = rig.pipe.true_mass
    rig.do("batch start mass=2000")
    rig.run(10)
    rig.power_cycle(5)
    rig.run(20)
    assert outputs(rig) == (False, False)
    rig.login()
    rig.do("batch resume")
    finish(rig)
    assert "interrupted by a restart" in rig.do("ticket")
    assert 1900 < rig.pipe.true_mass - before <= 2000  # less up to a second of full flow


@pytest.mark.parametrize("preset", [20, 160, 700])
def test_flash_writes_never_delay_the_cut_off(preset):
    rig = rack(lag=0, fram=False, flash_write_ms=400)
    rig.do(f"batch start mass={preset}")
    rig.board.console.feed(b"".join(b"lab 1 impurities=0.0%d confirm=yes\r" % (n % 2) for n in range(60)))
    writes = rig.board.supply.writes
    while outputs(rig)[0]:
        rig.run(0.01)
    assert preset < 100 or rig.board.supply.writes > writes + 5
    assert rig.pipe.true_mass == pytest.approx(preset, abs=0.15)  # a pulse is 0.07 kg, and 400 ms is 7.8 kg


def test_bad_presets_are_refused_before_anything_opens():
    rig = rack()
    for preset, cause in (
        ("mass=0", "above 0"),
        ("mass=x", "not a number"),
        ("mass=5 volume=1", "one preset"),
    ):
        assert cause in rig.refused("batch start " + preset)
    assert (rig.station.lines[0].batch, outputs(rig)) == (None, (False, False))
    assert "no valve" in Rig().configure(ONE_LINE).refused("batch start mass=100")
