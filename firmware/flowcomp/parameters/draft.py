"""Edits that have been typed and not yet applied, and the names by which people know the parameters."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.parameters import assumed
from flowcomp.parameters.outlines import loop_inputs, readers
from flowcomp.parameters.settings import SECTIONS, Settings, declaration, key_of, place_of
from flowcomp.text import ENGLISH, Refusal, quoted

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from flowcomp.parameters.kinds import Parameter


def place_name(section: str, index: int) -> str:
    return section + (str(index + 1) if (section, 1) not in SECTIONS else "")


def places() -> "Iterator[tuple[str, int]]":
    for section, count in SECTIONS:
        for index in range(count):
            yield section, index


def find_place(name: str) -> tuple[str, int]:
    """`line2` is ("line", 1)."""
    typed = name.lower()
    for section, count in SECTIONS:
        for index in range(count) if typed.startswith(section) else ():
            if typed[len(section) :] == (str(index + 1) if count > 1 else ""):
                return section, index
    known = ", ".join(section + ("1…" + str(count) if count > 1 else "") for section, count in SECTIONS)
    raise Refusal(
        "There is no section {}. Sections: {}.", "Раздела {} нет. Разделы: {}.", quoted(name), known
    )


class Field:
    """One parameter of one section, such as line2.k_factor."""

    def __init__(self, section: str, index: int, parameter: "Parameter") -> None:
        self.section = section
        self.index = index
        self.parameter = parameter
        self.key = key_of(section, index, parameter.number)
        self.name = place_name(section, index) + "." + parameter.name
        self.is_error = assumed.is_instrument_error(section, parameter.name)

    def show(self, settings: Settings) -> str:
        stored = settings.stored.get(self.key)
        if stored is None and self.is_error:
            return str(assumed.limit(settings, self.section, self.index, self.parameter.name)) + assumed.MARK
        return self.parameter.default if stored is None else self.parameter.show(stored)

    def parse(self, text: str, language: str = ENGLISH) -> "Any":
        """The stored form; None for the default, and for an error that is to be assumed again."""
        if self.is_error and (text.endswith(assumed.MARK) or text == "none"):
            return None
        try:
            stored = self.parameter.parse(text, language)
        except Refusal as refusal:
            raise Refusal("{}: {}", "{}: {}", self.name, refusal.text)
        is_default = not self.is_error and stored == self.parameter.parse(self.parameter.default)
        return None if is_default else stored


def fields(section: str, index: int) -> list[Field]:
    return [Field(section, index, parameter) for parameter in declaration(section).PARAMETERS]


def find_field(name: str) -> Field:
    place, _, short_name = name.partition(".")
    section, index = find_place(place)
    short_name = short_name.lower()
    for parameter in declaration(section).PARAMETERS:
        if parameter.name == short_name:
            return Field(section, index, parameter)
    raise Refusal(
        "There is no parameter {}. `get {}` lists them.",
        "Параметра {} нет. Список выводит `get {}`.",
        quoted(name),
        place_name(section, index),
    )


def field_at(key: int) -> Field:
    section, index = place_of(key)
    parameter = next(each for each in declaration(section).PARAMETERS if each.number == key % 100)
    return Field(section, index, parameter)


def edited(settings: Settings, edits: "dict[int, Any]") -> Settings:
    """`edits` maps a key to what `Field.parse` gave."""
    stored = settings.stored.copy()
    for key, value in edits.items():
        if value is not None:
            stored[key] = value
        elif key in stored:
            del stored[key]
    return Settings(stored)


def check(settings: Settings, changed: "list[tuple[str, int]] | None" = None) -> "Iterator[None]":
    """Raise a Refusal if the values do not go together. They did before the places `changed` were edited."""
    edited_sections = [section for section, _ in changed or ()]
    affected = [section for section, other in readers() if other in edited_sections]
    for place in settings.in_use():
        section, index = place
        if changed is None or place in changed or section in affected:
            module = declaration(section)
            try:
                if hasattr(module, "check"):
                    module.check(settings.section(section, index), index, settings)
            except Refusal as refusal:
                raise Refusal("{}: {}", "{}: {}", place_name(section, index), refusal.text)
            yield None
    _check_loops(settings)


def _check_loops(settings: Settings) -> None:
    users: dict[int, tuple[str, int]] = {}  # by loop: its quantity, and the first key that names it
    counts = dict(SECTIONS)
    for section, number, quantity in loop_inputs():
        for index in range(counts[section]):
            key = key_of(section, index, number)
            loop = settings.stored.get(key)
            if loop is None:
                continue
            if settings.value("loop", loop - 1, "at_4ma") is None:
                raise Refusal(
                    "{0} uses loop {1}, which has no range. Set loop{1}.at_4ma and loop{1}.at_20ma.",
                    "{0} использует вход {1} без диапазона. Задайте loop{1}.at_4ma и loop{1}.at_20ma.",
                    field_at(key).name,
                    loop,
                )
            other_quantity, other = users.setdefault(loop, (quantity, key))
            if other_quantity != quantity:
                raise Refusal(
                    "{} and {} are different quantities on the same loop {}.",
                    "{} и {} — разные величины на одном входе {}.",
                    field_at(other).name,
                    field_at(key).name,
                    loop,
                )
