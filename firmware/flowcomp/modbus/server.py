"""Answers requests, with the checks in the order of the Modbus application protocol, V1.1b3."""

import struct

from flowcomp.board import LINES
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.modbus import live
from flowcomp.modbus.blocks import ARCHIVE_STRIDE, COMMAND_AT, LINE_STRIDE, OUTCOME_AT, STRIDE
from flowcomp.modbus.rtu import Link, request_length
from flowcomp.modbus.values import (
    ARCHIVES,
    BLOCK,
    BUSY,
    DEVICE_FAILURE,
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ILLEGAL_VALUE,
    Rejection,
    fields,
    registers,
)

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.computer import Computer

_KEPT_RECORDS = const(6)
_MOST_GROUPS = const(4)  # of function 20; all must be among the kept records at once


class Server:
    def __init__(self, computer: "Computer") -> None:
        from flowcomp.modbus import blocks

        self._computer = computer
        self._layouts = blocks.layouts()
        self._station_blocks = [name for name, _ in blocks.STATION]
        self._line_blocks = [name for name, _ in blocks.LINE]
        self._wired: object = None
        self.commands: Any = None  # while writes are allowed
        self.low_first = False
        self.loading = False
        # Archive, number and registers, the last used last. No registers: dropped; None: unreadable.
        self.records: list[tuple[str, int, bytes | None]] = []
        self.configure()

    def configure(self) -> None:
        station, board = self._computer.station, self._computer.board
        values = station.settings.section("modbus")
        wired = board.modbus, values["address"], int(values["baud"])
        if wired != self._wired and wired[0]:
            self._link = Link(wired[0], wired[1], wired[2], board.ticks_ms())
            self._wired = wired
        self.low_first = values["word_order"] == "low_first"
        self.records = []
        if not values["writes"]:
            self.commands = None
        elif self.commands is None:
            from flowcomp.modbus.commands import Commands

            self.commands = Commands(station, self._layouts["command"])

    def keep(self, archive: str, number: int, data: "bytes | None") -> None:
        """The end of a fetch."""
        self.loading = False
        self.records.append((archive, number, data))

    def busy(self) -> bool:
        """Whether a reply is due within a few characters' time."""
        return self._link.request is not None

    def poll(self) -> None:
        """It neither imports nor touches flash: whatever would is a job."""
        request = self._link.receive(self._computer.board.ticks_ms())
        if request:
            self._reply(request)

    def _reply(self, request: bytes) -> None:
        try:
            reply = request[1:2] + self._answer(request)
        except Rejection as rejection:
            reply = bytes((request[1] | 0x80, rejection.args[0]))
        self._link.send(reply)

    def _answer(self, request: bytes) -> bytes:
        function, data = request[1], request[2:]
        if function not in ((3, 4, 8, 20, 6, 16) if self.commands else (3, 4, 8, 20)):
            raise Rejection(ILLEGAL_FUNCTION)
        if len(data) < 2 or (function != 8 and request_length(request) != len(request) + 2):
            raise Rejection(ILLEGAL_VALUE)
        if function == 8:
            if data[0] or data[1]:  # only Return Query Data
                raise Rejection(ILLEGAL_FUNCTION)
            return data
        if function == 20:
            return self._read_files(data[1:])
        address, count = struct.unpack_from(">HH", data)
        if function == 6:
            self.commands.write(address - COMMAND_AT, data[2:], self.low_first)
            return data
        if function == 16:
            if not count or 2 * count != data[4]:
                raise Rejection(ILLEGAL_VALUE)
            self.commands.write(address - COMMAND_AT, data[5:], self.low_first)
            return data[:4]
        if not 1 <= count <= BLOCK:
            raise Rejection(ILLEGAL_VALUE)
        return bytes((2 * count,)) + self._read(address, count)

    def _read(self, address: int, count: int) -> bytes:
        station = self._computer.station
        first = address % STRIDE
        number, block = address // LINE_STRIDE, address % LINE_STRIDE // STRIDE
        archive, age = address // ARCHIVE_STRIDE, address % ARCHIVE_STRIDE // STRIDE
        if first + count > BLOCK:
            raise Rejection(ILLEGAL_ADDRESS)
        if 1 <= archive <= len(ARCHIVES):
            name = ARCHIVES[archive - 1]
            return self._record(name, station.journal.last(name) - age, first, count) or bytes(2 * count)
        if number == 0 and block < len(self._station_blocks):
            name = self._station_blocks[block]
            values = getattr(live, name)(self._computer)
        elif 1 <= number <= LINES and block < len(self._line_blocks):
            name = self._line_blocks[block]
            values = getattr(live, name)(station, station.lines[number - 1])
        elif address - first == COMMAND_AT:
            name, values = "command", self.commands.arguments if self.commands else {}
        elif address - first == OUTCOME_AT:
            name, values = "outcome", self.commands.outcome if self.commands else {}
        else:
            raise Rejection(ILLEGAL_ADDRESS)
        return registers(self._layouts[name], values, first, count, self.low_first)

    def _read_files(self, data: bytes) -> bytes:
        """A file is one record. Its number is its archive's address plus the record's last four digits."""
        if len(data) % 7 or len(data) > 7 * _MOST_GROUPS:
            raise Rejection(ILLEGAL_VALUE)
        groups = [struct.unpack_from(">BHHH", data, at) for at in range(0, len(data), 7)]
        if sum(2 + 2 * group[3] for group in groups) > 0xF5 or not all(group[3] for group in groups):
            raise Rejection(ILLEGAL_VALUE)
        reply = b""
        for reference, file, first, count in groups:
            archive, digits = divmod(file, ARCHIVE_STRIDE)
            if reference != 6 or not 1 <= archive <= len(ARCHIVES) or first + count > BLOCK:
                raise Rejection(ILLEGAL_ADDRESS)
            name = ARCHIVES[archive - 1]
            last = self._computer.station.journal.last(name)
            record = self._record(name, last - (last - digits) % ARCHIVE_STRIDE, first, count)
            if not record:
                raise Rejection(ILLEGAL_ADDRESS)
            reply += bytes((1 + 2 * count, 6)) + record
        return bytes((len(reply),)) + reply

    def _record(self, archive: str, number: int, first: int, count: int) -> bytes:
        """Empty if there is no such record. One that is not in memory is fetched for the next request."""
        fields(self._layouts["ticket" if archive == "tickets" else "period"], first, count)
        if number < 1:
            return b""
        for place, record in enumerate(self.records):
            if record[0] == archive and record[1] == number:
                del self.records[place]
                if record[2] is None:
                    raise Rejection(DEVICE_FAILURE)
                self.records.append(record)
                return record[2][2 * first : 2 * (first + count)]
        if not self.loading:
            self.records = self.records[1 - _KEPT_RECORDS :]
            jobs = self._computer.station.jobs
            jobs.start(
                "modbus.records",
                "load",
                self,
                archive,
                number,
                failed=lambda: self.keep(archive, number, None),
                patient=True,
            )
            self.loading = True
        raise Rejection(BUSY)
