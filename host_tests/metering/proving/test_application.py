"""Putting a proving in force."""

import pytest

from host_tests.support.proving_rig import BIAS, measure_points, proved_rig, proving_rig


def batch_error(rig):
    """Percent of the true mass, over exactly 5 m³."""
    line = rig.plant.lines[0]
    flow, line.flow = line.flow, 0
    rig.run(1)
    rig.do("batch start")
    before, counted = line.true_mass, rig.station.registers()[2]
    line.flow, line.stop_after = flow, 5
    rig.run(5 / flow * 3600 + 1)
    rig.do("batch end")
    line.flow = flow
    return ((rig.station.registers()[2] - counted) / 1000 / (line.true_mass - before) - 1) * 100


def value(rig, name):
    place, key = name.split(".")
    return str(rig.station.settings.section(place[:-1], int(place[-1]) - 1)[key])


def prove_again(rig):
    rig.do("prove start")
    measure_points(rig)
    rig.do("prove finish")


def test_applying_is_separate_sealed_and_logged():
    rig = proved_rig()
    assert batch_error(rig) == pytest.approx(BIAS, abs=0.005)
    assert "sealed" in rig.refused("prove apply 1 computer yes")
    rig.board.seal_open = True
    assert "Not applied" in rig.do("prove apply 1 computer", "no")
    rig.do("prove apply 1 computer", "yes")
    assert batch_error(rig) == pytest.approx(0, abs=0.005)
    trail = rig.do("audit")
    assert "line1.meter_factor" in trail
    assert "meter1.proving" in trail
    assert value(rig, "meter1.proved_pressure") == "0.67"
    # 60 and 120 m³/h of 837 kg/m³, and the 2.5 % by which a run may be off its point
    assert float(value(rig, "line1.flow_min")) == pytest.approx(50.2 * 0.975, abs=0.1)
    assert float(value(rig, "line1.flow_max")) == pytest.approx(100.4 * 1.025, abs=0.1)


def test_a_factor_in_the_computer_is_replaced_and_never_compounded():
    rig = proved_rig({"line1.meter_factor": "1.01", "meter1.factor_set": "1.002"})
    rig.board.seal_open = True
    assert "must keep MF = 1.002" in rig.do("prove apply 1 computer yes")
    for target in ("computer", "transmitter"):
        assert "already applied" in rig.refused(f"prove apply 1 {target} yes")
    prove_again(rig)
    rig.do("prove apply 2 computer yes")
    assert value(rig, "line1.meter_factor") == "0.9988"
    assert "already applied" in rig.refused("prove apply 1 computer yes")


def test_a_factor_in_the_transmitter_is_not_applied_again_by_the_computer():
    rig = proved_rig({"line1.meter_factor": "0.999", "meter1.factor_set": "1.002"})
    rig.board.seal_open = True
    assert "Enter MF = 1.00080" in rig.do("prove apply 1 transmitter yes")  # 1.002 / 1.0012
    rig.plant.lines[0].bias_percent = (1.0012 * 1.0008 / 1.002 - 1) * 100
    assert batch_error(rig) == pytest.approx(0, abs=0.005)
    assert "would apply it twice" in rig.refused("set line1.meter_factor 1.0008", "apply yes")
    rig.do("discard")
    prove_again(rig)
    assert "MF 1.00080" in rig.do("provings 1")


def test_calibration_coefficient_goes_to_the_transmitter():
    rig = proving_rig({"meter1.calibration_set": "42.735"})
    rig.do("prove start determine=calibration")
    measure_points(rig)
    rig.board.seal_open = True
    assert "Enter KM = 42.684" in rig.do("prove finish", "prove apply 1 transmitter yes")  # 42.735 / 1.0012
    assert (value(rig, "meter1.calibration_set"), value(rig, "meter1.factor_set")) == ("42.684", "1")


def test_a_curve_corrects_each_flow():
    rig = proving_rig()
    rig.plant.lines[0].curve = [(60, 0.06), (120, -0.06)]
    prove_again(rig)
    rig.board.seal_open = True
    rig.do("prove apply 1 curve yes")
    for rig.plant.lines[0].flow in (75, 120):
        assert batch_error(rig) == pytest.approx(0, abs=0.005)


@pytest.mark.parametrize(
    "change", [{"meter1.factor_set": "0.9988"}, {"line1.k_factor": 20024}, {"meter1.serial": 7}]
)
def test_a_proving_of_other_settings_is_not_applied(change):
    rig = proved_rig().configure(change)
    rig.board.seal_open = True
    assert "have changed since proving 1" in rig.refused("prove apply 1 computer yes")


def test_a_failed_proving_is_not_applied():
    rig = proving_rig({"prover.theta_sum": "0.3"})
    rig.do("prove start")
    measure_points(rig)
    assert "Narrow the flow range" in rig.do("prove finish yes")
    rig.board.seal_open = True
    assert "failed" in rig.refused("prove apply 1 computer yes")


@pytest.mark.parametrize("cut", ["Ctrl-C", "power"])
def test_an_application_that_is_cut_short_does_not_leave_the_line_marked(cut, monkeypatch):
    rig = proving_rig({"line1.meter_error": "0.25"})
    rig.plant.lines[0].bias_percent = 1
    prove_again(rig)
    assert rig.station.lines[0].unfit
    rig.board.seal_open = True
    save = rig.station.parameters.save

    def save_and_cut(*args):
        save(*args)
        if cut == "power":
            raise SystemExit
        rig.board.console.feed(b"\x03")

    monkeypatch.setattr(rig.station.parameters, "save", save_and_cut)
    if cut == "power":
        with pytest.raises(SystemExit):
            rig.send("prove apply 1 computer yes")
        rig.power_cycle()
        rig.login("metrologist")
        assert "already applied" in rig.refused("prove apply 1 computer yes")
    else:
        monkeypatch.setattr("flowcomp.console.session._LINES_A_STEP", 1)  # so that it comes before the end
        assert "Cancelled" in rig.send("prove apply 1 computer yes")
    assert value(rig, "meter1.proving") == "1"
    assert not rig.station.lines[0].unfit


def test_a_long_proving_is_archived_beside_waiting_records_and_prints_as_it_is_shown():
    rig = proving_rig()
    rig.do("prove start 1")
    measure_points(rig, range(60, 180, 10))
    rig.station.journal.deliver = lambda: setattr(rig.station.journal, "failed", True)
    while rig.station.state.size("outbox") < 2000:
        with rig.station.state.change():
            rig.station.audit("anna", "note", "", "x" * 90)
    finished = rig.do("prove finish")
    shown = rig.do("prove show 1")
    assert "12/5" in shown and shown[shown.index("PROVING") : shown.rindex("\n")] in finished
