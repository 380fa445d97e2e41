"""`flowcomp calc transfer`: the mass received or delivered between two gaugings of a tank."""

import argparse

from flowcomp.metrology.tank.ballast import Net
from flowcomp.metrology.tank.gauging import gauge
from flowcomp.metrology.tank.transfer import Transfer
from flowcomp.text import Refusal
from flowcomp_tools.calc.common import tank_arguments, tank_options
from flowcomp_tools.calc.common.tank_worksheet import TankWorksheet, in_air
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.errors import ToolError
from flowcomp_tools.options import add_json

_ENDS = ("opening", "closing")


def register(subparsers: Subparsers) -> None:
    summary = "the mass received into a tank or delivered from it, and its error limit"
    parser = subparsers.add_parser("transfer", help=summary, description=summary)
    tank_options.add_readings(parser.add_argument_group("readings that hold for both gaugings"))
    for end in _ENDS:
        tank_options.add_readings(parser.add_argument_group(f"the {end} readings"), prefix=f"{end}-")
    tank_options.add_tank(parser)
    add_json(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    tank = tank_arguments.tank(args)
    readings = [tank_arguments.reading(args, tank, f"{end}-") for end in _ENDS]
    if sum(reading.water_level is None for reading in readings) == 1:
        raise ToolError("Give the level of free water for both gaugings: 0 where there is none.")
    analysis = tank_arguments.analysis(args, tank)
    sheet = TankWorksheet()
    table = tank_arguments.table(args, sheet.warnings)
    sheet.method(tank)
    stocks = []
    for end, reading in zip(_ENDS, readings, strict=True):
        try:
            stocks.append(gauge(tank, table, reading))
        except Refusal as refusal:
            raise ToolError(f"{end} gauging: {refusal}") from None
        sheet.part(end, end.title()).stock(tank, stocks[-1])
    transfer = Transfer(tank, *stocks)
    sheet.rows.append(("[Transfer]", ""))
    sheet.word(
        "direction",
        "Direction",
        "received" if transfer.received else "delivered" if transfer.mass else "none",
    )
    sheet.mass("mass_kg", "Gross mass", transfer.mass)
    # Each gauging has its own density, and so its own buoyancy.
    opening, closing = (stock.mass - in_air(tank, stock.mass, stock.density) for stock in stocks)
    weight = transfer.mass - (closing - opening if transfer.received else opening - closing)
    sheet.in_air(weight)
    sheet.error(transfer.error)
    found = transfer.marks
    if analysis and transfer.error:
        net = Net(tank, analysis, transfer.mass, transfer.error, *stocks)
        sheet.net(net, weight / transfer.mass)
        found |= net.marks
    sheet.trade(tank, found)
    sheet.assumed(args, tank)
    sheet.marks(found)
    sheet.print(args.json)
