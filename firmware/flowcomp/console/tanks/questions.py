"""Takes the readings of a tank or a road tanker from a command's arguments, or asks for them."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.choices import number_from, one_of, quantity
from flowcomp.fixed import Fixed
from flowcomp.metrology.tank.inputs import GAUGES, Reading
from flowcomp.metrology.tank.level import measure
from flowcomp.metrology.tank.readings import ELECTRONIC_TOLERANCE, depth_mean, repeated
from flowcomp.parameters.numerals import is_unit
from flowcomp.parameters.units import CELSIUS, DENSITY, KG, M3, MG_DM3, MINUTES, MM, PA, PERCENT
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.metering.tanks.site import Site


def _quantities() -> "dict[str, tuple[Text, int, int, Text | str]]":
    """By the argument's name: its question, its range and its unit."""
    return {
        "level": (
            Text(
                "Level, mm, each reading; Enter to give the ullage",
                "Уровень, мм, все отсчёты; Enter — высота пустоты",
            ),
            0,
            30000,
            MM,
        ),
        "ullage": (
            Text("Ullage, mm, or UPPER/LOWER, each reading", "Высота пустоты, мм, или ВЕРХ/НИЗ, все отсчёты"),
            0,
            30000,
            MM,
        ),
        "height": (
            Text("Reference height now, mm; Enter to skip", "Базовая высота сейчас, мм; Enter — пропустить"),
            1,
            30000,
            MM,
        ),
        "water_level": (
            Text("Level of free water, mm; 0 for none", "Уровень подтоварной воды, мм; 0 — воды нет"),
            0,
            22000,
            MM,
        ),
        "temp": (
            Text("Temperature, °C; or bottom [middle] top", "Температура, °C; либо низ [середина] верх"),
            -50,
            150,
            CELSIUS,
        ),
        "density": (
            Text("Density, kg/m³; or bottom [middle] top", "Плотность, кг/м³; либо низ [середина] верх"),
            400,
            1300,
            DENSITY,
        ),
        "density_temp": (Text("Its temperature, °C", "Температура при её измерении, °C"), -50, 150, CELSIUS),
        "pressure": (Text("Hydrostatic pressure, Pa", "Гидростатическое давление, Па"), 0, 500_000, PA),
        "air": (
            Text(
                "Air temperature, °C; Enter if insulated",
                "Температура воздуха, °C; Enter — есть теплоизоляция",
            ),
            -90,
            90,
            CELSIUS,
        ),
        "water": (_share(Text("Water, % by mass", "Вода, % массы")), 0, 50, PERCENT),
        "water_volume": (_share(Text("Water, % by volume", "Вода, % объёма")), 0, 50, PERCENT),
        "impurities": (_share(Text("Impurities, %", "Механические примеси, %")), 0, 10, PERCENT),
        "salts": (_share(Text("Chloride salts, mg/dm³", "Хлористые соли, мг/дм³")), 0, 50000, MG_DM3),
        "capacity": (Text("Capacity, m³", "Вместимость, м³"), 0, 200, M3),
        "above_mark": (
            Text(
                "Level above the mark, mm; negative below [0]",
                "Уровень над указателем, мм; ниже — с минусом [0]",
            ),
            -1000,
            1000,
            MM,
        ),
        "neck": (Text("Neck's diameter, mm", "Диаметр горловины, мм"), 100, 3000, MM),
        "capacity_error": (
            Text("Error limit of the capacity, % [0.4]", "Погрешность вместимости, % [0.4]"),
            0,
            10,
            PERCENT,
        ),
        "gross": (Text("Loaded, kg", "Гружёная, кг"), 0, 20_000_000, KG),
        "tare": (Text("Tare, kg", "Тара, кг"), 0, 20_000_000, KG),
        "scale_error": (Text("Error limit of the scale, kg", "Погрешность весов, кг"), 0, 100_000, KG),
        "tare_error": (
            Text("The same for the tare; Enter if equal", "То же для тары; Enter — такая же"),
            0,
            100_000,
            KG,
        ),
    }


def _share(label: Text) -> Text:
    return Text("{}; Enter for none", "{}; Enter — нет данных", label)


def _several(parse: "Callable[[str], Fixed]", text: str) -> list[Fixed]:
    """Values parted by semicolons or, in an answer, by spaces. 5 120 is one level, and 18, 5 is nothing."""
    values = []
    for piece in [each.strip() for each in text.split(";") if each.strip()] or [text]:
        try:
            values.append(parse(piece))
        except Refusal:
            words = piece.split()
            if len(words) < 2 or any(word[0] in ",." or word[-1] in ",." or is_unit(word) for word in words):
                raise
            values += [parse(word) for word in words]
    return values


def take(
    args: "Arguments",
    name: str,
    required: bool = False,
    hydrometer: str = "",
    check: "Callable[[Any], None] | None" = None,
) -> "Steps":
    """One argument. `hydrometer` is one more word for that one; `check` may refuse the value."""
    if name == "hydrometer":
        prompt = Text(
            "Hydrometer graduated at 15 or 20; Enter for a meter", "Ареометр на 15 или 20; Enter — плотномер"
        )
        if hydrometer:
            prompt = Text("Hydrometer graduated at 15 or 20, or none", "Ареометр на 15 или 20, либо none")
        return args.take(name, prompt, one_of(*("15 20 " + hydrometer).split()))
    prompt, low, high, unit = _quantities()[name]
    one = quantity(args, low, high, unit)

    def ullage(text: str) -> Fixed:
        upper, slash, lower = text.partition("/")
        return one(upper) - (one(lower) if slash else 0)  # ГОСТ Р 8.788 (4)

    def parse(text: str) -> "Any":
        if name not in ("level", "ullage", "height", "temp", "density"):
            return one(text)
        values = _several(ullage if name == "ullage" else one, text)
        if name in ("temp", "density"):
            depth_mean(values)
        elif name != "height" and args.guided:  # at once, though the instrument is not known yet
            repeated(values, ELECTRONIC_TOLERANCE)
        if check:
            check(values)
        return values

    return args.take(name, prompt, parse, required)


def refuse_unused(args: "Arguments", *names: str) -> None:
    for name in names:
        if name in args.given:
            raise Refusal(
                "{} does not apply here. Leave it out.", "{} здесь не применяется. Уберите его.", name
            )


def sample(args: "Arguments", reading: Reading, in_tank: bool) -> "Steps":
    reading.densities = yield from take(args, "density", True)
    if in_tank:
        refuse_unused(args, "density_temp", "hydrometer")
        return
    reading.density_temp = yield from take(args, "density_temp", True)
    reading.hydrometer = yield from take(args, "hydrometer")


def _level(site: "Site", args: "Arguments", reading: Reading) -> "Steps":
    def in_table(levels: list[Fixed]) -> None:
        if args.guided:  # at once, and not after all the other questions
            site.table.volume(repeated(levels, ELECTRONIC_TOLERANCE)[0])

    if "level" in args.given:
        refuse_unused(args, "ullage")
    reading.levels = (yield from take(args, "level", check=in_table)) or []
    if not reading.levels:
        reading.ullages = yield from take(args, "ullage", True)
    usual = site.values["gauge"]
    prompt = Text("Instrument: {} [{}]", "Прибор: {} [{}]", ", ".join(GAUGES), usual)
    reading.gauge = (yield from args.take("gauge", prompt, one_of(*GAUGES))) or usual


def readings(site: "Site", args: "Arguments", closing: bool) -> "Steps":
    """Returns the Gauging. The menu asks for nothing that a sound input gives."""
    from flowcomp.metering.tanks import transfers
    from flowcomp.metering.tanks.gauging import complete, live_value

    def asked(quantity: str) -> bool:
        return quantity in args.given or (args.guided and live_value(site, quantity) is None)

    tank, reading = site.tank, Reading()
    if asked("level") or "ullage" in args.given:
        yield from _level(site, args, reading)
    else:
        refuse_unused(args, "gauge")
    if "height" in args.given or (tank.reference_height and (reading.levels or reading.ullages)):
        reading.heights = (yield from take(args, "height")) or []
    if args.guided and (reading.levels or reading.ullages):  # now, and not after all the other questions
        site.table.volume(measure(tank, reading, Fixed(20))[0])
    # Water that was taken off at the opening and forgotten now would pass for product.
    watered = site.values["free_water"] == "yes" or (
        closing and site.transfer and site.transfer.opening().reading.water_level
    )
    if watered or "water_level" in args.given:
        reading.water_level = yield from take(args, "water_level", True)
    if asked("temp"):
        reading.temps = yield from take(args, "temp", True)
    if not tank.by_pressure():
        refuse_unused(args, "pressure")
        yield from sample(args, reading, tank.route == "in-tank")
    else:
        refuse_unused(args, "density", "density_temp", "hydrometer")
        if asked("pressure"):
            reading.pressure = yield from take(args, "pressure", True)
    if "air" in args.given or (tank.standard == "26976" and not tank.by_pressure()):
        reading.air_temp = yield from take(args, "air")
    stated = None
    if "settled" in args.given or (tank.standard == "8.788" and transfers.settling(site, None) is None):
        prompt = Text("Minutes since the product last moved", "Время отстоя, мин")
        stated = yield from args.take("settled", prompt, number_from(0, 1_000_000, MINUTES), closing)
    reading.settled_minutes = transfers.settling(site, stated)
    return complete(site, reading)


def shares(site: "Site", args: "Arguments") -> "Steps":
    """Those of water, salts and impurities that are given."""
    by_volume = site.tank.standard == "26976"
    refuse_unused(args, "water" if by_volume else "water_volume")
    found = {}
    for name in ("water", "impurities", "salts"):
        share = yield from take(args, "water_volume" if by_volume and name == "water" else name)
        if share is not None:
            found[name] = share
    return found
