"""Decides what code is in RAM: the one place that loads and drops it.

On a board this is /flowcomp_bundle.mpy, and the modules follow it in the same file, as
flowcomp_tools.deploy has linked them. They ask for each other by number: the built-in `bytecode` is `load`.
Lasting modules stay. The others share a room, and the one unused for longest goes first. Running code and
live objects keep their own functions and ask for all else, so dropping one is safe. See docs/bundle.md.
"""

import builtins
import gc
import io
import sys
from array import array
from binascii import crc32
from struct import pack, unpack

import deflate
import vfs
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, BinaryIO

PATH = "/flowcomp_bundle.mpy"
__path__ = "/code"  # where the bundle is mounted; MicroPython loads a .mpy only by an import
_IMPORTED = "flowcomp_bundle.m"
# Bytes of the heap.
_LEAST_ROOM = const(11_500)  # the loop over a proving's runs fits
_USUAL_ROOM = const(18_000)  # most commands load their code only once in this
_MOST_ROOM = const(28_000)
_KEPT_IN_PASSING = const(7000)
_SPARE = const(39_000)  # that the room leaves free, for a command's data and for garbage
_LEAST_SPARE = const(30_000)  # for this, a command with much data has less than the usual room
_GARBAGE_AND_CODE = const(57_000)
_UNIT = const(64)
_WINDOW_BITS = const(9)
_PAGE_BYTES = const(1000)
_PER_PAGE = const(64)
_TRAILER = const(18)
# Added to a record's count of needs.
_PLAIN = const(0x8000)  # it is not deflated
_PASSING = const(0x4000)  # it runs once, and is quicker with more of the heap free for garbage
_WHOLE = const(0x3FFFFFFF)
_CRC_OF_WHOLE = 0x2144DF1C  # of any bytes followed by their own CRC-32
_FOLDER = const(0x4000)
_FILE = const(0x8000)
_GET_BUFFER_SIZE = const(11)
_ENOENT = const(2)
_EIO = const(5)

# All that reading needs is allocated once, at the start: a heap in use may have no gap for it.
_file: "BinaryIO"
_inflater: "Any"  # one endless stream, which goes on wherever `_file` has been put
_source: "Any" = None  # of the record: the inflater, or the file itself
_buffer = bytearray(256)
_page = bytearray(_PAGE_BYTES)
_keys = b""
_sizes = b""  # of the modules in the heap, in _UNIT bytes
_offsets_at = _page_number = _lasting = _used = 0
_last = 0, 0  # message of the page: its place, and its first byte
_running = -1
_begun = -1  # the record at whose start the inflater stands
_needs: "Any" = ()
_room = 20_000
_affordable = _WHOLE  # the room that would leave _LEAST_SPARE
_left = 0  # bytes that the inflater has still to give of its record, with the zero that ends it
_modules: "list[Any]" = []  # by number
wide: list[object] = [None]  # a table of plain data, with many objects in it
_recent: list[int] = []  # the numbers of those in RAM that may go, the last used last


def load(number: int) -> "Any":
    module = _modules[number]
    if module is None:
        if number == _running:
            return sys.modules[_IMPORTED]
        try:
            return _read(number)
        except MemoryError:
            release()
            return _read(number)
    if number in _recent and _recent[-1] != number:
        _recent.remove(number)
        _recent.append(number)
    return module


def named(name: str) -> "Any":
    return load(number_of(name))


def fit(free: int) -> None:
    """Make the room as large as a heap with so many free bytes can afford."""
    global _room, _affordable
    whole = _used * _UNIT + free
    _room, _affordable = min(max(whole - _SPARE, _USUAL_ROOM), _MOST_ROOM), whole - _LEAST_SPARE
    _make_room(0)


def _make_room(size: int) -> None:
    """Until the heap is measured again, a third of what is loaded is taken to stay with live objects."""
    global _affordable
    _affordable -= size // 3
    release(min(_room, max(_affordable, _LEAST_ROOM)) - size)


def release(room: int = 0) -> None:
    """Drop what may go, until it takes no more than so many bytes."""
    global _used
    while _recent and _used * _UNIT > room:
        number = _recent.pop(0)
        module, _modules[number] = _modules[number], None
        _used -= _sizes[number]
        if hasattr(module, "clear"):
            module.clear()


def first_root() -> "Any":
    """Locals to run the firmware in. A garbage collection begins with them, from the last item.

    In this order it never has more than 64 objects to come back to: see flowcomp_tools.deploy.chaining.
    """
    kernel = load(0)
    lasting = kernel, kernel.__dict__, sys.modules[__name__], _modules, _modules[:_lasting], kernel.chain
    return {"": (lasting, wide)}


def _read(wanted: int) -> "Any":
    """It needs no block larger than the module's largest function."""
    global _used, _running
    for number in list(_begin(wanted)) + [wanted]:
        if _modules[number] is not None:
            continue
        size = _sizes[number]
        if number >= _lasting:
            _make_room(size * _UNIT)
            # Until the board has seen how much is free now.
            gc.threshold(min(gc.threshold(), _GARBAGE_AND_CODE - _used * _UNIT))
        else:
            gc.collect()  # it then settles in the lowest gaps, and not above the garbage
        _begin(number)
        # The module whose top is running has the name meanwhile, and may ask for itself.
        outer: Any = _running, sys.modules.pop(_IMPORTED, None)
        _running = number
        try:
            module = __import__(_IMPORTED, None, None, ("",))
            del globals()["m"]
        finally:
            _running, sys.modules[_IMPORTED] = outer
        if number >= _lasting:
            _recent.append(number)
            _used += size
        _modules[number] = module
    return _modules[wanted]


def message(number: int, russian: bool) -> str:
    """A template that the build took out of its module."""
    global _page_number, _last
    wanted = len(_modules) + number // _PER_PAGE * 2 + russian
    if wanted != _page_number:
        _page_number = 0
        _begin(wanted)
        _record.readinto(_page)
        _page_number, _last = wanted, (0, 0)
    place = number % _PER_PAGE
    passed, start = _last if _last[0] <= place else (0, 0)
    for _ in range(place - passed):
        start = _page.find(b"\0", start) + 1
    _last = place, start
    text = memoryview(_page)[start : _page.find(b"\0", start)]
    return str(_with_first_bytes(text) if russian else text, "utf-8")


def _with_first_bytes(text: memoryview) -> bytearray:
    """A page has only the last byte of the letters А to я."""
    whole, due = bytearray(), 0
    for byte in text:
        if due:
            due -= 1
        elif byte >= 0xC0:
            due = 1 + (byte >= 0xE0) + (byte >= 0xF0)
        elif byte >= 0x80:
            whole.append(0xD0 + (byte < 0x90))
        whole.append(byte)
    return whole


def _begin(record: int) -> "Any":
    """Sets the file to it, and returns the modules that it needs first."""
    global _left, _begun, _needs, _source
    if record != _begun:
        if _begun >= 0 or _source is _file:  # the inflater has not started on that one
            _left = 0
        _begun = -1
        while _left:  # of the last one
            _record.readinto(_buffer)
        _file.seek(_offsets_at + 4 * record)
        start, end = unpack("<II", _file.read(8))
        _file.seek(start)
        if _crc_of(_file, end - start) != _CRC_OF_WHOLE:  # MicroPython would run damaged bytecode as it is
            raise _damaged()
        _file.seek(start)
        length, count = unpack("<HH", _file.read(4))
        _needs = array("H", _file.read(2 * (count % _PASSING)))
        if count & _PASSING:
            release(_KEPT_IN_PASSING)
        _source = _file if count & _PLAIN else _inflater
        _left, _begun = length + 1, record
    return _needs


def number_of(name: str) -> int:
    at = _keys.find(pack("<I", crc32(name)))
    if at & 3:  # as -1 is
        raise OSError(_ENOENT)
    return at >> 2


def _crc_of(file: "BinaryIO", length: int) -> int:
    crc = 0
    while length > 0 and (count := file.readinto(_buffer, length)):
        crc = crc32(memoryview(_buffer)[:count], crc)
        length -= count
    return crc


def _damaged() -> OSError:
    return OSError(_EIO, PATH + " is damaged. Run flowcomp deploy.")


class _Record(io.IOBase):
    """The file m.mpy: the record that has been begun."""

    def readinto(self, into: bytearray) -> int:
        global _left, _begun
        _begun = -1
        count = min(len(into), _left)
        if _source.readinto(into, count) != count:
            raise _damaged()
        _left -= count
        return count

    def ioctl(self, request: int, argument: int) -> int:
        return 255 if request == _GET_BUFFER_SIZE else 0


_record = _Record()


class _Folder:
    """The file system that an import reads."""

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> tuple[int, ...]:
        if path != "/m.mpy":
            if not path.startswith("/flowcomp"):
                raise OSError(_ENOENT)
            number_of(path[1:].replace(".py", "").replace("/", ".") + ("" if "." in path else ".__init__"))
        return (_FILE if "." in path else _FOLDER, 0, 0, 0, 0, 0, 0, 0, 0, 0)

    def open(self, path: str, mode: str) -> "Any":
        if path == "/m.mpy":
            return _record
        # An ordinary import, from main.py or the REPL, gets a copy of the module's names.
        source = "import flowcomp_bundle as _\nglobals().update(_.named(%r).__dict__, __name__=__name__)"
        return io.BytesIO((source % path[1:-3].replace("/", ".")).encode())


def check() -> None:
    """Read the whole file; a load checks only its own module."""
    with open(PATH, "rb") as file:
        if _crc_of(file, _WHOLE) != _CRC_OF_WHOLE:
            raise _damaged()


def mount(main_path: str) -> None:
    """Make the packages importable, unless the start-up file belongs to another release."""
    global _file, _inflater, _keys, _offsets_at, _sizes, _lasting, _modules
    _file = open(PATH, "rb")
    _file.seek(-_TRAILER, 2)
    _lasting, count, records, main_crc, mark, _ = unpack("<HHHI4sI", _file.read(_TRAILER))
    if mark != b"fcb2":
        raise OSError(_EIO, PATH + " is cut short. Run flowcomp deploy.")
    with open(main_path, "rb") as file:
        if _crc_of(file, _WHOLE) != main_crc:
            raise ImportError("main.py and the code are of different releases. Run flowcomp deploy.")
    _file.seek(-_TRAILER - 5 * count - 4 * records - 4, 2)
    _keys = _file.read(4 * count)
    _offsets_at = _file.tell()
    _file.seek(4 * records + 4, 1)
    _sizes = _file.read(count)
    _inflater = deflate.DeflateIO(_file, deflate.RAW, _WINDOW_BITS)
    _modules = [None] * count
    builtins.bytecode = load  # type: ignore[attr-defined]
    vfs.mount(_Folder(), __path__)
    # A package finds its modules by itself, and each entry of the path slows an `import os`.
    sys.path.insert(0, __path__)
    __import__("flowcomp")
    __import__("flowcomp_boards")
    sys.path.pop(0)
