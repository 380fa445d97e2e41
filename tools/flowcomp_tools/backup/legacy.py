"""What a new board needs of the old one's last download, in the form that the console's `takeover` takes."""

from base64 import b64encode
from typing import Any

from flowcomp.fixed import Fixed
from flowcomp.metering import flags
from flowcomp.metering.periods import KINDS
from flowcomp.storage import frame
from flowcomp.storage.codec import decode, encode
from flowcomp.storage.journal import LINK
from flowcomp_tools.downloads.records import ARCHIVES, Download
from flowcomp_tools.usb.dumps import payload
from flowcomp_tools.verify import chains, history

Note = tuple[str, str, str]  # an entry for the audit trail: what, old, new

_LINE_BYTES = 96
_MARKS, _CLOSING = 2, 4  # places in a period's record


def last_numbers(old: Download, last_ticket: int) -> dict[str, int]:
    last = {name: span["last"] for name, span in old.snapshot.values["archives"].items()}
    return last | {"tickets": last_ticket}


def losses(old: Download, last_ticket: int) -> list[Note]:
    """What the new board cannot carry on."""
    snapshot = old.snapshot.values
    notes = []
    for number, line in enumerate(snapshot["lines"], 1):
        if line["batch_opening"]:
            mass: Fixed = line["totals"]["mass"] - line["batch_opening"]["mass"]
            notes.append((f"line{number} batch", f"open, {mass.text(3)} kg", "in the totals, on no ticket"))
    held = snapshot["archives"]["tickets"]["last"]
    if last_ticket > held:
        notes.append((f"tickets {held + 1} to {last_ticket}", "on the old board", "lost, not in the totals"))
    return notes


def console_lines(old: Download, last_ticket: int, notes: list[Note]) -> list[str]:
    """The command, and the answers to its questions."""
    snapshot = old.snapshot.values
    stored: list[Any] = decode(payload(old.snapshot.frame))
    lines, periods, initial = stored[9], stored[10], stored[13] if len(stored) > 13 else []
    for period in periods:  # they end at the download
        period[_MARKS] |= flags.INTERRUPTED
    periods[KINDS.index("days")][_CLOSING] = [line[0] for line in lines]
    last = last_numbers(old, last_ticket)
    heads = {
        name: chains.head(old, name) or chains.hashes(old, name).get(last[name], bytes(LINK))
        for name in ARCHIVES
    }
    legacy = [
        snapshot["time"],
        history.code_of(old) or f"none, last ticket {snapshot['chain_head']}",
        snapshot["sealed_changes"],
        [(name, last[name], heads[name]) for name in sorted(ARCHIVES)],
        [line[:2] for line in lines],
        periods,
        initial,
        notes,
    ]
    data = frame.wrap("takeover", 1, encode(legacy))
    parts = (data[at : at + _LINE_BYTES] for at in range(0, len(data), _LINE_BYTES))
    return [f"takeover {len(data)}", *(b64encode(part).decode() for part in parts)]
