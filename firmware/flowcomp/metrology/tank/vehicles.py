"""Road tankers of fixed capacity, and tank cars on scales. ГОСТ Р 8.595."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import Fixed
from flowcomp.metrology.error_limit import Budget
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from flowcomp.metrology.tank.inputs import Reading, Tank

_QUARTER_PI = "0.785398163397448310"
_MAX_CAPACITY = const(200)  # m³
_MAX_NECK = const(3000)  # mm
_MAX_GROSS = const(20_000_000)  # kg: a whole train


def marked_volume(capacity: Fixed, above_mark: Fixed, neck_diameter: Fixed) -> Fixed:
    """V20 in m³ with the level `above_mark` mm over the mark in a round neck, or under it. 4.5 б), (12)."""
    if not Fixed(0) < capacity <= _MAX_CAPACITY:
        raise Refusal(
            "Capacity {} m³ is outside 0…200 m³. Check its unit.",
            "Вместимость {} м³ вне диапазона 0…200 м³. Проверьте единицу измерения.",
            capacity,
        )
    correction = Fixed(_QUARTER_PI) * neck_diameter**2 * above_mark / 10**9
    if above_mark and not (Fixed(100) <= neck_diameter <= _MAX_NECK and abs(correction) <= capacity / 10):
        raise Refusal(
            "A level off the mark needs the neck's diameter, 100…3000 mm, and must stay within"
            " a tenth of the capacity.",
            "При уровне не на указателе нужен диаметр горловины, 100…3000 мм, а поправка не должна"
            " превышать десятой части вместимости.",
        )
    return capacity + correction


class TankerLoad:
    """(9) to (12) or (12а), and the error (21). `tank.table_error` is δV, the error of the capacity."""

    def __init__(self, tank: "Tank", marked: Fixed, reading: "Reading") -> None:
        from flowcomp.metrology.tank import errors, gauging, stock, volume
        from flowcomp.metrology.tank.readings import depth_mean

        temp = depth_mean(reading.temps)
        self.density = gauging.sampled_density(tank, reading, temp)
        # The mark is fixed to the shell, so αs of (12) is the wall's own.
        self.volume = marked * volume.shell_factor(tank.wall_expansion, tank.wall_expansion, temp, Fixed(20))
        self.volume_base = volume.base_volume(self.volume, self.density.in_tank / self.density.base)
        self.mass = stock.gross_mass(self.volume, self.density.in_tank)
        terms = [("capacity", Text("Capacity", "Вместимость"), tank.table_error)]
        terms += errors.density_terms(tank, self.density) + [
            ("computer", errors.COMPUTER, tank.computer_error)
        ]
        self.error = Budget(terms, errors.permitted("8.595", self.mass), "ГОСТ Р 8.595 (21)")


def weighed_mass(gross: Fixed, tare: Fixed) -> Fixed:
    """4.4."""
    if not Fixed(0) <= tare < gross <= _MAX_GROSS:
        raise Refusal(
            "Gross {} kg and tare {} kg: the gross must exceed the tare, and both lie in 0…20000000 kg.",
            "Брутто {} кг, тара {} кг: брутто должно быть больше тары, оба — в диапазоне 0…20000000 кг.",
            gross,
            tare,
        )
    return gross - tare


def weighing_error(mass: Fixed, gross_error: Fixed, tare_error: Fixed, in_motion: bool) -> Budget:
    """5.8.2: the scale's own errors in kg, of two independent weighings. The limits are of 5.1.1."""
    terms = [
        ("gross", Text("Gross weighing", "Взвешивание брутто"), 100 * gross_error / mass),
        ("tare", Text("Tare weighing", "Взвешивание тары"), 100 * tare_error / mass),
    ]
    return Budget(terms, Fixed("0.5" if in_motion else "0.4"), "ГОСТ Р 8.595, 5.8.2", coverage="1")
