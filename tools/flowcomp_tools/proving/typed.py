"""Reads a proving that was typed into a TOML file, and screens its runs as the device would."""

from itertools import groupby
from pathlib import Path

from flowcomp.fixed import Fixed
from flowcomp.metrology.k_factor import pulses_per_tonne
from flowcomp.metrology.proving import point
from flowcomp.metrology.proving.inputs import ACCEPTED, FLOW_OFF, OUTLIER, TEMP_MOVED, Run, Setup
from flowcomp.metrology.proving.materials import MATERIALS, wall_constants
from flowcomp.metrology.proving.run import WHOLE_PULSES_ENOUGH, Measurement
from flowcomp.text import Refusal, Text, is_control, quoted
from flowcomp_tools.errors import ToolError
from flowcomp_tools.proving.details import read_details
from flowcomp_tools.proving.fields import Fields, read_document
from flowcomp_tools.proving.proving import Proving, measure

MAX_RUNS = 500
MAX_POINT = 20
_MAX_VOLUMES = 8
_TEMP = ("-50", "150", "°C")
_PRESSURE = ("0", "25", "MPa")
_GAUGE = ("-0.1", "10.34", "MPa")  # as far as the reductions go
_PERCENT = ("0", "10", "%")
_VOLUME = ("0.001", "1000", "m³")

_SECTIONS = ("group", "prover", "meter", "instruments", "site", "run", "protocol")
_PROVER = (
    "volume_m3",
    "diameter_mm",
    "wall_mm",
    "material",
    "modulus_mpa",
    "alpha",
    "theta_sum",
    "theta_volume",
)
_METER = (
    "kind",
    "role",
    "factor_set",
    "zero_corrected",
    "temp_effect",
    "pressure_effect",
    "pressure_corrected",
)
_MASS_METER = (
    *("pulses_per_t", "frequency_hz", "flow_at_frequency_t_h", "nominal_t_h", "zero_stability_t_h"),
    *("determine", "calibration_set"),
)
_VOLUME_METER = ("pulses_per_m3", "nominal_m3_h", "zero_stability_m3_h")
_RUN = (
    *("point", "detectors", "seconds", "pulses", "t_in", "t_out", "p_in", "p_out"),
    *("density", "t_density", "p_density", "t_meter", "p_meter", "t_change"),
)


def _volumes(prover: Fields) -> dict[str, Fixed]:
    given = prover.get("volume_m3")
    if not isinstance(given, dict):
        return {"1-2": prover.number("volume_m3", *_VOLUME)}
    if not 1 <= len(given) <= _MAX_VOLUMES:
        raise prover.wrong("volume_m3", f"must list from 1 to {_MAX_VOLUMES} volumes.")
    for name in given:
        if not 1 <= len(name) <= 9 or any(is_control(char) for char in name):
            raise prover.wrong(
                "volume_m3", f'names the detectors {quoted(name)}. Use a short name like "1-2".'
            )
    volumes = Fields(f"{prover.where} volume_m3", given, list(given))
    return {name: volumes.number(name, *_VOLUME) for name in given}


def _read_prover(setup: Setup, prover: Fields) -> None:
    setup.volumes = _volumes(prover)
    setup.diameter = prover.number("diameter_mm", "10", "2000", "mm")
    setup.wall = prover.number("wall_mm", "0.5", "200", "mm")
    if "material" in prover:
        setup.alpha, setup.modulus = wall_constants(prover.choice("material", MATERIALS))
    if "alpha" in prover or "material" not in prover:
        setup.alpha = prover.number("alpha", "0", "0.0001", "1/°C")
    if "modulus_mpa" in prover or "material" not in prover:
        setup.modulus = prover.number("modulus_mpa", "10000", "1000000", "MPa")
    setup.theta_sum = prover.number("theta_sum", *_PERCENT)
    setup.theta_volume = prover.number("theta_volume", *_PERCENT)


def _read_k_factor(meter: Fields, unit: str) -> Fixed:
    if "frequency_hz" not in meter and "flow_at_frequency_t_h" not in meter:
        return meter.number(f"pulses_per_{unit}", "0.001", "1000000000")
    if "pulses_per_t" in meter:
        raise meter.wrong(
            "pulses_per_t", "is given as well as a frequency and its flow. Keep one of the two."
        )
    frequency = meter.number("frequency_hz", "1", "100000", "Hz")
    return pulses_per_tonne(frequency, meter.number("flow_at_frequency_t_h", "0.001", "100000", "t/h"))


def _read_meter(setup: Setup, document: Fields) -> None:
    meter = document.section("meter", _METER + _MASS_METER + _VOLUME_METER)
    kind = meter.choice("kind", ("mass", "volume"), "mass")
    setup.by_volume = kind == "volume"
    for key in _MASS_METER if setup.by_volume else _VOLUME_METER:
        if key in meter:
            raise meter.wrong(key, f"does not apply to a {kind} meter. Remove it, or change 'kind'.")
    unit = "m3" if setup.by_volume else "t"
    setup.control = meter.choice("role", ("working", "control")) == "control"
    setup.by_calibration = meter.choice("determine", ("mf", "calibration"), "mf") == "calibration"
    setup.k_factor = _read_k_factor(meter, unit)
    setup.factor_set = meter.number("factor_set", "0.5", "2")
    setup.calibration_set = meter.number(
        "calibration_set", "0.001", "1000000", "g/s/µs", default=None if setup.by_calibration else 0
    )
    setup.nominal_flow = meter.number(f"nominal_{unit}_h", "0.001", "100000")
    setup.zero_stability = meter.number(f"zero_stability_{unit}_h", "0", "100")
    setup.zero_corrected = meter.flag("zero_corrected")
    setup.temp_effect = meter.number("temp_effect", "0", "1", "%/°C")
    setup.pressure_effect = meter.number("pressure_effect", "0", "1", "% per 0.1 MPa")
    setup.pressure_corrected = meter.flag("pressure_corrected")


def _read_instruments(setup: Setup, document: Fields) -> None:
    own = ("t_meter_error",) if setup.by_volume else ("t_density_error", "density_error")
    instruments = document.section("instruments", ("t_prover_error", "computer_error", *own))
    setup.t_prover_error = instruments.number("t_prover_error", "0", "10", "°C")
    setup.t_density_error = instruments.number(own[0], "0", "10", "°C")
    setup.density_error = (
        Fixed(0) if setup.by_volume else instruments.number("density_error", "0", "50", "kg/m³")
    )
    setup.computer_error = instruments.number("computer_error", *_PERCENT)


def _read_site(setup: Setup, site: Fields) -> None:
    setup.t_min, setup.t_max = site.number("t_min", *_TEMP), site.number("t_max", *_TEMP)
    setup.p_min, setup.p_max = site.number("p_min", *_PRESSURE), site.number("p_max", *_PRESSURE)
    if setup.t_min > setup.t_max:
        raise site.wrong("t_min", "is above 't_max'.")
    if setup.p_min > setup.p_max:
        raise site.wrong("p_min", "is above 'p_max'.")


def _read_run(setup: Setup, row: Fields) -> Measurement:
    run = Run()
    run.point = row.whole("point", 1, MAX_POINT)
    names = list(setup.volumes)
    run.detectors = row.choice("detectors", names, names[0] if len(names) == 1 else None)
    run.seconds = row.number("seconds", "0.01", "3600", "s")
    run.pulses = row.number("pulses", "1", "1000000000")
    run.density = row.number("density", "450", "1250", "kg/m³")
    for key in ("t_in", "t_out", "t_density", "t_meter", "p_in", "p_out", "p_density", "p_meter"):
        if setup.by_volume or key in row or not key.endswith("meter"):
            setattr(run, key, row.number(key, *(_TEMP if key.startswith("t") else _GAUGE)))
    moved = abs(row.number("t_change", "-200", "200", "°C", default=0)) > point.TEMP_LIMIT
    run.status = TEMP_MOVED if moved else ACCEPTED
    try:
        measured = measure(setup, run)
    except Refusal as refusal:
        raise ToolError(f"{row.where}: 'density', a temperature or a pressure is wrong. {refusal}") from None
    return measured


def _screen(setup: Setup, runs: list[Measurement]) -> None:
    """The file has no set flow, so the point's median stands for it: one bad run cannot move that."""
    flow_set = sorted(each.flow for each in runs)[len(runs) // 2]
    for each in runs:
        if each.run.status == ACCEPTED and not point.same_flow(each.flow, flow_set):
            each.run.status = FLOW_OFF
    kept = [each for each in runs if each.run.status == ACCEPTED]
    for position in point.remove_outliers([each.factor for each in kept], setup.control):
        kept.pop(position).run.status = OUTLIER
    if len(kept) < 2:
        raise ToolError(
            f"point {runs[0].run.point} has {len(kept)} usable of {len(runs)} runs, and a scatter needs two."
            " Check 'point', 'seconds' and 't_change' of its runs, or add runs."
        )


def _notes(runs: list[Run]) -> list[Text]:
    whole = all(run.pulses == run.pulses.rounded(0) for run in runs)
    if not whole or min(run.pulses for run in runs) >= WHOLE_PULSES_ENOUGH:
        return []
    return [
        Text(
            "Runs of fewer than 10000 pulses are given in whole pulses; 9.2.3.6 asks for fractions.",
            "Измерения менее 10000 импульсов заданы целым числом импульсов; п. 9.2.3.6 требует долей.",
        )
    ]


def read_proving(path: Path, encoding: str | None = None) -> Proving:
    document = read_document(path, _SECTIONS, encoding)
    setup = Setup()
    setup.group = document.choice("group", ("products", "crude"))
    _read_prover(setup, document.section("prover", _PROVER))
    _read_meter(setup, document)
    _read_instruments(setup, document)
    _read_site(setup, document.section("site", ("t_min", "t_max", "p_min", "p_max")))
    details = read_details(document)
    rows = document.rows("run", _RUN, MAX_RUNS)
    if not rows:
        raise ToolError(f"{path}: 'run' is missing. Give each run a [[run]] table.")
    measured = sorted((_read_run(setup, row) for row in rows), key=lambda each: each.run.point)
    try:
        for _, of_point in groupby(measured, key=lambda each: each.run.point):
            _screen(setup, list(of_point))
    except ToolError as error:
        raise ToolError(f"{path}: {error}") from None
    runs = [each.run for each in measured]
    return Proving(setup, runs, details, _notes(runs))
