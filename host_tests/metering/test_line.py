"""Pulses to totals and tickets. Expected values are by hand, from the standards, or the plant's truth."""

import pytest

from flowcomp.board import WRAP
from flowcomp.fixed import Fixed
from flowcomp.metering import totals
from host_tests.support.rig import ERRORS, ONE_LINE, Rig

MASS_METER = {
    "line1.meter": "mass",
    "line1.k_factor": "none",
    "line1.full_frequency": 4000,
    "line1.full_flow": 200,
}


def ticket_of(parameters, pulses=150_000):
    rig = Rig().configure(ONE_LINE | parameters)
    rig.do("batch start")
    rig.plant.lines[0].add_pulses(pulses)
    rig.said = rig.do("batch end")
    return rig.tickets()[0], rig


def test_example_a2_gives_105920_kg():
    ticket, rig = ticket_of({})
    assert (ticket["mass"], ticket["v15"], ticket["ctpl"]) == (
        Fixed("105920.335"),
        Fixed("148.0575"),
        Fixed("0.98705"),
    )
    for text in ("105920 kg", "148.058 m³", "ASTM D1250-04", "15 °C", "0.000 → 105920.335 kg", "Petrol"):
        assert text in rig.said


def test_example_a1_by_hydrometer_gives_105914_kg_and_its_error_limits():
    lab = {"product1.density": 709, "product1.density_temp": 22, "product1.instrument": "hydrometer15"}
    ticket, rig = ticket_of(lab | ERRORS)
    assert [ticket["mass"].text(0), ticket["v15"].text(3)] == ["105914", "148.056"]
    assert [ticket["mass_error"].text(2), ticket["volume_error"].text(2)] == ["0.21", "0.19"]
    assert "within ±0.25 %" in rig.said


def test_example_a2s_relative_errors_are_outside_the_limit():
    ticket, rig = ticket_of({"line1.temp_error_percent": "0.05", "product1.density_error": "1.7885"})
    assert ticket["mass_error"].text(2) == "0.33"
    assert "OUTSIDE ±0.25 %" in rig.said


def test_a_k_factor_that_does_not_divide_loses_no_fraction():
    rig = Rig().configure(ONE_LINE | {"line1.k_factor": 3000})
    for _ in range(3000):
        rig.plant.lines[0].add_pulses(1)
        rig.station.cycle()
    assert rig.station.lines[0].sums[totals.GROSS] == 1_000_000


def test_a_total_of_a_trillion_kilograms_takes_a_gram():
    rig = Rig().configure(ONE_LINE | {"line1.meter": "mass", "line1.k_factor": 1_000_000})
    rig.station.lines[0].sums[totals.MASS] = 10**15 * totals.GRAM
    rig.plant.lines[0].add_pulses(1)
    rig.run(1)
    rig.power_cycle()
    assert "1000000000000.001 kg" in rig.do("totals")


def test_a_late_cycle_and_both_wraps_lose_no_pulse():
    rig = Rig(ticks_start=WRAP - 4000, pulses_start=WRAP - 5000).configure(ONE_LINE)
    rig.plant.lines[0].flow = 3600
    rig.run(2)
    rig.board.advance(7000)
    rig.run(2)
    rig.plant.lines[0].flow = 0
    rig.run(1)
    assert rig.station.lines[0].sums[totals.PULSES] == 11_000
    assert "overruns: 1" in rig.do("status")


@pytest.mark.parametrize(("late", "rest"), [(30, 220), (120, 250)])
def test_only_a_little_lateness_is_made_up_by_the_next_cycle(late, rest):
    rig = Rig().configure(ONE_LINE)
    computer, board = rig.computer, rig.board

    def next_cycle():
        cycles = computer.cycles
        while computer.cycles == cycles:
            board.advance(min(computer.poll(), 1))
        return board.ticks_ms(), computer.uptime_ms

    rig.run(5)
    first, uptime = next_cycle()
    board.advance(250 + late)
    second, _ = next_cycle()
    third, later = next_cycle()
    assert (third - second, later - uptime, computer.overruns) == (rest, third - first, 0)


def test_pulses_that_come_during_start_up_are_counted():
    rig = Rig().configure(ONE_LINE)
    rig.board.power_cycle()
    rig.plant.lines[0].add_pulses(123)
    rig.boot()
    assert rig.station.lines[0].sums[totals.PULSES] == 123


def test_each_increment_is_reduced_at_its_own_conditions_and_averages_are_flow_weighted():
    rig = Rig().configure(ONE_LINE)
    rig.do("batch start")
    rig.plant.lines[0].add_pulses(150_000)
    assert "This alters the open batch of line 1" in rig.do("set line1.temp 15", "apply yes")
    rig.run(100)
    rig.plant.lines[0].add_pulses(50_000)
    assert "parameters were changed" in rig.do("batch end")
    (ticket,) = rig.tickets()
    assert (ticket["temp"], ticket["v15"]) == (Fixed("22.5"), Fixed("198.0575"))


def test_a_base_of_20_or_60f_gives_the_same_mass_within_the_rounding_of_ctpl():
    for base, words in (("20", "Density at 20 °C"), ("60F", "Volume at 60 °F")):
        ticket, rig = ticket_of({"product1.base": base})
        assert abs(ticket["mass"] - Fixed("105920.3")) < Fixed("1.1")
        assert abs(ticket["standard"] * ticket["density_base"] - ticket["mass"]) < Fixed("0.01")
        assert ticket["v15"] == Fixed("148.0575")
        assert words in rig.said


def test_method_r50_gives_its_check_value():
    crude = {"product1.group": "crude", "product1.method": "r50", "product1.density": "836.15"}
    conditions = {"product1.density_temp": "27.3", "product1.density_pressure": "2.45"}
    ticket, rig = ticket_of(crude | conditions | {"line1.temp": "16.32", "line1.pressure": "1.28"}, 1_000_000)
    assert abs(ticket["mass"] - 843_340) < 10
    assert "Р 50.2.076" in rig.said


def test_a_linear_method_follows_its_formula_and_its_limit_of_use():
    linear = {"product1.method": "gost8595", "product1.beta": "0.0012", "product1.gamma": "0.001"}
    ticket, rig = ticket_of(linear | {"line1.pressure": 1})
    assert ticket["mass"] == Fixed("106129.59")  # 150 × 715.4 × (1 − 0.012 + 0.001)
    assert ticket["error_formula"] == "at_meter"
    rig.do("set line1.temp 31", "apply yes")
    assert "a linear form allows 15 °C" in rig.refused("batch start")


def test_a_mass_meter_takes_its_k_factor_from_frequency_and_flow():
    ticket, _ = ticket_of(MASS_METER | ERRORS | {"line1.meter_factor": "1.0002"}, 720_000)
    assert (ticket["k_factor"], ticket["mass"]) == (Fixed(72_000), Fixed(10_002))
    assert abs(ticket["v15"] - Fixed(10_002) / Fixed("715.4")) < Fixed("0.000002")
    assert ticket["mass_error"] == Fixed("0.15")


def test_a_mass_meter_without_a_density_still_gives_mass():
    ticket, rig = ticket_of(
        MASS_METER | {"product1.density": "none", "product1.density_temp": "none"}, 72_000
    )
    assert (ticket["mass"], ticket["v15"]) == (Fixed(1000), Fixed(0))
    assert "not reduced" in rig.said


def test_a_volume_batch_does_not_start_without_a_density():
    rig = Rig().configure(ONE_LINE | {"product1.density": "none", "product1.density_temp": "none"})
    assert "without a value for: density" in rig.refused("batch start")


@pytest.mark.parametrize(("flow", "factor"), [(18, "1.002"), (72, "1.001"), (144, "0.9995"), (360, "0.999")])
def test_the_curve_is_straight_between_points_and_level_beyond(flow, factor):
    rig = Rig().configure(ONE_LINE | {"line1.curve": "36:1.002 108:1,000 180:0.999"})
    rig.plant.lines[0].flow = flow
    rig.run(2)
    rig.do("batch start")
    rig.run(100)
    rig.do("batch end")
    (ticket,) = rig.tickets()
    assert abs(ticket["gross"] - ticket["pulses"] * Fixed(factor) / 1000) <= Fixed("0.000001")
    assert ticket["meter_factor"].text(5) == Fixed(factor).text(5)


@pytest.mark.parametrize("hertz", [1, 1.7, 13, 10_000])
def test_the_rate_is_steady_from_1_hz_to_10_khz(hertz):
    rig = Rig().configure(ONE_LINE)
    rig.plant.lines[0].flow = 3.6 * hertz
    rig.run(4)
    for _ in range(20):
        rig.run(0.25)
        assert rig.station.lines[0].rates()[0] / 1e6 == pytest.approx(3.6 * hertz, rel=1e-5)


def test_net_mass_takes_off_water_salts_and_impurities():
    # At 15 °C: 0.5 % × 1000 / 800 = 0.625 % of water; 400 mg/dm³ / 800 = 0.05 % of salts.
    crude = {"line1.temp": 15, "product1.group": "crude", "product1.density": 800}
    ballast = {"product1.water": "0.5", "product1.water_by": "volume", "product1.salts": 400}
    ticket, rig = ticket_of(crude | ballast | {"product1.impurities": "0.025"}, 100_000)
    assert (ticket["mass"], ticket["net"], ticket["water"]) == (Fixed(80_000), Fixed(79_440), Fixed("0.625"))
    assert ticket["net_error"] > ticket["mass_error"]
    assert "79440 kg" in rig.said


def test_the_next_batch_opens_on_the_totals_at_which_the_last_one_closed():
    diesel = {"product2.name": "Дизель", "product2.density": 840, "product2.density_temp": 25}
    rig = Rig().configure(ONE_LINE | diesel)
    rig.plant.lines[0].flow = 3600
    rig.do("batch start")
    rig.run(5)
    rig.do("batch next product=2")
    rig.run(5)
    rig.do("batch end")
    first, second = rig.tickets()
    assert (first["product"], second["product"]) == ("Petrol", "Дизель")
    assert first["closing"] == second["opening"]
    assert abs(second["mass"] / second["gross"] - 840) < Fixed("0.005")


THREE_LINES = ONE_LINE | {
    f"line{number}.{name}": value
    for number in (2, 3)
    for name, value in (("meter", "volume"), ("k_factor", 1000), ("temp", 25))
}


def test_a_control_line_in_series_and_maintenance_flow_stay_out_of_the_station_total():
    rig = Rig().configure(THREE_LINES | {"line3.role": "control", "line2.maintenance": "on"})
    rig.login()
    assert "only a control line" in rig.refused("set line1.in_series on", "apply yes")
    rig.do("discard", "set line3.in_series on", "apply yes")
    for line, pulses in zip(rig.plant.lines, (1000, 300, 1000), strict=True):
        line.add_pulses(pulses)
    rig.run(1)
    rig.power_cycle()
    assert rig.station.registers()[:2] == [1000, 1_000_000]
    said = rig.do("totals")
    assert "apart: maintenance            0.300 m³" in said
    assert "apart: in series              1.000 m³" in said
    rig.login()
    assert "in maintenance or in series" in rig.refused("batch start 3")
    assert "Give line" in rig.refused("batch start")


def test_what_a_ticket_names_cannot_change_under_it():
    rig = Rig().configure(THREE_LINES)
    rig.do("batch start 1")
    rig.board.seal_open = True
    for edit in ("product1.method r50", "line1.meter mass", "line1.maintenance on", "product1.name X"):
        assert "open batch" in rig.refused("discard", "set " + edit, "apply yes")
    assert "alters" not in rig.do("discard", "set line2.k_factor 5", "apply yes")
    assert "parameters were changed" not in rig.do("batch end 1")


def test_a_revision_is_numbered_and_logged_and_leaves_the_original_and_the_totals():
    original, rig = ticket_of({"product1.density": 730})
    before = rig.station.registers()
    assert "revision 1 of ticket 1" in rig.do("recalc 1 density=709 temp=22 instrument=hydrometer15")
    assert "revision 2 of ticket 1" in rig.do("recalc 1 water=1")
    kept, first, second = rig.tickets()
    assert kept == original
    assert first["mass"].text(0) == second["mass"].text(0) == "105914"  # МИ 3241 А.1
    assert second["net"].text(0) == "104855"
    assert second["original_mass"] == original["mass"]
    assert rig.station.registers() == before
    assert "Superseded by ticket 3" in rig.do("ticket 1")
    assert "revision: ticket 2 → ticket 3" in rig.do("audit")
    assert "No value was given" in rig.refused("recalc 1")
    assert "610.6…1163.5" in rig.refused("recalc 1 density=500 temp=15")


def test_flow_before_a_batch_starts_stays_out_of_it():
    rig = Rig().configure(ONE_LINE)
    rig.board.console.feed(b"batch start\r")
    rig.plant.lines[0].add_pulses(500)  # since the last cycle
    cycles = rig.computer.cycles
    rig.send()
    assert rig.computer.cycles == cycles
    rig.do("batch end")
    assert (rig.tickets()[0]["pulses"], rig.station.registers()[0]) == (0, 500)


def test_the_meters_fraction_outlives_a_change_of_parameters():
    rig = Rig().configure(ONE_LINE | {"line1.k_factor": 3000})  # a pulse is 333⅓ mL
    for temp in (20, 21, 22):
        rig.plant.lines[0].add_pulses(1)
        rig.do(f"set line1.temp {temp}", "apply yes")
    assert rig.station.lines[0].sums[totals.GROSS] == 1000


def test_a_mass_meters_volume_keeps_its_fraction_from_cycle_to_cycle():
    rig = Rig().configure(ONE_LINE | {"line1.meter": "mass", "line1.k_factor": 1_000_000})
    for _ in range(20):
        rig.plant.lines[0].add_pulses(1)  # 1 g, which is 1.416 mL at 706.1 kg/m³
        rig.run(0.25)
    assert rig.station.lines[0].sums[totals.GROSS] == 28
