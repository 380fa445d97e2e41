"""A download in memory: each record's frame, and what the firmware's own decoders read from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from operator import index
from typing import Any

from flowcomp.metering import log_records, period_record, tickets, totals
from flowcomp.metering import snapshot as device_snapshot
from flowcomp.metering.line import SIDES
from flowcomp.metering.periods import KINDS
from flowcomp.storage import frame
from flowcomp.storage.codec import decode
from flowcomp.storage.journal import LINK
from flowcomp.text import Refusal
from flowcomp_tools.errors import ToolError
from flowcomp_tools.proving import archived

Values = dict[str, Any]

ARCHIVES = ("tickets", *KINDS, "provings", "checks", "alarms", "audit", "sealed", "codes")
ADDED = ("sealed", "codes")  # 1.0.0 lacks them
# What a decoder raises for a payload of the wrong shape.
MALFORMED = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, Refusal)


@dataclass
class Record:
    number: int
    frame: bytes
    values: Values  # empty if the frame cannot be read
    fault: str | None = None
    stated: object = None  # the values that a file gives beside the frame


@dataclass
class Download:
    snapshot: Record
    archives: dict[str, list[Record]]
    anchors: dict[str, dict[int, bytes]] = field(default_factory=dict)  # the running hash before a number

    def values(self, archive: str) -> list[Values]:
        return [record.values for record in self.archives[archive] if record.values]

    def periods(self, kind: str) -> list[Values]:
        """The closed ones, and last the open one, with the number that it will have."""
        snapshot = self.snapshot.values
        number = snapshot["archives"][kind]["last"] + 1
        return [*self.values(kind), snapshot["open"][kind] | {"number": number, "open": True}]


def _snapshot(_: int, payload: bytes) -> Values:
    stored = decode(payload)
    time, station, board, version, code, checksum, changes, head, spans, lines, periods = stored[:11]
    chains, origins, initial = stored[11:14] or (None, [], [])
    heads = dict.fromkeys(ARCHIVES, bytes(LINK)) | dict(chains or ()) | {"tickets": head}
    if not (isinstance(time, int) and isinstance(station, str | None)):
        raise TypeError("not a snapshot")
    ranges = {name: {"first": 1, "last": 0} for name in ADDED if chains is None}
    ranges |= {name: {"first": index(first), "last": index(last)} for name, first, last in spans}
    return {
        "time": time,
        "station": station,
        "board": board,
        "version": version,
        "code": code,
        "checksum": checksum,
        "sealed_changes": changes,
        "chain_head": head.hex(),
        "archives": {name: ranges[name] for name in ARCHIVES},
        "lines": [
            {
                "totals": totals.named(registers),
                "apart": dict(zip(SIDES, map(totals.named, sides), strict=False)),
                "batch_opening": totals.named(opening) if opening else None,
            }
            for registers, sides, opening in lines
        ],
        "open": {kind: period_record.from_values(None, periods[at]) for at, kind in enumerate(KINDS)},
        "heads": None if chains is None else {name: heads[name].hex() for name in ARCHIVES},
        "origins": dict(origins),
        "initial": [{"line": line, "day": day, "rise": totals.named(rise)} for line, day, rise in initial],
    } | ({"batch_products": [name and str(name) for name in stored[14]]} if stored[14:] else {})


def _code(number: int, payload: bytes) -> Values:
    time, stated = decode(payload)
    return {"number": number, "time": time, "code": device_snapshot.code_of(stated)}


_DECODERS: dict[str, Callable[[int, bytes], Values]] = {
    "snapshot": _snapshot,
    "tickets": tickets.unpack,
    "provings": archived.proving_dict,
    "checks": archived.check_dict,
    "alarms": log_records.alarm_entry,
    "audit": log_records.audit_entry,
    "sealed": log_records.audit_entry,
    "codes": _code,
    **dict.fromkeys(KINDS, period_record.unpack),
}


def read_frame(archive: str, data: bytes, number: int = 0) -> Record:
    """`number` names a record whose frame is too damaged to tell."""
    try:
        found = frame.unwrap(archive, data)
    except frame.NewerFormat:
        return Record(number, data, {}, "it is of a later release. Upgrade the tool.")
    if found is None:
        return Record(number, data, {}, "its frame fails the CRC.")
    try:
        return Record(found[0], data, _DECODERS[archive](*found))
    except ToolError as error:
        return Record(found[0], data, {}, str(error))
    except MALFORMED:
        return Record(
            found[0], data, {}, "its frame cannot be decoded. If the device is newer, upgrade the tool."
        )
