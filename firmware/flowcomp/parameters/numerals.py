"""The one reader of numbers that people type: at the console, in the PC tool's options and in its files."""

from flowcomp.fixed import Fixed, is_digits
from flowcomp.parameters.words import folded
from flowcomp.text import ENGLISH, RUSSIAN, Refusal, Text, quoted, render

# As `_plain_unit` gives them. Those that nothing takes are here to be refused, and not read as an argument.
_UNITS = (
    "kg кг t т l л m3 м3 kg/m3 кг/м3 g/cm3 г/cм3 c f % mm мм cm cм m м mpa мпа kpa кпа pa па bar бар"
    " mg/dm3 мг/дм3 min мин"
)


def _plain_unit(text: str) -> str:
    """A keyboard has no ³ or °, and the Russian с looks like the Latin c."""
    text = folded(text)
    for old, new in (("³", "3"), ("^", ""), ("°", ""), (" ", ""), ("с", "c")):
        text = text.replace(old, new)
    return text


def is_unit(word: str) -> bool:
    return _plain_unit(word) in _UNITS.split()


def is_numeric(text: str) -> bool:
    """Whether it has digits, and besides them only what stands between digits."""
    text = text.replace("−", "-")  # MicroPython's `strip` takes bytes, not characters
    return not text.strip("0123456789+-.,;/ ") and bool(text.strip("+-.,;/ "))


def _is_grouped(whole: str, mark: str) -> bool:
    groups = whole.replace("−", "-").lstrip("+-").split(mark)
    leads = len(groups) > 1 and len(groups[0]) <= 3 and groups[0][:1] != "0"
    return leads and all(is_digits(group) for group in groups) and all(len(each) == 3 for each in groups[1:])


def has_thousands(text: str) -> bool:
    """Whether spaces part its thousands, as in 24 100,5."""
    return _is_grouped(text.replace(",", ".").split(".")[0], " ")


def bare(text: str, unit: "Text | str" = "") -> str:
    """Without the unit after it, and without spaces between its thousands. Refuses any other unit."""
    text = text.replace("\xa0", " ").replace("\u202f", " ").replace("−", "-").strip()
    end = len(text) - len(text.lstrip("0123456789+-.,eE "))
    number, typed = text[:end].strip(), _plain_unit(text[end:])
    if typed and is_digits(number[-1:]):
        names = render(unit, ENGLISH).split(" or ") + render(unit, RUSSIAN).split(" или ")
        if typed in [_plain_unit(name) for name in names]:
            text = number
        elif unit and is_unit(typed):
            raise Refusal("{}: the unit here is {}.", "{}: здесь единица — {}.", quoted(text), unit)
    if has_thousands(text):
        text = text.replace(" ", "", text.replace(",", ".").split(".")[0].count(" "))
    return text


def reading(text: str, mark: str) -> "Fixed | None":
    """What it is where `mark` is the decimal mark. The other, spaces or apostrophes may part thousands."""
    other = "," if mark == "." else "."
    whole, found, rest = text.partition(mark)
    for gap in " '" + other:
        if _is_grouped(whole, gap):
            whole = whole.replace(gap, "")
    try:
        return None if other in whole + rest else Fixed(whole + found + rest)
    except Refusal:
        return None


def read(
    text: str,
    low: "Fixed | int | None" = None,
    high: "Fixed | int | None" = None,
    unit: "Text | str" = "",
    language: str = ENGLISH,
) -> Fixed:
    """The range only tells the two readings of a comma apart: the caller refuses what is outside it."""
    text = bare(text, unit)
    if " " in text and is_numeric(text):
        raise Refusal(
            "{} is not one number. Write it like 12.5, 12,5 or 24 100.",
            "{} — не одно число. Пример: 12,5 или 24 100.",
            quoted(text),
        )
    large = reading(text, ".")
    small = reading(text, ",") if large is None or "," in text else None
    if small is None or large is None:
        return small or large or Fixed(text)  # which says why it is no number
    fits = [(low is None or each >= low) and (high is None or each <= high) for each in (small, large)]
    if language == RUSSIAN or not fits[1]:
        return small
    if fits[0]:
        raise Refusal(
            "{} may be {} or {}. Type the one that you mean.",
            "{} — это {} или {}?",
            quoted(text),
            small,
            large,
        )
    return large
