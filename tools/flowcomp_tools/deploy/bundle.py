"""Packs compiled modules behind their loader, flowcomp_boards.bundle. docs/bundle.md gives the layout."""

import functools
import struct
from binascii import crc32
from dataclasses import dataclass
from itertools import accumulate

from flowcomp_tools.deploy import deflate
from flowcomp_tools.errors import ToolError

_WINDOW = 512  # bytes of the board's heap; a larger one would save no flash
_HEAP_UNIT = 64
_PLAIN = 0x8000
_PASSING = 0x4000


@dataclass(frozen=True)
class Code:
    modules: dict[str, bytes]  # .mpy files by name, in the order of their numbers
    lasting: int  # so many come first, and stay in RAM
    needs: list[list[int]]  # of each module
    heap: list[int]  # bytes that each takes when loaded, roughly
    pages: list[bytes]
    plain: frozenset[int] = frozenset()  # the records that are not deflated; the pages follow the modules
    passing: frozenset[int] = frozenset()  # the modules that empty most of the room as they are loaded


@functools.cache
def _record(data: bytes, plain: bool, passing: bool, *needs: int) -> bytes:
    deflated = b"" if plain else deflate.compress(data, _WINDOW)
    plain = plain or len(deflated) > len(data)
    body = struct.pack(
        f"<HH{len(needs)}H", len(data), len(needs) + _PLAIN * plain + _PASSING * passing, *needs
    )
    body += data + b"\0" if plain else deflated
    return body + struct.pack("<I", crc32(body))


def pack(loader: bytes, code: Code, main: bytes) -> bytes:
    modules = code.modules
    contents = [*zip(modules.values(), code.needs, strict=True), *((page, []) for page in code.pages)]
    records = [
        _record(data, number in code.plain, number in code.passing, *needs)
        for number, (data, needs) in enumerate(contents)
    ]
    offsets = accumulate(map(len, records), initial=len(loader))
    index = _keys(list(modules)) + struct.pack(f"<{len(records) + 1}I", *offsets)
    index += bytes(min(size // _HEAP_UNIT + 1, 255) for size in code.heap)
    trailer = struct.pack("<HHHI4s", code.lasting, len(modules), len(records), crc32(main), b"fcb2")
    whole = loader + b"".join(records) + index + trailer
    return whole + struct.pack("<I", crc32(whole))


def _keys(names: list[str]) -> bytes:
    keys = [struct.pack("<I", crc32(name.encode())) for name in names]
    index = b"".join(keys)
    for number, name in enumerate(names):
        if index.find(keys[number]) != 4 * number:
            raise ToolError(f"The CRC-32 of the name {name} is not unique in the bundle. Rename the module.")
    return index
