"""A metering line."""

from flowcomp.board import SECOND_TRAIN
from flowcomp.compat import TYPE_CHECKING
from flowcomp.parameters.kinds import Choice, Curve, Integer, LoopNumber, Number, Switch
from flowcomp.parameters.units import CELSIUS, FLOW, HZ, MPA, PERCENT, SECONDS, T_H
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.board import Wiring
    from flowcomp.parameters.settings import Settings

_AMOUNT = Text("kg or L, as the preset", "кг или л, как доза")
_PULSES = Text("pulses", "имп")

TITLE = Text("Metering lines", "Измерительные линии")
READS = ("densitometer",)
PARAMETERS = (
    Choice(1, "meter", "off volume mass", "Kind of meter", "Тип счётчика: нет, объёмный, массовый"),
    Number(
        2,
        "k_factor",
        "none",
        "1 100000000",
        Text("pulses per m³ or t", "имп/м³ или имп/т"),
        "K-factor",
        "Коэффициент преобразования",
    ),
    Number(
        3,
        "full_frequency",
        "none",
        "1 50000",
        HZ,
        "Mass meter without k_factor: frequency at full_flow",
        "Массомер без k_factor: частота при расходе full_flow",
    ),
    Number(4, "full_flow", "none", "0.001 3600", T_H, "Flow at full_frequency", "Расход при full_frequency"),
    Number(5, "meter_factor", "1", "0.8 1.2", "", "Meter factor", "Коэффициент коррекции", 9),
    Curve(
        6,
        "curve",
        "Meter factor against indicated flow; used in place of meter_factor",
        "Коэффициент коррекции по расходу; действует вместо meter_factor",
    ),
    Choice(7, "role", "working control", "Working or control line", "Рабочая или контрольная линия"),
    Number(8, "flow_min", "none", "0 100000", FLOW, "Least proved flow", "Наименьший поверенный расход"),
    Number(9, "flow_max", "none", "0 100000", FLOW, "Greatest proved flow", "Наибольший поверенный расход"),
    LoopNumber(
        10, "temp_loop", "temp", "Input for temperature; none: entered", "Вход температуры; none: ввод"
    ),
    LoopNumber(
        11, "pressure_loop", "pressure", "Input for pressure; none: entered", "Вход давления; none: ввод"
    ),
    Choice(
        12,
        "density",
        "lab densitometer",
        "Where density comes from",
        "Источник плотности: лаборатория или плотномер",
    ),
    LoopNumber(
        13,
        "water_loop",
        "water",
        "Input for water cut, % by volume; none: laboratory",
        "Вход влагомера, % об.; none: лаборатория",
    ),
    Switch(
        14, "second_train", "Compare with a second pulse train", "Сравнивать со вторым импульсным каналом"
    ),
    Integer(
        15,
        "mismatch",
        "10",
        "3 1000",
        _PULSES,
        "Greatest difference of the two trains in 10 000 pulses",
        "Наибольшее расхождение каналов на 10 000 импульсов",
    ),
    Switch(
        16, "maintenance", "Count flow in the maintenance totals", "Считать расход в счётчики обслуживания"
    ),
    Switch(20, "valve", "A two-stage valve is fitted", "Установлен двухступенчатый клапан"),
    Switch(21, "permissive", "The valve needs the permissive input", "Клапану нужен сигнал разрешения"),
    Number(
        22, "slow_start", "100", "0 100000", _AMOUNT, "Delivered slowly first", "Малый расход в начале", 3
    ),
    Number(23, "slow_finish", "200", "0 100000", _AMOUNT, "Delivered slowly last", "Малый расход в конце", 3),
    Integer(
        24,
        "close_time",
        "5",
        "2 120",
        SECONDS,
        "Flow later than this after closing is a leak",
        "Расход позже этого времени после закрытия — протечка",
    ),
    Integer(
        25,
        "no_flow_time",
        "10",
        "1 600",
        SECONDS,
        "An open valve closes after this long with too little flow",
        "Клапан закрывается, если столько времени расход слишком мал",
    ),
    Number(
        26,
        "tolerance",
        "0.5",
        "0.01 10",
        PERCENT,
        "A preset that is missed by more is an alarm",
        "Допуск дозы; большее отклонение — авария",
        3,
    ),
    Number(
        27,
        "cutoff",
        "0",
        "0 100000",
        FLOW,
        "Low-flow cut-off: slower flow is counted apart; 0: off",
        "Отсечка: меньший расход учитывается отдельно; 0 — выключена",
    ),
    Number(30, "meter_error", "0.15", "0 5", PERCENT, "Error limit of the meter", "Погрешность счётчика"),
    Number(31, "temp_error", "0.5", "0 5", CELSIUS, "Error limit of temperature", "Погрешность температуры"),
    Number(
        32,
        "temp_error_percent",
        "none",
        "0 5",
        PERCENT,
        "Relative error of the temperature channel; selects the form for relative errors",
        "Относительная погрешность канала температуры; включает формулу для относительных погрешностей",
    ),
    Number(80, "temp", "none", "-50 150", CELSIUS, "Entered temperature", "Введённая температура"),
    Number(81, "pressure", "0", "0 10.342", MPA, "Entered gauge pressure", "Введённое избыточное давление"),
    Switch(
        82,
        "in_series",
        "A control line is in series with another: count it apart",
        "Контрольная линия включена последовательно: считать отдельно",
    ),
    Number(
        83,
        "low_flow",
        "none",
        "0 100000",
        FLOW,
        "Least flow through the open valve; none: judged by its usual flow",
        "Наименьший расход при открытом клапане; none: по обычному расходу",
    ),
)


def check(values: "dict[str, Any]", index: int, settings: "Settings") -> None:
    if values["meter"] == "off":
        return
    given = [name for name in ("k_factor", "full_frequency", "full_flow") if values[name] is not None]
    if given != ["k_factor"] and (values["meter"] != "mass" or given != ["full_frequency", "full_flow"]):
        raise Refusal(
            "set k_factor or, for a mass meter, full_frequency and full_flow in its place.",
            "задайте k_factor или, для массомера, вместо него full_frequency и full_flow.",
        )
    if values["curve"] and values["meter_factor"] != 1:
        raise Refusal(
            "a curve takes the place of meter_factor. Set meter_factor to 1 or curve to none.",
            "кривая заменяет meter_factor. Задайте meter_factor = 1 или curve = none.",
        )
    low, high = values["flow_min"], values["flow_max"]
    if low is not None and high is not None and low >= high:
        raise Refusal("flow_min must be below flow_max.", "flow_min должно быть меньше flow_max.")
    if values["cutoff"] and any(limit is not None and values["cutoff"] > limit for limit in (low, high)):
        raise Refusal(
            "cutoff must not be in the proved range.", "cutoff должно быть ниже поверенного диапазона."
        )
    if values["density"] == "densitometer" and settings.value("densitometer", 0, "signal") == "off":
        raise Refusal(
            "density comes from the densitometer, but densitometer.signal is off.",
            "плотность берётся от плотномера, но densitometer.signal = off.",
        )
    if values["in_series"] and values["role"] != "control":
        raise Refusal(
            "only a control line can be in series.", "последовательно включается только контрольная линия."
        )
    if values["permissive"] and not values["valve"]:
        raise Refusal("permissive needs a valve.", "для permissive нужен клапан (valve).")


def wire(values: "dict[str, Any]", index: int, wiring: "Wiring") -> None:
    if values["meter"] == "off":
        return
    wiring.pulse_channels.append(index)
    if values["second_train"]:
        wiring.pulse_channels.append(SECOND_TRAIN + index)
    if values["valve"]:
        wiring.valve_lines.append(index)
    if values["permissive"]:
        wiring.permissive_lines.append(index)
    wiring.loops += [
        values[name] - 1 for name in ("temp_loop", "pressure_loop", "water_loop") if values[name]
    ]
