"""`flowcomp calc tank`: the mass in a tank at one gauging."""

import argparse

from flowcomp.fixed import Fixed
from flowcomp.metrology.tank import errors
from flowcomp.metrology.tank.ballast import Net
from flowcomp.metrology.tank.gauging import gauge
from flowcomp.metrology.tank.inputs import Tank
from flowcomp.metrology.tank.least_change import LeastChange, level_ratios
from flowcomp.metrology.tank.stock import Stock
from flowcomp.storage.tank_table import TankTable
from flowcomp_tools.calc.common import tank_arguments, tank_options
from flowcomp_tools.calc.common.tank_worksheet import TankWorksheet, in_air
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.options import add_json


def register(subparsers: Subparsers) -> None:
    summary = "the mass in a tank, its error limit, and the least transfer that can be measured"
    parser = subparsers.add_parser("tank", help=summary, description=summary)
    tank_options.add_readings(parser.add_argument_group("the readings"))
    tank_options.add_tank(parser)
    add_json(parser)
    parser.set_defaults(run=run)


def _least_changes(sheet: TankWorksheet, tank: Tank, table: TankTable, stock: Stock) -> None:
    large = errors.large_mass(tank.standard)
    for name, sign in (("receipt", 1), ("delivery", -1)):
        least = LeastChange(tank, table, stock, sign)
        for _ in least.search():
            pass
        sheet.values[f"least_{name}_mm"] = least.change
        sheet.values[f"least_large_{name}_mm"] = least.large_change
        text = f"{least.change} mm" if least.change else "none meets the limit"
        if least.has_gap:
            more = f"{least.large_change} mm" if least.large_change else "none meets the limit"
            text += f"; from {large // 1000} t on, {more}"
        sheet.rows.append((f"Least {name}", text))
    if tank.standard == "8.788" and not tank.by_pressure():
        density_error = 100 * tank.density_error / stock.density.measured
        ratios = level_ratios(tank, stock.level, density_error, errors.permitted("8.788", Fixed(large)))
        if ratios:
            sheet.add("annex_a_f", "F of annex А", ratios[0], 4)
            sheet.add("annex_a_n", "N of annex А", ratios[1], 4)


def run(args: argparse.Namespace) -> None:
    tank = tank_arguments.tank(args)
    reading = tank_arguments.reading(args, tank)
    analysis = tank_arguments.analysis(args, tank)
    sheet = TankWorksheet()
    table = tank_arguments.table(args, sheet.warnings)
    stock = gauge(tank, table, reading)
    error = errors.stock_error(tank, stock)
    sheet.method(tank)
    sheet.stock(tank, stock)
    sheet.error(error)
    found = stock.marks
    if analysis and error:
        net = Net(tank, analysis, stock.mass.rounded(0), error, stock, None)
        sheet.net(net, in_air(tank, Fixed(1), stock.density))
        found |= net.marks
    sheet.trade(tank, found)
    _least_changes(sheet, tank, table, stock)
    sheet.assumed(args, tank)
    sheet.marks(found)
    sheet.print(args.json)
