"""`flowcomp calc mass`: mass and standard volume from a metered volume and a density."""

import argparse

from flowcomp.fixed import Fixed
from flowcomp.metrology.hydrometer import glass_corrected
from flowcomp.metrology.linear import linear_liquid
from flowcomp.metrology.liquid import Liquid
from flowcomp.metrology.mass import Quantity, mass_at_base, mass_at_meter
from flowcomp.metrology.reduction import from_observed
from flowcomp.metrology.tables import mass_by_tables
from flowcomp.metrology.tank.air import weight_in_air
from flowcomp_tools.calc.common.options import add_calculation, add_reduction, forbid, require
from flowcomp_tools.calc.common.worksheet import BASE_NAMES, METHOD_NAMES, Worksheet
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.errors import ToolError
from flowcomp_tools.options import add_json, number, within

_LINEAR = {"gost8595": "ГОСТ Р 8.595 (8)", "gost26976": "ГОСТ 26976 (1)"}


def register(subparsers: Subparsers) -> None:
    parser = add_calculation(
        subparsers,
        "mass",
        "mass and standard volume from a metered volume and a density (МИ 3241)",
        "--volume 150 --temp 25 --density 715,4 --density-temp 15",
        "--volume 150 --temp 25 --density 709 --density-temp 22 --hydrometer 15 --tables",
        "--volume 150 --temp 25 --density 709 --density-temp 22 --form gost8595 --beta 0,00123",
    )
    gauge = "MPa gauge (default: 0)"
    parser.add_argument(
        "--volume", required=True, type=within("0", "1e12"), metavar="V", help="m³ through the meter"
    )
    parser.add_argument("--temp", required=True, type=number, metavar="T", help="°C in the meter")
    parser.add_argument("--pressure", type=number, default="0", metavar="P", help=f"in the meter, {gauge}")
    parser.add_argument("--density", required=True, type=number, metavar="D", help="kg/m³ as measured")
    parser.add_argument("--density-temp", required=True, type=number, metavar="T", help="°C of that density")
    parser.add_argument(
        "--density-pressure", type=number, default="0", metavar="P", help=f"of that density, {gauge}"
    )
    add_reduction(parser)
    way = parser.add_mutually_exclusive_group()
    way.add_argument("--tables", action="store_true", help="as by hand, with tables 53B/54B or 59B/60B")
    way.add_argument(
        "--form",
        choices=("base", "meter", *_LINEAR),
        help="volume and density both at the base (default); the density at the meter's conditions;"
        " or a linear form, which takes --beta and --gamma in place of --method and --group",
    )
    parser.add_argument(
        "--beta",
        type=within("0.0001", "0.003"),
        metavar="B",
        help="volume expansion, 1/°C (default: table А.1 of ГОСТ Р 8.595)",
    )
    parser.add_argument("--gamma", type=within("0", "0.02"), metavar="G", help="compressibility, 1/MPa")
    add_json(parser)
    parser.set_defaults(run=run)


def _by_tables(args: argparse.Namespace, density: Fixed, sheet: Worksheet) -> Quantity:
    if args.pressure or args.density_pressure:
        raise ToolError("The tables have no correction for pressure. Leave out --tables or the pressures.")
    if (args.method, args.group) != ("d1250", "products"):
        raise ToolError("The B tables are ASTM D1250's for refined products. Leave out --method and --group.")
    sheet.rows.append(("Method", "tables 53B and 54B" if args.base == "15" else "tables 59B and 60B"))
    return mass_by_tables(args.volume, args.temp, density, args.density_temp, args.base)


def _linear(args: argparse.Namespace, measured: tuple[int, int, int], sheet: Worksheet) -> Liquid:
    if args.method != "d1250":
        raise ToolError("A linear form takes the place of --method. Leave out one of them.")
    if max(args.pressure, args.density_pressure) > 0:
        require(args, "A linear form under pressure", ["gamma"])
    beta, gamma = (value.scaled(9) if value else 0 for value in (args.beta, args.gamma))
    liquid = linear_liquid(args.form, *measured, beta, gamma)
    sheet.rows.append(("Method", _LINEAR[args.form]))
    sheet.add("beta", "β", Fixed.from_scaled(liquid.beta, 9), 6, "1/°C")
    if not beta:
        sheet.warnings.append("β is from table А.1 of ГОСТ Р 8.595, which is meant for errors. Give --beta.")
    return liquid


def _by_formulas(args: argparse.Namespace, density: Fixed, sheet: Worksheet) -> Quantity:
    measured = density.scaled(6), args.density_temp.scaled(6), args.density_pressure.scaled(6)
    if args.form in _LINEAR:
        liquid = _linear(args, measured, sheet)
    else:
        liquid = from_observed(args.method, args.group, *measured)
        sheet.rows.append(("Method", f"{METHOD_NAMES[args.method]}, {args.group}"))
    sheet.warn_about(liquid, args.pressure, args.density_pressure)
    formula = mass_at_meter if args.form == "meter" else mass_at_base
    return formula(liquid, args.volume, args.temp, args.pressure, args.base)


def run(args: argparse.Namespace) -> None:
    if args.form not in _LINEAR:
        forbid(args, "Any --form but gost8595 and gost26976", ["beta", "gamma"])
    density = args.density
    if args.hydrometer:
        density = glass_corrected(density, args.density_temp, args.hydrometer)
    sheet = Worksheet()
    calculate = _by_tables if args.tables else _by_formulas
    quantity = calculate(args, density, sheet)
    base = BASE_NAMES[args.base]
    sheet.values["base"] = args.base
    sheet.add("density_base", f"Density at {base}", quantity.density_base, 1 if args.tables else 3, "kg/m³")
    sheet.add("ctpl_rounded", "Volume factor", quantity.factor, 4 if args.tables else 5)
    sheet.add("volume_base_m3", f"Volume at {base}", quantity.volume_base, 3, "m³")
    sheet.add("mass_kg", "Mass", Fixed(quantity.mass_kg), 0, "kg")
    at_15 = calculate(argparse.Namespace(**vars(args) | {"base": "15"}), density, Worksheet())
    sheet.mass(
        "weight_in_air_kg", "Weight in air", weight_in_air(Fixed(quantity.mass_kg), at_15.density_base)
    )
    sheet.print(args.json)
