"""`flowcomp calc massmeter`: mass from a mass meter's pulses."""

import argparse

from flowcomp.metrology.k_factor import pulses_per_tonne
from flowcomp.metrology.mass import mass_from_pulses
from flowcomp_tools.calc.common.options import add_calculation, forbid, require
from flowcomp_tools.calc.common.worksheet import Worksheet
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.options import add_json, number, within


def register(subparsers: Subparsers) -> None:
    parser = add_calculation(
        subparsers,
        "massmeter",
        "mass from a mass meter's pulses, and its K-factor from its settings (МП 0770)",
        "--pulses 1800000 --k-factor 72000 --meter-factor 1,0004",
        "--pulses 1800000 --frequency 10000 --flow 500",
    )
    parser.add_argument("--pulses", required=True, type=within("0", "1e15"), metavar="N", help="counted")
    parser.add_argument("--k-factor", type=within("1", "100000000"), metavar="K", help="pulses per tonne")
    parser.add_argument("--frequency", type=number, metavar="F", help="Hz at --flow, in place of --k-factor")
    parser.add_argument("--flow", type=number, metavar="Q", help="t/h at --frequency")
    parser.add_argument(
        "--meter-factor", type=within("0.8", "1.2"), default="1", metavar="MF", help="(default: 1)"
    )
    add_json(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    k_factor = args.k_factor
    if k_factor is None:
        require(args, "Without --k-factor, the meter", ["frequency", "flow"])
        k_factor = pulses_per_tonne(args.frequency, args.flow)
    else:
        forbid(args, "With --k-factor, the meter", ["frequency", "flow"])
    mass = mass_from_pulses(args.pulses, k_factor, args.meter_factor)
    sheet = Worksheet()
    sheet.add("k_factor", "K-factor", k_factor, 3, "pulses/t")
    sheet.mass("mass_kg", "Mass", mass)
    sheet.print(args.json)
