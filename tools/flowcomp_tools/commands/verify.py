"""`flowcomp verify`: check a download."""

import argparse
from pathlib import Path

from flowcomp.dates import time_text
from flowcomp.text import quoted
from flowcomp_tools.cli import Subparsers
from flowcomp_tools.downloads import file
from flowcomp_tools.downloads.joining import in_order
from flowcomp_tools.downloads.records import MALFORMED, Download
from flowcomp_tools.errors import ToolError
from flowcomp_tools.options import add_encoding, add_json
from flowcomp_tools.output import print_rows, to_json
from flowcomp_tools.verify import batches, comparing, history
from flowcomp_tools.verify.findings import Finding
from flowcomp_tools.verify.verdict import Verdict, verify


def register(subparsers: Subparsers) -> None:
    summary = "check a download's CRCs, chains and sums, and recompute its tickets"
    parser = subparsers.add_parser(
        "verify", help=summary, description=f"{summary}; exits with 1 if a record is wrong"
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="from `flowcomp download`")
    parser.add_argument(
        "--since",
        action="append",
        default=[],
        metavar="FILE|CODE",
        help="an earlier download, or a code from the console's `code`: history must only have been added to",
    )
    parser.add_argument("--strict", action="store_true", help="count what cannot be confirmed as wrong")
    add_encoding(parser)
    add_json(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    download = file.read(args.file, args.encoding)
    codes = [code for code in map(history.read_code, args.since) if code]
    earlier = in_order([_earlier(text, args.encoding) for text in args.since if not history.read_code(text)])
    verdict = verify(download, earlier, codes)
    try:
        own_code = history.code_of(download)
        points = [history.point_of(each) for each in earlier[-1:]]
        points += filter(None, (history.find_code(download, code) for code in codes))
    except MALFORMED:
        raise ToolError(f"{args.file}: it holds values that no device writes. Download again.") from None
    if args.strict:
        verdict = Verdict(verdict.wrong + verdict.unconfirmed, [])
    if args.json:
        result = {
            "passed": not verdict.wrong,
            "chain_head": download.snapshot.values["chain_head"],
            "code": own_code,
            "records": {name: len(records) for name, records in download.archives.items()},
            "wrong": _listed(verdict.wrong),
            "unconfirmed": _listed(verdict.unconfirmed),
        }
        print(to_json(result))
    else:
        _print(download, verdict, own_code, points)
    return int(bool(verdict.wrong))


def _earlier(text: str, encoding: str | None) -> Download:
    if not Path(text).is_file():
        raise ToolError(
            f"--since: {quoted(text)} is neither a file nor a code of five groups of four digits."
        )
    return file.read(Path(text), encoding)


def _added(download: Download, point: history.Point) -> str:
    now = history.point_of(download)
    counts = [f"{name} {now.last[name] - last}" for name, last in point.last.items() if now.last[name] > last]
    masses = [after - before for after, before in zip(now.masses, point.masses, strict=True)]
    counts += [f"line {number} {mass.text(3)} kg" for number, mass in enumerate(masses, 1) if mass]
    return f"Added since, and not vouched for: {', '.join(counts)}." if counts else "Nothing was added."


def _listed(findings: list[Finding]) -> list[dict[str, object]]:
    return [{key: vars(each)[key] for key in ("archive", "number", "check", "message")} for each in findings]


def _print(download: Download, verdict: Verdict, code: str | None, points: list[history.Point]) -> None:
    snapshot = download.snapshot.values
    steady, lab, live = (100 * share for share in (comparing.STEADY, batches.LAB, batches.LIVE))
    print_rows(
        [
            ("Station", quoted(snapshot["station"]) if snapshot["station"] else "unnamed"),
            ("Read at", time_text(snapshot["time"])),
            ("Records", ", ".join(f"{name} {len(records)}" for name, records in download.archives.items())),
            ("Last ticket's hash", snapshot["chain_head"]),
            ("Records code", code or "none: 1.0.0 chains only its tickets"),
            ("Tolerance", f"none in sums; in tickets {steady} % if all conditions were entered,"),
            ("", f"{lab} % with measured temperature or pressure, {live} % with a densitometer"),
        ]
    )
    for label, findings in (("Not confirmed", verdict.unconfirmed), ("WRONG", verdict.wrong)):
        for finding in findings:
            print(f"{label}: {finding}")
    if not verdict.wrong:
        broken = any(finding.check == "history" for finding in verdict.unconfirmed)
        scope = "Where the archives link up, history" if broken else "History"
        for point in points:
            print(f"{scope} was only added to since {time_text(point.time)}. {_added(download, point)}")
        if not points:
            print(
                "A file rewritten as a whole would pass too. To rule that out, give --since a code or a file."
            )
    if verdict.wrong:
        print(f"FAILED. The first wrong record is {verdict.wrong[0]}")
    elif verdict.unconfirmed:
        print(f"PASSED: nothing is wrong; not confirmed, as listed above: {len(verdict.unconfirmed)}.")
    else:
        print("PASSED: CRCs, values, numbering, chains, sums and recomputed tickets all agree.")
