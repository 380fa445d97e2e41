"""Command-line options that several commands share."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass

from flowcomp.fixed import Fixed, is_digits
from flowcomp.parameters import numerals, units
from flowcomp.text import Refusal, Text, quoted

# By the end of an option's name: its unit, and a range wide enough for anything that it could mean.
_QUANTITIES = (
    ("temp_error", "°C", 0, 10),
    ("density_error", units.DENSITY, 0, 50),
    ("level_error", units.MM, 0, 100),
    ("salts_error", units.MG_DM3, 0, 50_000),
    ("scale_error tare_error gross tare mass", units.KG, 0, 10**12),
    ("error water impurities", "%", 0, 100),
    ("temp air", "°C", -273, 300),
    ("density", units.DENSITY, 300, 2000),
    ("hydrostatic_pressure", Text("Pa", "Па"), 0, 500_000),
    ("pressure", units.MPA, -1, 100),
    ("capacity", units.M3, 0, 200),
    ("volume", units.M3, 0, 10**12),
    ("neck_diameter", units.MM, 100, 3000),
    ("above_mark", units.MM, -1000, 1000),
    ("level ullage height offset rests floats", units.MM, 0, 100_000),
    ("salts", units.MG_DM3, 0, 50_000),
    ("frequency", units.HZ, 0, 10**6),
    ("flow", Text("m³/h", "м³/ч"), 0, 10**6),
    ("period", Text("µs or us", "мкс"), 0, 10**6),
    ("settled", Text("min", "мин"), 0, 10**6),
    ("currents", units.MA, 0, 100),
)


@dataclass(frozen=True)
class Quantity:
    """An argparse type. A range that is given is enforced; the option's name supplies the rest."""

    span: tuple[str, str] | None = None
    several: bool = False  # the option takes a list

    def __call__(self, text: str, name: str = "") -> Fixed:
        fitting = (row[1:] for row in _QUANTITIES if name.endswith(tuple(row[0].split())))
        unit, low, high = next(fitting, ("", None, None))
        if name == "water_volume":
            unit, low, high = "%", 0, 100
        if text.endswith(",") or (self.several and (text.endswith(".") or text.startswith(","))):
            raise argparse.ArgumentTypeError(
                f"{quoted(text)} is part of a number. Write 18,5 with no space; part values by spaces."
            )
        try:
            if self.span is None:
                return numerals.read(text, low, high, unit)
            least, most = map(Fixed, self.span)
            value = numerals.read(text, least, most, unit)
        except Refusal as refusal:
            raise argparse.ArgumentTypeError(str(refusal)) from None
        if not least <= value <= most:
            raise argparse.ArgumentTypeError(f"{value} is outside {'…'.join(self.span)}. Check its unit.")
        return value

    def named(self, name: str) -> Callable[[str], Fixed]:
        return lambda text: self(text, name)


number = Quantity()


def within(low: str, high: str) -> Quantity:
    return Quantity((low, high))


def whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        value = within(str(low), str(high))(text)
        if value != value.rounded(0):
            raise argparse.ArgumentTypeError(f"{quoted(text)} is not a whole number.")
        return value.scaled(0)

    return parse


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object, at full precision")


def _encoding(name: str) -> str:
    try:
        b"text".decode(name, "ignore")
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(
            f"{quoted(name)} is not an encoding. Give one like utf-8, cp1251, cp866 or cp1252."
        ) from None
    return name


def add_encoding(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--encoding", type=_encoding, metavar="NAME", help="of a text file that is not Unicode, like cp1251"
    )


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def numbers(text: str, highest: int) -> list[int]:
    """For an argparse type: `1,2,5`, or `none`."""
    words = [] if text.strip() == "none" else text.replace(" ", "").split(",")
    if not all(is_digits(word) and len(word) < 10 and 1 <= int(word) <= highest for word in words):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a list of numbers from 1 to {highest}")
    return list(dict.fromkeys(map(int, words)))
