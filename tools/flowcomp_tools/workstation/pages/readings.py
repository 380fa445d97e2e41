"""The readings that the forms of tanks and vehicles ask for."""

from dataclasses import replace

from flowcomp.text import Text
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.reports import keywords
from flowcomp_tools.workstation import actions
from flowcomp_tools.workstation.layout import Section
from flowcomp_tools.workstation.pages import forms
from flowcomp_tools.workstation.pages.forms import AS_BEFORE, Answers, Ask

_SEVERAL = ("level", "ullage", "temp", "density", "height")
_HYDROMETERS = {
    "": keywords.choice("meter"),
    "15": keywords.choice("hydrometer15"),
    "20": keywords.choice("hydrometer20"),
}
_DEPTHS = Text("one, or bottom; middle; top", "одно или низ; середина; верх")


def _sample(with_its_temperature: bool) -> list[Ask]:
    asks = [Ask("density", Text("Density, kg/m³", "Плотность, кг/м³"), hint=_DEPTHS)]
    if with_its_temperature:
        asks.append(Ask("density_temp", Text("Its temperature, °C", "Температура при её измерении, °C")))
        asks.append(Ask("hydrometer", Text("Measured with", "Чем измерена"), _HYDROMETERS))
    return asks


TANKER = [
    Ask("capacity", Text("Capacity, m³", "Вместимость, м³")),
    Ask(
        "capacity_error",
        Text("Error limit of the capacity, %", "Погрешность вместимости, %"),
        hint=Text("without it the ticket is not judged", "без неё предел не подтверждается"),
    ),
    Ask("temp", Text("Temperature, °C", "Температура, °C")),
    *_sample(True),
    Ask("above_mark", Text("Level above the mark, mm", "Уровень над указателем, мм"), rare=True),
    Ask("neck", Text("Neck's diameter, mm", "Диаметр горловины, мм"), rare=True),
]
_MOTION = {"no": Text("at rest", "в покое"), "yes": Text("in motion", "в движении")}
WEIGHING = [
    Ask("gross", Text("Loaded, kg", "Гружёная, кг")),
    Ask("tare", Text("Tare, kg", "Тара, кг")),
    Ask("scale_error", Text("Error limit of the scale, kg", "Погрешность весов, кг")),
    Ask("in_motion", Text("Weighed", "Взвешена"), _MOTION),
    Ask("tare_error", Text("Error limit of the tare, kg", "Погрешность тары, кг"), rare=True),
]


def of_tank(tank: Section, purpose: str) -> list[Ask]:
    def hint(quantity: str, usual: Text | str) -> Text | str:
        return Text("empty: from the instrument", "пусто — с датчика") if tank[f"{quantity}_loop"] else usual

    repeated = Text("each reading, with ; between", "все отсчёты через ;")
    asks = [
        Ask("level", Text("Level, mm", "Уровень, мм"), hint=hint("level", repeated)),
        Ask("temp", Text("Temperature, °C", "Температура, °C"), hint=hint("temp", _DEPTHS)),
    ]
    if tank["route"] in ("hydrostatic", "difference"):
        asks.append(
            Ask(
                "pressure",
                Text("Hydrostatic pressure, Pa", "Гидростатическое давление, Па"),
                hint=hint("pressure", ""),
            )
        )
    else:
        asks += _sample(tank["route"] != "in-tank")
    water_level = Text("Level of free water, mm", "Уровень подтоварной воды, мм")
    asks.append(Ask("water_level", water_level, rare=tank["free_water"] != "yes"))
    gauges = {"": Text("the usual one", "обычный"), **keywords.choices("tape", "electronic", "radar")}
    asks += [
        Ask("settled", Text("Settled for, min", "Время отстоя, мин"), rare=tank["standard"] != "8.788"),
        Ask(
            "ullage", Text("Ullage, in place of the level, mm", "Высота пустоты вместо уровня, мм"), rare=True
        ),
        Ask("gauge", Text("Level measured with", "Чем измерен уровень"), gauges, rare=True),
        Ask("height", Text("Reference height now, mm", "Базовая высота сейчас, мм"), rare=True),
    ]
    if tank["standard"] == "26976":
        asks.append(Ask("air", Text("Air temperature, °C", "Температура воздуха, °C")))
    if purpose != "open":
        by_volume = Ask("water_volume", Text("Water, % by volume", "Вода, % объёма"), rare=True)
        asks += [
            by_volume
            if tank["standard"] == "26976"
            else Ask("water", Text("Water, % by mass", "Вода, % массы"), rare=True),
            Ask("impurities", Text("Impurities, %", "Механические примеси, %"), rare=True),
            Ask("salts", Text("Chloride salts, mg/dm³", "Хлористые соли, мг/дм³"), rare=True),
        ]
    return asks + [forms.REFERENCE] * (purpose in ("close", "inventory"))


def of_revision(ticket: Values) -> list[Ask]:
    """What a tank's or a vehicle's ticket can have corrected."""
    by_hand = dict.fromkeys(("level_loop", "temp_loop", "pressure_loop", "free_water"))
    asks = {"tanker": TANKER, "weighing": WEIGHING}.get(ticket["subject"]) or of_tank(
        ticket | by_hand, "gauge"
    )
    instruments = {"": AS_BEFORE, **{word or "none": label for word, label in _HYDROMETERS.items()}}
    asks = [
        replace(ask, options=instruments) if ask.name == "hydrometer" else ask
        for ask in asks
        if ask.name not in ("settled", "gauge", "height", "air", "in_motion")
    ]
    ends = {
        "closing": Text("the closing one", "конечный"),
        "opening": Text("the opening one", "начальный"),
        "both": Text("both", "оба"),
    }
    return [Ask("part", Text("Gauging", "Замер"), ends)] * bool(ticket["opening"]) + asks


def typed(command: str, answers: Answers, **more: object) -> str:
    joined = {
        name: ";".join(map(str.strip, answers[name].split(";"))) for name in _SEVERAL if name in answers
    }
    return actions.typed(command, **more, **answers | joined)
