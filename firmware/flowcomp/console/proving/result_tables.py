"""Tables Б.3 and Б.4 of МП 0770, for the text protocol and for the PC tool's page."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.proving.cells import (
    MPA,
    factor_cell,
    flow_unit,
)
from flowcomp.metrology.proving.rounding import shown
from flowcomp.text import Text

if TYPE_CHECKING:
    from flowcomp.console.proving.cells import Cell
    from flowcomp.metrology.proving.inputs import Setup
    from flowcomp.metrology.proving.result import Point, Result


def point_cells(setup: "Setup", point: "Point") -> "list[Cell]":
    """Б.3."""
    return [
        (Text("Point", "№ точ."), "", str(point.number)),
        ("Q_j", flow_unit(setup), shown("flow", point.flow)),
        factor_cell(setup, "j", point.factor),
        ("n_j", "", str(point.runs)),
        ("S_j", "%", shown("error", point.s)),
        ("S_0j", "%", shown("error", point.s0)),
        (Text("t_0.95j", "t_0,95j"), "", point.student.text(3)),
        ("ε_j", "%", shown("error", point.epsilon)),
    ]


def range_cells(result: "Result") -> "list[Cell]":
    """Б.4, columns 1 to 8."""
    setup = result.setup
    return [
        ("Q_min", flow_unit(setup), shown("flow", result.flow_min)),
        ("Q_max", flow_unit(setup), shown("flow", result.flow_max)),
        factor_cell(setup, "", result.factor),
        ("S_0", "%", shown("error", result.s0)),
        ("ε", "%", shown("error", result.epsilon)),
        ("Θ_A", "%", shown("error", result.theta_a)),
        ("Θ_Z", "%", shown("error", result.theta_z)),
        ("Θ_ρ", "%", shown("error", result.theta_rho)),
    ]


def error_cells(result: "Result") -> "list[Cell]":
    """Б.4, columns 9 to 15."""
    return [
        ("Θ_t", "%", shown("error", result.theta_t)),
        (Text("t_p", "t_П"), "°C", shown("temp", result.temp)),
        ("Θ_Mt", "%", shown("error", result.theta_mt)),
        (Text("P_p", "P_П"), MPA, shown("pressure", result.pressure)),
        ("Θ_MP", "%", shown("error", result.theta_mp)),
        ("Θ", "%", shown("error", result.theta)),
        ("δ", "%", shown("error", result.delta)),
    ]
