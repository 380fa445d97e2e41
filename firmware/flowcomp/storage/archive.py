"""A bounded run of numbered records in segment files, read a window at a time."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import is_digits
from flowcomp.storage import frame

if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomp.storage.files import Files

MAX_PAYLOAD = const(4000)
ANCHOR = "anchor "  # with the archive's name, the kind of a segment's first frame
_SEGMENT = const(8180)  # two littlefs blocks, less their pointers
_WINDOW = const(1024)
_SURE_SEGMENTS = const(32)  # only tickets take more, and long ones could fill the flash
_RESERVE = const(57_344)  # bytes of it that they leave free


class Archive:
    """Segments are named NAME.N after their first record. The last `keep` records stay, if they fit."""

    def __init__(self, files: "Files", name: str, keep: int, listing: list[str]) -> None:
        self._files = files
        self._name = name
        self._keep = keep
        parts = [entry.partition(".") for entry in listing]
        self.starts = sorted(int(part[2]) for part in parts if part[0] == name and is_digits(part[2]))
        self._last: int | None = None  # found on first use: a scan at start would delay metering
        self._used = _SEGMENT  # of the last segment; full if its tail is in doubt

    def first(self) -> int:
        return self.starts[0] if self.starts else 1

    def last(self) -> int:
        """The number of the last intact record, or 0. Raises OSError or NewerFormat."""
        if self._last is None:
            last, end = 0, -1
            self._used = _SEGMENT
            if self.starts:
                last = self.starts[-1] - 1
                for found in self._scan(self.starts[-1], 0):
                    if found:
                        last, _, end = found
                if end == self._files.size(self.file(self.starts[-1])):
                    self._used = end
            self._last = last
        return self._last

    def append(self, number: int, payload: bytes, previous: "bytes | None" = None) -> None:
        """Does nothing if the record is already there. Raises OSError or NewerFormat.

        `previous` is the running hash before it, which a new segment keeps as its anchor.
        """
        last = self.last()
        if number <= last:
            return
        while (len(self.starts) > 1 and self.starts[1] <= last - self._keep + 1) or (
            len(self.starts) > _SURE_SEGMENTS and self._files.free() < _RESERVE
        ):
            self._files.remove(self.file(self.starts[0]))
            del self.starts[0]
        record = frame.wrap(self._name, number, payload)
        self._last = None  # until the write is known to be whole
        if self._used + len(record) <= _SEGMENT:
            self._files.append(self.file(self.starts[-1]), record)
            self._used += len(record)
        else:
            anchor = frame.wrap(ANCHOR + self._name, 0, previous) if previous else b""
            self._files.write(self.file(number), anchor, record)
            if number not in self.starts:
                self.starts.append(number)
            self._used = len(anchor) + len(record)
        self._last = number

    def records(self, first: int) -> "Iterator[tuple[int, bytes] | None]":
        """The intact records from `first` on. None is a pause in a long search: the caller may yield."""
        start = max([start for start in self.starts if start <= first] or [self.first()])
        while True:
            if start in self.starts:
                for found in self._scan(start, first):
                    yield found and found[:2]
                    if start not in self.starts:
                        break  # dropped while the reader was away
            later = [other for other in self.starts if other > start]
            if not later:
                return
            start = later[0]

    def file(self, start: int) -> str:
        return self._name + "." + str(start)

    def _scan(self, start: int, first: int) -> "Iterator[tuple[int, bytes, int] | None]":
        """Number, payload and end offset of a segment's records; past damage, byte by byte."""
        name = self.file(start)
        window = b""
        base = offset = 0
        expected = start
        while offset < _SEGMENT:
            if offset + frame.OVERHEAD > base + len(window):
                yield None
                base, window = offset, self._files.read(name, offset, _WINDOW)
                if len(window) < frame.OVERHEAD:
                    return
            length, number = frame.claim(window, offset - base)
            found = None
            if expected <= number < expected + _SEGMENT and length <= MAX_PAYLOAD + frame.OVERHEAD:
                if offset + length > base + len(window):
                    yield None
                    base, window = offset, self._files.read(name, offset, max(length, _WINDOW))
                found = frame.unwrap(self._name, memoryview(window)[offset - base : offset - base + length])
            if found is None:
                offset += 1
                continue
            offset += length
            expected = number + 1
            if number >= first:
                yield number, found[1], offset
