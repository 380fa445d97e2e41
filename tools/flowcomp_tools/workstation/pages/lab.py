"""Laboratory values of the products, and the temperatures and pressures that are entered by hand."""

from nicegui import ui

from flowcomp.parameters import draft
from flowcomp.text import Text
from flowcomp_tools.backup import transfer
from flowcomp_tools.reports import keywords
from flowcomp_tools.workstation import actions
from flowcomp_tools.workstation.layout import Section
from flowcomp_tools.workstation.pages import forms, parameters
from flowcomp_tools.workstation.pages.forms import Answers, Ask
from flowcomp_tools.workstation.pages.page import Page, box

# The arguments of `lab` and `recalc`, and the parameter of each.
_VALUES = {
    "density": "density",
    "temp": "density_temp",
    "instrument": "instrument",
    "pressure": "density_pressure",
    "water": "water",
    "water_by": "water_by",
    "salts": "salts",
    "impurities": "impurities",
}
_LABELS = {
    "instrument": Text("Instrument", "Прибор"),
    "water_by": Text("Water is given by", "Доля воды задана как"),
}


def _label(argument: str, field: draft.Field) -> Text:
    return _LABELS.get(argument) or parameters.titled(field)


def _now(page: Page, field: draft.Field) -> Text:
    return Text("now: {}", "сейчас: {}", parameters.shown(page, field, field.show(page.link.layout.settings)))


def asks(page: Page, product: int | None) -> list[Ask]:
    """Empty, so that an old value is never sent as a new one. A product's present values are hints."""
    made = []
    for argument, name in _VALUES.items():
        field = draft.find_field(f"product{product or 1}.{name}")
        options = parameters.options(field)
        choices = {"": forms.AS_BEFORE, **options} if options else None
        made.append(
            Ask(argument, _label(argument, field), choices, hint=_now(page, field) if product else "")
        )
    return made


async def _enter(page: Page, number: int) -> list[str] | None:
    said = await forms.form(
        page,
        page.t(
            "{}: the laboratory's result", "{}: результат лаборатории", page.link.layout.product_name(number)
        ),
        asks(page, number),
        page.t("Enter", "Ввести"),
        lambda answers: page.command(actions.typed("lab", product=number, **answers), slow=True),
        page.t(
            "It holds from now on. For a batch that has ended, revise its ticket.",
            "Значения действуют с этого момента. Для завершённой партии пересчитайте квитанцию.",
        ),
    )
    return said and [page.t("The values are in force.", "Значения введены.")]


async def _enter_conditions(page: Page, title: str, fields: list[draft.Field]) -> None:
    settings = page.link.layout.settings

    async def run(answers: Answers) -> list[str]:
        given = {field: answers[field.name] for field in fields if answers[field.name].strip()}
        new = draft.edited(
            settings, {field.key: field.parse(text, page.language) for field, text in given.items()}
        )
        # An unchanged value is sent too: the device then counts its age afresh.
        changes = [transfer.Difference(field, field.show(settings), field.show(new)) for field in given]
        await parameters.review(page, changes)
        return []

    asked = [Ask(field.name, parameters.titled(field), hint=_now(page, field)) for field in fields]
    await forms.form(page, title, asked, page.t("Review", "Проверить"), run)


def _values(page: Page, labelled: list[tuple[Text, draft.Field]]) -> None:
    with box("pairs"):
        for label, field in labelled:
            ui.label(page.say(label)).classes("quiet")
            ui.label(parameters.shown(page, field, field.show(page.link.layout.settings))).classes("strong")


def _product(page: Page, number: int, values: Section) -> None:
    with box(f"panel product{number}"):
        with box("across"):
            ui.label(page.say(values["name"])).classes("heading grow")
            ui.label(page.say(keywords.choice(values["group"]))).classes("badge")
        fields = {argument: draft.find_field(f"product{number}.{name}") for argument, name in _VALUES.items()}
        _values(page, [(_label(argument, field), field) for argument, field in fields.items()])
        with box("across"):
            page.button(
                page.t("Enter a result", "Ввести результат"), lambda: _enter(page, number), "unelevated"
            )


def _conditions(page: Page, place: str, title: str, values: Section) -> None:
    fields = [
        draft.find_field(f"{place}.{name}") for name in ("temp", "pressure") if not values[f"{name}_loop"]
    ]
    if fields:
        with box("panel"):
            ui.label(title).classes("heading")
            _values(page, [(parameters.titled(field), field) for field in fields])
            with box("across"):
                page.button(page.t("Change", "Изменить"), lambda: _enter_conditions(page, title, fields))


def build(page: Page) -> None:
    def cards() -> None:
        layout = page.link.layout
        for number, values in layout.products.items():
            _product(page, number, values)
        for number, values in layout.lines.items():
            _conditions(page, f"line{number}", page.t("Line {}", "Линия {}", number), values)
        if layout.densitometer:
            _conditions(page, "densitometer", page.t("Densitometer", "Плотномер"), layout.densitometer)
        if not layout.products:
            ui.label(page.t("No product is set up yet.", "Продукты ещё не настроены.")).classes("notice")

    page.redraw("cards", lambda: page.link.layout, cards)
