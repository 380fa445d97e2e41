"""A calculated proving, whether it was typed in or came from the device, and its plain form."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from flowcomp.console.proving.protocol import protocol_lines, remarks
from flowcomp.console.proving.run_table import numbered
from flowcomp.metrology.proving import verdict
from flowcomp.metrology.proving.inputs import Run, Setup
from flowcomp.metrology.proving.result import Result
from flowcomp.metrology.proving.run import Measurement
from flowcomp.text import Text
from flowcomp_tools.proving.details import LABELS, Details

STATUS_NAMES = ("accepted", "flow_off", "temp_moved", "outlier", "dropped")


def finish(steps: Iterator[None]) -> None:
    for _ in steps:
        pass


def measure(setup: Setup, run: Run) -> Measurement:
    measured = Measurement(run)
    finish(measured.calculate(setup))
    return measured


@dataclass
class Proving:
    setup: Setup
    runs: list[Run]  # point by point
    details: Details
    notes: list[Text] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.result = Result(self.setup)
        finish(self.result.calculate(self.runs))
        self.rows = [(name, measure(self.setup, run)) for name, run in numbered(self.runs)]


def as_text(proving: Proving, language: str) -> str:
    words = proving.details.words
    lines = [Text("PROVING PROTOCOL (МП 0770-23)", "ПРОТОКОЛ ОПРЕДЕЛЕНИЯ МХ (МП 0770-23)").render(language)]
    lines += [f"{label.render(language)}: {words[key]}" for key, label in LABELS.items() if key in words]
    lines += [note.render(language) for note in proving.notes]
    lines.append("")
    lines += [
        line for line in protocol_lines(proving.result, lambda: proving.runs, language) if line is not None
    ]
    return "\n".join(lines)


def _run_dict(name: str, measured: Measurement) -> dict[str, Any]:
    run = measured.run
    return {
        "run": name,
        **vars(run),
        "status": STATUS_NAMES[run.status],
        "flow": measured.flow,
        "beta": measured.beta,
        "reference": measured.reference,
        "metered": measured.metered,
        "factor": measured.factor,
    }


def as_dict(proving: Proving) -> dict[str, Any]:
    """Numbers are Fixed or int, at full precision; `output.to_json` writes them."""
    setup, result = proving.setup, proving.result
    return {
        "mf": result.correction * setup.factor_set,
        "calibration": result.correction * setup.calibration_set if setup.calibration_set else None,
        "determined": "calibration" if setup.by_calibration else "mf",
        "epsilon_percent": result.epsilon,
        "theta_percent": result.theta,
        "delta_percent": result.delta,
        "s0_percent": result.s0,
        "ratio": result.theta / result.s0 if result.s0 else None,
        "limit_percent": verdict.limit_for(setup, setup.control),
        "passed": verdict.passed(result),
        "incomplete": not verdict.passed(result) and verdict.is_incomplete(result),
        "fit_as_working": not verdict.faults(result, False),
        "fit_as_control": not verdict.faults(result, True),
        "conclusion": str(verdict.conclusion(result)),
        "remarks": [str(remark) for remark in proving.notes + remarks(result)],
        "unit": "m3" if setup.by_volume else "t",
        "q_min": result.flow_min,
        "q_max": result.flow_max,
        "temp": result.temp,
        "pressure": result.pressure,
        "theta_parts": {
            "sum0": setup.theta_sum,
            "v0": setup.theta_volume,
            "computer": result.theta_computer,
            "t": result.theta_t,
            "rho": result.theta_rho,
            "a": result.theta_a,
            "z": result.theta_z,
            "mt": result.theta_mt,
            "mp": result.theta_mp,
        },
        "points": [
            {
                "point": point.number,
                "runs": point.runs,
                "q": point.flow,
                "calibration" if setup.by_calibration else "mf": point.factor,
                "s": point.s,
                "s0": point.s0,
                "eps": point.epsilon,
            }
            for point in result.points
        ],
        "runs": [_run_dict(name, measured) for name, measured in proving.rows],
    }
