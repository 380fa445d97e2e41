"""Table Б.1 of МП 0770, for the text protocol and for the PC tool's page."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.proving.cells import (
    CALIBRATION,
    DENSITY,
    DETECTORS,
    MPA,
    VOLUME,
    flow_unit,
    unit,
)
from flowcomp.text import Text

if TYPE_CHECKING:
    from flowcomp.console.proving.cells import Cell
    from flowcomp.metrology.proving.inputs import Setup


def prover_cells(setup: "Setup", detectors: str) -> "list[Cell]":
    """Б.1, columns 1 to 8. Input data appear as they were entered."""
    return [
        (DETECTORS, "", detectors),
        ("V_0", VOLUME, str(setup.volumes[detectors])),
        ("D", Text("mm", "мм"), str(setup.diameter)),
        ("S", Text("mm", "мм"), str(setup.wall)),
        ("E", MPA, str(setup.modulus)),
        ("α_t", "1/°C", str(setup.alpha)),
        ("Θ_Σ0", "%", str(setup.theta_sum)),
        ("Θ_V0", "%", str(setup.theta_volume)),
    ]


def instrument_cells(setup: "Setup") -> "list[Cell]":
    """Б.1, columns 9 to 16."""
    thermometer = Text("Δt_m", "Δt_ПР") if setup.by_volume else Text("Δt_dm", "Δt_ПП")
    return [
        (Text("Δt_pr", "Δt_ТПУ"), "°C", str(setup.t_prover_error)),
        (thermometer, "°C", str(setup.t_density_error)),
        (Text("Δρ_dm", "Δρ_ПП"), DENSITY, "—" if setup.by_volume else str(setup.density_error)),
        (Text("δ_fc", "δ_ИВК"), "%", str(setup.computer_error)),
        (Text("K", "K_ПМ"), Text("pulses/{}", "имп/{}", unit(setup)), str(setup.k_factor)),
        (Text("K_Mset", "K_Муст"), CALIBRATION, str(setup.calibration_set or "—")),
        (Text("MF_set", "MF_уст"), "", str(setup.factor_set)),
        (Text("Q_nom", "Q_ном"), flow_unit(setup), str(setup.nominal_flow)),
    ]


def service_cells(setup: "Setup") -> "list[Cell]":
    """Б.1, columns 17 to 23."""
    return [
        ("ZS", flow_unit(setup), str(setup.zero_stability)),
        (Text("δ_t", "δ_tдоп"), "%/°C", str(setup.temp_effect)),
        (Text("δ_P", "δ_Pдоп"), Text("%/0.1 MPa", "%/0,1 МПа"), str(setup.pressure_effect)),
        ("t_min", "°C", str(setup.t_min)),
        ("t_max", "°C", str(setup.t_max)),
        ("P_min", MPA, str(setup.p_min)),
        ("P_max", MPA, str(setup.p_max)),
    ]
