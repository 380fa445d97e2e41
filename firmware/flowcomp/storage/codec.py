"""A compact binary form for None, integers of any size, text, bytes and lists of them.

Each value starts with a base-128 integer, low group first. An even one is an integer: the
magnitude times 4, plus 2 if it is negative. An odd one is the length times 8 plus the type.
"""

from flowcomp.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

_LIST = const(1)
_TEXT = const(3)
_BYTES = const(5)
_NONE = const(7)
_LONG = const(100)
_MAX_DEPTH = const(8)
_MAX_BITS = const(160)


def encode(value: object) -> bytes:
    out = bytearray()
    append(out, (value,))
    return bytes(out)


def list_head(length: int) -> bytearray:
    """What comes before a list's items."""
    out = bytearray(encode(2 * length))
    out[0] |= _LIST
    return out


def encode_in_parts(value: object) -> list[bytes]:
    """The same bytes in short parts. Long texts and bytes are parts of their own, and are not copied."""
    out = bytearray()
    parts: list[bytes] = []
    append(out, (value,), parts)
    parts.append(bytes(out))
    return parts


def append(out: bytearray, values: "Iterable[object]", parts: "list[bytes] | None" = None) -> None:
    """It calls itself only for a list: on a board, each call takes longer than several values."""
    for value in values:
        tail = b""
        if type(value) is int:  # not a bool, which MicroPython would not take for one
            head = value << 2 if value >= 0 else (-value << 2) | 2
        elif isinstance(value, bytes):
            tail = value
            head = len(tail) << 3 | _BYTES
        elif isinstance(value, (list, tuple)):
            head = len(value) << 3 | _LIST
        elif isinstance(value, str):
            tail = value.encode()
            head = len(tail) << 3 | _TEXT
        elif value is None:
            head = _NONE
        else:
            raise TypeError("cannot be stored")
        is_list = head & 7 == _LIST
        while head > 0x7F:
            out.append(head & 0x7F | 0x80)
            head >>= 7
        out.append(head)
        if is_list:
            append(out, value, parts)  # type: ignore[arg-type]
        elif parts is not None and len(out) + len(tail) > _LONG:
            parts += bytes(out), tail
            out[:] = b""
        elif tail:
            out.extend(tail)


def decode(data: bytes) -> "Any":
    """Raises ValueError unless `data` is exactly one value."""
    found: list[Any] = [None]
    try:
        end = _read(data, 0, found, 0)
    except IndexError:
        end = -1
    if end != len(data):
        raise ValueError("malformed record")
    return found[0]


def _read(data: bytes, at: int, items: "list[Any]", depth: int) -> int:
    """Fills a list of None. Returns where the last item ends."""
    for place in range(len(items)):
        head = data[at]
        at += 1
        if head > 0x7F:
            head &= 0x7F
            shift = 0
            while data[at - 1] > 0x7F:
                shift += 7
                if shift > _MAX_BITS:
                    raise IndexError
                head |= (data[at] & 0x7F) << shift
                at += 1
        if not head & 1:
            items[place] = -(head >> 2) if head & 2 else head >> 2
            continue
        kind, length = head & 7, head >> 3
        if length > len(data) - at or depth > _MAX_DEPTH:
            raise IndexError
        if kind == _LIST:
            items[place] = [None] * length
            at = _read(data, at, items[place], depth + 1)
        elif kind != _NONE:
            body = data[at : at + length]
            items[place] = body.decode() if kind == _TEXT else body
            at += length
    return at
