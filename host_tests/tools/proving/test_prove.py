"""`flowcomp calc prove`, from the file to the verdict."""

import copy
import json
import random

import pytest

from flowcomp.console.proving import run_table
from host_tests.support import proving_reference
from host_tests.support.proving_files import EXAMPLE, as_volume_meter, example, prove, save


def assert_agrees(result, expected):
    for key in ("mf", "epsilon_percent", "theta_percent", "delta_percent"):
        assert result[key] == pytest.approx(expected[key], abs=1e-8), key
    assert result["ratio"] == pytest.approx(expected["ratio"], rel=1e-6)
    flows = [point["q"] for point in expected["points"]]
    assert (result["q_min"], result["q_max"]) == pytest.approx((min(flows), max(flows)), abs=1e-7)
    assert result["theta_parts"] == pytest.approx(expected["theta_parts"], abs=1e-8)
    for got, wanted in zip(result["points"], expected["points"], strict=True):
        assert {key: got[key] for key in wanted} == pytest.approx(wanted, abs=1e-7)


def with_seven_runs(data):
    data["run"] += [copy.copy(data["run"][index]) for index in (0, 1, 5, 6, 10, 11)]
    return data


def test_reference_case(cli, reference):
    code, out, _ = cli("calc", "prove", reference / "proving_case.toml", "--json")
    assert code == 0
    assert json.loads(out)["passed"] is True
    assert_agrees(json.loads(out), json.loads((reference / "proving_case.expected.json").read_text()))


@pytest.mark.parametrize("seed", range(8))
def test_random_provings_agree_with_an_independent_calculation(cli, tmp_path, seed):
    rng = random.Random(seed)
    data = with_seven_runs(example()) if seed % 2 else example()
    data["group"] = rng.choice(["products", "crude"])
    data["meter"].update(zero_corrected=rng.random() < 0.5, pressure_corrected=rng.random() < 0.5)
    density, warmer = rng.choice([720, 810, 905]), rng.randint(-25, 10)
    for run in data["run"]:
        run.update(density=density + rng.randint(0, 20) / 100, p_in=2 + rng.randint(0, 9) / 100)
        run.update(t_in=round(run["t_in"] + warmer, 2), t_density=round(run["t_density"] + warmer, 2))
    rng.shuffle(data["run"])
    assert_agrees(prove(cli, tmp_path, data), proving_reference.prove(data))


@pytest.mark.parametrize(("computer_error", "low", "high"), [(0, 0, 0.8), (0.02, 0.8, 8), (0.2, 8, 99)])
def test_each_branch_of_the_total_error(cli, tmp_path, computer_error, low, high):
    data = example()
    data["run"] = [
        data["run"][0] | {"point": point, "seconds": 90 // point, "pulses": 52860 + offset}
        for point in (1, 2, 3)
        for offset in (-20, -10, 0, 10, 20)
    ]
    data["prover"].update(theta_sum=0.001, theta_volume=0)
    data["meter"].update(zero_corrected=True, pressure_corrected=True, temp_effect=0)
    data["instruments"] = dict.fromkeys(data["instruments"], 0) | {"computer_error": computer_error}
    expected = proving_reference.prove(data)
    assert low < expected["ratio"] < high
    assert_agrees(prove(cli, tmp_path, data), expected)


def test_calibration_coefficient(cli, tmp_path):
    data = example()
    expected = proving_reference.prove(data)
    data["meter"].update(determine="calibration", calibration_set=42.735)
    result = prove(cli, tmp_path, data)
    scale = 42.735 / 0.99985
    assert result["calibration"] == pytest.approx(expected["mf"] * scale, abs=1e-8)
    assert result["points"][0]["calibration"] == pytest.approx(expected["points"][0]["mf"] * scale, abs=1e-8)
    assert result["delta_percent"] == pytest.approx(expected["delta_percent"], abs=1e-8)


def test_volume_meter(cli, tmp_path):
    data = as_volume_meter(example())
    result = prove(cli, tmp_path, data)
    assert_agrees(result, proving_reference.prove(data))
    assert "extends МП 0770-23" in result["remarks"][0]


def test_a_volume_for_each_direction(cli, tmp_path):
    data = example()
    data["prover"]["volume_m3"] = {"1-2": 0.786342, "2-1": 0.786511}
    for index, run in enumerate(data["run"]):
        run["detectors"] = ("1-2", "2-1")[index % 2]
    assert_agrees(prove(cli, tmp_path, data), proving_reference.prove(data))


def test_material_and_frequency_stand_for_their_numbers(cli, tmp_path):
    data = example()
    del data["prover"]["alpha"], data["prover"]["modulus_mpa"], data["meter"]["pulses_per_t"]
    data["prover"]["material"] = 304
    data["meter"].update(frequency_hz=2500, flow_at_frequency_t_h="100,0")
    assert_agrees(prove(cli, tmp_path, data), proving_reference.prove(example()))


def test_the_examples_outlier_is_left_out(cli, tmp_path):
    path = tmp_path / "example.toml"
    path.write_text(cli("calc", "prove", "--example")[1], encoding="utf-8")
    result = json.loads(cli("calc", "prove", path, "--json")[1])
    assert [(run["run"], run["status"]) for run in result["runs"] if run["status"] != "accepted"] == [
        ("2/3", "outlier")
    ]
    assert result["passed"]
    assert_agrees(result, proving_reference.prove(example()))


@pytest.mark.parametrize(
    ("change", "status"),
    [({"pulses": 52600}, "outlier"), ({"seconds": 92}, "flow_off"), ({"t_change": -0.21}, "temp_moved")],
)
def test_a_run_that_is_left_out_must_be_made_up_for(cli, tmp_path, change, status):
    data = example()
    data["run"][1].update(change)
    result = prove(cli, tmp_path, data)
    assert (result["runs"][1]["status"], result["passed"]) == (status, False)
    assert result["remarks"] == ["Point 1 has 4 usable runs and needs 5 (9.2.3.2). Make more runs."]


def test_scatter_without_an_outlier_fails(cli, tmp_path):
    data = example()
    for run, offset in zip(data["run"], (-60, -30, 0, 30, 60), strict=False):
        run["pulses"] += offset
    result = prove(cli, tmp_path, data)
    assert not result["passed"]
    assert "annex Г excludes no run" in result["remarks"][0]


def test_three_different_flows_are_needed(cli, tmp_path):
    data = example()
    data["run"][10:] = [run | {"point": 3} for run in data["run"][:5]]
    result = prove(cli, tmp_path, data)
    assert not result["passed"]
    assert result["remarks"] == ["Different flow rates: 2; at least 3 are needed (9.2.3.2)."]


@pytest.mark.parametrize(
    ("role", "seven", "delta", "passed", "words"),
    [
        ("control", True, 0.199, True, "as a working and a control meter"),
        ("control", True, 0.201, False, "not fit as a control meter; it is fit as a working"),
        ("control", False, 0.199, False, "not fit as a control meter; it is fit as a working"),
        ("working", True, 0.249, True, "fit for further use as a working meter"),
        ("working", True, 0.251, False, "not fit for further use"),
    ],
)
def test_verdicts(cli, tmp_path, role, seven, delta, passed, words):
    data = with_seven_runs(example()) if seven else example()
    data["meter"]["role"] = role
    data["instruments"]["computer_error"] = 0
    others = proving_reference.prove(data)["theta_percent"]
    data["instruments"]["computer_error"] = round((delta**2 - others**2) ** 0.5 / 1.1, 6)
    result = prove(cli, tmp_path, data)
    assert result["delta_percent"] == pytest.approx(delta, abs=1e-5)
    assert result["passed"] is passed
    assert words in result["conclusion"]
    advice = {
        "Make more runs at each point.",
        "Narrow the flow range.",
        "Turn on the meter's pressure correction.",
    }
    assert (advice <= set(result["remarks"])) is (seven and not passed)


def test_doubtful_data_get_a_remark(cli, tmp_path):
    data = example()
    for run in data["run"]:
        run["pulses"] //= 10
    whole_pulses, factor = prove(cli, tmp_path, data)["remarks"][:2]
    assert "asks for fractions" in whole_pulses
    assert "times the one that is set" in factor


@pytest.mark.parametrize("section", ["prover", "meter", "instruments", "site", "run"])
def test_every_missing_misspelt_or_wrong_field_is_named(tmp_path, section):
    from flowcomp_tools.errors import ToolError
    from flowcomp_tools.proving.typed import read_proving

    data = example()
    data["run"] = data["run"][:3]
    table, where = (data["run"][2], "run 3") if section == "run" else (data[section], f"[{section}]")

    def refusal():
        with pytest.raises(ToolError) as caught:
            read_proving(save(tmp_path, data))
        assert where in str(caught.value)
        return str(caught.value)

    for key in list(table):
        value = table.pop(key)
        assert f"'{key}' is missing" in refusal()
        table[key + "x"] = value
        assert f"Did you mean '{key}'?" in refusal()
        del table[key + "x"]
        for table[key] in ("much", -1000, [1]):
            assert f"'{key}'" in refusal()
        table[key] = value


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data.pop("site"), "[site] is missing"),
        (lambda data: data.pop("run"), "'run' is missing"),
        (lambda data: data.update(group="lubes"), "products, crude"),
        (lambda data: data.update(run=data["run"][0]), "double brackets"),
        (lambda data: data.update(run=[{"point": 1}] * 501), "the limit is 500"),
        (lambda data: data["site"].update(t_min=31), "'t_min' is above 't_max'"),
        (lambda data: data["run"][4].update(point=4), "point 4 has 1 usable"),
        (lambda data: data["run"][4].update(point=1.5), "whole number"),
        (lambda data: data["run"][4].update(density=500), "run 5: 'density'"),
        (lambda data: data["run"][4].update(p_in=22), "run 5: 'p_in'"),
        (lambda data: data["run"][4].update(seconds=0), "run 5: 'seconds'"),
        (lambda data: data["run"][4].update(seconds=float("nan")), "run 5: 'seconds'"),
        (lambda data: data["run"][4].update(pulses=True), "run 5: 'pulses'"),
        (lambda data: data["run"][4].update(detectors="3-4"), "one of: 1-2"),
        (lambda data: data["meter"].update(determine="calibration"), "'calibration_set' is missing"),
        (lambda data: data["meter"].update(kind="volume"), "does not apply to a volume meter"),
        (lambda data: data["meter"].update(frequency_hz=1), "Keep one of the two"),
        (lambda data: data["protocol"].update(place="a\x1b[2J"), "control character"),
    ],
)
def test_refusals(cli, tmp_path, change, words):
    data = example()
    change(data)
    code, out, err = cli("calc", "prove", save(tmp_path, data))
    assert (code, out) == (1, "")
    assert words in err


def test_a_file_from_notepad_reads_the_same(cli, tmp_path):
    path = tmp_path / "notepad.toml"
    path.write_bytes(EXAMPLE.read_text(encoding="utf-8").replace("\n", "\r\n").encode("utf-16"))
    assert cli("calc", "prove", path) == cli("calc", "prove", EXAMPLE)


def test_a_bare_decimal_comma_is_shown_with_its_cure(cli, tmp_path):
    path = tmp_path / "comma.toml"
    path.write_text(EXAMPLE.read_text(encoding="utf-8").replace("9.3", "9,3"), encoding="utf-8")
    assert """'wall_mm = 9,3'. Write 12.5 or "12,5".""" in cli("calc", "prove", path)[2]


def test_a_long_provings_way_of_printing_gives_the_same_protocol(cli, monkeypatch):
    _, in_one_pass, _ = cli("calc", "prove", EXAMPLE)
    monkeypatch.setattr(run_table, "FEW_RUNS", 0)
    assert "N_ji" in in_one_pass and cli("calc", "prove", EXAMPLE)[1] == in_one_pass
