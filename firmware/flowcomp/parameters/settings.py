"""A set of parameter values."""

from binascii import crc32

from flowcomp import modules
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import Fixed
from flowcomp.storage.codec import append, list_head

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

# A section's name, which is also its module's, and how many of it there are. Its number is its place here.
SECTIONS = (
    ("station", 1),
    ("line", 3),
    ("densitometer", 1),
    ("product", 8),
    ("loop", 16),
    ("modbus", 1),
    ("prover", 1),
    ("tank", 4),
    ("meter", 3),
)
FIRST_OPEN_NUMBER = const(80)
SWITCH = const(-1)
CURVE = const(-2)
_PART_BYTES = const(200)

_NAMES = tuple(name for name, _ in SECTIONS)


def declaration(section: str) -> "Any":
    """The section's module."""
    return modules.load("parameters.sections." + section)


def value_of(form: "int | None", stored: "Any") -> "Any":
    """A stored value as code uses it. `form` is a Fixed's decimal places, SWITCH, CURVE, or None."""
    if form is None or stored is None:
        return stored
    if form == SWITCH:
        return stored == "on"
    if form == CURVE:
        return [(Fixed.from_scaled(flow, 6), Fixed.from_scaled(factor, 9)) for flow, factor in stored]
    return Fixed.from_scaled(stored, form)


def key_of(section: str, index: int, number: int = 0) -> int:
    """The stable number of a value: line2's parameter 7 is 20107."""
    return 10000 * (_NAMES.index(section) + 1) + 100 * index + number


def place_of(key: int) -> tuple[str, int]:
    """The section and the index."""
    return _NAMES[key // 10000 - 1], key // 100 % 100


def is_sealed(key: int) -> bool:
    return key % 100 < FIRST_OPEN_NUMBER


class Settings:
    def __init__(self, stored: "dict[int, Any]") -> None:
        self.stored = stored  # by key; only what differs from the default

    def section(self, section: str, index: int = 0) -> "dict[str, Any]":
        """The values by name. This is slow, so keep what the cycle needs."""
        from flowcomp.parameters.outlines import outline

        base, get = key_of(section, index), self.stored.get
        return {
            name: value_of(form, get(base + number, default))
            for name, number, form, default in zip(*outline(section))
        }

    def value(self, section: str, index: int, name: str) -> "Any":
        from flowcomp.parameters.outlines import outline

        names, numbers, forms, defaults = outline(section)
        at = names.index(name)
        return value_of(forms[at], self.stored.get(key_of(section, index, numbers[at]), defaults[at]))

    def in_use(self) -> list[tuple[str, int]]:
        """The sections in which anything is set."""
        places = sorted({key // 100 for key in self.stored})
        return [place_of(100 * place) for place in places if place // 100 <= len(SECTIONS)]

    def checksum(self, wanted: "Callable[[int], bool]" = is_sealed) -> int:
        """CRC-32 of the sealed values, or of those `wanted`. It is the same on any device."""
        crc = 0
        for part in self._parts(wanted):
            crc = crc32(part, crc)
        return crc

    def encoded(self) -> bytes:
        """The pairs of a key and a value, in order."""
        return b"".join(self._parts(bool))

    def _parts(self, wanted: "Callable[[int], bool]") -> "Iterator[bytes]":
        """Short ones: a block that grows looks for a gap at every size, and a board's heap may have none."""
        keys = sorted(filter(wanted, self.stored))
        pairs, head = list_head(len(keys)), list_head(2)
        for key in keys:
            pairs += head
            append(pairs, (key, self.stored[key]))
            if len(pairs) > _PART_BYTES:
                yield bytes(pairs)
                pairs = bytearray()
        yield bytes(pairs)
