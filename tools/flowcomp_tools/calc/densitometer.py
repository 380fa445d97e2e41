"""`flowcomp calc densitometer`: density from a vibrating densitometer's period."""

import argparse

from flowcomp.fixed import Fixed
from flowcomp.metrology.densitometer import NAMES, Densitometer
from flowcomp.metrology.liquid import checked_pressure
from flowcomp_tools.calc.common.options import add_calculation
from flowcomp_tools.calc.common.worksheet import Worksheet
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.options import add_json, number, within

_REQUIRED = ("K0", "K1", "K2")
_LIQUIDS = (470, 1210)  # kg/m³


def register(subparsers: Subparsers) -> None:
    parser = add_calculation(
        subparsers,
        "densitometer",
        "density from the period of a vibrating densitometer of the 7835 kind",
        "--frequency 730 --temp 10 --k0 -1277,53 --k1 -0,299673 --k2 0,00135555 --k18 -1,9e-5 --k19 0,0154",
    )
    signal = parser.add_mutually_exclusive_group(required=True)
    signal.add_argument("--period", type=within("10", "100000"), metavar="US", help="µs")
    signal.add_argument("--frequency", type=within("10", "100000"), metavar="F", help="Hz")
    parser.add_argument("--temp", required=True, type=number, metavar="T", help="°C in the densitometer")
    parser.add_argument("--pressure", type=number, default="0", metavar="P", help="MPa gauge (default: 0)")
    group = parser.add_argument_group("the certificate's coefficients, for µs, °C and bar")
    for name in NAMES:
        needed = name in _REQUIRED
        text = "required" if needed else "(default: 0)"
        group.add_argument(
            f"--{name.lower()}", required=needed, type=number, default="0", metavar="K", help=text
        )
    add_json(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    period = args.period or 1_000_000 / args.frequency
    temp, pressure = args.temp.scaled(6), args.pressure.scaled(6)
    checked_pressure(temp, pressure)
    densitometer = Densitometer([getattr(args, name.lower()) for name in NAMES])
    density = Fixed.from_scaled(densitometer.density(period.scaled(6), temp, pressure), 6)
    sheet = Worksheet()
    sheet.add("period_us", "Period", period.rounded(6), 4, "µs")
    sheet.add("density_observed", f"Density at {args.temp} °C, {args.pressure} MPa", density, 3, "kg/m³")
    if not _LIQUIDS[0] <= density <= _LIQUIDS[1]:
        sheet.warnings.append(
            "No oil has this density. Check the period and the coefficients, or look for air."
        )
    sheet.print(args.json)
