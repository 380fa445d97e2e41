"""`flowcomp calc tanker`: the mass in a road tanker filled to its mark."""

import argparse

from flowcomp.fixed import Fixed
from flowcomp.metrology.tank.vehicles import TankerLoad, marked_volume
from flowcomp_tools.calc.common import tank_arguments, tank_options
from flowcomp_tools.calc.common.tank_worksheet import TankWorksheet, in_air
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.options import add_json, number, within


def register(subparsers: Subparsers) -> None:
    summary = "the mass in a road tanker of fixed capacity, and its error limit (ГОСТ Р 8.595)"
    parser = subparsers.add_parser("tanker", help=summary, description=summary)
    parser.add_argument(
        "--capacity", required=True, type=number, metavar="V", help="to the mark at 20 °C, m³"
    )
    parser.add_argument(
        "--above-mark", type=number, default=Fixed(0), metavar="H", help="mm; negative below the mark"
    )
    parser.add_argument("--neck-diameter", type=number, default=Fixed(0), metavar="D", help="mm")
    parser.add_argument("--route", choices=("lab", "in-tank", "linear"), help="as for `calc tank`")
    tank_options.add_readings(parser, "temp", "density", "density-temp")
    tank_options.add_constants(parser, "wall_expansion")
    tank_options.add_product(parser)
    limits = parser.add_argument_group("error limits")
    limits.add_argument(
        "--capacity-error",
        dest="table_error",
        type=within("0", "10"),
        metavar="E",
        help="of the capacity, %% (default: 0.4)",
    )
    tank_options.add_constants(limits, "density_error", "temp_error", "density_temp_error", "computer_error")
    add_json(parser)
    parser.set_defaults(run=run, standard="8.595")


def run(args: argparse.Namespace) -> None:
    tank = tank_arguments.tank(args)
    if args.table_error is None:
        tank.table_error = Fixed("0.4")
    marked = marked_volume(args.capacity, args.above_mark, args.neck_diameter)
    load = TankerLoad(tank, marked, tank_arguments.reading(args, tank))
    sheet = TankWorksheet()
    sheet.method(tank)
    sheet.add("marked_volume_m3", "Capacity to the level", marked, 3, "m³")
    sheet.product(tank, load.density, load.volume, load.volume_base)
    sheet.mass("mass_kg", "Gross mass", load.mass)
    sheet.in_air(in_air(tank, load.mass, load.density))
    sheet.error(load.error)
    sheet.assumed(args, tank, "capacity")
    sheet.marks(load.density.marks)
    sheet.print(args.json)
