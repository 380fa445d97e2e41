"""Reads a table with the hints that the command line gives."""

import argparse
from dataclasses import fields
from pathlib import Path

from flowcomp_tools.options import add_encoding
from flowcomp_tools.tanks import hints, importer


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where the table's file leaves it unclear")
    group.add_argument("--level-unit", choices=hints.LEVEL_UNITS, help="of the table's levels")
    group.add_argument("--volume-unit", choices=hints.VOLUME_UNITS, help="of the table's volumes")
    group.add_argument("--decimal", choices=hints.DECIMAL_MARKS, help="the table's decimal mark")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument("--columns", metavar="LEVEL:VOLUME", help="like A:C or 1:3; side by side, B:C,F:G")
    group.add_argument("--rows", metavar="FIRST-LAST", help="the part of the file that holds this tank")
    add_encoding(group)


def read_table(path: Path, args: argparse.Namespace) -> importer.Table:
    told = {field.name: getattr(args, field.name) for field in fields(hints.Hints)}
    return importer.read_table(path, hints.Hints(**told))
