"""Shows that a download only adds to what an earlier download, or a code from the device, vouched for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from flowcomp.fixed import Fixed
from flowcomp.metering import snapshot as device_snapshot
from flowcomp.storage.codec import decode
from flowcomp.storage.journal import KEEP, LINK
from flowcomp_tools.downloads.records import ARCHIVES, Download
from flowcomp_tools.usb.dumps import payload
from flowcomp_tools.verify import chains, sums
from flowcomp_tools.verify.findings import Finding, name_of

# As they may be read off a hand-written log, or typed on a Russian keyboard.
_LOOKALIKES = str.maketrans("OОАВСЕ", "00ABCE", "- ")


@dataclass
class Point:
    """A moment in a device's history."""

    time: int
    last: dict[str, int]
    heads: dict[str, bytes | None]
    masses: list[Fixed]


def read_code(text: str) -> str | None:
    """As the device shows it, or None if this is no code."""
    digits = text.upper().translate(_LOOKALIKES)
    if not re.fullmatch(f"[0-9A-F]{{{2 * device_snapshot.CODE_BYTES}}}", digits):
        return None
    return "-".join(re.findall("....", digits))


def code_of(download: Download) -> str | None:
    """What the device would have shown at that instant. 1.0.0 has none."""
    if download.snapshot.values["heads"] is None:
        return None
    return device_snapshot.code_of(device_snapshot.statement(decode(payload(download.snapshot.frame))))


def point_of(download: Download) -> Point:
    snapshot = download.snapshot.values
    return Point(
        snapshot["time"],
        {name: span["last"] for name, span in snapshot["archives"].items()},
        {name: chains.head(download, name) for name in ARCHIVES},
        [line["totals"]["mass"] for line in snapshot["lines"]],
    )


def find_code(download: Download, code: str) -> Point | None:
    """The code is worked out again from each statement, so nothing else in the file need be trusted."""
    if code == code_of(download):
        return point_of(download)
    for record in download.archives["codes"] + download.archives["sealed"]:
        if record.values and record.values.get("what", "code") == "code":
            time, *_, stated = decode(payload(record.frame))
            if device_snapshot.code_of(stated) == code:
                names = device_snapshot.VOUCHED
                return Point(
                    time,
                    dict(zip(names, stated[0], strict=True)),
                    {name: stated[1][at * LINK : (at + 1) * LINK] for at, name in enumerate(names)},
                    [Fixed.from_scaled(grams, 3) for grams in stated[2]],
                )
    return None


def check_code(download: Download, code: str) -> Iterator[Finding]:
    if point := find_code(download, code):
        yield from _check_point(point, download, f"the code {code}")
    else:
        message = (
            f"nothing in it gives the code {code}. The code is mistyped, another device's, taken without "
            f"a login or after the file, or older than the device's last {KEEP['codes']}; or the records "
            "were changed."
        )
        yield Finding("snapshot", 1, "history", message)


def check_earlier(earlier: Download, later: Download) -> Iterator[Finding]:
    point, begins = point_of(earlier), chains.origins(later)
    for archive in ARCHIVES:
        before = {record.number: record.frame for record in earlier.archives[archive] if record.values}
        for record in later.archives[archive]:
            if record.values and before.get(record.number, record.frame) != record.frame:
                yield Finding(archive, record.number, "history", "it differs in the earlier download.")
                del point.last[archive]
                break
        else:
            if point.heads[archive] is None and begins.get(archive) == point.last[archive] + 1:
                point.heads[archive] = chains.hashes(earlier, archive).get(point.last[archive])
    if later.snapshot.values["sealed_changes"] < earlier.snapshot.values["sealed_changes"]:
        yield Finding("snapshot", 1, "history", "its change counter is below that of the earlier download.")
    if later.snapshot.values["heads"] is None and earlier.snapshot.values["heads"] is not None:
        yield Finding("snapshot", 1, "history", "it has no hashes, and the earlier download has.")
    yield from _check_point(point, later, "the earlier download")


def _check_point(point: Point, later: Download, witness: str) -> Iterator[Finding]:
    snapshot, begins = later.snapshot.values, chains.origins(later)
    for archive, last in point.last.items():
        span, vouched = snapshot["archives"][archive], point.heads[archive]
        if last > span["last"]:
            message = f"{witness} vouches for {name_of(archive, span['last'] + 1, last)}, and it is gone."
            yield Finding(archive, span["last"] + 1, "history", message)
        elif last + 1 < span["first"]:
            replaced = begins.get(archive) == span["first"]
            fate = "stayed on the board that was replaced" if replaced else "the device has dropped since"
            between = name_of(archive, last + 1, span["first"] - 1)
            message = f"no link to {witness}: it needs {between}, which {fate}."
            yield Finding(archive, last + 1, "history", message, wrong=False)
        elif vouched and chains.hashes(later, archive).get(last) != vouched:
            message = f"it, or a record before it, is not what {witness} vouches for."
            yield Finding(archive, last, "history", message)
    for number, (before, line) in enumerate(zip(point.masses, snapshot["lines"], strict=True), 1):
        if line["totals"]["mass"] < before:
            message = f"line {number} stands at {line['totals']['mass']} kg, but {witness} has {before} kg."
            yield sums.break_in_totals(later, "snapshot", 1, message, point.time, snapshot["time"])
