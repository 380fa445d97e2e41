"""`flowcomp replace`: put a new board in the place of a dead one."""

import argparse
from pathlib import Path
from typing import Any

from flowcomp.dates import time_text
from flowcomp.parameters import draft
from flowcomp.parameters.settings import Settings
from flowcomp.text import quoted
from flowcomp_tools.backup import file as backup_file
from flowcomp_tools.backup import legacy, tables, transfer
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.downloads import file
from flowcomp_tools.downloads.fetch import fetch_snapshot
from flowcomp_tools.downloads.records import Download, Values
from flowcomp_tools.errors import ToolError
from flowcomp_tools.options import add_encoding, whole
from flowcomp_tools.output import print_rows
from flowcomp_tools.usb import connection
from flowcomp_tools.verify.verdict import verify

_CALIBRATION = ("reads_4ma", "reads_20ma")  # of the board's own shunts and converters
_MOST_LOST_TICKETS = 100_000


def register(subparsers: Subparsers) -> None:
    summary = "give a new board the parameters, tables, totals and numbers of the one that it replaces"
    parser = subparsers.add_parser(
        "replace", help=summary, description=f"{summary}; needs the metrologist and an open seal"
    )
    parser.add_argument("download", type=Path, metavar="DOWNLOAD", help="the old board's last download")
    parser.add_argument("backup", type=Path, metavar="BACKUP", help="its last backup")
    parser.add_argument(
        "--last-ticket",
        type=whole(0, 0xFFFFFFFF),
        metavar="NUMBER",
        help="the last one that the old board printed, if that was after the download",
    )
    parser.add_argument(
        "--force",
        action="store_true",
        help="go on, and record it, if the download fails verification, the backup is of other parameters, "
        "or the new board has totals of its own",
    )
    parser.add_argument("--yes", action="store_true", help="do not ask before replacing")
    add_encoding(parser)
    connection.add_options(parser, login=True)
    parser.set_defaults(run=_run)


def _doubts(old: Download, saved: Settings, args: argparse.Namespace) -> list[legacy.Note]:
    notes: list[legacy.Note] = []
    advice = "Nothing was changed. If there is no better file, add --force."
    if wrong := verify(old).wrong:
        if not args.force:
            raise ToolError(f"{args.download} fails verification: {wrong[0]} {advice}")
        notes.append(("old records", "failed verification", "taken over as they are"))
    had, has = old.snapshot.values["checksum"], saved.checksum()
    if had != has:
        then = "none" if had is None else f"{had:08x}"
        if not args.force:
            raise ToolError(
                f"The sealed parameters of {args.backup} (CRC-32 {has:08x}) are not those that the board "
                f"had at the download ({then}). {advice}"
            )
        notes.append(("parameters", f"CRC-32 {then}", f"from a backup with CRC-32 {has:08x}"))
    return notes


def _calibration(settings: Settings) -> dict[int, draft.Field]:
    fields = map(draft.field_at, sorted(settings.stored))
    return {
        each.key: each for each in fields if each.section == "loop" and each.parameter.name in _CALIBRATION
    }


def _own_calibration(present: Settings, saved: Settings) -> dict[int, Any]:
    """An input whose two points are the backup's got them from `backup import`, not from a calibrator."""
    fields = _calibration(present) | _calibration(saved)
    own = {each.index for key, each in fields.items() if present.stored.get(key) != saved.stored.get(key)}
    return {key: present.stored[key] for key, each in _calibration(present).items() if each.index in own}


def _own_history(new: Values, args: argparse.Namespace) -> list[legacy.Note]:
    """What would be erased. A station that meters without batches has no ticket to show that it is in use."""
    if new["origins"]:
        raise ToolError(
            "This board has taken another's place already, from another download or --last-ticket, or has "
            "issued tickets since. Nothing was changed. To begin again, see docs/replacing.md."
        )
    masses = [line["totals"]["mass"] for line in new["lines"]]
    if new["archives"]["tickets"]["last"] or not any(mass > 0 for mass in masses):
        return []  # a board with tickets refuses by itself
    counted = ", ".join(mass.text(3) for mass in masses) + " kg"
    if not args.force:
        raise ToolError(
            f"This board has totals of its own, {counted}, which would be erased with all its records. "
            "Nothing was changed. Is it the right board? If that was only a test, add --force."
        )
    return [("this board's own totals", counted, "erased")]


def _last_ticket(old: Download, given: int | None) -> int:
    held: int = old.snapshot.values["archives"]["tickets"]["last"]
    if given is not None and not held <= given <= held + _MOST_LOST_TICKETS:
        raise ToolError(f"--last-ticket: give {held}, the download's last, to {held + _MOST_LOST_TICKETS}.")
    return held if given is None else given


def _show(old: Download, now: int, last_ticket: int, notes: list[legacy.Note]) -> None:
    snapshot = old.snapshot.values
    masses = (line["totals"]["mass"].text(3) for line in snapshot["lines"])
    print_rows(
        [
            ("Station", quoted(snapshot["station"]) if snapshot["station"] else "unnamed"),
            ("Gap", f"{time_text(snapshot['time'])} to {time_text(now)}: its flow is in no total"),
            ("Totals, kg", ", ".join(masses)),
            ("Next ticket", f"{last_ticket + 1}; if the old board printed that one, give --last-ticket"),
            *((what.capitalize(), f"{before} → {after}") for what, before, after in notes),
        ]
    )


def _run(args: argparse.Namespace) -> None:
    old = file.read(args.download)
    backup = backup_file.read_whole(args.backup, args.encoding)
    saved = draft.edited(Settings({}), backup.values)
    last_ticket = _last_ticket(old, args.last_ticket)
    notes = _doubts(old, saved, args) + legacy.losses(old, last_ticket)
    calibration = _calibration(saved)
    loops = ", ".join(dict.fromkeys(str(field.index + 1) for field in calibration.values()))
    if loops:
        notes.append(("loop calibration", f"the old board's, of inputs {loops}", "left out"))
    with connection.connect(args) as link:
        new = fetch_snapshot(link).values
        if new["heads"] is None:
            raise ToolError("The new board runs 1.0.0, which cannot do this. Run `flowcomp deploy` first.")
        origins = {name: last + 1 for name, last in legacy.last_numbers(old, last_ticket).items()}
        resumed = new["origins"] == origins and new["archives"]["tickets"]["last"] == last_ticket
        if not resumed:
            notes += _own_history(new, args)
        present = transfer.read_settings(link)
        kept = {key: value for key, value in saved.stored.items() if key not in calibration}
        wanted = Settings(kept | _own_calibration(present, saved))
        _show(old, new["time"], last_ticket, notes)
        if not args.yes:
            connection.confirm("Replace? This cannot be undone")
        password = connection.password(args.user)
        if resumed:
            print("The board has this history already.")
        else:
            with link.logged_in(args.user, password):
                link.run(*legacy.console_lines(old, last_ticket, notes))
            print("Totals, numbers and chains go on from the download.")
        try:
            if changes := transfer.differences(present, wanted):
                transfer.apply(link, changes, args.user, password)
            if lacking := tables.lacking(link, wanted, backup.tables):
                tables.load(link, lacking, args.user, password)
        except ToolError as error:
            raise ToolError(f"{error} The history is taken over: run this again for the rest.") from None
        checksum = transfer.read_settings(link).checksum()
    print(f"Replaced. Parameters CRC-32 {checksum:08x}. The laboratory's values are the backup's: see `lab`.")
    print("The old board's loop calibration is left out: check the inputs with `flowcomp check-computer`.")
    print(f"Keep {args.download}: `verify --since` and `report --earlier` join it to the new records.")
