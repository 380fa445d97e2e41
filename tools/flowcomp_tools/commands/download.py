"""`flowcomp download`: copy a device's archives to a file."""

import argparse
import sys
from pathlib import Path

from flowcomp_tools.cli import Subparsers
from flowcomp_tools.downloads import file
from flowcomp_tools.downloads.fetch import fetch_download
from flowcomp_tools.files import outfile
from flowcomp_tools.usb import connection
from flowcomp_tools.verify import chains, frames, history


def register(subparsers: Subparsers) -> None:
    summary = "copy tickets, periods, provings, alarms and the audit trail to a JSON file"
    parser = subparsers.add_parser(
        "download", help=summary, description=f"{summary}; needs no login, and metering goes on"
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="the JSON file to write")
    outfile.add_force(parser)
    connection.add_options(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    outfile.check_free(args.file, args.force)
    with connection.connect(args) as link:
        download = fetch_download(link)
    outfile.write(args.file, file.as_json(download))
    counts = ", ".join(f"{name} {len(records)}" for name, records in download.archives.items())
    print(f"Saved to {args.file}: {counts}.")
    if code := history.code_of(download):
        print(f"Its records code is {code}.")
    checks = frames.check_frames, frames.check_numbering, chains.check_chains
    for finding in (finding for check in checks for finding in check(download)):
        print(f"flowcomp: warning: {finding}", file=sys.stderr)
