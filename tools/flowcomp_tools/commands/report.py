"""`flowcomp report`: the papers to sign, a journal, XLSX and CSV files, from a download."""

import argparse
import re
import sys
from collections.abc import Callable
from pathlib import Path

from flowcomp.text import Refusal, Text, quoted
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.downloads import file
from flowcomp_tools.downloads.joining import in_order, joined
from flowcomp_tools.downloads.records import MALFORMED, Download
from flowcomp_tools.errors import ToolError
from flowcomp_tools.files import outfile
from flowcomp_tools.options import add_encoding
from flowcomp_tools.papers import pages, workbook
from flowcomp_tools.papers.balance import Balance
from flowcomp_tools.papers.entries import Entry
from flowcomp_tools.papers.report import report, spans_of
from flowcomp_tools.papers.source import Downloaded
from flowcomp_tools.proving.archived import proving_page
from flowcomp_tools.reports import sheets
from flowcomp_tools.reports.pages import journal_page
from flowcomp_tools.reports.span import Span, read_end, read_start
from flowcomp_tools.reports.tables import tables
from flowcomp_tools.usb import dumps
from flowcomp_tools.verify.verdict import Verdict, verify

_MOST_REPORTS = 400  # of one kind in a file: a month of two-hour reports


def register(subparsers: Subparsers) -> None:
    summary = "make the papers to sign, and files for Excel, from a download"
    parser = subparsers.add_parser("report", help=summary, description=summary)
    parser.add_argument("file", type=Path, metavar="FILE", help="from `flowcomp download`")
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="where the files go; made if need be")
    parser.add_argument(
        "--language",
        choices=("en", "ru"),
        default="en",
        help="of the text, and of the Excel that will open the CSV files (default: en)",
    )
    parser.add_argument(
        "--from",
        dest="since",
        type=_date(read_start),
        metavar="DATE",
        help='like 2026-03-01 or "01.03.2026 08:00"',
    )
    parser.add_argument(
        "--to",
        dest="until",
        type=_date(read_end),
        metavar="DATE",
        help="a date without a time includes that day",
    )
    parser.add_argument(
        "--details",
        type=Path,
        metavar="TOML",
        help="a [protocol] section, as in `calc prove --example`, that fills the blanks of proving protocols",
    )
    parser.add_argument(
        "--earlier",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="an earlier download to join to it, such as a replaced board's last; may be repeated",
    )
    parser.add_argument("--supplier", default="", metavar="NAME", help="the party that hands over")
    parser.add_argument("--receiver", default="", metavar="NAME", help="the party that accepts")
    parser.add_argument(
        "--act", type=_numbers, metavar="TICKETS", help="also an acceptance act for these, like 12,15-18"
    )
    parser.add_argument("--act-number", default="", metavar="TEXT", help="the act's own number")
    add_encoding(parser)
    outfile.add_force(parser)
    parser.set_defaults(run=_run)


def _date(read: Callable[[str], int]) -> Callable[[str], int]:
    def checked(text: str) -> int:
        try:
            return read(text)
        except Refusal as refusal:
            raise argparse.ArgumentTypeError(str(refusal)) from None

    return checked


def _numbers(text: str) -> list[range]:
    found = [re.fullmatch(r"([0-9]{1,10})(?:-([0-9]{1,10}))?", part.strip()) for part in text.split(",")]
    ranges = [range(int(each[1]), int(each[2] or each[1]) + 1) for each in found if each]
    if len(ranges) < len(found) or not all(ranges):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a list of tickets, like 12,15-18")
    return ranges


def _chosen(source: Downloaded, ranges: list[range]) -> list[Entry]:
    """Any edition's number names its entry."""
    held = {ticket["number"]: entry for entry in source.all_entries for ticket in entry.editions}
    chosen = {}
    for number in (number for each in ranges for number in each):
        if number not in held:
            raise ToolError(f"--act: the download has no ticket {number} with a quantity.")
        chosen[held[number].first["number"]] = held[number]
    return [chosen[number] for number in sorted(chosen)]


def _papers(source: Downloaded, heading: pages.Heading, verdict: Verdict, whole: Balance) -> dict[str, str]:
    span = whole.asked
    editions = [
        (entry, ticket) for entry in source.entries(span) + whole.misdated() for ticket in entry.editions
    ]
    faults = [(finding.number, finding.fault()) for finding in verdict.wrong if finding.archive == "tickets"]
    editions.sort(key=lambda edition: edition[1]["number"])
    files = {"tickets.html": pages.tickets_page(heading, editions, faults)}
    for kind in ("2hours", "shifts", "days"):
        spans = spans_of(period for period in source.periods(kind, span) if span.holds(period["placed"]))
        reports = [report(source, kind, each, heading.language) for each in spans[-_MOST_REPORTS:]]
        files[f"{kind}.html"] = pages.reports_page(heading, reports, len(spans) - len(reports))
    return files


def _files(download: Download, verdict: Verdict, args: argparse.Namespace) -> dict[str, str | bytes]:
    source, span, language = Downloaded(download), Span(args.since, args.until), args.language
    doubts = [
        Text(
            "The records FAILED verification. The first wrong one: {}",
            "Записи НЕ ПРОШЛИ проверку. Первая неверная: {}",
            finding.text(),
        )
        for finding in verdict.wrong[:1]
    ]
    heading = pages.Heading(source.snapshot, language, args.supplier, args.receiver, doubts)
    act = _chosen(source, args.act) if args.act else None
    files: dict[str, str | bytes] = {"act.html": pages.act_page(heading, act, args.act_number)} if act else {}
    try:
        whole = report(source, "span", span, language)
        made = tables(download, whole.balance)
        logs = [made[name] for name in ("provings", "checks", "alarms", "audit", "sealed")]
        return files | {
            "report.html": pages.reports_page(heading, [whole]),
            **_papers(source, heading, verdict, whole.balance),
            "journal.html": journal_page(download, verdict, made, span, language),
            "report.xlsx": workbook.as_xlsx(
                workbook.period_tables(whole.balance) + logs, language, doubts + whole.cautions
            ),
            **{f"{name}.csv": sheets.as_csv(table, language) for name, table in made.items()},
        }
    except MALFORMED:
        raise ToolError(f"{args.file}: it holds values that no device writes. Download again.") from None


def _run(args: argparse.Namespace) -> int:
    if None not in (args.since, args.until) and args.since >= args.until:
        raise ToolError("--from must come before --to.")
    download = file.read(args.file, None if args.details else args.encoding)
    earlier = in_order([file.read(path) for path in args.earlier])
    verdict = verify(download, earlier)
    download = joined([*earlier, download]) if earlier else download
    span = Span(args.since, args.until)
    files = _files(download, verdict, args)
    for record in download.archives["provings"]:
        if record.values and span.holds(record.values["ended"]):
            page = proving_page(
                record.number, dumps.payload(record.frame), args.language, args.details, args.encoding
            )
            files[f"proving-{record.number}.html"] = page
    args.folder.mkdir(parents=True, exist_ok=True)
    for name in files:
        outfile.check_free(args.folder / name, args.force)
    for name, text in files.items():
        outfile.write(args.folder / name, text)
    print(f"Written to {args.folder}: {', '.join(files)}.")
    if verdict.wrong:
        print(f"flowcomp: the download FAILED verification: {verdict.wrong[0]}", file=sys.stderr)
    return int(bool(verdict.wrong))
