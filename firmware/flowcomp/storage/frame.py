"""The envelope of every stored record: version, length, number, payload, CRC-32."""

import struct
from binascii import crc32

from flowcomp.compat import const

VERSION = const(1)
_SECOND_VERSION = ("state", "running")  # the kinds that have one
HEADER = const(7)
OVERHEAD = const(11)


class NewerFormat(Exception):
    """An intact record that a later release wrote."""


def around(kind: str, number: int, parts: "tuple[bytes, ...]") -> list[bytes]:
    """A record in parts, from its payload in parts: a board's heap may have no gap for the whole.

    The CRC starts from the kind's name, so that a record cannot pass for one of another kind.
    """
    length = sum(map(len, parts))
    if length > 0xFFFF or not 0 <= number <= 0xFFFFFFFF:
        raise ValueError("record too large")
    record = [struct.pack("<BHI", VERSION + (kind in _SECOND_VERSION), length, number)]
    record.extend(parts)
    crc = crc32(kind.encode())
    for part in record:
        crc = crc32(part, crc)
    record.append(struct.pack("<I", crc))
    return record


def wrap(kind: str, number: int, payload: bytes) -> bytes:
    return b"".join(around(kind, number, (payload,)))


def claim(data: "bytes | memoryview", offset: int = 0) -> tuple[int, int]:
    """The whole length and the number that a header states, unchecked."""
    _, length, number = struct.unpack_from("<BHI", data, offset)
    return length + OVERHEAD, number


def unwrap(kind: str, data: "bytes | memoryview") -> "tuple[int, bytes] | None":
    """The number and the payload, or None unless `data` is exactly one intact record."""
    number = number_of(kind, data)
    return None if number is None else (number, bytes(data[HEADER:-4]))


def number_of(kind: str, data: "bytes | memoryview") -> "int | None":
    """None unless `data` is exactly one intact record."""
    if len(data) < OVERHEAD:
        return None
    length, number = claim(data)
    if length != len(data):
        return None
    if struct.unpack_from("<I", data, length - 4)[0] != crc32(memoryview(data)[:-4], crc32(kind.encode())):
        return None
    if data[0] > VERSION + (kind in _SECOND_VERSION):
        raise NewerFormat
    return number
