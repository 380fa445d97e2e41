"""Unusual but lawful orders of commands and faults."""

import pytest

from flowcomp.fixed import Fixed
from flowcomp.metering import flags, period_record
from flowcomp.parameters import draft
from flowcomp.storage import journal
from flowcomp_boards.virtual.plant import Transmitter
from flowcomp_tools.verify.verdict import verify
from host_tests.support.downloads import deliver, download_of
from host_tests.support.rig import ONE_LINE, Rig
from host_tests.support.walk import Walk

TEMP_LOOP = {"line1.temp_loop": 1, "loop1.at_4ma": -50, "loop1.at_20ma": 150}
MASS_METER = {"line1.meter": "mass", "line1.temp": "none"}


def station(parameters=None):
    rig = Rig()
    rig.plant.transmitters[0] = Transmitter("line1.temp", -50, 150)
    rig.plant.ideal, rig.plant.lines[0].temp = True, 25
    return rig.configure(ONE_LINE | (parameters or {}))


def poll_until(rig, done):
    for _ in range(10_000):
        if done():
            return
        rig.board.idle(min(rig.computer.poll(), 10))
    raise AssertionError("it never happened")


@pytest.mark.parametrize("seed", range(4))
def test_a_random_walk_keeps_tickets_periods_and_totals_in_agreement(seed):
    walk = Walk(seed)
    for _ in range(300):
        walk.step()
    walk.check()
    assert walk.rig.tickets()
    assert verify(download_of(walk.rig)).wrong == []


@pytest.mark.parametrize(
    ("parameters", "preset", "cause"),
    [({}, "volume=0.0001", "than one pulse"), (MASS_METER, "volume=5", "without a value for: temp")],
)
def test_a_preset_that_cannot_be_delivered_opens_no_batch(parameters, preset, cause):
    rig = station({"line1.valve": "on"} | parameters)
    assert cause in rig.refused("batch start " + preset)
    assert rig.station.lines[0].batch is None


def test_a_revision_needs_the_temperature_of_its_density():
    rig = station()
    rig.do("batch start")
    deliver(rig, 1)
    rig.do("batch end")
    assert "temp" in rig.refused("recalc 1 density=800 temp=none")
    assert len(rig.tickets()) == 1


def test_a_mass_meter_without_conditions_still_deducts_water_given_by_mass():
    rig = station(MASS_METER | {"product1.water": 2})
    rig.do("batch start")
    deliver(rig, 10)
    assert "Only water given by mass" in rig.do("batch end")
    assert [rig.tickets()[0][name] for name in ("mass", "water", "net")] == [10_000, 2, 9_800]


def test_mass_that_was_not_reduced_makes_up_no_density_for_its_period():
    rig = station(MASS_METER | {"product1.water": 2})
    rig.do("batch start")
    deliver(rig, 10)
    rig.do("set line1.temp 25", "apply yes")
    deliver(rig, 10)
    rig.do("batch end")
    assert "25.00 °C, 0.000 MPa, ρ15 — " in rig.do("report hours")
    assert verify(download_of(rig)).wrong == []


def test_what_leaks_is_not_counted_under_the_tickets_other_alarms():
    rig = station({"line1.valve": "on"} | TEMP_LOOP)
    del rig.plant.transmitters[0]
    rig.do("batch start")
    deliver(rig, 1)
    rig.do("batch pause")
    rig.run(6)
    deliver(rig, 3)
    rig.do("batch end")
    assert {each["name"]: each["gross"] for each in rig.tickets()[0]["conditions"]} == {"temp": 1, "leak": 3}


def test_the_last_factors_outlast_a_change_of_parameters():
    rig = station(TEMP_LOOP | {"product1.method": "gost8595", "product1.gamma": 0, "product1.beta": "0.001"})
    rig.do("batch start")
    rig.plant.lines[0].temp = 31  # 16 °C from the laboratory's
    rig.run(1)
    rig.do("set station.language ru", "apply yes")
    deliver(rig, 10)
    rig.do("batch end")
    assert rig.tickets()[0]["mass"] == Fixed("7082.46")  # 10 × 715.4 × (1 − 0.001 × 10)


def test_the_last_factors_outlast_a_refused_batch_of_another_product():
    other = {"product2.name": "No density"}
    linear = {"product1.method": "gost8595", "product1.gamma": 0, "product1.beta": "0.001"}
    rig = station(TEMP_LOOP | linear | other)
    rig.do("batch start")
    rig.plant.lines[0].temp = 31
    rig.run(1)
    rig.refused("batch next 1 2")
    deliver(rig, 10)
    rig.do("batch end")
    assert rig.tickets()[0]["mass"] == Fixed("7082.46")


def test_a_last_good_temperature_does_not_become_a_pressure():
    rig = station(TEMP_LOOP)
    rig.plant.lines[0].temp = 5
    rig.run(1)
    del rig.plant.transmitters[0]
    rig.run(1)
    rig.configure(
        {"line1.temp_loop": "none", "line1.pressure_loop": 1, "loop1.at_4ma": 0, "loop1.at_20ma": 6}
    )
    assert rig.station.lines[0].stream.pressure.value is None
    rig.power_cycle()
    rig.run(1)
    assert rig.station.lines[0].stream.pressure.value is None


def test_a_last_good_density_does_not_pass_to_the_product_that_takes_its_number():
    live = {"line1.density": "densitometer", "densitometer.signal": "loop", "densitometer.loop": 2}
    rig = station(live | {"densitometer.temp": 15, "loop2.at_4ma": 600, "loop2.at_20ma": 1000})
    rig.plant.transmitters[1] = Transmitter("plant.density15", 600, 1000)
    rig.run(1)
    del rig.plant.transmitters[1]
    rig.run(1)
    assert rig.station.lines[0].stream.sample[0] == 840_000_000
    rig.configure({"product1.name": "Kerosene", "product1.density": 790})
    assert rig.station.lines[0].stream.sample[0] == 790_000_000


def test_a_substitute_that_no_method_accepts_is_refused():
    rig = station(TEMP_LOOP)
    rig.board.seal_open = True
    assert "-50…150" in rig.refused("set loop1.substitute 200", "apply yes")


def test_a_seal_that_closes_while_a_change_is_checked_stops_it():
    rig = station()
    rig.board.seal_open = True
    rig.do("set line1.k_factor 999", "set line1.second_train on")
    check = rig.board.check

    def close_the_seal(wiring):
        rig.board.seal_open = False
        check(wiring)

    rig.board.check = close_the_seal
    assert "sealed" in rig.refused("apply yes")
    assert rig.station.lines[0].meter.k_factor == 1000


def test_an_operator_cannot_store_sealed_values_that_have_failed_their_check():
    rig = station()
    rig.station.settings.stored[draft.find_field("line1.k_factor").key] ^= 1 << 20
    rig.do("ident")
    rig.login()
    assert "metrologist" in rig.refused("lab 1 water=1")
    rig.power_cycle()
    assert rig.station.lines[0].meter.k_factor == 1000


def test_a_passing_read_error_does_not_mark_the_tickets_for_good():
    rig = station()
    rig.board.files.unreadable = True
    assert "DIFFER" in rig.do("ident")
    rig.run(1)
    rig.board.files.unreadable = False
    assert "DIFFER" not in rig.do("ident")
    assert rig.station.alarms.latched[0] & flags.PARAMETERS_CHECK


def test_batch_end_is_refused_on_a_line_that_older_parameters_have_off():
    rig = station()
    older = bytearray(rig.board.files.contents["parameters.a"])
    rig.configure({"line2.meter": "volume", "line2.k_factor": 1000, "line2.temp": 25})
    rig.do("batch start 2")
    rig.board.files.contents.update({"parameters.a": older, "parameters.b": bytearray(b"spoilt")})
    rig.power_cycle()
    rig.login()
    assert "it is off" in rig.refused("batch end 2")


def test_an_hour_that_closes_late_does_not_claim_the_instant_at_which_the_day_closed(monkeypatch):
    rig = station()
    rig.do("clock 2026-01-15 23:59:57")
    rig.run(1)
    rig.plant.lines[0].flow = 3600
    days = rig.station.journal.last("days")
    with monkeypatch.context() as patch:
        patch.setitem(journal._ROOM, "hours", 0)
        poll_until(rig, lambda: rig.station.journal.last("days") > days)
        rig.run(0.3)
    rig.run(3)
    rig.plant.lines[0].flow = 0
    rig.run(1)
    hour, day = (period_record.unpack(*rig.records(kind)[-1]) for kind in ("hours", "days"))
    assert hour["lines"][0]["gross"] > day["lines"][0]["gross"]
    assert verify(download_of(rig)).wrong == []


def test_a_k_factor_that_changes_greatly_in_a_batch_is_averaged_and_not_passed_off_as_a_meter_factor():
    rig = station()
    rig.do("batch start")
    deliver(rig, 30)
    rig.configure({"line1.k_factor": 100})
    deliver(rig, 1)
    rig.do("batch end")
    ticket = rig.tickets()[0]
    assert [ticket[name] for name in ("pulses", "gross", "k_factor", "meter_factor")] == [31_000, 40, 775, 1]
