"""`flowcomp calc weighing`: the mass in a tank car from its gross and tare."""

import argparse

from flowcomp.metrology.tank.vehicles import weighed_mass, weighing_error
from flowcomp_tools.calc.common.tank_worksheet import TankWorksheet
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.options import add_json, number, within


def register(subparsers: Subparsers) -> None:
    summary = "the mass in a road or rail tank car by weighing, and its error limit (ГОСТ Р 8.595)"
    parser = subparsers.add_parser("weighing", help=summary, description=summary)
    error = within("0", "100000")
    parser.add_argument("--gross", required=True, type=number, metavar="KG", help="the loaded car")
    parser.add_argument("--tare", required=True, type=number, metavar="KG", help="the empty car")
    parser.add_argument("--scale-error", required=True, type=error, metavar="KG", help="of one weighing")
    parser.add_argument("--tare-error", type=error, metavar="KG", help="where the empty car's differs")
    parser.add_argument("--in-motion", action="store_true", help="the cars were weighed coupled and moving")
    add_json(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    mass = weighed_mass(args.gross, args.tare)
    tare_error = args.scale_error if args.tare_error is None else args.tare_error
    sheet = TankWorksheet()
    sheet.mass("mass_kg", "Mass of product", mass)
    sheet.error(weighing_error(mass, args.scale_error, tare_error, args.in_motion))
    sheet.print(args.json)
