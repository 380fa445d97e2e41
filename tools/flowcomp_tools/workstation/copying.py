"""Copies new records into the history, and watches that the device's past is what the history holds.

Both are generators that pause after each short exchange, so that live values and a stop come between.
"""

from collections.abc import Generator, Iterator

from flowcomp.storage.journal import link
from flowcomp.text import Text
from flowcomp_tools.downloads.fetch import fetch_anchors, fetch_snapshot
from flowcomp_tools.downloads.records import ARCHIVES, Download, Record, Values, read_frame
from flowcomp_tools.usb import dumps
from flowcomp_tools.usb.device import Device
from flowcomp_tools.verify.frames import check_chain
from flowcomp_tools.workstation.history import Finding, History

_AT_ONCE = 16  # records

ARCHIVE_NAMES = {
    "tickets": Text("Tickets", "Квитанции"),
    "hours": Text("Hours", "Часы"),
    "2hours": Text("Two-hour periods", "Двухчасовые периоды"),
    "shifts": Text("Shifts", "Смены"),
    "days": Text("Days", "Сутки"),
    "provings": Text("Provings", "Поверки"),
    "checks": Text("Checks", "КМХ"),
    "alarms": Text("Alarm log", "Журнал аварий"),
    "audit": Text("Audit trail", "Журнал изменений"),
    "codes": Text("Codes", "Коды записей"),
    "sealed": Text("Sealed changes", "Изменения под пломбой"),
}
_FINDINGS = {
    "changed": (
        "The device's past has changed: {}, No. {} differs from the copy held here",
        "Прошлые записи прибора изменились: {}, № {} не совпадает с копией в истории",
    ),
    "vanished": (
        "The device's past has changed: {}, No. {} is gone from it or damaged",
        "Прошлые записи прибора изменились: {}, № {} пропала или повреждена",
    ),
    "chain": (
        "The device's past has changed: {}, the chain breaks at No. {}",
        "Прошлые записи прибора изменились: {}, цепочка нарушена на № {}",
    ),
    "missed": (
        "The history has a gap: {}, from No. {}, was dropped or damaged before it was copied",
        "В истории пропуск: {}, с № {} — записи вытеснены или повреждены до копирования",
    ),
}


def described(finding: Finding) -> Text:
    return Text(*_FINDINGS[finding.kind], ARCHIVE_NAMES.get(finding.archive, finding.archive), finding.number)


def _fetch(device: Device, archive: str, first: int, last: int) -> Generator[None, None, dict[int, bytes]]:
    frames: dict[int, bytes] = {}
    for start in range(first, last + 1, _AT_ONCE):
        frames |= dumps.fetch(device, archive, start, min(start + _AT_ONCE - 1, last)).frames
        yield
    return frames


def _is_chained(archive: str, reached: Values, now: Values, frames: dict[int, bytes]) -> bool:
    """Whether the new records lead from the held hash to the device's. True where it cannot be told."""
    numbers = range(reached["archives"][archive]["last"] + 1, now["archives"][archive]["last"] + 1)
    if reached["heads"] is None or not all(number in frames for number in numbers):
        return True
    head = bytes.fromhex(reached["heads"][archive])
    for number in numbers:
        head = link(archive, head, number, dumps.payload(frames[number]))
    return now["heads"] is not None and head.hex() == now["heads"][archive]


def _break(
    reached: Values | None, now: Values, held: dict[str, Record | None], frames: dict[str, dict[int, bytes]]
) -> tuple[str, str, int] | None:
    """Where the device does not go on from the last copy."""
    for archive, record in held.items():
        if not (reached and record):
            continue
        last = reached["archives"][archive]["last"]
        if now["archives"][archive]["last"] < last:
            return "vanished", archive, last
        if frames[archive].get(record.number, record.frame) != record.frame:
            return "changed", archive, record.number
        if not _is_chained(archive, reached, now, frames[archive]):
            return "chain", archive, last
    return None


def copy_new(device: Device, history: History, recheck: bool) -> Generator[None, None, bool]:
    """Returns whether the device continues the history. If it does not, nothing of it is kept.

    With `recheck`, each archive's newest held record is compared even where there is no new one.
    """
    snapshot = fetch_snapshot(device)
    now, spans = snapshot.values["time"], snapshot.values["archives"]
    with history.reading() as past:
        held = {archive: past.last(archive) for archive in ARCHIVES}
        reached = past.reached()
        oldest = {name: span["first"] for name, span in spans.items() if span["first"] <= span["last"]}
        anchored = all(
            past.anchors(name, first, first) for name, first in oldest.items() if name != "tickets"
        )
    upto = {archive: reached["archives"][archive]["last"] if reached else 0 for archive in ARCHIVES}
    yield
    anchors = {} if anchored or snapshot.values["heads"] is None else fetch_anchors(device)
    frames: dict[str, dict[int, bytes]] = {archive: {} for archive in ARCHIVES}
    for archive in ARCHIVES:
        first, last = spans[archive]["first"], spans[archive]["last"]
        if recheck or last > upto[archive]:
            frames[archive] = yield from _fetch(device, archive, max(first, upto[archive]), last)
    new = {
        archive: [
            read_frame(archive, data) for number, data in sorted(found.items()) if number > upto[archive]
        ]
        for archive, found in frames.items()
    }
    joined = Download(snapshot, {name: [*filter(None, [held[name]]), *new[name]] for name in ARCHIVES})
    links = [("chain", finding.archive, finding.number) for finding in check_chain(joined)]
    parting = _break(reached, snapshot.values, held, frames) or next(
        (each for each in links if each[2] == upto[each[1]]), None
    )
    with history.writing() as past:
        if parting:
            past.report(*parting, now, frames[parting[1]].get(parting[2]))
            return False
        for each in links:
            past.report(*each, now)
        for archive, records in new.items():
            expected = upto[archive] + 1 if upto[archive] else spans[archive]["first"]
            for number in [*(each.number for each in records if each.values), spans[archive]["last"] + 1]:
                if number > expected:
                    past.report("missed", archive, expected, now)
                expected = number + 1
        past.add(Download(snapshot, new, anchors))
    return True


def compare_past(device: Device, history: History) -> Iterator[None]:
    """Every record that both hold, byte for byte."""
    with history.reading() as past:
        now, spans = past.snapshot["time"], past.snapshot["archives"]
    for archive in ARCHIVES:
        for start in range(spans[archive]["first"], spans[archive]["last"] + 1, _AT_ONCE):
            last = min(start + _AT_ONCE - 1, spans[archive]["last"])
            dump = dumps.fetch(device, archive, start, last)
            with history.writing() as past:
                for number, data in past.frames(archive, max(start, dump.first), last).items():
                    if (found := dump.frames.get(number)) != data:
                        past.report("changed" if found else "vanished", archive, number, now, found)
            yield
