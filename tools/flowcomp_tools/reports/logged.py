"""The logs are stored in English. This gives their entries in Russian too, and leaves users' text alone."""

import re

from flowcomp.parameters import assumed, draft
from flowcomp.parameters.kinds import NONE, Choice, Name
from flowcomp.text import RUSSIAN, Refusal, Text, render
from flowcomp_tools.papers.style import localised
from flowcomp_tools.reports import keywords
from flowcomp_tools.reports.cells import Stored

_PLACES = {
    "station": "Узел учёта",
    "line": "Линия",
    "densitometer": "Плотномер",
    "product": "Продукт",
    "loop": "Вход",
    "modbus": "Modbus",
    "prover": "ТПУ",
    "tank": "Резервуар",
    "meter": "Расходомер",
}
# Where the help names other parameters or lists the options.
_TITLES = {
    "line.meter": "Тип счётчика",
    "line.full_frequency": "Наибольшая частота массомера",
    "line.full_flow": "Расход при наибольшей частоте",
    "line.density": "Источник плотности",
    "densitometer.signal": "Сигнал",
    "densitometer.fallback": "Плотность при отказе",
    "product.water_by": "В чём задана доля воды",
    "loop.fallback": "Значение при отказе",
    "modbus.parity": "Контроль чётности",
    "modbus.word_order": "Первое слово длинного значения",
    "prover.kind": "Вид",
    "prover.volume": "Вместимость, детекторы 1-2",
    "prover.volume2": "Вместимость, детекторы 3-4",
    "tank.route": "Способ измерения плотности",
    "tank.gauge": "Чем измеряют уровень",
    "tank.sensor_error": "Погрешность высот датчика и точки отсчёта",
    "meter.t_min": "Наименьшая температура при эксплуатации",
    "meter.t_max": "Наибольшая температура при эксплуатации",
    "meter.p_min": "Наименьшее давление при эксплуатации",
    "meter.p_max": "Наибольшее давление при эксплуатации",
    "meter.factor_in": "Куда введён коэффициент",
}
_AUTHORS = {"seal": "пломба снята", "device": "прибор", "modbus": "Modbus"}

# Each matches a whole cell.
_WHAT = {
    "void": "аннулирование",
    "revision": "пересчёт",
    r"proving( \d+)?": r"поверка\1",
    r"check( \d+)?": r"КМХ\1",
    "clock": "часы",
    "firmware": "прошивка",
    "parameters": "параметры",
    "command": "команда",
    "command refused": "команда отклонена",
    "user": "пользователь",
    "password": "смена пароля",
    "password reset": "сброс пароля",
    "seal opened": "снятие пломбы",
    "code": "код записей",
    "service": "режим обслуживания",
    "restart": "перезапуск",
    "board replaced": "замена платы",
    "old records": "прежние записи",
    "loop calibration": "калибровка входов",
    "this board's own totals": "собственные счётчики платы",
    r"table (\w+)": r"таблица \1",
    r"tickets (\d+) to (\d+)": r"квитанции с \1 по \2",
    r"line(\d) product": r"линия \1: продукт",
    r"line(\d) reference": r"линия \1: основание",
    r"line(\d) batch": r"линия \1: партия",
    r"line(\d) initial pulses": r"линия \1: начальное число импульсов",
    r"line(\d) initial gross": r"линия \1: начальный объём",
    r"line(\d) initial mass": r"линия \1: начальная масса",
    r"line(\d) initial net": r"линия \1: начальная масса нетто",
    r"line(\d) initial v(\d+)": r"линия \1: начальный объём при \2 °C",
    r"tank(\d) transfer": r"резервуар \1: операция",
    r"tank(\d)(.*) inventory": r"резервуар \1\2: остаток",
    r"tank(\d)(.*) receipt": r"резервуар \1\2: приём",
    r"tank(\d)(.*) delivery": r"резервуар \1\2: отпуск",
    "(.+) tanker": r"\1: автоцистерна",
    "(.+) weighing": r"\1: взвешивание",
}
_VALUES = {
    r"started on line(\d)": r"начало на линии \1",
    r"(\d+) runs": r"измерений: \1",
    "passed": "годен",
    "failed": "не годен",
    "incomplete": "не завершена",
    "abandoned": "отменена",
    "not stored": "не сохранено",
    r"ticket (\d+)": r"квитанция \1",
    r"ticket (\d+)([:,] -?\d+) kg": r"квитанция \1\2 кг",
    r"record (\d+): (.*)": r"запись \1: \2",
    r"opened at (\S+) mm": r"открыта при \1 мм",
    "open": "открыта",
    "cancelled": "отменена",
    "missing or damaged": "отсутствует или повреждена",
    "loaded": "загружена",
    "older or lost": "устарели или утрачены",
    "confirmed": "подтверждены",
    "changed; the record of how is damaged": "изменены; запись о том, как, повреждена",
    "missing": "отсутствует",
    "foreign or stale": "чужая или устаревшая",
    "unreadable": "не читается",
    "blank": "пустая",
    "unused": "не использована",
    "totals from flash, as of (.+)": r"счётчики из флеш-памяти, на \1",
    "power": "питание",
    "watchdog": "сторожевой таймер",
    "software": "по команде",
    "records to (.+), code none, last ticket (.+)": r"записи по \1, кода нет, последняя квитанция \2",
    "records to (.+), code (.+)": r"записи по \1, код \2",
    "a gap from then until now": "с того времени до этого записей нет",
    r"open, (\S+) kg": r"открыта, \1 кг",
    "in the totals, on no ticket": "в счётчиках, без квитанции",
    "on the old board": "на прежней плате",
    "lost, not in the totals": "утрачены, в счётчики не вошли",
    "failed verification": "не прошли проверку",
    "taken over as they are": "приняты как есть",
    "from a backup with (.+)": r"из копии с \1",
    "the old board's, of inputs (.+)": r"прежней платы, входы \1",
    "left out": "не перенесена",
    "erased": "стёрты",
    r"([\d, ]+) kg": r"\1 кг",
}
# The words of a command from Modbus. Its numbers are the registers' own.
_MODBUS = {
    "start": "пуск",
    "start_mass": "пуск с дозой по массе",
    "start_volume": "пуск с дозой по объёму",
    "start_standard": "пуск с дозой по приведённому объёму",
    "end": "завершение",
    "next": "следующая партия",
    "pause": "пауза",
    "resume": "продолжение",
    "ack": "квитирование",
    "lab_density": "лабораторная плотность",
    "lab_ballast": "лабораторный балласт",
    "line": "линия",
    "amount": "доза",
    "product": "продукт",
    "density": "плотность",
    "density_temp": "температура",
    "density_pressure": "давление",
    "instrument": "прибор",
    "water": "вода",
    "water_by": "доля",
    "salts": "соли",
    "impurities": "примеси",
}


def _translated(cell: str, table: dict[str, str]) -> str:
    for english, russian in table.items():
        if found := re.fullmatch(english, cell):
            return found.expand(russian)
    return cell


def _field(what: str) -> draft.Field | None:
    try:
        return draft.find_field(what) if re.fullmatch(r"[a-z]+\d*\.\w+", what) else None
    except Refusal:
        return None


def _title(field: draft.Field) -> str:
    parameter = field.parameter
    number = draft.place_name(field.section, field.index).removeprefix(field.section)
    title = _TITLES.get(f"{field.section}.{parameter.name}") or parameter.help.render(RUSSIAN).split(";")[0]
    place, unit = f"{_PLACES[field.section]} {number}".strip(), render(parameter.unit, RUSSIAN)
    return f"{place}. {title}" + localised(f", {unit}", RUSSIAN) * bool(unit)


def _of_parameter(field: draft.Field, cell: str) -> str:
    if isinstance(field.parameter, Choice):
        return render(keywords.choice(cell), RUSSIAN)
    if cell == NONE:
        return "—"
    if isinstance(field.parameter, Name):
        return cell
    return localised(cell.replace(assumed.MARK, " (по умолчанию)"), RUSSIAN)


def _value(what: str, cell: str) -> str:
    if field := _field(what):
        return _of_parameter(field, cell)
    if what.startswith("command"):
        return re.sub(r"[a-z_]+", lambda word: _MODBUS.get(word[0], word[0]), cell)
    if what == "user":
        return re.sub(
            r"(?<= )(operator|metrologist)$",
            lambda role: f"({render(keywords.choice(role[0]), RUSSIAN)})",
            cell,
        )
    if what.endswith((" reference", "password", "password reset")) and cell != "not stored":
        return cell
    return _translated(cell if what == "void" else localised(cell, RUSSIAN), _VALUES)


def audited(who: str, what: str, old: str, new: str) -> dict[str, Stored]:
    field = _field(what)
    return {
        "who": Stored(who, _AUTHORS.get(who, who)),
        "what": Stored(what, _title(field) if field else _translated(what, _WHAT)),
        "old": Stored(old, _value(what, old)),
        "new": Stored(new, _value(what, new)),
    }


def alarm_detail(name: str, detail: str) -> Text:
    """Of one of the device's own alarms. That of a failed login is a user's name."""
    return Text(detail, detail if name == "login" else _translated(localised(detail, RUSSIAN), _VALUES))
