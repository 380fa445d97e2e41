"""The options and the checks of them that several calculations share."""

import argparse
from collections.abc import Iterable

from flowcomp.fixed import Fixed
from flowcomp.metrology.net_error import laboratory_error
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.errors import ToolError
from flowcomp_tools.options import flag

_MAX_TESTS = 100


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
