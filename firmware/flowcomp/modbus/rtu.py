"""RTU frames on a shared bus, for a loop that cannot time every silence.

A master sends nothing while it waits, so the only request worth an answer is one that
ends at the last byte received. It is found from that end, by its length and its CRC.

Some transceivers hand back what they send, and the reply to function 6 or 8 equals its request.
So a copy of the last reply is taken for its echo, until the transceiver has been seen to give none.
"""

from array import array

from flowcomp.board import elapsed
from flowcomp.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from flowcomp.board import Port

LATEST_MS = const(300)  # a reply begins within this time of its request, or never
_LONGEST = const(256)
_PAUSE_MS = const(50)  # within a frame; USB adapters do not keep to 1.5 characters


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return crc


_CRC_TABLE = array("H", [_crc_of_byte(byte) for byte in range(256)])


def crc16(data: bytes) -> int:
    """0 for a frame that ends in its own CRC."""
    crc, table = 0xFFFF, _CRC_TABLE
    for byte in data:
        crc = crc >> 8 ^ table[(crc ^ byte) & 0xFF]
    return crc


def request_length(frame: bytes) -> int:
    """What a frame's function and byte count imply; 0 where they do not tell."""
    function = frame[1]
    if function in (15, 16):
        return 9 + frame[6] if len(frame) > 6 else 9
    if function == 20:
        return 5 + frame[2]
    return 8 if 1 <= function <= 6 else 0


class Link:
    def __init__(self, port: "Port", address: int, baud: int, ticks: int) -> None:
        self._port = port
        self._address = bytes((address,))
        # 3.5 characters of 11 bits, and 1.75 ms at least; one more, since ticks are whole.
        self._silence_ms = max(38_500 // baud + 1, 2) + 1
        self._received = b""
        self._tails: list[int] = []  # how far from the end a silence may have been
        self._looked_at = self._heard_at = ticks
        self._not_before = ticks  # the last byte came no sooner
        self._backlog = False  # the last read left bytes that are as old as its own
        self._unsent = b""
        self._baud = baud
        self._echo = b""  # the reply that may yet come back
        self._echo_from: int | None = None  # ticks; the reply had begun by then
        self._since_reply = 0  # bytes
        self._echoes = True
        self.request: bytes | None = None  # whole, and waiting for the silence that ends it

    def receive(self, ticks: int) -> "bytes | None":
        """A request for this address, from the address to the last byte of data, that may be answered now."""
        data = self._port.read()
        if data and not self._backlog:
            self._not_before = self._looked_at
        self._looked_at = ticks
        if data:
            self._backlog = len(data) == _LONGEST
            self._take(data, elapsed(ticks, self._heard_at))
            self._heard_at = ticks
            return None
        self._backlog = False
        if self._echo and not (self._since_reply or self._unsent):
            self._miss_echo(ticks)
        if not (self._received or self._unsent):
            return None
        quiet = elapsed(ticks, self._heard_at)
        if elapsed(ticks, self._not_before) > LATEST_MS and (self.request or self._unsent):
            self.request, self._unsent = None, b""
        if self._unsent:
            self._unsent = self._unsent[self._port.write(self._unsent) :]
        if quiet < (self._silence_ms if self.request else _PAUSE_MS):
            return None
        request, self.request, self._received = self.request, None, b""
        return request and request[:-2]

    def send(self, reply: bytes) -> None:
        """`reply` begins with the function."""
        frame = self._address + reply
        frame += crc16(frame).to_bytes(2, "little")
        self._unsent = frame[self._port.write(frame) :]
        self._echo = frame if self._echoes or reply[0] not in (6, 8) else b""
        self._echo_from, self._since_reply = None, 0

    def _miss_echo(self, ticks: int) -> None:
        if self._echo_from is None:
            self._echo_from = ticks
        elif elapsed(ticks, self._echo_from) > len(self._echo) * 12_000 // self._baud + self._silence_ms:
            self._echoes, self._echo = False, b""

    def _take(self, data: bytes, quiet: int) -> None:
        if not self._received or quiet > LATEST_MS:
            self._received, self._tails = b"", [0]
        elif quiet >= self._silence_ms - 1:
            self._tails.append(0)
        self._received = (self._received + data)[-_LONGEST:]
        self._tails = [tail + len(data) for tail in self._tails if tail + len(data) <= _LONGEST]
        self._unsent = b""  # the master has moved on
        self.request = request = self._find()
        if self._echo:
            self._since_reply += len(data)
            if request == self._echo and self._since_reply < 2 * len(request):
                self._echoes, self.request = True, None
            elif request and self._since_reply == len(request):
                self._echoes = False
            if request or self._since_reply > 2 * _LONGEST:
                self._echo = b""

    def _find(self) -> "bytes | None":
        received = self._received
        at = received.find(self._address)
        while 0 <= at <= len(received) - 4:
            frame = received[at:]
            may_begin = len(frame) in self._tails or request_length(frame) == len(frame)
            if may_begin and 0 < frame[1] < 0x80 and not crc16(frame):
                # It may be merely the end of a longer frame, which is someone else's.
                inside = any(tail > len(frame) and not crc16(received[-tail:]) for tail in self._tails)
                return None if inside else frame
            at = received.find(self._address, at + 1)
        return None
