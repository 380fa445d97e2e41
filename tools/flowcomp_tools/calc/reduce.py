"""`flowcomp calc reduce`: a density to its base and back, with the correction factors."""

import argparse

from flowcomp.fixed import Fixed
from flowcomp.metrology.reduction import reduce
from flowcomp_tools.calc.common.options import add_calculation, add_reduction
from flowcomp_tools.calc.common.worksheet import BASE_NAMES, METHOD_NAMES, Worksheet
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.options import add_json, number


def register(subparsers: Subparsers) -> None:
    parser = add_calculation(
        subparsers,
        "reduce",
        "reduce a density to base conditions, or back, and give CTL, CPL and CTPL",
        "--density 709 --temp 22 --hydrometer 15",
        "--density 843,5 --given base --temp 27,3 --pressure 2,45 --group crude --method r50",
    )
    parser.add_argument("--density", required=True, type=number, metavar="D", help="kg/m³")
    parser.add_argument("--temp", required=True, type=number, metavar="T", help="°C")
    parser.add_argument("--pressure", type=number, default="0", metavar="P", help="MPa gauge (default: 0)")
    parser.add_argument(
        "--given",
        choices=("observed", "base"),
        default="observed",
        help="the density is at --temp and --pressure (default), or at the base",
    )
    add_reduction(parser)
    add_json(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    result = reduce(
        args.density,
        args.temp,
        args.pressure,
        args.given,
        args.group,
        args.base,
        args.method,
        args.hydrometer,
    )
    rounded = result.liquid.at(args.temp.scaled(6), args.pressure.scaled(6)).rounded(args.base)
    conditions = f"{args.temp} °C, {args.pressure} MPa"
    sheet = Worksheet()
    sheet.values |= {"method": args.method, "group": args.group, "base": args.base}
    sheet.rows.append(("Method", f"{METHOD_NAMES[args.method]}, {args.group}"))
    sheet.add("density_base", f"Density at {BASE_NAMES[args.base]}", result.density_base, 3, "kg/m³")
    sheet.add("density_observed", f"Density at {conditions}", result.density_observed, 3, "kg/m³")
    sheet.add("ctl", "CTL", result.ctl, 8)
    sheet.add("cpl", "CPL", result.cpl, 8)
    sheet.add("ctpl", "CTPL", result.ctpl, 8)
    sheet.add("ctpl_rounded", "CTPL for a volume", Fixed.from_scaled(rounded, 5), 5)
    sheet.add("compressibility_per_mpa", "Compressibility", result.compressibility, 8, "1/MPa")
    sheet.warn_about(result.liquid, args.pressure)
    sheet.print(args.json)
