"""What a proving and a check need to know of a line's meter, and what the last proving left."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.parameters.kinds import Choice, Integer, Name, Number, Switch
from flowcomp.parameters.units import CELSIUS, FLOW, MPA, PERCENT, SECONDS
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.parameters.settings import Settings


TITLE = Text("Meters: data for proving", "Расходомеры: данные для поверки")
READS = ("line",)
PARAMETERS = (
    Name(1, "model", 20, "Type, for the protocol", "Тип, для протокола"),
    Name(2, "serial", 16, "Serial number", "Заводской номер"),
    Number(3, "factor_set", "1", "0.8 1.2", "", "MF in the meter's transmitter", "MF в преобразователе"),
    Number(
        4,
        "calibration_set",
        "none",
        "0.001 100000",
        Text("g/s/µs", "г/с/мкс"),
        "Calibration coefficient in the transmitter",
        "Градуировочный коэффициент в преобразователе",
        8,
    ),
    Number(5, "nominal_flow", "none", "0.001 100000", FLOW, "Nominal flow", "Номинальный расход"),
    Number(6, "zero_stability", "none", "0 100", FLOW, "Zero stability ZS", "Стабильность нуля ZS"),
    Switch(7, "zero_corrected", "The meter corrects its zero", "Есть коррекция стабильности нуля"),
    Number(
        8, "temp_effect", "none", "0 1", "%/°C", "Error from temperature", "Доп. погрешность от температуры"
    ),
    Number(
        9,
        "pressure_effect",
        "none",
        "0 1",
        Text("% per 0.1 MPa", "%/0.1 МПа"),
        "Error from pressure",
        "Доп. погрешность от давления",
    ),
    Switch(10, "pressure_corrected", "The meter corrects for pressure", "Есть коррекция по давлению"),
    Number(11, "t_min", "none", "-50 150", CELSIUS, "Least in service", "Наименьшая при эксплуатации"),
    Number(12, "t_max", "none", "-50 150", CELSIUS, "Greatest in service", "Наибольшая при эксплуатации"),
    Number(13, "p_min", "none", "0 25", MPA, "Least in service", "Наименьшее при эксплуатации"),
    Number(14, "p_max", "none", "0 25", MPA, "Greatest in service", "Наибольшее при эксплуатации"),
    Choice(
        20,
        "factor_in",
        "computer transmitter",
        "Where the proved factor is entered",
        "Куда введён коэффициент: в вычислитель или в преобразователь",
    ),
    Integer(21, "proving", "0", "0 1000000", "", "The last proving applied", "Последняя применённая поверка"),
    Number(22, "proved_pressure", "none", "-0.1 25", MPA, "Pressure at that proving", "Давление при поверке"),
    Number(
        30,
        "check_limit",
        "0.25",
        "0.01 5",
        PERCENT,
        "Greatest deviation from the control meter",
        "Допускаемое отклонение при КМХ",
    ),
    Integer(
        80,
        "check_time",
        "120",
        "10 3600",
        SECONDS,
        "Least length of a check's run",
        "Время измерения при КМХ",
    ),
)


def check(values: "dict[str, Any]", index: int, settings: "Settings") -> None:
    for low, high in (("t_min", "t_max"), ("p_min", "p_max")):
        if values[low] is not None and values[high] is not None and values[low] > values[high]:
            raise Refusal("{} must not be above {}.", "{} не должно превышать {}.", low, high)
    if values["factor_in"] == "transmitter":
        line = settings.section("line", index)
        if line["meter_factor"] != 1 or line["curve"]:
            raise Refusal(
                "the transmitter has the factor: the line would apply it twice. Set line{0}.meter_factor to 1"
                " and curve to none, or meter{0}.factor_in to computer.",
                "коэффициент преобразователя учтётся дважды. Оставьте line{0}.meter_factor = 1 и curve = none"
                " или задайте meter{0}.factor_in = computer.",
                index + 1,
            )
