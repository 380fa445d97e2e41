"""A density measured at one temperature, brought to the tank's and to the bases."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import Fixed
from flowcomp.metrology.expansion import table_beta
from flowcomp.metrology.liquid import checked_pressure
from flowcomp.metrology.reduction import reduce
from flowcomp.metrology.tank import marks
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from flowcomp.metrology.tank.inputs import Tank

_LINEAR_SPAN = const(15)  # °C; ГОСТ Р 8.595 5.7.2.5
_LIGHTEST_MAZUT = const(839)  # kg/m³ at 15 °C, where the constants of (19) begin


def linear_density(density: Fixed, beta: Fixed, density_temp: Fixed, temp: Fixed) -> Fixed:
    """The density and last bracket of ГОСТ Р 8.595 (12а) and ГОСТ 26976 (3)."""
    return density * (1 + beta * (density_temp - temp))


def _check_linear(tank: "Tank", density_temp: Fixed, temp: Fixed) -> None:
    if not tank.beta:
        raise Refusal(
            "The linear route needs the product's β. Enter it, or take the route 'lab'.",
            "Для линейной формулы нужен коэффициент β продукта. Задайте его или выберите способ 'lab'.",
        )
    if tank.standard != "26976" and abs(density_temp - temp) > _LINEAR_SPAN:
        raise Refusal(
            "The tank and the sample are {} °C apart, and the linear route allows 15 °C"
            " (ГОСТ Р 8.595, 5.7.2.5). Take the route 'lab'.",
            "Температуры в резервуаре и пробы различаются на {} °C, а линейная формула допускает 15 °C"
            " (ГОСТ Р 8.595, 5.7.2.5). Выберите способ 'lab'.",
            abs(density_temp - temp).rounded(2),
        )


class Density:
    """In kg/m³: `measured` at `measured_temp`, `in_tank` at `temp`, `base`. `beta` is for the errors."""

    def __init__(self, tank: "Tank", measured: Fixed, measured_temp: Fixed, temp: Fixed) -> None:
        checked_pressure(temp.scaled(6), 0)
        self.measured = measured
        self.measured_temp = measured_temp
        self.temp = temp
        self.marks = 0
        self._liquid = None
        if tank.method.startswith("mazut"):
            self._as_mazut(tank)
        else:
            # ГОСТ Р 8.595 (10), (11)
            reduced = reduce(
                measured, measured_temp, Fixed(0), "observed", tank.group, tank.base, tank.method
            )
            self._liquid = reduced.liquid
            self.base = reduced.density_base
        if tank.route == "linear":
            _check_linear(tank, measured_temp, temp)
            self.in_tank = linear_density(measured, tank.beta, measured_temp, temp)
        else:
            self.in_tank = self.at(temp) if tank.route == "lab" else measured
        try:
            self.beta = tank.beta or table_beta(measured)
        except Refusal:
            self.beta = self.at(Fixed(15)) / self.at(Fixed(16)) - 1
            self.marks = marks.OWN_BETA
        if tank.grade:
            from flowcomp.metrology.tank.mazut import grade_marks

            self.marks |= grade_marks(tank.grade, temp, self.at(Fixed(20)))

    def _as_mazut(self, tank: "Tank") -> None:
        from flowcomp.metrology.tank import mazut

        self._at_15 = mazut.density_15(self.measured, self.measured_temp)
        if self._at_15 < _LIGHTEST_MAZUT or tank.group != "products" or tank.base == "60F":
            raise Refusal(
                "The method 'mazut' is for products of 839 kg/m³ or more, to 15 or 20 °C. Choose another.",
                "Метод 'mazut' — для нефтепродуктов от 839 кг/м³ и базы 15 или 20 °C. Выберите другой.",
            )
        if tank.method == "mazut-table":
            self._at_15 = mazut.interpolated_density_15(self.measured, self.measured_temp)
        self.base = self.at(Fixed(tank.base))

    def at(self, temp: Fixed) -> Fixed:
        if self._liquid:
            return Fixed.from_scaled(self._liquid.at(temp.scaled(6), 0).density(), 6)
        from flowcomp.metrology.tank.mazut import density_at

        return density_at(self._at_15, temp)
