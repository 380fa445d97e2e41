"""One value from repeated readings, or from samples at several depths."""

from flowcomp.compat import const
from flowcomp.fixed import Fixed
from flowcomp.text import Refusal

TAPE_TOLERANCE = const(1)  # mm; ГОСТ Р 8.788, 8.2.2 and 8.2.3.2
ELECTRONIC_TOLERANCE = const(2)  # mm; 8.2.4


def repeated(readings: list[Fixed], tolerance: int) -> tuple[Fixed, Fixed]:
    """The mean of two readings that agree, or of the three closest of four, and the spread of those taken.

    ГОСТ Р 8.788 8.2.2, (5), (6). A single value stands for a mean already taken.
    """
    taken = sorted(readings)
    if len(taken) == 4:
        lower, upper = taken[:3], taken[1:]
        taken = upper if upper[2] - upper[0] < lower[2] - lower[0] else lower
    elif len(taken) not in (1, 2):
        raise Refusal(
            "Give two readings, or four if the first two differ by over {} mm.",
            "Введите два отсчёта или четыре, если первые два расходятся более чем на {} мм.",
            tolerance,
        )
    elif taken[-1] - taken[0] > tolerance:
        raise Refusal(
            "The two readings differ by {} mm, and {} mm is allowed. Take two more and give all four.",
            "Два отсчёта расходятся на {} мм при допуске {} мм. Повторите дважды и введите все четыре.",
            taken[1] - taken[0],
            tolerance,
        )
    return sum(taken, Fixed(0)) / len(taken), taken[-1] - taken[0]


def surveyed(readings: list[Fixed]) -> Fixed:
    """A height measured twice, to the whole millimetre. ГОСТ Р 8.788 6.5, 8.1.3, 8.1.4, 8.5.3."""
    if len(readings) not in (1, 2) or abs(readings[0] - readings[-1]) > TAPE_TOLERANCE:
        raise Refusal(
            "A height takes two readings within 1 mm of each other. Measure it again.",
            "Для высоты нужны два отсчёта с расхождением не более 1 мм. Повторите измерение.",
        )
    return ((readings[0] + readings[-1]) / 2).rounded(0)


def depth_mean(samples: list[Fixed]) -> Fixed:
    """One combined sample; bottom, top; or bottom, middle, top. ГОСТ Р 8.788 (15), (16), (23), (24)."""
    if len(samples) == 3:
        bottom, middle, top = samples
        return (bottom + 3 * middle + top) / 5
    if len(samples) in (1, 2):
        return (samples[0] + samples[-1]) / 2
    raise Refusal(
        "Give one value for a combined sample, two for bottom and top, or three for bottom, middle and top.",
        "Введите одно значение для объединённой пробы, два (низ, верх) или три (низ, середина, верх).",
    )
