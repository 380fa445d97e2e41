"""Keeps a virtual board's flash, FRAM and battery clock in a folder between runs."""

import errno
import json
import mmap
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from flowcomp.storage.files import Files
from flowcomp_boards.virtual.board import VirtualBoard
from flowcomp_boards.virtual.memories import FRAM_SIZE, PICO_FLASH
from flowcomp_tools.errors import ToolError
from flowcomp_tools.files.userfile import read_bytes

_FORMAT = 1
_CLOCK_INTERVAL_S = 1
_SAVE_TRIES = 20  # on Windows, a virus scanner holds a file that has just been written
_RETRY_S = 0.1
_LAST_SECOND = 3_155_759_999  # of 2099


class FolderFiles(Files):
    """A folder of the PC that holds as much as a Pico's flash."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        super().__init__(str(folder))
        self.failing = False

    def write(self, name: str, *parts: bytes) -> None:
        self._check(sum(map(len, parts)) - (self.size(name) if name in self.names() else 0))
        super().write(name, *parts)

    def append(self, name: str, data: bytes) -> None:
        self._check(len(data))
        super().append(name, data)

    def rename(self, name: str, new_name: str) -> None:
        self._check(0)
        super().rename(name, new_name)

    def remove(self, name: str) -> None:
        self._check(0)
        super().remove(name)

    def free(self) -> int:
        return max(0, PICO_FLASH - sum(self.size(name) for name in self.names()))

    def _check(self, growth: int) -> None:
        if self.failing:
            raise OSError(errno.EIO, "the flash has failed")
        if growth > self.free():
            raise OSError(errno.ENOSPC, "the flash is full")


class State:
    def __init__(self, folder: Path, fram: mmap.mmap) -> None:
        self.files = FolderFiles(folder / "flash")
        self._fram = fram
        self._clock_file = folder / "clock.json"
        self._clock_due_s = 0.0

    def restore(self, board: VirtualBoard) -> None:
        """The clock has run on by the PC's time. A new folder leaves the board's clock as it is."""
        if board.fram:
            board.fram.contents = self._fram  # type: ignore[assignment]
        if not self._clock_file.exists():
            return
        try:
            saved = json.loads(read_bytes(self._clock_file))
            if saved["format"] != _FORMAT:
                raise ToolError(f"{self._clock_file} is of another format. Install a newer flowcomp.")
            if saved["seconds"] is None:
                board.clock.unset()
                return
            seconds = int(saved["seconds"] + max(0, time.time() - saved["saved_at"]))
            if not 0 <= seconds <= _LAST_SECOND:
                raise ValueError
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            raise ToolError(f"{self._clock_file} is damaged. Delete it to take the PC's time.") from None
        board.clock.set(seconds)

    def keep_clock(self, board: VirtualBoard) -> None:
        """Now and then, in case the process is killed."""
        if time.monotonic() >= self._clock_due_s:
            self._clock_due_s = time.monotonic() + _CLOCK_INTERVAL_S
            with suppress(PermissionError):
                self._write_clock(board)

    def save_clock(self, board: VirtualBoard) -> None:
        for _ in range(_SAVE_TRIES - 1):
            with suppress(PermissionError):
                return self._write_clock(board)
            time.sleep(_RETRY_S)
        return self._write_clock(board)

    def _write_clock(self, board: VirtualBoard) -> None:
        saved = {"format": _FORMAT, "seconds": board.clock.seconds(), "saved_at": time.time()}
        draft = self._clock_file.with_suffix(".new")
        draft.write_text(json.dumps(saved), "ascii")
        os.replace(draft, self._clock_file)


@contextmanager
def open_state(folder: Path) -> Iterator[State]:
    """The system frees the lock and keeps the mapped FRAM however the process ends."""
    if folder.exists() and not folder.is_dir():
        raise ToolError(f"{folder} is a file. Give --state a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(folder / "lock", timeout=0))
        except Timeout:
            raise ToolError(
                f"{folder} is in use by another simulator. End it, or use another folder."
            ) from None
        path = folder / "fram.bin"
        if not path.exists() or not path.stat().st_size:
            path.write_bytes(bytes(FRAM_SIZE))
        if path.stat().st_size != FRAM_SIZE:
            raise ToolError(f"{path} should be {FRAM_SIZE} bytes long. Delete it to fit a blank FRAM.")
        file = stack.enter_context(path.open("r+b"))
        yield State(folder, stack.enter_context(mmap.mmap(file.fileno(), FRAM_SIZE)))
