"""Checks that need no arithmetic: CRCs, the values beside the frames, the numbering, the hash chain."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from flowcomp.storage.journal import LINK
from flowcomp.text import quoted
from flowcomp_tools.downloads.file import readable
from flowcomp_tools.downloads.records import ADDED, Download, Record, Values
from flowcomp_tools.output import to_json
from flowcomp_tools.verify.findings import Finding, name_of


def check_frames(download: Download) -> Iterator[Finding]:
    for archive, records in {"snapshot": [download.snapshot], **download.archives}.items():
        for record in records:
            if record.fault:
                yield Finding(archive, record.number, "frame", record.fault)
            elif record.stated is not None:
                decoded = {"number": record.number, "values": readable(record.values)}
                if archive == "snapshot" and record.values["heads"] is None:
                    decoded["values"] = _as_first_stated(readable(record.values), record.stated)
                if difference := _difference(record.stated, decoded, ""):
                    yield Finding(archive, record.number, "values", difference)


def _as_first_stated(values: Values, stated: Any) -> Values:
    """A file of version 1 does not name what was added later."""
    if isinstance(stated["values"], dict) and "origins" not in stated["values"]:
        spans = {name: span for name, span in values["archives"].items() if name not in ADDED}
        return values | {"archives": spans, "origins": None, "initial": None}
    return values


def _difference(stated: object, decoded: object, where: str) -> str | None:
    """A key that a later release has added decodes as None, and an older file may lack it."""
    if isinstance(stated, dict) and isinstance(decoded, dict):
        parts = [(key, stated.get(key), decoded.get(key)) for key in decoded | stated]
    elif isinstance(stated, list) and isinstance(decoded, list) and len(stated) == len(decoded):
        parts = [(str(at), *pair) for at, pair in enumerate(zip(stated, decoded, strict=True))]
    elif stated == decoded:
        return None
    else:
        name = quoted(where.removeprefix(".values").lstrip(".") or "values")
        return f"the file gives {name} as {_short(stated)}, but the frame holds {_short(decoded)}."
    return next(
        filter(None, (_difference(ours, theirs, f"{where}.{key}") for key, ours, theirs in parts)), None
    )


def _short(value: object) -> str:
    if isinstance(value, list | dict):
        return f"{len(value)} items"
    return quoted(value) if isinstance(value, str) else to_json(value)[:40]


def check_numbering(download: Download) -> Iterator[Finding]:
    for archive, records in download.archives.items():
        yield from _numbering(archive, records, **download.snapshot.values["archives"][archive])


def _numbering(archive: str, records: list[Record], first: int, last: int) -> Iterator[Finding]:
    def missing(low: int, high: int) -> Finding:
        message = f"missing from the file, or damaged on the device: {name_of(archive, low, high)}."
        return Finding(archive, low, "numbering", message)

    expected = first
    for record in records:
        if not expected <= record.number <= last:
            message = f"it is repeated, out of order, or outside the device's {first} to {last}."
            yield Finding(archive, record.number, "numbering", message)
            continue
        if record.number > expected:
            yield missing(expected, record.number - 1)
        expected = record.number + 1
    if expected <= last:
        yield missing(expected, last)


def check_chain(download: Download) -> Iterator[Finding]:
    tickets, snapshot = download.values("tickets"), download.snapshot.values
    if tickets and tickets[0]["number"] == 1 and tickets[0]["previous_hash"] != bytes(LINK).hex():
        yield Finding("tickets", 1, "chain", "it refers to an earlier ticket, and there is none.")
    head = {"number": snapshot["archives"]["tickets"]["last"] + 1, "previous_hash": snapshot["chain_head"]}
    for ticket, following in pairwise([*tickets, head]):
        if following["number"] == ticket["number"] + 1 and following["previous_hash"] != ticket["hash"]:
            witness = "the device" if following is head else f"ticket {following['number']}"
            message = f"its hash is {ticket['hash']}, but {witness} vouches for {following['previous_hash']}."
            yield Finding("tickets", ticket["number"], "chain", message)
