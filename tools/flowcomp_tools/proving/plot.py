"""Where the marks of the plot of factor against flow go. The page's template draws them as SVG."""

import math
from dataclasses import dataclass

from flowcomp.metrology.proving import verdict
from flowcomp.metrology.proving.inputs import ACCEPTED
from flowcomp_tools.output import as_float
from flowcomp_tools.proving.proving import Proving

LEFT, RIGHT, TOP, BOTTOM = 70, 690, 10, 220  # of the frame, in the SVG's units


class Axis:
    """Covers the values, and ends on ticks that are 1, 2 or 5 times a power of ten apart."""

    def __init__(self, values: list[float], start: int, end: int) -> None:
        margin = (max(values) - min(values)) * 0.04 or max(values) * 0.01
        low, high = min(values) - margin, max(values) + margin
        power = math.floor(math.log10((high - low) / 8))
        step = next(k * 10.0**power for k in (1, 2, 5, 10) if (high - low) / (k * 10.0**power) <= 8)
        first, last = math.floor(low / step), math.ceil(high / step)
        self._low, self._start = first * step, start
        self._scale = (end - start) / ((last - first) * step)
        places = max(0, -math.floor(math.log10(step) + 1e-9))
        self.ticks = [(self.at(n * step), f"{n * step:.{places}f}") for n in range(first, last + 1)]

    def at(self, value: float) -> float:
        return round(self._start + (value - self._low) * self._scale, 1)


@dataclass
class Plot:
    flow_axis: Axis
    factor_axis: Axis
    runs: list[tuple[float, float]]
    excluded: list[tuple[float, float]]
    points: list[tuple[float, float]]
    mean: float
    limits: tuple[float, float]  # the factor over the range, with the permitted error either side


def lay_out(proving: Proving) -> Plot:
    result = proving.result
    runs = [(as_float(row.flow), as_float(row.factor), row.run.status) for _, row in proving.rows]
    points = sorted((as_float(point.flow), as_float(point.factor)) for point in result.points)
    mean = as_float(result.factor)
    band = mean * as_float(verdict.limit_for(proving.setup, proving.setup.control)) / 100
    across = Axis([flow for flow, _, _ in runs], LEFT, RIGHT)
    up = Axis([factor for _, factor, _ in runs] + [mean - band, mean + band], BOTTOM, TOP)
    return Plot(
        flow_axis=across,
        factor_axis=up,
        runs=[(across.at(flow), up.at(factor)) for flow, factor, status in runs if status == ACCEPTED],
        excluded=[(across.at(flow), up.at(factor)) for flow, factor, status in runs if status != ACCEPTED],
        points=[(across.at(flow), up.at(factor)) for flow, factor in points],
        mean=up.at(mean),
        limits=(up.at(mean - band), up.at(mean + band)),
    )
