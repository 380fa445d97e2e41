"""`flowcomp calc net`: the net mass of a metered batch, and its error limit."""

import argparse

from flowcomp.fixed import Fixed
from flowcomp.metrology import budget, net, net_error
from flowcomp.metrology.error_limit import Budget
from flowcomp.metrology.net_26976 import net_volumetric
from flowcomp_tools.calc.common.options import add_calculation, forbid, require, share_error
from flowcomp_tools.calc.common.worksheet import Worksheet
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.options import add_json, flag, number, within

_ZERO = Fixed(0)
# The terms of the gross mass that ГОСТ 26976 (11) takes one by one.
_GROSS_TERMS = ("volume_error", "density_error_percent", "temp_error_percent", "computer_error")
_ONLY_26976 = (*_GROSS_TERMS, "water_density_error", "pressure_factor")
_SHARE_ERRORS = ("water_error", "salts_error", "impurities_error")


def register(subparsers: Subparsers) -> None:
    parser = add_calculation(
        subparsers,
        "net",
        "the mass less water, salts and impurities, and its error limit",
        "--mass 100000 --water 0,5 --impurities 0,02",
        "--mass 100000 --group crude --density 850 --water 0,5 --salts 100 \\\n"
        "    --mass-error 0,25 --water-error 0,2 0,1 --salts-error 10",
    )
    percent = within("0", "10")
    add = parser.add_argument
    add("--mass", required=True, type=within("0", "1e15"), metavar="KG", help="gross")
    add("--density", type=number, metavar="D", help="of the wet oil, kg/m³; for --water-volume and --salts")
    water = parser.add_mutually_exclusive_group()
    water.add_argument("--water", type=number, metavar="W", help="%% by mass")
    water.add_argument("--water-volume", type=number, metavar="W", help="%% by volume")
    add("--water-density", type=number, metavar="D", help="kg/m³; for --water-volume")
    add("--salts", type=number, metavar="S", help="chloride salts, mg/dm³")
    add("--impurities", type=number, metavar="W", help="%% by mass; for 26976, the specification's limit")
    add(
        "--standard",
        choices=("8.788", "26976"),
        default="8.788",
        help="measured shares by ГОСТ Р 8.788 (default), or ГОСТ 26976 (9), which halves --impurities",
    )
    add("--pressure-factor", type=within("0.8", "1.2"), metavar="F", help="1 + γ·δp (26976; default: 1)")
    add(
        "--group",
        choices=("products", "crude", "lubes"),
        default="products",
        help="sets the permitted error (default: products)",
    )
    add = parser.add_argument_group(
        "error limit",
        "A share's error is in the share's unit: one value, or the method's\nR r [tests, 2 if left out].",
    ).add_argument
    add("--mass-error", type=percent, metavar="E", help="of the gross mass, %% (8.788)")
    for name in _SHARE_ERRORS:
        add(flag(name), nargs="+", type=within("0", "10000"), metavar="E")
    for name in _GROSS_TERMS:
        add(flag(name), type=percent, metavar="E", help="as in calc error, %% (26976)")
    add("--water-density-error", type=within("0", "50"), metavar="E", help="kg/m³ (26976)")
    add_json(parser)
    parser.set_defaults(run=run)


def _share_error(args: argparse.Namespace, name: str, share: Fixed | None) -> Fixed:
    if share is None:
        forbid(args, f"Without --{name}, the error limit", [f"{name}_error"])
        return _ZERO
    return share_error(args, name)


def _by_mass(args: argparse.Namespace, water: Fixed, salts: Fixed) -> tuple[Fixed, Fixed]:
    """Water and salts, or their errors, from the options' units to percent by mass."""
    if args.water_volume is not None:
        water = net.water_by_mass(water, args.water_density, args.density)
    return water, _ZERO if args.salts is None else net.salts_by_mass(salts, args.density)


def _budget(args: argparse.Namespace, ballast: Fixed, permitted: Fixed) -> Budget:
    water = _share_error(args, "water", args.water if args.water_volume is None else args.water_volume)
    salts = _share_error(args, "salts", args.salts)
    if args.standard == "8.788":
        require(args, "The error limit", ["mass_error"])
        impurities = _share_error(args, "impurities", args.impurities)
        return net_error.net_error(
            args.mass_error, ballast, *_by_mass(args, water, salts), impurities, permitted
        )
    require(args, "The error limit", (*_GROSS_TERMS, "water_density_error"))
    gross = budget.mass_relative_error(*(getattr(args, name) for name in _GROSS_TERMS))
    shares = net_error.Ballast(args.water_volume, args.water_density, (args.salts or _ZERO) / 1000)
    errors = net_error.Ballast(water, args.water_density_error, salts / 1000)
    return net_error.net_volumetric_error(gross, args.density, shares, errors, permitted)


def _check(args: argparse.Namespace) -> None:
    if args.standard == "26976":
        forbid(args, "ГОСТ 26976", ["water", "mass_error", "impurities_error"])
        require(args, "ГОСТ 26976", ["water_volume"])
    else:
        forbid(args, "ГОСТ Р 8.788", _ONLY_26976)
    if args.water_volume is None:
        forbid(args, "Without --water-volume, the net mass", ["water_density"])
    else:
        require(args, "--water-volume", ["water_density", "density"])
    if args.salts is not None:
        require(args, "--salts", ["density"])


def run(args: argparse.Namespace) -> None:
    _check(args)
    water, salts = _by_mass(args, args.water_volume or args.water or _ZERO, args.salts or _ZERO)
    impurities = args.impurities or _ZERO
    ballast = net.ballast_percent(water, salts, impurities)
    if args.standard == "26976":
        mass = net_volumetric(args.mass, water, salts, impurities, args.pressure_factor or Fixed(1))
    else:
        mass = net.net_mass(args.mass, ballast)
    sheet = Worksheet()
    sheet.add("water_percent", "Water", water, 4, "% by mass")
    sheet.add("salts_percent", "Salts", salts, 4, "% by mass")
    sheet.add("impurities_percent", "Impurities", impurities, 4, "% by mass")
    sheet.add("ballast_kg", "Ballast", args.mass.rounded(0) - mass.rounded(0), 0, "kg")
    sheet.mass("net_mass_kg", "Net mass", mass)
    if any(value is not None for name, value in vars(args).items() if "_error" in name):
        sheet.budget("Error limit", _budget(args, ballast, net_error.permitted_net(args.group, mass)), "net_")
    sheet.print(args.json)
