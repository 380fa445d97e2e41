"""The words for conditions, faults and marks, which status, tickets and reports share."""

from flowcomp.metering import flags
from flowcomp.text import Text

_CONDITIONS = (
    ("temperature input failed", "отказ канала температуры"),
    ("pressure input failed", "отказ канала давления"),
    ("density input failed", "отказ канала плотности"),
    ("densitometer's temperature input failed", "отказ канала температуры плотномера"),
    ("densitometer's pressure input failed", "отказ канала давления плотномера"),
    ("water-cut input failed", "отказ влагомера"),
    ("conditions outside the method; last factors kept", "условия вне метода; взяты прежние коэффициенты"),
    ("counted, but not reduced for lack of conditions", "посчитано без приведения: нет условий"),
    ("air in the meter: density far too low", "воздух в линии: плотность слишком мала"),
    ("flow outside the proved range", "расход вне поверенного диапазона"),
    ("the two pulse trains differ", "импульсные каналы расходятся"),
    ("flow through the closed valve, counted apart", "расход через закрытый клапан, учтён отдельно"),
    ("pulses counted apart for lack of parameters", "импульсы учтены отдельно: нет параметров"),
    ("no pulses with the valve open; valve closed", "нет импульсов при открытом клапане; клапан закрыт"),
    ("permissive lost; valve closed", "снят сигнал разрешения; клапан закрыт"),
    (
        "too little flow for an open valve; product may have passed uncounted",
        "расход мал для открытого клапана; продукт мог пройти без учёта",
    ),
    ("two products share the one densitometer", "один плотномер на два разных продукта"),
    ("the valve did not shut in time", "клапан не закрылся вовремя"),
    ("flow below the cut-off, counted apart", "расход ниже отсечки, учтён отдельно"),
    ("overfill: more than the preset was delivered", "перелив: отпущено больше дозы"),
    ("short delivery: less than the preset", "недолив: отпущено меньше дозы"),
    (
        "the meter has failed its proving or check, or awaits `prove apply`",
        "счётчик не прошёл поверку или КМХ либо ждёт `prove apply`",
    ),
)
_FAULTS = (
    ("", ""),
    ("no signal", "нет сигнала"),
    ("broken loop, below 3.8 mA", "обрыв, ниже 3,8 мА"),
    ("above 20.5 mA", "выше 20,5 мА"),
    ("beyond a process limit", "вне технологического предела"),
    ("outside the standard's range", "вне диапазона стандарта"),
    ("not entered", "не введено"),
    ("at the end of its range", "на границе диапазона"),
    ("drifting fast at the end", "быстрый уход в конце партии"),
    ("the pulses began late after the valve opened", "импульсы пошли с опозданием после открытия клапана"),
    ("the pulses ended sooner than the valve shuts", "импульсы пропали раньше, чем закрывается клапан"),
    ("the device went off with the valve open", "прибор отключился при открытом клапане"),
)
_MARKS = (
    ("interrupted by a restart", "прервано перезапуском"),
    ("the clock was changed", "часы переводились"),
    ("the clock was not set", "часы не были установлены"),
    ("parameters were changed", "параметры изменялись"),
    ("the seal was open", "пломба была снята"),
    ("stored data or code were in doubt", "сохранённые данные или код под сомнением"),
    ("flow before the restart may be missing", "расход перед перезапуском мог быть не учтён"),
    ("product was still flowing at the end", "при завершении продукт ещё шёл"),
    ("overfill: more than the preset was delivered", "перелив: отпущено больше дозы"),
    ("short delivery: less than the preset", "недолив: отпущено меньше дозы"),
)


def condition(name: str, fault_name: "str | None" = None) -> Text:
    words = Text(*_CONDITIONS[flags.CONDITIONS.split().index(name)])
    if not fault_name or fault_name == "none":
        return words
    cause = fault(flags.FAULTS.split().index(fault_name))
    if name == "low_flow":
        return Text("{}; product may have passed uncounted", "{}; продукт мог пройти без учёта", cause)
    return Text("{} ({})", "{} ({})", words, cause)


def fault(number: int) -> Text:
    return Text(*_FAULTS[number])


def marks(mask: int) -> list[Text]:
    return [Text(*words) for place, words in enumerate(_MARKS) if mask >> place & 1]
