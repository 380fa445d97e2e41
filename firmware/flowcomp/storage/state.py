"""What must outlive a restart: the running totals, and named sections that change now and then.

A snapshot holds both, and goes to FRAM or to flash. Between snapshots the running totals
alone go to FRAM every cycle. Sections that change together are therefore stored together.
Each section has one module that knows its name and its fields.
"""

from binascii import crc32

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.storage.codec import decode, encode, encode_in_parts
from flowcomp.storage.copies import STEP_BYTES, FileCopies, MemoryCopies
from flowcomp.storage.frame import NewerFormat
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from flowcomp.board import Memory
    from flowcomp.storage.files import Files

_RUNNING_ROOM = const(2048)
_SNAPSHOT_ROOM = const(14336)
_PADDING = ""  # a section that takes up changes in the length of the running totals
_NEW: "Any" = (0, 0, 0, b"", (), [], 0)


class State:
    def __init__(self, files: "Files", fram: "Memory | None") -> None:
        from flowcomp.storage.loading import load

        self.flash = FileCopies("state", files)
        self.fram = MemoryCopies("state", fram, 2 * _RUNNING_ROOM, _SNAPSHOT_ROOM, True) if fram else None
        self.fram_running = MemoryCopies("running", fram, 0, _RUNNING_ROOM) if fram else None
        self.pack_running: Callable[[], bytes] = bytes
        self.changed = True  # a section differs from the last snapshot
        self.only_in_fram = False  # there has been a snapshot since the last one on flash
        self.fram_failed = False
        self.flash_failed = False
        self.stranger = ""  # what the FRAM was at start, if it was not this device's
        self.damaged = False
        self.newer = False  # written by a later release, and so never written here
        self.commits = 0  # changes stored since the start
        self._undo: list[Callable[[], None]] | None = None
        try:
            load(self, files, fram)
        except NewerFormat:
            self.restore(None)
            self.newer = True

    def restore(self, snapshot: "list[Any] | None") -> None:
        """From a snapshot's number and fields."""
        self.found = bool(snapshot)
        self.running: bytes  # as loaded
        self.stamps: list[int]  # of the last checkpoints: they pair the FRAM with this flash
        self.wear: int  # see `wear`
        self._number, starts, self._cycle, self.running, sections, self.stamps, self.wear = snapshot or _NEW
        self._starts = starts + 1  # orders snapshots across the two media, either of which may have been away
        self._sections: dict[str, bytes] = dict(sections)
        self._sections.pop(_PADDING, None)

    def has_fram(self) -> bool:
        return self.fram is not None

    def in_fram(self) -> bool:
        return self.fram is not None and not self.fram_failed

    def has(self, name: str) -> bool:
        return name in self._sections

    def size(self, name: str) -> int:
        return len(self._sections.get(name, b""))

    def get(self, name: str) -> "Any":
        """A fresh copy of the section, or None."""
        return decode(self._sections[name]) if name in self._sections else None

    def put(self, name: str, value: object) -> None:
        """None removes the section. It is stored with the next snapshot."""
        if value is None:
            self.changed |= self._sections.pop(name, None) is not None
            return
        data = b"".join(encode_in_parts(value))  # `encode` would need two gaps of that size
        if data != self._sections.get(name):
            self._sections[name] = data
            self.changed = True

    def change(self, commit: bool = True) -> "_Change":
        """`with state.change():` makes its `put`s all or nothing, and stores them or raises a Refusal."""
        return _Change(self, commit)

    def if_undone(self, undo: "Callable[[], None]") -> None:
        """Inside a change: how to put back what its owner also keeps in RAM."""
        assert self._undo is not None
        self._undo.append(undo)

    def save_running(self) -> None:
        """The cycle's write to FRAM, where there is one."""
        if self.fram_running and not (self.newer or self.fram_failed):
            self._cycle += 1
            try:
                self.fram_running.save(self._cycle, *encode_in_parts((self._starts, self.pack_running())))
            except OSError:
                self.fram_failed = True

    def check_fram(self) -> None:
        """Read back the end of what was last written."""
        if self.fram and self.fram_running:
            try:
                self.fram.check()
                self.fram_running.check()
            except OSError:
                self.fram_failed = True

    def save(self, flash: bool = False) -> bool:
        """Write a snapshot to FRAM, and to flash if asked or if FRAM failed. Whether one was stored."""
        if self.newer:
            return False
        stamps = self.stamps
        if flash:
            stamps = stamps + [crc32(encode((stamps, self._cycle, self.pack_running())))]
        payload = self._snapshot(stamps)
        if self.fram:
            try:
                for _ in range(1 + self.fram_failed):  # it may be another chip by now: both copies
                    if flash or self.fram_failed:
                        self.fram.distrust()
                    self.fram.save(self._number, *payload)
                self.fram.check()
                self.fram_failed = False
            except OSError:
                self.fram_failed = True
        stored = self.in_fram()
        if flash or not stored:
            self.wear += 1
            try:
                self.flash.save(self._number, *payload)
                self.stamps = stamps[-2:]
                stored, self.flash_failed, self.only_in_fram = True, False, False
            except OSError:
                self.flash_failed = True
        self.changed = not stored
        return stored

    def refresh(self) -> bool:
        """One step of completing the snapshots in FRAM. Whether there was one."""
        try:
            return bool(self.fram and self.fram.refresh())
        except OSError:
            self.fram_failed = True
            return True

    def save_in_steps(self) -> "Iterator[None]":
        """Write a snapshot to FRAM between cycles. Until it ends, `changed` does not say what is stored."""
        assert self.fram
        payload = self._snapshot(self.stamps)
        number = self._number
        self.changed = False
        try:
            for _ in self.fram.save_in_steps(number, *payload):
                yield None
                if self._number != number:
                    return  # a later snapshot has taken its place
            self.fram.check()
        except OSError:
            self.fram_failed = self.changed = True
        except MemoryError:
            self.changed = True
            raise

    def _snapshot(self, stamps: list[int]) -> list[bytes]:
        self._number += 1
        self._cycle += 1
        self.only_in_fram = True
        # The long ones first, with the outbox last among them, so that they seldom move.
        sections: list[tuple[str, bytes]] = []
        for section in sorted(self._sections.items()):
            sections.insert(0 if len(section[1]) > STEP_BYTES else len(sections), section)
        running = self.pack_running()
        sections.insert(0, (_PADDING, bytes(16 + -len(running) % 64)))  # from 16 on, a length takes two bytes
        return encode_in_parts((self._starts, self._cycle, running, sections, stamps, self.wear))


class _Change:
    def __init__(self, state: State, commit: bool) -> None:
        self._state = state
        self._commit = commit
        self._before = state._sections.copy()

    def __enter__(self) -> None:
        self._state._undo = []

    def __exit__(self, error: object, *_: object) -> None:
        state = self._state
        undo, state._undo = state._undo, None
        done = False
        try:
            done = error is None and (not self._commit or state.save())
        finally:
            if done:
                state.commits += self._commit
            else:
                state._sections = self._before
                while undo:
                    undo.pop()()
        if error is None and not done:
            raise Refusal(
                "Not done: it could not be stored. See `alarms`.",
                "Не выполнено: не удалось сохранить. См. `alarms`.",
            )
