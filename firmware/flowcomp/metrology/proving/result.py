"""From the runs to the factor and its error over the flow range.

The calculation is a generator, so that the device can meter between its steps.
"""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.fixed import Fixed
from flowcomp.metrology.proving import errors
from flowcomp.metrology.proving.inputs import ACCEPTED
from flowcomp.metrology.proving.point import mean, scatter
from flowcomp.metrology.proving.run import Measurement, value_set
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from flowcomp.metrology.proving.inputs import Run, Setup


class Point:
    """A row of table Б.3."""

    def __init__(self, number: int, flows: list[Fixed], factors: list[Fixed]) -> None:
        self.number = number
        self.runs = len(factors)
        if self.runs < 2:
            raise Refusal(
                "Point {} has one usable run, and its scatter needs two. Add runs or remove the point.",
                "В точке {} одно годное измерение, для СКО нужно два. Добавьте измерения или уберите точку.",
                number,
            )
        self.flow = mean(flows)  # (8)
        self.factor = mean(factors)  # (13), (16)
        self.s = scatter(factors)
        self.s0 = errors.scatter_of_mean(self.s, self.runs)
        self.student = errors.student(self.runs)
        self.epsilon = errors.random_error(self.s0, self.runs)


class Result:
    """Tables Б.3 and Б.4. The attributes are there once `calculate` has run to its end."""

    def __init__(self, setup: "Setup") -> None:
        self.setup = setup
        self.points: list[Point] = []
        self.excluded = 0  # runs

    def calculate(self, runs: "Iterable[Run]") -> "Iterator[None]":
        """`runs` come point by point, and one at a time is held in memory."""
        yield from self._gather(runs)
        setup = self.setup
        flows = [point.flow for point in self.points]
        self.flow_min = min(flows)  # (9)
        self.flow_max = max(flows)  # (10)
        factors = [point.factor for point in self.points]
        self.factor = mean(factors)  # (12), (15)
        self.correction = self.factor / value_set(setup)  # what the meter's present readings lack

        self.theta_t = errors.theta_temperature(setup, self.beta_max)
        self.theta_rho = errors.theta_density(setup, self.density_min)
        self.theta_a = errors.theta_approximation(factors, self.factor)
        self.theta_computer = setup.computer_error  # (27)
        self.theta_z = errors.theta_zero(setup, self.flow_min)
        self.theta_mt = errors.theta_service_temperature(setup, self.temp, self.flow_min)
        self.theta_mp = errors.theta_service_pressure(setup, self.pressure)
        yield
        terms = [setup.theta_sum, setup.theta_volume, self.theta_t, self.theta_rho, self.theta_a]
        terms += [self.theta_computer, self.theta_z, self.theta_mt, self.theta_mp]
        self.theta = errors.systematic(terms)
        worst = max(self.points, key=lambda point: point.epsilon)
        self.epsilon = worst.epsilon  # (33)
        self.s0 = worst.s0  # 9.2.4.12
        self.delta = errors.total_error(self.epsilon, self.s0, self.theta, errors.systematic_scatter(terms))

    def _gather(self, runs: "Iterable[Run]") -> "Iterator[None]":
        flows: list[Fixed] = []
        factors: list[Fixed] = []
        temps = pressures = Fixed(0)
        count = number = 0
        for run in runs:
            if run.status != ACCEPTED:
                self.excluded += 1
                yield
                continue
            if factors and run.point != number:
                self.points.append(Point(number, flows, factors))
                flows, factors = [], []
                yield
            number = run.point
            measured = Measurement(run)
            yield from measured.calculate(self.setup)
            flows.append(measured.flow)
            factors.append(measured.factor)
            if count == 0:
                self.beta_max: Fixed = measured.beta
                self.density_min: Fixed = run.density
            self.beta_max = max(self.beta_max, measured.beta)  # (22)
            self.density_min = min(self.density_min, run.density)  # (24)
            temps += measured.temp
            pressures += measured.pressure
            count += 1
            yield
        if count == 0:
            raise Refusal("There is no usable run to calculate from.", "Нет годных измерений для расчёта.")
        self.points.append(Point(number, flows, factors))
        # tП and PП are the means in the prover, as 9.2.4.9 allows.
        self.temp = temps / count
        self.pressure = pressures / count
        yield
