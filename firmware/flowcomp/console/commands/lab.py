"""What an operator adds to a batch or its ticket: laboratory values, a reference, a correction."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import review
from flowcomp.console.choices import choose_line, list_products, number_from, reference
from flowcomp.console.dialog import ANYONE, OPERATOR, Commands, yes_or_no
from flowcomp.parameters import draft
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session

COMMANDS = Commands()

_VALUES = "[density] [temp] [instrument] [pressure] [water] [water_by] [salts] [impurities]"
_CORRECTIONS = (
    " [line_temp] [line_pressure] [part] [density_temp] [hydrometer] [level] [ullage] [water_level]"
    " [water_volume] [capacity] [above_mark] [neck] [capacity_error] [gross] [tare] [scale_error]"
    " [tare_error] [confirm] [reference…]"
)
_PARAMETERS = {"temp": "density_temp", "pressure": "density_pressure"}


def _lab_values(args: "Arguments", product: int, session: "Session") -> "Steps":
    """The fields that were given, each with its text."""
    given: list[tuple[draft.Field, str]] = []
    for word in _VALUES.split():
        name = word[1:-1]
        if not (args.guided or name in args.given or name == "temp"):
            continue
        field = draft.find_field("product{}.{}".format(product, _PARAMETERS.get(name, name)))
        names = [each.parameter.name for each, text in given if text != "none"]
        belongs_to = (
            "density" if name in ("temp", "instrument", "pressure") else name == "water_by" and "water"
        )
        if belongs_to and belongs_to not in names and name not in args.given:
            continue
        prompt = Text("{} [{}]", "{} [{}]", review.described(field), field.show(session.station.settings))

        def checked(text: str, field: draft.Field = field) -> str:
            field.parameter.parse(text, session.language)
            return text

        # A new density never goes with an old temperature.
        text = yield from args.take(name, prompt, checked, name == "temp")
        if text is not None:
            given.append((field, text))
    if not given:
        raise Refusal("No value was given. See `help {}`.", "Значения не заданы. См. `help {}`.", "lab")
    return given


@COMMANDS.add(
    "lab",
    OPERATOR,
    "product " + _VALUES + " [confirm]",
    "Enter a product's laboratory values",
    "Ввести лабораторные данные продукта",
)
def lab(session: "Session", args: "Arguments") -> "Steps":
    from flowcomp.metering import changes

    if args.guided:
        yield from list_products(session)
    number = yield from args.take("product", Text("Product", "Продукт"), number_from(1, 8))
    station = session.station
    if station.product(number) is None:
        raise Refusal("Product {} is not set up.", "Продукт {} не настроен.", number)
    given = yield from _lab_values(args, number, session)
    edits = {field.key: field.parse(text, session.language) for field, text in given}
    needs_a_look = args.guided or changes.touched_batches(station, changes.differing(station.settings, edits))
    summary = _summary  # held, so that this module can leave its room
    yield from review.review_and_apply(
        session, edits, yes_or_no(args.given.get("confirm", "no")) or not needs_a_look
    )
    yield summary(session, number - 1)


def _summary(session: "Session", index: int) -> Text:
    values = session.station.settings.section("product", index)
    words = {
        "meter": Text("meter", "плотномер"),
        "hydrometer15": Text("hydrometer15", "ареометр 15 °C"),
        "hydrometer20": Text("hydrometer20", "ареометр 20 °C"),
        "mass": Text("by mass", "по массе"),
        "volume": Text("by volume", "по объёму"),
    }
    for name in ("instrument", "water_by"):
        values[name] = words[values[name]]
    density: object = Text("no laboratory density", "нет лабораторной плотности")
    if values["density"] is not None:
        density = Text(
            "{} kg/m³ at {} °C, {} MPa ({})",
            "{} кг/м³ при {} °C, {} МПа ({})",
            *[values[name] for name in ("density", "density_temp", "density_pressure", "instrument")],
        )
    return Text(
        "{}  {}: {}, {}, {}; {}; water {} % {}, salts {} mg/dm³, impurities {} %",
        "{}  {}: {}, {}, {}; {}; вода {} % {}, соли {} мг/дм³, примеси {} %",
        *[index + 1]
        + [values[name] for name in ("name", "group", "method", "base")]
        + [density]
        + [values[name] for name in ("water", "water_by", "salts", "impurities")],
    )


@COMMANDS.add(
    "products", ANYONE, "", "The products and their laboratory values", "Продукты и их лабораторные данные"
)
def products(session: "Session", args: "Arguments") -> "Steps":
    for section, index in session.station.settings.in_use():
        if section == "product":
            yield _summary(session, index)


@COMMANDS.add(
    "recalc",
    OPERATOR,
    "ticket " + _VALUES + _CORRECTIONS,
    "Revise a ticket; what is not given stays as it was",
    "Исправить квитанцию; что не указано, остаётся прежним",
)
def recalculate(session: "Session", args: "Arguments") -> "Steps":
    from flowcomp.console import revising

    return revising.recalculate(session, args)


@COMMANDS.add("void", OPERATOR, "ticket reason… [confirm]", "Void a ticket", "Аннулировать квитанцию")
def void(session: "Session", args: "Arguments") -> "Steps":
    from flowcomp.console import revising

    return revising.void(session, args)


@COMMANDS.add(
    "reference",
    OPERATOR,
    "line reference…",
    "Name the open batch's waybill, vehicle or customer",
    "Указать накладную, машину или клиента открытой партии",
)
def name_batch(session: "Session", args: "Arguments") -> "Steps":
    line = yield from choose_line(session, args)
    text = yield from reference(args)
    batch, state = line.batch, session.station.state
    if batch is None:
        raise Refusal(
            "No batch is open. `recalc` corrects a ticket's.",
            "Нет открытой партии. В квитанции исправляет `recalc`.",
        )
    before = batch.reference

    def undo() -> None:
        batch.reference = before

    with state.change():
        state.if_undone(undo)
        session.station.audit(session.who, "line{} reference".format(line.number), before or "", text)
        batch.reference = text
        line.store()
    yield Text("It is printed on the ticket{}.", "Печатается в квитанции{}.", ": " + text)
    return True
