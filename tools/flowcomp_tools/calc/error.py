"""`flowcomp calc error`: the error limit of a metering line, term by term."""

import argparse

from flowcomp.fixed import Fixed
from flowcomp.metrology import budget
from flowcomp.metrology.expansion import table_beta
from flowcomp_tools.calc.common.options import add_calculation, forbid, require
from flowcomp_tools.calc.common.worksheet import Worksheet
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.errors import ToolError
from flowcomp_tools.options import add_json, flag, within

# Least, most, help.
_OPTIONS = {
    "volume_error": ("0", "10", "of the volume meter, %%"),
    "density_error": ("0", "50", "of the density, kg/m³"),
    "density_error_percent": ("0", "10", "of the density, %%, in place of --density-error"),
    "temp_error": ("0", "10", "of the temperature in the meter, °C"),
    "density_temp_error": ("0", "10", "of the temperature of the density, °C"),
    "temp_error_percent": ("0", "10", "that the temperatures give the mass, %% (form relative)"),
    "computer_error": ("0", "1", "of the computer, %%; МИ 3241 allows 0.05"),
    "meter_error": ("0", "10", "of the mass meter, %% (form massmeter)"),
    "density": ("470", "1210", "of the product, kg/m³"),
    "beta": ("0.0001", "0.003", "volume expansion, 1/°C (default: table А.1 of ГОСТ Р 8.595 at --density)"),
    "temp": ("-50", "150", "°C in the meter"),
    "density_temp": ("-50", "150", "°C at which the density is measured"),
}
_DENSITY = ("density", "density_error", "density_error_percent")
_ABSOLUTE = ("volume_error", "temp_error", "density_temp_error", "computer_error", "temp", "density_temp")
# The options that a form needs, and those that it may have.
_FORMS = {
    "base": (_ABSOLUTE, (*_DENSITY, "beta")),
    "meter": (_ABSOLUTE, (*_DENSITY, "beta")),
    "relative": (("volume_error", "temp_error_percent", "computer_error"), _DENSITY),
    "massmeter": (("meter_error",), ()),
}


def register(subparsers: Subparsers) -> None:
    parser = add_calculation(
        subparsers,
        "error",
        "the error limit of a metered mass, term by term, and whether it is permitted",
        "--density 715,4 --temp 25 --density-temp 22 --volume-error 0,15 \\\n"
        "    --density-error 0,5 --temp-error 0,5 --density-temp-error 0,5 --computer-error 0,05",
        "--form relative --volume-error 0,15 --density-error-percent 0,25 \\\n"
        "    --temp-error-percent 0,05 --computer-error 0,05",
    )
    parser.add_argument(
        "--form",
        choices=_FORMS,
        default="base",
        help="volume and density at the base, МИ 3241 (4) (default); the density at the meter's conditions,"
        " МИ 3241 (7) and ГОСТ 26976 (2); every error in percent; or a mass meter",
    )
    for name, (low, high, text) in _OPTIONS.items():
        parser.add_argument(flag(name), type=within(low, high), metavar="X", help=text)
    add_json(parser)
    parser.set_defaults(run=run)


def _density_error(args: argparse.Namespace) -> Fixed:
    if (args.density_error is None) == (args.density_error_percent is None):
        raise ToolError("Give either --density-error in kg/m³ or --density-error-percent.")
    if args.density_error is None:
        return Fixed(args.density_error_percent)
    require(args, "--density-error", ["density"])
    return budget.relative_density_error(args.density_error, args.density)


def _from_absolute(args: argparse.Namespace, sheet: Worksheet) -> None:
    errors = budget.Errors(
        args.volume_error, _density_error(args), args.temp_error, args.density_temp_error, args.computer_error
    )
    if args.beta is None:
        require(args, "Without --beta, table А.1", ["density"])
    beta = args.beta or table_beta(args.density)
    sheet.add("beta", "β", beta, 6, "1/°C" if args.beta else "1/°C, from table А.1 of ГОСТ Р 8.595")
    formula = budget.mass_at_base_error if args.form == "base" else budget.mass_at_meter_error
    sheet.budget("Mass", formula(errors, beta, args.temp, args.density_temp))
    sheet.budget("Standard volume", budget.standard_volume_error(errors, beta), "volume_")


def run(args: argparse.Namespace) -> None:
    needed, optional = _FORMS[args.form]
    who = f"The form '{args.form}'"
    forbid(args, who, (name for name in _OPTIONS if name not in (*needed, *optional)))
    require(args, who, needed)
    sheet = Worksheet()
    if args.form == "massmeter":
        sheet.budget("Mass", budget.mass_meter_error(args.meter_error))
    elif args.form == "relative":
        terms = args.volume_error, _density_error(args), args.temp_error_percent, args.computer_error
        sheet.budget("Mass", budget.mass_relative_error(*terms))
    else:
        _from_absolute(args, sheet)
    sheet.print(args.json)
