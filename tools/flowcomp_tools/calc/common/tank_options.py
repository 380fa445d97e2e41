"""The command-line options of the static methods."""

import argparse
from pathlib import Path
from typing import Any

from flowcomp.fixed import Fixed
from flowcomp.metrology.tank import inputs, level
from flowcomp.text import Refusal
from flowcomp_tools.options import Quantity, flag, number, within
from flowcomp_tools.tanks import command_line


def _ullage(text: str) -> Fixed:
    try:
        marks = [str(Quantity(several=True)(mark, "ullage")) for mark in text.split("/", 1)]
        return level.tape_ullage("/".join(marks))
    except Refusal as refusal:
        raise argparse.ArgumentTypeError(str(refusal)) from None


# Attribute of Tank: least, most, placeholder, help. The defaults are the Tank's own.
_CONSTANTS = {
    "beta": ("0.0001", "0.003", "B", "the product's volume expansion, 1/°C; the linear route needs it"),
    "wall_expansion": ("0", "0.0001", "A", "linear expansion of the wall, 1/°C"),
    "tape_expansion": ("0", "0.0001", "A", "linear expansion of the tape or dipstick, 1/°C"),
    "table_temp": ("-50", "150", "T", "temperature of the wall that the table holds for, °C"),
    "reference_height": ("1", "30000", "H", "certified height from the dip point to the hatch, mm"),
    "gauge_offset": ("-5000", "5000", "G", "height of the fixed gauge's flange above the hatch, mm"),
    "gravity": ("9.76", "9.84", "G", "local gravity, m/s²; the hydrostatic routes need it"),
    "trade_level": ("0", "22000", "H", "the lowest level at which the certificate allows trade, mm"),
    "roof_mass": ("1", "2000000", "KG", "of the floating roof or pontoon, with all that it carries"),
    "roof_rests": ("0", "22000", "H", "up to this level it stands clear of the liquid, mm"),
    "roof_floats": ("1", "22000", "H", "from this level it floats freely, mm"),
    "roof_density": ("400", "1300", "D", "kg/m³, only if the table has the roof taken off, for this density"),
    "table_error": ("0", "10", "E", "of the calibration table, %%"),
    "level_error": ("0", "100", "E", "of the level, mm"),
    "density_error": ("0", "50", "E", "of the density, kg/m³"),
    "temp_error": ("0", "10", "E", "of the product's temperature, °C"),
    "density_temp_error": ("0", "10", "E", "of the temperature of the density, °C"),
    "pressure_error": ("0", "10", "E", "of the hydrostatic pressure, %%"),
    "sensor_error": ("0", "100", "E", "of the transmitter's height, and of the dip point's, mm"),
    "computer_error": ("0", "1", "E", "of the computer, %%"),
}
_SEVERAL: dict[str, Any] = {"nargs": "+", "type": Quantity(several=True)}
_READINGS: dict[str, dict[str, Any]] = {
    "level": {**_SEVERAL, "metavar": "H", "help": "mm: one value, two readings, or four if those differ"},
    "ullage": {
        "nargs": "+",
        "type": _ullage,
        "metavar": "U",
        "help": "mm, in place of the level and repeated likewise; for a tape also UPPER/LOWER marks",
    },
    "water-level": {"type": within("0", "22000"), "metavar": "H", "help": "of the free water, mm"},
    "measured-height": {**_SEVERAL, "metavar": "H", "help": "the reference height as measured now, mm"},
    "temp": {**_SEVERAL, "metavar": "T", "help": "°C: combined sample; bottom, top; or bottom, middle, top"},
    "density": {**_SEVERAL, "metavar": "D", "help": "kg/m³: one value, or at depths like the temperature"},
    "density-temp": {"type": number, "metavar": "T", "help": "°C at which the density was measured"},
    "hydrostatic-pressure": {"type": within("0", "500000"), "metavar": "PA", "help": "of the column, Pa"},
    "air-temp": {"type": within("-90", "90"), "metavar": "T", "help": "°C; ГОСТ 26976 uses it for the wall"},
    "settled": {"type": within("0", "1000000"), "metavar": "MIN", "help": "minutes since the product moved"},
}


def add_constants(group: argparse._ActionsContainer, *names: str) -> None:
    for name in names:
        low, high, metavar, text = _CONSTANTS[name]
        default = getattr(inputs.Tank(), name)
        text += f" (default: {default})" if default else ""
        group.add_argument(flag(name), type=within(low, high), metavar=metavar, help=text)


def add_readings(group: argparse._ActionsContainer, *names: str, prefix: str = "") -> None:
    for name in names or _READINGS:
        options = {**_READINGS[name], "help": f"as --{name}"} if prefix else _READINGS[name]
        group.add_argument(f"--{prefix}{name}", **options)


def add_product(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the product")
    group.add_argument("--group", choices=("products", "crude", "lubes"), help="(default: products)")
    group.add_argument("--base", choices=("15", "20", "60F"), help="base temperature (default: 15 °C)")
    group.add_argument(
        "--method",
        choices=inputs.METHODS,
        help="ASTM D1250 (default), Р 50.2.076, МП 0770, or ГОСТ Р 8.788 (17) to (22) with ρ15 "
        "computed (mazut) or interpolated by its annex В (mazut-table)",
    )
    group.add_argument("--hydrometer", choices=("15", "20"), help="graduation of a glass hydrometer, °C")
    group.add_argument("--grade", choices=inputs.GRADES, help="warn outside this mazut grade's conditions")
    add_constants(group, "beta")


def add_tank(parser: argparse.ArgumentParser) -> None:
    """Everything but the readings."""
    group = parser.add_argument_group("the tank")
    group.add_argument(
        "--table", required=True, type=Path, metavar="FILE", help="CSV, text, XLS, XLSX, ODS or binary"
    )
    group.add_argument("--gauge", required=True, choices=inputs.GAUGES, help="radar is any fixed gauge")
    group.add_argument(
        "--standard", choices=inputs.STANDARDS, help="(default: 8.788 with --grade, otherwise 8.595)"
    )
    group.add_argument(
        "--route",
        choices=inputs.ROUTES,
        help="density from the laboratory (default), measured in the tank, corrected by --beta (default for "
        "26976), or from hydrostatic pressure; 'difference' is ГОСТ 26976 (6)",
    )
    group.add_argument("--shape", choices=inputs.SHAPES, help="horizontal takes Kф from the table")
    add_constants(group, "wall_expansion", "tape_expansion", "table_temp", "reference_height", "gravity")
    add_constants(group, "trade_level")
    add_constants(parser.add_argument_group("a floating roof"), *(n for n in _CONSTANTS if "roof" in n))
    offset = group.add_mutually_exclusive_group()
    add_constants(offset, "gauge_offset")
    offset.add_argument(
        "--levelling",
        nargs=4,
        type=number,
        metavar=("B1", "B1", "B2", "B2"),
        help="the offset from staff readings, two at the hatch and two at the flange, mm",
    )
    group.add_argument(
        "--sensor-height",
        nargs="+",
        type=within("0", "5000"),
        default=[Fixed(0)],
        metavar="L",
        help="of the pressure transmitter above the bottom's edge, mm (default: 0)",
    )
    group.add_argument(
        "--datum-height",
        type=within("-1000", "1000"),
        default=Fixed(0),
        metavar="F",
        help="of the dip point above the bottom's edge, mm; negative below it (default: 0)",
    )
    add_product(parser)
    add_constants(parser.add_argument_group("error limits"), *(n for n in _CONSTANTS if n.endswith("_error")))
    _add_analysis(parser)
    command_line.add_options(parser)


def _add_analysis(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "net mass", "An error is one absolute value, or the test method's R r [tests, 2 if left out]."
    )
    for name, text in (
        ("water", "%% by mass"),
        ("impurities", "%% by mass; for ГОСТ 26976 the most that the specification allows"),
        ("salts", "chloride salts, mg/dm³"),
    ):
        group.add_argument(f"--{name}", type=within("0", "100000"), metavar="W", help=text)
        group.add_argument(f"--{name}-error", nargs="+", type=within("0", "10000"), metavar="E")
    group.add_argument("--water-volume", type=within("0", "100"), metavar="W", help="%% by volume (26976)")
    group.add_argument("--water-density", type=number, metavar="D", help="kg/m³ (26976; default: 1000)")
    group.add_argument("--water-density-error", type=within("0", "50"), metavar="E", help="(default: 0.5)")
