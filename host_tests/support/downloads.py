"""A device with something in every archive, its download, and ways to falsify one."""

import base64
import json
from functools import cache

import pytest

from flowcomp.metering import batch_ticket, tickets
from flowcomp.metering.tanks import ticket as static_ticket
from flowcomp.storage import frame
from flowcomp.storage.codec import decode, encode
from flowcomp.storage.journal import link, ticket_hash
from flowcomp_boards.virtual.plant import Transmitter
from flowcomp_tools.downloads import file
from flowcomp_tools.downloads.fetch import fetch_download
from flowcomp_tools.downloads.records import read_frame
from flowcomp_tools.usb.device import open_device
from flowcomp_tools.usb.dumps import payload
from host_tests.support.rig import ONE_LINE, Rig
from host_tests.support.rig_link import PORT, plug
from host_tests.support.tank_rig import SAMPLE, load_table

MEASURED_TEMP = {"line1.temp_loop": 1, "loop1.at_4ma": -50, "loop1.at_20ma": 150}


def download_of(rig):
    with pytest.MonkeyPatch.context() as monkeypatch:
        plug(monkeypatch, rig)
        with open_device(PORT) as device:
            return fetch_download(device)


def deliver(rig, volume, line=1):
    """At once, by a K-factor of 1000."""
    rig.plant.lines[line - 1].add_pulses(round(volume * 1000))
    rig.run(0.5)


def batch(rig, volume, line=1):
    rig.do(f"batch start {line}")
    deliver(rig, volume, line)
    rig.do(f"batch end {line}")


def pass_hours(rig, hours, each_hour=lambda hour: None):
    """To the middle of each next hour. The cycles between are left out, but for those around its start."""
    for hour in range(hours):
        rig.board.advance((3598 - rig.station.clock.now % 3600) * 1000)
        rig.run(4)
        rig.board.advance(1_800_000)
        rig.run(0.5)
        each_hour(hour)


def busy_rig():
    """From 2026-01-15 08:00 for 44 hours, with tickets:

    1 МИ 3241 А.2; 2 at a measured temperature; 3 its revision; 4 of line 2; 5 a tank's receipt;
    6 a road tanker; 7 a weighing; 8 the next day's.
    """
    rig = Rig()
    rig.plant.transmitters[0] = Transmitter("line1.temp", -50, 150)
    rig.plant.lines[0].temp = 25
    second = {"line2.meter": "mass", "line2.k_factor": 1000, "line2.temp": 10}
    rig.configure(ONE_LINE | second | {"station.name": "Нефтебаза «Юг»", "tank1.name": "North"})
    load_table(rig)
    batch(rig, 150)
    rig.configure(MEASURED_TEMP)
    batch(rig, 40)
    rig.do("recalc 2 density=716.2 temp=15")
    batch(rig, 20, line=2)
    rig.do("tank open 1 level=1000" + SAMPLE, "tank close 1 level=3000" + SAMPLE + " water=0.5")
    rig.do("tanker A123BC 1 capacity=12 temp=18 density=842 density_temp=20")
    rig.do("weigh 51234567 1 gross=84350 tare=24100 scale_error=100")
    pass_hours(rig, 44, lambda hour: deliver(rig, 100 + hour))
    rig.login()
    batch(rig, 10)
    return rig


@cache
def busy_json():
    return file.as_json(download_of(busy_rig()))


class Forger:
    """Changes records in a download as someone would who knows the format."""

    def __init__(self, text):
        self.document = json.loads(text)

    def entry(self, archive, number):
        if archive == "snapshot":
            return self.document[archive]
        return next(entry for entry in self.document[archive] if entry["number"] == number)

    def payload(self, archive, number):
        return payload(base64.b64decode(self.entry(archive, number)["frame"]))

    def put(self, archive, number, new_payload):
        """With a right CRC, and values that match."""
        data = frame.wrap(archive, number, new_payload)
        values = json.loads(file.to_json(file.readable(read_frame(archive, data).values)))
        self.entry(archive, number).update(frame=base64.b64encode(data).decode(), values=values)

    def change(self, archive, number, edit, mend_chain=True):
        values = decode(self.payload(archive, number))
        edit(values)
        self.put(archive, number, encode(values))
        if mend_chain and archive in self.document.get("anchors", ()):
            self._mend(archive)

    def _mend(self, archive):
        anchors = self.document["anchors"][archive]
        numbers = [entry["number"] for entry in self.document[archive]]
        running = bytes.fromhex(anchors[str(numbers[0])])
        for number in numbers:
            if str(number) in anchors:
                anchors[str(number)] = running.hex()
            running = link(archive, running, number, self.payload(archive, number))

        def put_head(values):
            values[11] = sorted((dict(values[11]) | {archive: running}).items())

        self.change("snapshot", 1, put_head)

    def change_ticket(self, number, edit, mend_chain=True):
        old = self.payload("tickets", number)
        kind, revises, revision, _ = decode(old[16:])
        ticket = tickets.unpack(number, old)
        edit(ticket)
        packed = (batch_ticket if kind == tickets.BATCH else static_ticket).pack(ticket)
        self.put("tickets", number, old[:16] + encode((kind, revises, revision, encode(packed))))
        if mend_chain:
            last = self.document["tickets"][-1]["number"]
            for later in range(number + 1, last + 1):
                self.put("tickets", later, self._hash(later - 1) + self.payload("tickets", later)[16:])
            self.change("snapshot", 1, lambda values: values.__setitem__(7, self._hash(last)))

    def _hash(self, number):
        return ticket_hash(number, self.payload("tickets", number))

    def save(self, path):
        path.write_text(json.dumps(self.document), encoding="utf-8")
        return path
