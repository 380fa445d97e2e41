"""Turns named integers into registers, by a layout that `blocks.compiled` has made."""

from flowcomp.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any, TypeAlias

    # The fields' names; their offsets, and the end of the last; their forms plus their places.
    Layout: TypeAlias = tuple[tuple[str, ...], bytes, bytes]

BLOCK = const(125)  # registers: the most that one request can read
ARCHIVES = ("tickets", "hours", "2hours", "shifts", "days")  # from address 10 000 on

# Forms.
UNSIGNED = const(0x00)
SIGNED = const(0x10)
FLOAT = const(0x20)
TEXT = const(0x30)
PLACES = const(0x0F)

# Exception codes.
ILLEGAL_FUNCTION = const(1)
ILLEGAL_ADDRESS = const(2)
ILLEGAL_VALUE = const(3)
DEVICE_FAILURE = const(4)
BUSY = const(6)


class Rejection(Exception):
    """Its argument is the exception code of the reply."""


def _bit_length(value: int) -> int:
    """MicroPython's integers have no such method, and `bin` is slow."""
    data = value.to_bytes(24, "big").lstrip(b"\0")
    length, first = 8 * len(data), data[0]
    while first < 0x80:
        length -= 1
        first <<= 1
    return length


def float_bits(value: "int | None", places: int, size: int) -> int:
    """The IEEE 754 number of 32 or 64 bits that is nearest to value / 10**places. None is a NaN."""
    fraction, bias = (23, 127) if size == 32 else (52, 1023)
    if not value:
        return 0 if value == 0 else (4 * bias + 3) << (fraction - 1)
    top = abs(value)
    bottom: int = 10**places
    exponent = _bit_length(top) - 1 - (places * 3402 >> 10)  # log2(10) is 3402/1024
    if exponent < fraction:
        top <<= fraction - exponent
    else:
        bottom <<= exponent - fraction
    if top < bottom << fraction:
        top <<= 1
        exponent -= 1
    mantissa, rest = divmod(top, bottom)
    if 2 * rest + (mantissa & 1) > bottom:  # a tie goes to the even one
        mantissa += 1
    # The mantissa's leading one adds the last 1 to the exponent.
    bits = ((exponent + bias - 1) << fraction) + mantissa
    return bits | 1 << (size - 1) if value < 0 else bits


def swapped(data: bytes) -> bytes:
    """Up to four words in the opposite order."""
    return data[6:] + data[4:6] + data[2:4] + data[:2]


def _text(value: "str | bytes | None", size: int) -> bytes:
    data = value.encode() if isinstance(value, str) else value or b""
    end = min(len(data), size)
    while end < len(data) and data[end] & 0xC0 == 0x80:  # cut between characters
        end -= 1
    return data[:end] + bytes(size - end)


def fields(layout: "Layout", first: int, count: int) -> range:
    """Which fields are in a range of one block's registers.

    A range that would split a value is refused: its parts could come from different moments.
    """
    offsets = layout[1]
    low = offsets.find(bytes((min(first, offsets[-1]),)))
    high = offsets.find(bytes((min(first + count, offsets[-1]),)))
    if low < 0 or high < 0:
        raise Rejection(ILLEGAL_ADDRESS)
    return range(low, high)


def registers(layout: "Layout", values: "dict[str, Any]", first: int, count: int, low_first: bool) -> bytes:
    """A name that `values` lacks is unknown. Registers after the last field are 0."""
    names, offsets, forms = layout
    data = []
    end = 0
    for field in fields(layout, first, count):
        value, form, size = values.get(names[field]), forms[field], 2 * (offsets[field + 1] - offsets[field])
        end += size
        if form == TEXT:
            data.append(_text(value, size))
            continue
        if form >= FLOAT:
            value = float_bits(value, form & PLACES, 8 * size)
        elif value is None:
            value = 1 << (8 * size - 1) if form >= SIGNED else 0
        elif value < 0:
            value &= (1 << 8 * size) - 1
        data.append(swapped(value.to_bytes(size, "big")) if low_first else value.to_bytes(size, "big"))
    data.append(bytes(2 * count - end))
    return b"".join(data)
