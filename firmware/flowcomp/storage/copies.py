"""A record kept as two numbered copies, so that a write cut short spoils only the older one."""

from binascii import crc32

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.storage import frame

if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomp.board import Memory
    from flowcomp.storage.files import Files

_ENOENT = const(2)
STEP_BYTES = const(768)
_WORTH_SKIPPING = const(100)  # bytes of a part that is there already
_UNFINISHED = b"\xfd"  # in the place of the version, and far from it in every bit


class Copies:
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.damaged = 0  # how many copies `load` found spoilt
        self.alike = False  # whether it found both, with one number
        self._older = 0

    def load(self) -> "tuple[int, bytes] | None":
        """The newest intact copy's number and payload. Raises NewerFormat."""
        newest = None
        self.damaged = 0
        self.alike = False
        for index in (0, 1):
            data: bytes | None = b""
            for _ in range(3):  # a passing error must not pass for damage
                try:
                    data = self._read(index)
                    break
                except OSError:
                    pass
            if data is None:
                continue
            number = frame.number_of(self.kind, data)
            if number is None:
                self.damaged += 1
            elif newest is None or number > newest[0]:
                newest = number, data
                self._older = 1 - index
            else:
                self.alike = number == newest[0]
        data = None  # a board's heap may have no gap for a third such block
        return newest and (newest[0], bytes(newest[1][frame.HEADER : -4]))

    def save(self, number: int, *payload: bytes) -> None:
        """Replace the older copy. The payload may be in parts. Raises OSError."""
        self._write(self._older, frame.around(self.kind, number, payload))
        self._older = 1 - self._older

    def _read(self, index: int) -> "bytes | None":
        """None for a copy that was never written."""
        raise NotImplementedError

    def _write(self, index: int, parts: list[bytes]) -> None:
        raise NotImplementedError


class FileCopies(Copies):
    """The files KIND.a and KIND.b."""

    def __init__(self, kind: str, files: "Files") -> None:
        super().__init__(kind)
        self._files = files

    def _read(self, index: int) -> "bytes | None":
        name = self.kind + (".a", ".b")[index]
        try:
            size = self._files.size(name)
        except OSError as error:
            if error.args[0] == _ENOENT:
                return None
            raise
        return self._files.read(name, 0, size) if size <= 0xFFFF + frame.OVERHEAD else b""

    def _write(self, index: int, parts: list[bytes]) -> None:
        self._files.write(self.kind + (".a", ".b")[index], *parts)


class MemoryCopies(Copies):
    """Two neighbouring areas of retained memory, each of `room` bytes."""

    def __init__(self, kind: str, memory: "Memory", address: int, room: int, guarded: bool = False) -> None:
        """A `guarded` copy is marked while it is written, so that a power cut does not pass for damage."""
        super().__init__(kind)
        self._guarded = guarded
        self._long_parts: list[list[int]] = [[], []]  # in each copy: their CRCs, begun with their addresses
        self._skipped: list[list[tuple[int, bytes]]] = [[], []]  # and the addresses and parts not sent again
        self._memory = memory
        self.addresses = address, address + room
        self._room = room
        self._written = address, b""  # where the last record's CRC is, and what it is

    def check(self) -> None:
        """Raises OSError unless the chip holds what it was last given. A protected one still answers."""
        address, crc = self._written
        if crc and (
            self._memory.read(address, len(crc)) != crc
            or (self._guarded and self._memory.read(self.addresses[1 - self._older], 1) == _UNFINISHED)
        ):
            raise OSError("not stored")

    def refresh(self) -> bool:
        """Send a skipped part, in case it has decayed; a cut spoils nothing. Whether there was one."""
        skipped = self._skipped[1 - self._older] or self._skipped[self._older]
        if not skipped:
            return False
        self._memory.write(*skipped.pop())
        return True

    def distrust(self) -> None:
        """The next record is to be written whole."""
        self._long_parts[self._older] = []

    def _read(self, index: int) -> "bytes | None":
        address = self.addresses[index]
        header = self._memory.read(address, frame.HEADER)
        if header in (bytes(frame.HEADER), b"\xff" * frame.HEADER) or header[:1] == _UNFINISHED:
            return None
        length = frame.claim(header)[0]
        return self._memory.read(address, length) if length <= self._room else b""

    def _write(self, index: int, parts: list[bytes]) -> None:
        for _ in self._write_in_steps(index, parts):
            pass

    def _write_in_steps(self, index: int, parts: list[bytes]) -> "Iterator[None]":
        if sum(map(len, parts)) > self._room:
            raise OSError("record larger than its area")
        address, header = self.addresses[index], parts[0]
        there, self._long_parts[index] = self._long_parts[index], []
        self._skipped[index] = []
        if there:
            self.check()  # it may be another chip by now
        if self._guarded:
            parts[0] = _UNFINISHED + header[1:]
        long_parts, skipped = [], []
        waiting: list[bytes] = []
        size = since_pause = 0
        for part in parts:
            is_there = False
            if self._guarded and len(part) > _WORTH_SKIPPING:
                long_parts.append(crc32(part, address + size) & 0x3FFFFFFF)
                is_there = long_parts[-1] in there
            if size and (is_there or since_pause + len(part) > STEP_BYTES):
                address = self._put(address, waiting)
                waiting, size = [], 0
                if not is_there:
                    since_pause = 0
                    yield None
            if is_there:
                skipped.append((address, part))
                address += len(part)
            else:
                waiting.append(part)
                size += len(part)
                since_pause += len(part)
        self._written = self._put(address, waiting) - len(parts[-1]), parts[-1]
        if self._guarded:
            self._memory.write(self.addresses[index], header[:1])
            self._long_parts[index] = long_parts
            self._skipped[index] = skipped

    def _put(self, address: int, parts: list[bytes]) -> int:
        data = parts[0] if len(parts) == 1 else b"".join(parts)
        self._memory.write(address, data)
        return address + len(data)

    def save_in_steps(self, number: int, *payload: bytes) -> "Iterator[None]":
        """As `save`, with pauses: the bus is slow. It must not be resumed after another save."""
        yield from self._write_in_steps(self._older, frame.around(self.kind, number, payload))
        self._older = 1 - self._older
