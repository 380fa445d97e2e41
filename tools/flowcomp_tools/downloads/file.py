"""The download as JSON. Reports and checks use the frames; the values beside them are for other programs."""

import base64
import json
import re
from pathlib import Path
from typing import Any

from flowcomp.dates import time_text
from flowcomp.fixed import Fixed
from flowcomp.metering import flags
from flowcomp.storage.journal import KEEP
from flowcomp.text import Refusal
from flowcomp_tools.downloads.records import ADDED, ARCHIVES, Download, Record, read_frame
from flowcomp_tools.errors import ToolError
from flowcomp_tools.files.userfile import read_text
from flowcomp_tools.output import to_json

FORMAT = "flowcomp-download"
VERSION = 3
MAX_BYTES = 32 << 20  # full archives take about 5 MB
MAX_RECORDS = 12_000  # and hold about 7000 records,
MAX_VALUES = 800_000  # with about 300 000 values
_MOST_EXTRA = 900  # records beyond what an archive promises: two segments of the shortest
_MOST_EXTRA_PROVINGS = 120  # each is recomputed as it is read
_LONGEST_FRAME = 8000  # characters of base64

_PLACES = 9  # no stored value has more; only the results of a proving are cut short
_TIMES = ("time", "start", "end", "started", "ended")
_FLAGS = {"marks": flags.MARKS, "conditions": flags.CONDITIONS, "entered": flags.CONDITIONS}


def readable(value: Any, key: str = "") -> Any:
    """Decoded values as the file states them: times as text, flags by name, checksums in hexadecimal."""
    if isinstance(value, dict):
        return {name: readable(item, name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [readable(item) for item in value]
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, Fixed):
        return value.rounded(_PLACES)
    if type(value) is not int:
        return value
    if key in _TIMES:
        return time_text(value)
    if key in _FLAGS:
        return flags.names(value, _FLAGS[key])
    return f"{value:08x}" if key == "checksum" else value


def _entry(record: Record) -> str:
    frame = base64.b64encode(record.frame).decode()
    return to_json({"number": record.number, "values": readable(record.values), "frame": frame})


def as_json(download: Download) -> str:
    """One record a line."""
    archives = ",\n".join(
        f'"{name}": [' + ",".join("\n" + _entry(record) for record in records) + "\n]"
        for name, records in download.archives.items()
    )
    anchors = {
        name: {at: each.hex() for at, each in found.items()} for name, found in download.anchors.items()
    }
    return (
        f'{{"format": "{FORMAT}", "version": {VERSION},\n'
        f'"snapshot": {_entry(download.snapshot)},\n"anchors": {json.dumps(anchors)},\n{archives}\n}}\n'
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Another program might read the first of two equal keys, where this one would check the last."""
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError("an object has the same key twice")
    return found


def read(path: Path, encoding: str | None = None) -> Download:
    text = read_text(path, MAX_BYTES, encoding)
    # Counted in the text: as objects, a file of the largest size could take gigabytes.
    if text.count('"frame"') > MAX_RECORDS or sum(map(text.count, ",[{")) > MAX_VALUES:
        raise ToolError(
            f"{path}: it has more than {MAX_RECORDS} records or {MAX_VALUES} values, which no device holds. "
            "Give a file from `flowcomp download`."
        )
    try:
        document = json.loads(text, parse_float=Fixed, object_pairs_hook=_without_repeats)
    except (ValueError, Refusal, RecursionError) as error:
        raise ToolError(f"{path}: not valid JSON: {error}. Give a file from `flowcomp download`.") from None
    if not (isinstance(document, dict) and document.get("format") == FORMAT):
        raise ToolError(f"{path}: this is not a file from `flowcomp download`.")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise ToolError(f"{path}: its version must be a whole number from 1. The file has been altered.")
    if version > VERSION:
        raise ToolError(f"{path}: this tool reads downloads up to version {VERSION}. Upgrade it.")
    if version == 1:
        document = {name: [] for name in ADDED} | {"anchors": {}} | document
    archives = {}
    for name in ARCHIVES:
        if not isinstance(document.get(name), list):
            raise ToolError(f'{path}: the list "{name}" is missing. Download again.')
        if len(document[name]) > KEEP[name] + (_MOST_EXTRA_PROVINGS if name == "provings" else _MOST_EXTRA):
            raise ToolError(f'{path}: "{name}" has {len(document[name])} records, which no device holds.')
        archives[name] = [_record(path, name, entry) for entry in document[name]]
    snapshot = _record(path, "snapshot", document.get("snapshot"))
    if snapshot.fault:
        raise ToolError(f"{path}: the snapshot is wrong: {snapshot.fault} Nothing can be checked without it.")
    return Download(snapshot, archives, _anchors(path, document.get("anchors")))


def _anchors(path: Path, stated: Any) -> dict[str, dict[int, bytes]]:
    try:
        pairs = [pair for found in stated.values() for pair in found.items()]
        if all(re.fullmatch("[0-9]{1,10} [0-9a-f]{32}", " ".join(pair)) for pair in pairs):
            return {
                name: {int(number): bytes.fromhex(anchor) for number, anchor in found.items()}
                for name, found in stated.items()
            }
    except (AttributeError, TypeError):
        pass
    raise ToolError(f'{path}: the "anchors" are missing or malformed. Download again.')


def _record(path: Path, archive: str, entry: object) -> Record:
    if not (isinstance(entry, dict) and type(entry.get("number")) is int):
        raise ToolError(f'{path}: "{archive}" has an entry without a number. Download again.')
    try:
        data = base64.b64decode(entry["frame"][:_LONGEST_FRAME], validate=True)
    except (ValueError, TypeError, KeyError):
        data = b""
    record = read_frame(archive, data, entry["number"])
    record.stated = {"number": entry["number"], "values": entry.get("values")}
    return record
