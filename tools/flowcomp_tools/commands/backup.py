"""`flowcomp backup`: save a device's configuration, compare it with a file, or load it."""

import argparse
from collections.abc import Callable
from pathlib import Path

from flowcomp.dates import time_text
from flowcomp.parameters.settings import Settings
from flowcomp.text import Text
from flowcomp_tools.backup import file, tables, transfer
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.downloads.fetch import fetch_snapshot
from flowcomp_tools.errors import ToolError
from flowcomp_tools.files import outfile
from flowcomp_tools.options import add_encoding
from flowcomp_tools.usb import connection


def register(subparsers: Subparsers) -> None:
    summary = "save a device's configuration, compare it with a file, or load it"
    actions = subparsers.add_parser("backup", help=summary, description=summary).add_subparsers(
        title="commands", metavar="COMMAND", required=True
    )

    def add(name: str, run: Callable[[argparse.Namespace], int], summary: str) -> argparse.ArgumentParser:
        parser: argparse.ArgumentParser = actions.add_parser(name, help=summary, description=summary)
        parser.add_argument("file", type=Path, metavar="FILE", help="the backup, a TOML file")
        parser.set_defaults(run=run)
        connection.add_options(parser, login=name == "import")
        return parser

    export = add("export", _export, "write the device's parameters to a file; needs no login")
    export.add_argument("--language", choices=("en", "ru"), default="en", help="of comments (default: en)")
    outfile.add_force(export)
    diff = add("diff", _diff, "show what an import would change; exits with 1 if anything")
    load = add("import", _import, "give the device the file's parameters, all or none")
    load.add_argument("--yes", action="store_true", help="do not ask before applying")
    for parser in (diff, load):
        add_encoding(parser)
        parser.add_argument(
            "--merge", action="store_true", help="keep what the file leaves out, and do not reset it"
        )


def _export(args: argparse.Namespace) -> int:
    outfile.check_free(args.file, args.force)
    with connection.connect(args) as link:
        snapshot = fetch_snapshot(link).values
        settings = transfer.read_settings(link)
        held = tables.fetch(link, settings)
    if snapshot["checksum"] is None:
        raise ToolError("The device has no parameters to save: it is not set up, or they are lost.")
    origin = Text(
        "Read on {} from the board {}, firmware {}.",
        "Считано {} с платы {}, версия ПО {}.",
        time_text(snapshot["time"]),
        snapshot["board"],
        snapshot["version"],
    )
    outfile.write(args.file, file.as_toml(settings, origin, args.language, held))
    print(f"Saved {len(settings.stored)} values to {args.file}. Parameters CRC-32 {settings.checksum():08x}.")
    if held:
        print(f"It holds {len(held)} tank tables.")
    return 0


def _compare(present: Settings, wanted: Settings) -> list[transfer.Difference]:
    changes = transfer.differences(present, wanted)
    if not changes:
        print("The device and the file agree.")
        return changes
    rows = [("Parameter", "Device", "File", "")]
    for change in changes:
        default = "" if change.field.key in wanted.stored else " (default)"
        sealed = "sealed" if change.field.parameter.sealed else ""
        rows.append((change.field.name, change.old, change.new + default, sealed))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    return changes


def _diff(args: argparse.Namespace) -> int:
    values = file.read(args.file, args.encoding)
    with connection.connect(args) as link:
        present = transfer.read_settings(link)
    return int(bool(_compare(present, transfer.wanted(present, values, args.merge))))


def _import(args: argparse.Namespace) -> int:
    backup = file.read_whole(args.file, args.encoding)
    with connection.connect(args) as link:
        present = transfer.read_settings(link)
        wanted = transfer.wanted(present, backup.values, args.merge)
        changes = _compare(present, wanted)
        password = None
        if changes:
            for number, line in enumerate(fetch_snapshot(link).values["lines"], 1):
                if line["batch_opening"]:
                    print(f"Line {number} has an open batch. If this alters it, its ticket will say so.")
            if not args.yes:
                connection.confirm("Apply?")
            password = connection.password(args.user)
            transfer.apply(link, changes, args.user, password)
        found = transfer.read_settings(link) if changes else present
        if lacking := tables.lacking(link, found, backup.tables):
            tables.load(link, lacking, args.user, password or connection.password(args.user))
    others = ", ".join(change.field.name for change in transfer.differences(found, wanted))
    if others:
        raise ToolError(f"Applied, but these were changed on the device meanwhile: {others}.")
    if changes:
        print(f"Applied: {len(changes)} changed. Parameters CRC-32 {found.checksum():08x}.")
    return 0
