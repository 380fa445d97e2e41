"""Command-line options that several commands share."""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from flowcomp.fixed import Fixed, is_digits
from flowcomp.metrology.net_error import laboratory_error
from flowcomp.parameters import numerals, units
from flowcomp.text import Refusal, Text, quoted
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.userfile import ToolError

_MAX_TESTS = 100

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


def add_calculation(
    subparsers: Subparsers, name: str, summary: str, *examples: str
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name,
        help=summary,
        description=summary,
        epilog="examples:\n" + "\n".join(f"  flowcomp calc {name} {example}" for example in examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    return parser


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


def add_reduction(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--group",
        choices=("products", "crude", "lubes"),
        default="products",
        help="refined products (default), crude oil or lubricating oils",
    )
    parser.add_argument(
        "--base", choices=("15", "20", "60F"), default="15", help="base temperature (default: 15 °C)"
    )
    parser.add_argument(
        "--method",
        choices=("d1250", "r50", "mp0770"),
        default="d1250",
        help="ASTM D1250 by МИ 3241 (default), Р 50.2.076, or annex В of МП 0770",
    )
    parser.add_argument(
        "--hydrometer",
        choices=("15", "20"),
        help="the density was read on a glass hydrometer graduated at this temperature",
    )


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def require(args: argparse.Namespace, who: str, names: Iterable[str]) -> None:
    missing = [flag(name) for name in names if getattr(args, name) is None]
    if missing:
        raise ToolError(f"{who} needs {', '.join(missing)}.")


def forbid(args: argparse.Namespace, who: str, names: Iterable[str]) -> None:
    """An option that would change nothing is refused, lest the user think that it counted."""
    unused = [flag(name) for name in names if getattr(args, name) is not None]
    if unused:
        raise ToolError(f"{who} does not use {', '.join(unused)}. Leave that out.")


def share_error(args: argparse.Namespace, name: str) -> Fixed:
    """Of water, salts or impurities: one value, or the test method's R, r and number of tests."""
    require(args, "The net mass's error limit", [f"{name}_error"])
    values: list[Fixed] = getattr(args, f"{name}_error")
    if len(values) == 1:
        return values[0]
    tests = values[2] if len(values) > 2 else Fixed(2)
    if len(values) > 3 or tests != tests.rounded(0) or tests > _MAX_TESTS:
        raise ToolError(f"--{name}-error takes one value, or R, r and a whole number of tests.")
    return laboratory_error(values[0], values[1], tests.scaled(0))


def numbers(text: str, highest: int) -> list[int]:
    """For an argparse type: `1,2,5`, or `none`."""
    words = [] if text.strip() == "none" else text.replace(" ", "").split(",")
    if not all(is_digits(word) and len(word) < 10 and 1 <= int(word) <= highest for word in words):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a list of numbers from 1 to {highest}")
    return list(dict.fromkeys(map(int, words)))
