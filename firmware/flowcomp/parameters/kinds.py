"""The types that a parameter can have.

A value has three forms: the text that people type and read, the stored form, and the one that code uses.
Released numbers, names, places and defaults never change: a value equal to its default is not stored,
unless it is an instrument's error.
"""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.fixed import Fixed, is_digits
from flowcomp.parameters.settings import CURVE, FIRST_OPEN_NUMBER, SWITCH, value_of
from flowcomp.text import ENGLISH, Refusal, Text, is_control, quoted

if TYPE_CHECKING:
    from typing import Any

NONE = "none"


class Parameter:
    """Numbers from FIRST_OPEN_NUMBER on are the operator's; the others are sealed."""

    unit: "Text | str" = ""
    form: "int | None" = None  # see `value_of`
    detail: "Text | str" = ""  # for the {} of a help text that several share
    quantity = ""  # of a LoopNumber

    def __init__(self, number: int, name: str, default: str, english: str, russian: str) -> None:
        self.number = number
        self.name = name
        self.default = default
        self._english = english
        self._russian = russian

    @property
    def help(self) -> Text:
        return Text(self._english, self._russian, self.detail)

    @property
    def sealed(self) -> bool:
        return self.number < FIRST_OPEN_NUMBER

    def of(self, detail: "Text | str") -> "Parameter":
        self.detail = detail
        return self

    def parse(self, text: str, language: str = ENGLISH) -> "Any":
        """The stored form. A parameter whose default is `none` can be set back to it."""
        text = text.strip()
        if self.default == NONE and text.lower() in (NONE, "нет", "Нет", "НЕТ"):
            return None
        return self._parse(text, language)

    def show(self, stored: "Any") -> str:
        return NONE if stored is None else str(self.value(stored))

    def value(self, stored: "Any") -> "Any":
        return value_of(self.form, stored)

    def outline(self) -> "tuple[str, int, int | None, Any]":
        return self.name, self.number, self.form, self.parse(self.default)

    def limits(self) -> "Text | str":
        raise NotImplementedError

    def _parse(self, text: str, language: str) -> "Any":
        raise NotImplementedError

    def _refuse(self, text: str) -> Refusal:
        return Refusal(
            "{} is not allowed here. Allowed: {}.",
            "{} недопустимо. Допустимо: {}.",
            quoted(text),
            self.limits(),
        )


class Number(Parameter):
    """A Fixed. `span` is "LOW HIGH"."""

    def __init__(
        self,
        number: int,
        name: str,
        default: str,
        span: str,
        unit: "Text | str",
        english: str,
        russian: str,
        places: int = 6,
    ) -> None:
        super().__init__(number, name, default, english, russian)
        self.span = span
        self.unit = unit
        self.form = self.places = places

    def limits(self) -> "Text | str":
        return self.span.replace(" ", "…")

    def _parse(self, text: str, language: str) -> "Any":
        if text == self.default:
            return Fixed(text).scaled(self.places)
        low, high = [Fixed(each) for each in self.span.split()]
        if is_digits(text.replace(".", "", 1)):  # it has one reading, and saves loading the reader
            value = Fixed(text)
        else:
            from flowcomp.parameters import numerals

            value = numerals.read(text, low, high, self.unit, language)
        if not low <= value <= high:
            raise self._refuse(text)
        if value.rounded(self.places) != value:
            raise Refusal(
                "{} has more than {} decimal places.",
                "В {} больше {} знаков после запятой.",
                quoted(text),
                self.places,
            )
        return value.scaled(self.places)


class Integer(Number):
    def __init__(
        self, number: int, name: str, default: str, span: str, unit: "Text | str", english: str, russian: str
    ) -> None:
        super().__init__(number, name, default, span, unit, english, russian, 0)
        self.form = None


class LoopNumber(Integer):
    """The 4–20 mA input, 1 to 16, that measures a quantity: "temp", "pressure", "density", "level"…"""

    def __init__(self, number: int, name: str, quantity: str, english: str, russian: str) -> None:
        super().__init__(number, name, NONE, "1 16", "", english, russian)
        self.quantity = quantity


class Choice(Parameter):
    """One of the words of `options`; the first is the default."""

    def __init__(self, number: int, name: str, options: str, english: str, russian: str) -> None:
        self.options = options.split()
        super().__init__(number, name, self.options[0], english, russian)

    def limits(self) -> "Text | str":
        return " | ".join(self.options)

    def _parse(self, text: str, language: str) -> "Any":
        if text in self.options:
            return text
        from flowcomp.parameters.words import option_named

        option = option_named(text, self.options)
        if option is None:
            raise self._refuse(text)
        return option


class Switch(Choice):
    """A bool, off by default."""

    form = SWITCH

    def __init__(self, number: int, name: str, english: str, russian: str) -> None:
        super().__init__(number, name, "off on", english, russian)

    def show(self, stored: "Any") -> str:
        return str(stored)


class Name(Parameter):
    """A user's text."""

    def __init__(self, number: int, name: str, length: int, english: str, russian: str) -> None:
        super().__init__(number, name, NONE, english, russian)
        self.length = length

    def limits(self) -> "Text | str":
        return Text("text of 1 to {} characters", "текст от 1 до {} знаков", self.length)

    def _parse(self, text: str, language: str) -> "Any":
        if not 0 < len(text) <= self.length or any(is_control(char) for char in text):
            raise self._refuse(text)
        return text


class Curve(Parameter):
    """Up to 12 points (flow, meter factor), as pairs of Fixed in rising order of flow."""

    form = CURVE

    def __init__(self, number: int, name: str, english: str, russian: str) -> None:
        super().__init__(number, name, NONE, english, russian)

    def limits(self) -> "Text | str":
        return Text(
            "2 to 12 of FLOW:FACTOR, flow rising, factor 0.8…1.2, like 20:1.0004 80:0.9998",
            "2…12 пар РАСХОД:КОЭФФ. по возрастанию расхода, коэфф. 0.8…1.2, как 20:1.0004 80:0.9998",
        )

    def show(self, stored: "Any") -> str:
        return NONE if stored is None else " ".join("{}:{}".format(*point) for point in self.value(stored))

    def _parse(self, text: str, language: str) -> "Any":
        flow = Number(0, "", "", "0 100000", "", "", "")
        factor = Number(0, "", "", "0.8 1.2", "", "", "", 9)
        points = [word.split(":") for word in text.replace(";", " ").split()]
        if not 2 <= len(points) <= 12 or any(len(point) != 2 for point in points):
            raise self._refuse(text)
        stored = [[flow.parse(point[0], language), factor.parse(point[1], language)] for point in points]
        if any(stored[at][0] <= stored[at - 1][0] for at in range(1, len(stored))):
            raise self._refuse(text)
        return stored
