"""Whether a table is believable: its steps, its size, and the certificate's own volume per millimetre.

Floats will do here: nothing found changes a volume.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from flowcomp_tools.errors import Said

_NARROWEST, _WIDEST = 0.4, 130  # m
_SLENDEREST, _FLATTEST = 6, 1 / 20  # height to diameter
_AGREEMENT = 0.005
_DEADWOOD = 0.03  # by which a manhole or a heater may change one step
_FRACTIONS_AGREEMENT = 0.02  # they are the mean of a course
_SURROUNDINGS = 10  # steps on either side, that show how rough the table is


class Point(NamedTuple):
    row: int
    level: float  # mm
    volume: float  # litres
    rate: float | None = None  # l/mm, as the certificate states it


class Doubt(NamedTuple):
    text: str
    level: float | None = None


@dataclass(frozen=True)
class Size:
    """In metres. A vertical tank has no length."""

    diameter: float
    length: float | None


def slopes(points: Sequence[Point]) -> list[float]:
    return [(high.volume - low.volume) / (high.level - low.level) for low, high in pairwise(points)]


def _resolution(values: Sequence[float]) -> float:
    """The last place that the figures use."""
    common = math.gcd(*(round(value * 1e6) for value in values))
    return float(10 ** next(zeros for zeros in range(9, -1, -1) if common % 10**zeros == 0)) / 1e6


def size(points: Sequence[Point]) -> Size:
    """Of the cylinder that would have this table."""
    steps, top = slopes(points), points[-1].level
    edge, widest = max(1, len(steps) // 20), max(steps)
    if len(steps) >= 8 and max(steps[edge - 1], steps[-edge]) < 0.75 * median(steps) and widest:
        diameter = top / 1000
        return Size(diameter, points[-1].volume / 1000 / (math.pi * diameter**2 / 4))
    return Size(2 * math.sqrt(median(steps) / math.pi), None)  # l/mm is m²


def is_impossible(points: Sequence[Point]) -> bool:
    """Far wider than any tank."""
    low, high = min(points, key=lambda point: point.level), max(points, key=lambda point: point.level)
    return high.volume - low.volume > math.pi * _WIDEST**2 / 4 * (high.level - low.level)


def of_size(points: Sequence[Point]) -> Iterator[Doubt]:
    found, last = size(points), points[-1]
    height = last.level / 1000
    if found.length is None:
        odd = not (
            _NARROWEST <= found.diameter <= _WIDEST and _FLATTEST <= height / found.diameter <= _SLENDEREST
        )
        shape = Said(
            f"{found.diameter:.2f} m across and {height:.2f} m high",
            f"диаметром {found.diameter:.2f} м и высотой {height:.2f} м",
        )
    else:
        odd = not (_NARROWEST <= found.diameter <= 25 and 0.3 <= found.length / found.diameter <= 15)
        shape = Said(
            f"{found.diameter:.2f} m across and {found.length:.2f} m long",
            f"диаметром {found.diameter:.2f} м и длиной {found.length:.2f} м",
        )
    if odd:
        yield Doubt(
            Said(
                f"Row {last.row}: {last.volume / 1000:.3f} m³ at {last.level:g} mm makes a tank {shape}. "
                "Check the units and the decimal mark, and that the table is whole.",
                f"Строка {last.row}: {last.volume / 1000:.3f} м³ на {last.level:g} мм дают "
                f"резервуар {shape.russian}. Проверьте единицы, десятичный знак и полноту таблицы.",
            )
        )


def _is_even(points: Sequence[Point]) -> bool:
    heights = Counter(round(high.level - low.level, 3) for low, high in pairwise(points))
    return heights.most_common(1)[0][1] > 0.6 * heights.total()


def _rounding(points: Sequence[Point]) -> list[float]:
    """How far the rounding of the figures can move each step's volume per millimetre."""
    volume = _resolution([point.volume for point in points])
    level = 0 if _is_even(points) else min(1, _resolution([point.level for point in points]))
    return [
        (volume + slope * level) / (high.level - low.level)
        for slope, (low, high) in zip(slopes(points), pairwise(points), strict=True)
    ]


def _tolerances(points: Sequence[Point]) -> list[float]:
    """How far each step's slope may stray, given the rounding and how rough the table is around it."""
    steps = slopes(points)
    bends = [abs(steps[at] - (steps[at - 1] + steps[at + 1]) / 2) for at in range(1, len(steps) - 1)]
    found = []
    for at, (slope, rounding) in enumerate(zip(steps, _rounding(points), strict=True)):
        near = sorted(bends[max(0, at - _SURROUNDINGS) : at + _SURROUNDINGS])
        found.append(max(_AGREEMENT * slope, min(10 * near[len(near) // 3], slope / 4)) + 2 * rounding)
    return found


def _usual(steps: Sequence[float], at: int) -> tuple[float, float]:
    """The slope that a step's neighbours suggest, and by how much more than elsewhere it may differ."""
    reach = min(2, at, len(steps) - 1 - at)
    if reach:  # where the slope only rises or only falls, it is itself this median
        return median(steps[at - reach : at + reach + 1]), 0
    usual, further = (steps[-2], steps[-3]) if at else (steps[1], steps[2])
    if not at:  # a bottom is seldom flat
        return usual, usual if steps[at] < usual else usual / 2
    return usual, 3 * abs(usual - further) if steps[at] < usual else 0  # a horizontal tank closes fast


def of_steps(points: Sequence[Point]) -> Iterator[Doubt]:
    if len(points) < 5:
        return
    steps, tolerances = slopes(points), _tolerances(points)
    for at in range(1, len(steps)):
        # One wrong row spoils the step to it one way, and the step from it the other way.
        around = steps[max(0, at - 2) : at - 1] + steps[at + 1 : at + 2]
        less, more = sorted(steps[at - 1 : at + 1])
        if min(min(around) - less, more - max(around)) > min(tolerances[at - 1 : at + 1]):
            low, point, high = points[at - 1 : at + 2]
            steps[at - 1] = steps[at] = (high.volume - low.volume) / (high.level - low.level)
            expected = low.volume + steps[at] * (point.level - low.level)
            yield Doubt(
                Said(
                    f"Row {point.row}: {point.volume / 1000:.3f} m³ at {point.level:g} mm is out of line "
                    f"with its neighbours, which suggest {expected / 1000:.3f} m³.",
                    f"Строка {point.row}: {point.volume / 1000:.3f} м³ на {point.level:g} мм "
                    f"выбивается из ряда: по соседним строкам должно быть {expected / 1000:.3f} м³.",
                ),
                point.level,
            )
    for at, (low, high) in enumerate(pairwise(points)):
        usual, leeway = _usual(steps, at)
        if abs(steps[at] - usual) > max(tolerances[at], _DEADWOOD * usual) + leeway:
            yield Doubt(
                Said(
                    f"Row {high.row}: the step from {low.level:g} mm in row {low.row} to {high.level:g} mm "
                    "holds "
                    f"{steps[at]:.3f} l/mm, and its neighbours {usual:.3f}.",
                    f"Строка {high.row}: шаг от {low.level:g} мм в строке {low.row} до {high.level:g} "
                    f"мм вмещает {steps[at]:.3f} л/мм, а соседние — {usual:.3f}.",
                ),
                high.level,
            )


def of_gaps(points: Sequence[Point]) -> Iterator[Doubt]:
    """A row or a page that is missing from evenly spaced levels."""
    heights = [round(high.level - low.level, 3) for low, high in pairwise(points)]
    for at in range(1, len(heights)):
        around = {*heights[max(0, at - 2) : at], *heights[at + 1 : at + 3]}
        if len(heights) > 4 and len(around) == 1 and heights[at] > 1.5 * heights[at - 1]:
            low, high = points[at : at + 2]
            yield Doubt(
                Said(
                    f"Row {high.row}: the level jumps from {low.level:g} to {high.level:g} mm, where the "
                    "others "
                    f"step by {heights[at - 1]:g} mm. Are rows missing?",
                    f"Строка {high.row}: уровень скачет с {low.level:g} на {high.level:g} мм, хотя "
                    f"обычный шаг — {heights[at - 1]:g} мм. Не пропущены ли строки?",
                ),
                high.level,
            )


def rate_ratio(points: Sequence[Point]) -> float:
    """How many times the volumes' own slope is the stated one."""
    ratios = [slope / point.rate for slope, point in zip(slopes(points), points, strict=False) if point.rate]
    return median(ratios) if ratios else 1


def of_rates(points: Sequence[Point]) -> Iterator[Doubt]:
    """A rate may be that of the step above its row, of the step below, or at the row itself."""
    rates = [point.rate for point in points if point.rate is not None]
    if not rates:
        return
    resolution = _resolution(rates)
    for slope, rounding, (low, high) in zip(slopes(points), _rounding(points), pairwise(points), strict=True):
        stated = [rate for rate in (low.rate, high.rate) if rate is not None]
        allowed = rounding + resolution + _AGREEMENT * slope
        if stated and not min(stated) - allowed <= slope <= max(stated) + allowed:
            yield Doubt(
                Said(
                    f"Row {high.row}: from {low.level:g} to {high.level:g} mm the volume rises by "
                    f"{slope:.3f} "
                    f"l/mm, and the certificate's own column says {stated[0]:.3f}.",
                    f"Строка {high.row}: от {low.level:g} до {high.level:g} мм объём растёт на "
                    f"{slope:.3f} л/мм, а в столбце самой таблицы — {stated[0]:.3f}.",
                ),
                high.level,
            )


def of_fractions(points: Sequence[Point], fractions: Sequence[Point]) -> Iterator[Doubt]:
    """Each line of a table of millimetres should be what some stretch of the table gives."""
    steps = list(zip(slopes(points), _rounding(points), strict=True))
    resolution = _resolution([point.volume for point in fractions])
    for row, level, volume, _ in fractions:
        allowed = resolution + _FRACTIONS_AGREEMENT * volume
        if not any(abs(slope * level - volume) <= allowed + rounding * level for slope, rounding in steps):
            yield Doubt(
                Said(
                    f"Row {row}: the table of fractions gives {volume / 1000:.3f} m³ for {level:g} mm, and "
                    "the "
                    f"rows about {median(slopes(points)) * level / 1000:.3f} m³.",
                    f"Строка {row}: таблица дробных частей даёт {volume / 1000:.3f} м³ на {level:g} "
                    f"мм, а основная — около {median(slopes(points)) * level / 1000:.3f} м³.",
                )
            )
