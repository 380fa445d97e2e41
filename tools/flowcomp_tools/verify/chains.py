"""Follows each archive's running hash, from the anchor before its oldest record to the device's last hash."""

from collections.abc import Iterator

from flowcomp.metering.succession import REPLACED
from flowcomp.storage.codec import decode
from flowcomp.storage.journal import KEEP, LINK, link
from flowcomp_tools.downloads.records import ARCHIVES, Download
from flowcomp_tools.usb.dumps import payload
from flowcomp_tools.verify.findings import Finding, name_of

_UNCHAINED_RELEASE = "1.0.0"
_SURE_BYTES = 230_000  # less than the 31 whole segments that a device keeps when its flash is short


def hashes(download: Download, archive: str) -> dict[int, bytes]:
    """The running hash after each number, where the records give it. Those of 1.0.0 start from zeros."""
    snapshot = download.snapshot.values
    span, anchors = snapshot["archives"][archive], download.anchors.get(archive, {})
    found = {0: bytes(LINK)} | {number - 1: anchor for number, anchor in anchors.items()}
    if snapshot["heads"] is None:
        found[span["first"] - 1] = bytes(LINK)
    for record in download.archives[archive]:
        data = payload(record.frame)
        if archive == "tickets" and record.values:
            found[record.number - 1] = data[:LINK]
        previous = anchors.get(record.number) or found.get(record.number - 1)
        if previous and record.values:
            found[record.number] = link(archive, previous, record.number, data)
    if span["first"] > span["last"]:
        found[span["last"]] = head(download, archive) or bytes(LINK)
    return found


def head(download: Download, archive: str) -> bytes | None:
    """As the device stated it. 1.0.0 has one for its tickets only."""
    snapshot = download.snapshot.values
    if archive == "tickets":
        return bytes.fromhex(snapshot["chain_head"])
    return None if snapshot["heads"] is None else bytes.fromhex(snapshot["heads"][archive])


def check_chains(download: Download) -> Iterator[Finding]:
    snapshot = download.snapshot.values
    if snapshot["heads"] is not None:
        for archive in ARCHIVES:
            yield from _check_chain(download, archive) if archive != "tickets" else ()
    elif snapshot["version"] != _UNCHAINED_RELEASE:
        yield Finding("snapshot", 1, "chain", "the archives' hashes have been taken out of it.")


def _check_chain(download: Download, archive: str) -> Iterator[Finding]:
    """A record that is missing or damaged has its own finding, and its segment cannot be followed."""
    span = download.snapshot.values["archives"][archive]
    anchors, worked_out = download.anchors.get(archive, {}), hashes(download, archive)
    held = {record.number for record in download.archives[archive] if record.values}
    if span["first"] in held and span["first"] not in anchors:
        message = "the hash before it is missing from the file, or damaged on the device."
        yield Finding(archive, span["first"], "chain", message)
    if anchors.get(1, bytes(LINK)) != bytes(LINK):
        yield Finding(archive, 1, "chain", "it refers to an earlier record, and there is none.")
    start = span["first"]
    for number, stated in sorted((anchors | {span["last"] + 1: head(download, archive)}).items()):
        if number - 1 in held and worked_out.get(number - 1, stated) != stated:
            message = f"the device's hash does not fit {name_of(archive, start, number - 1)}: one is changed."
            yield Finding(archive, start, "chain", message)
        start = max(start, number)


def origins(download: Download) -> dict[str, int]:
    """Where each archive begins on this board. A replacement's entry says so, while it is kept."""
    snapshot = download.snapshot.values
    for record in reversed(download.archives["sealed"]):
        if record.values and record.values["what"] == REPLACED:
            return dict(decode(payload(record.frame))[5])
    stated: dict[str, int] = snapshot["origins"]
    span = snapshot["archives"]["sealed"]
    return stated if stated and stated["sealed"] < span["first"] <= span["last"] else {}


def check_depth(download: Download) -> Iterator[Finding]:
    """A chain holds when its oldest records are cut off, but a device drops them early only for room."""
    begins = origins(download)
    for archive, span in download.snapshot.values["archives"].items():
        oldest = max(begins.get(archive, 1), span["last"] - KEEP[archive] + 1)
        held = {record.number: len(record.frame) for record in download.archives[archive] if record.values}
        if span["first"] > oldest and sum(held.values()) < _SURE_BYTES:
            removed = name_of(archive, oldest, span["first"] - 1)
            message = f"a device keeps its last {KEEP[archive]}, but these are gone: {removed}."
            yield Finding(archive, oldest, "numbering", message)
