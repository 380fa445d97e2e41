"""Downloads the archives as they stood at one instant, while the device goes on metering."""

from flowcomp.storage.codec import decode
from flowcomp_tools.downloads.records import ARCHIVES, Download, Record, read_frame
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb import dumps
from flowcomp_tools.usb.device import Device

_TRIES = 5


def fetch_snapshot(device: Device) -> Record:
    snapshot = read_frame("snapshot", dumps.fetch(device, "snapshot").frames[1])
    if snapshot.fault:
        raise ToolError(
            f"The device's snapshot cannot be read: {snapshot.fault}",
            "Снимок состояния прибора не читается. Если прибор новее программы, обновите её.",
        )
    return snapshot


def fetch_anchors(device: Device) -> dict[str, dict[int, bytes]]:
    """By archive and number, the running hash before that record. 1.0.0 refuses."""
    found = (decode(dumps.payload(data)) for data in dumps.fetch(device, "anchors").frames.values())
    return {name: dict(anchors) for name, anchors in found}


def fetch_download(device: Device) -> Download:
    """The snapshot comes first and fixes each archive's range; later records wait for the next download."""
    frames: dict[str, dict[int, bytes]] = {name: {} for name in ARCHIVES}
    anchors: dict[str, dict[int, bytes]] = {}
    for _ in range(_TRIES):
        snapshot = fetch_snapshot(device)
        if snapshot.values["heads"] is not None:
            anchors = {name: anchors.get(name, {}) | found for name, found in fetch_anchors(device).items()}
        spans = {name: snapshot.values["archives"][name] for name in ARCHIVES}
        whole = [_complete(device, name, frames[name], **spans[name]) for name in ARCHIVES]
        if all(whole):
            archives = {
                name: [
                    read_frame(name, data)
                    for number, data in sorted(frames[name].items())
                    if spans[name]["first"] <= number <= spans[name]["last"]
                ]
                for name in ARCHIVES
            }
            wanted = {name: _within(anchors[name], **spans[name]) for name in ARCHIVES if name in anchors}
            return Download(snapshot, archives, wanted)
    raise ToolError(
        "The device drops old records faster than they can be read. Try again.",
        "Прибор удаляет старые записи быстрее, чем они считываются. Повторите.",
    )


def _within(anchors: dict[int, bytes], first: int, last: int) -> dict[int, bytes]:
    return {number: anchor for number, anchor in sorted(anchors.items()) if first <= number <= last}


def _complete(device: Device, name: str, frames: dict[int, bytes], first: int, last: int) -> bool:
    """Adds what `frames` lacks. False if old records were dropped before their turn came."""
    from tqdm import tqdm

    start = max(first, max(frames, default=0) + 1)
    if start > last:
        return True
    with tqdm(total=last - start + 1, desc=name, unit=" records", disable=None, leave=False) as bar:
        dump = dumps.fetch(device, name, start, last, progress=lambda count: bar.update(count - bar.n))
    frames.update(dump.frames)
    return all(number in frames for number in range(first, dump.first))
