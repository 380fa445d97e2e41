"""One run: the mass that the prover displaced against the mass that the meter counted."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import Fixed
from flowcomp.metrology.liquid import FACTOR, ONE, Liquid
from flowcomp.metrology.mp0770 import beta_at
from flowcomp.metrology.reduction import from_observed

if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomp.metrology.proving.inputs import Run, Setup

WHOLE_PULSES_ENOUGH = const(10000)  # МП 0770 9.2.3.6
_RESTRAINT = Fixed("0.95")


def interpolated_pulses(whole: int, detector_time: int, pulse_time: int) -> Fixed:
    """Double chronometry: the time between the detectors, and that of the whole pulses, in one unit."""
    return Fixed(whole * detector_time) / pulse_time


def prover_volume(setup: "Setup", detectors: str, temp: Fixed, pressure: Fixed) -> Fixed:
    """The calibrated volume at the run's conditions, m³. МП 0770 (3), (4)."""
    thermal = 1 + 3 * setup.alpha * (temp - 20)
    elastic = 1 + _RESTRAINT * pressure * setup.diameter / (setup.modulus * setup.wall)
    return setup.volumes[detectors] * thermal * elastic


def prover_mass(volume: Fixed, density: Fixed, ctpl_prover: Fixed, ctpl_densitometer: Fixed) -> Fixed:
    """Tonnes. МП 0770 (2)."""
    return volume * density * ctpl_prover / ctpl_densitometer / 1000


def volume_at_meter(volume: Fixed, ctpl_prover: Fixed, ctpl_meter: Fixed) -> Fixed:
    """m³. What (2) becomes for a volume meter; it is not in МП 0770."""
    return volume * ctpl_prover / ctpl_meter


def flow_rate(quantity: Fixed, seconds: Fixed) -> Fixed:
    """Per hour. МП 0770 (7)."""
    return quantity * 3600 / seconds


def metered_quantity(pulses: Fixed, k_factor: Fixed) -> Fixed:
    """МП 0770 (11)."""
    return pulses / k_factor


def value_set(setup: "Setup") -> Fixed:
    """KМуст or MFуст, whichever is being determined anew."""
    return setup.calibration_set if setup.by_calibration else setup.factor_set


def run_factor(setup: "Setup", reference: Fixed, metered: Fixed) -> Fixed:
    """KMji or MFji. МП 0770 (14), (17)."""
    return reference / metered * value_set(setup)


def _ctpl(liquid: Liquid, temp: Fixed, pressure: Fixed) -> Fixed:
    return Fixed(liquid.at(temp.scaled(6), pressure.scaled(6)).ctpl("15")) / FACTOR


class Measurement:
    """A row of table Б.2. The attributes are there once `calculate` has run to its end."""

    def __init__(self, run: "Run") -> None:
        self.run = run
        self.temp = (run.t_in + run.t_out) / 2  # (5)
        self.pressure = (run.p_in + run.p_out) / 2  # (6)

    def calculate(self, setup: "Setup") -> "Iterator[None]":
        """The reduction is a step of its own. Conditions outside annex В raise a Refusal."""
        run = self.run
        sample = [each.scaled(6) for each in (run.density, run.t_density, run.p_density)]
        liquid = from_observed("mp0770", setup.group, *sample)
        yield
        ctpl = _ctpl(liquid, self.temp, self.pressure)
        volume = prover_volume(setup, run.detectors, self.temp, self.pressure)
        if setup.by_volume:
            self.reference = volume_at_meter(volume, ctpl, _ctpl(liquid, run.t_meter, run.p_meter))
        else:
            self.reference = prover_mass(
                volume, run.density, ctpl, _ctpl(liquid, run.t_density, run.p_density)
            )
        self.beta = beta_at(Fixed(liquid.alpha) / ONE, self.temp)
        self.flow = flow_rate(self.reference, run.seconds)
        self.metered = metered_quantity(run.pulses, setup.k_factor)
        self.factor = run_factor(setup, self.reference, self.metered)
