"""Finds the newest state at start, and decides whether the FRAM is this device's and can be trusted.

Each checkpoint gets a new stamp, in FRAM first and then on flash. So the device's own FRAM always
holds the stamp of the snapshot on flash, and no other chip does, nor this one after a time away.
"""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.storage import chain, frame
from flowcomp.storage.codec import decode
from flowcomp.storage.journal import Journal

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.board import Memory
    from flowcomp.storage.copies import Copies
    from flowcomp.storage.files import Files
    from flowcomp.storage.state import State

# A snapshot as it is read.
_NUMBER = const(0)
_STARTS = const(1)
_CYCLE = const(2)
_RUNNING = const(3)
_STAMPS = const(5)

# The last bytes of two areas, which no record reaches. They are one cell in any chip of 16 KiB or less.
_LOW_PROBE = const(2047)
_HIGH_PROBE = const(2047 + 16384)


def _snapshot(copies: "Copies") -> "list[Any] | None":
    """Its number, then its fields. Version 1 has no stamps and no wear."""
    found = copies.load()
    return ([found[0]] + decode(found[1]) + [[], 0])[:7] if found else None


def load(state: "State", files: "Files", memory: "Memory | None") -> None:
    """Raises NewerFormat, before anything is written."""
    on_flash = _snapshot(state.flash)
    state.damaged = bool(state.flash.damaged)
    if memory and state.fram and state.fram_running:
        in_fram, running = _snapshot(state.fram), state.fram_running.load()
        starts, totals = decode(running[1]) if running else (0, b"")
        if on_flash and not in_fram and state.fram.damaged and starts == on_flash[_STARTS]:
            in_fram = on_flash  # both of its snapshots are spoilt, but its running totals are of this run
        own = in_fram and _is_own(state, files, in_fram, on_flash, starts)
        if in_fram and own:
            state.damaged = state.damaged or bool(state.fram.damaged)
            newest = in_fram
            if on_flash:
                if (on_flash[_STARTS], on_flash[_NUMBER]) > (in_fram[_STARTS], in_fram[_NUMBER]):
                    newest = on_flash
                newest[_NUMBER] = max(on_flash[_NUMBER], in_fram[_NUMBER])
                newest[_STAMPS] = on_flash[_STAMPS]
            if running:
                if (starts, running[0]) > (newest[_STARTS], newest[_CYCLE]):
                    newest[_STARTS], newest[_RUNNING] = starts, totals
                newest[_CYCLE] = max(newest[_CYCLE], running[0])
            on_flash = newest
        elif in_fram or on_flash:
            state.stranger = (
                "foreign or stale" if in_fram else "unreadable" if state.fram.damaged else "blank"
            )
        if not _stores(state, memory, not own):
            state.fram = state.fram_running = None
            state.fram_failed = True
    state.restore(on_flash)


def _is_own(
    state: "State", files: "Files", in_fram: "list[Any]", on_flash: "list[Any] | None", starts: int
) -> bool:
    """`starts` is that of the running totals in the FRAM."""
    if not (on_flash and on_flash[_STAMPS]):
        # A first start, an upgrade from version 1, or a flash that has lost its snapshots.
        state.restore(in_fram)
        return chain.fit(Journal(files, state))
    if on_flash[_STAMPS][-1] in in_fram[_STAMPS]:
        return True
    # Its newest snapshot is spoilt, and the one before has the stamp before.
    spoilt = bool(state.fram and state.fram.damaged) and starts == on_flash[_STARTS]
    return spoilt and any(stamp in on_flash[_STAMPS] for stamp in in_fram[_STAMPS])


def _stores(state: "State", memory: "Memory", wipe: bool) -> bool:
    """Whether the chip keeps what it is given, and has its full size. `wipe` blanks its four records."""
    assert state.fram and state.fram_running
    try:
        low, high = memory.read(_LOW_PROBE, 1), memory.read(_HIGH_PROBE, 1)
        probe = next(each for each in (b"\x55", b"\xaa", b"\x5a") if each not in (low, high))
        memory.write(_HIGH_PROBE, probe)
        if (memory.read(_LOW_PROBE, 1), memory.read(_HIGH_PROBE, 1)) != (low, probe):
            return False
        for address in state.fram_running.addresses + state.fram.addresses if wipe else ():
            if any(memory.read(address, frame.HEADER)):
                memory.write(address, bytes(frame.HEADER))
    except OSError:
        return False
    return True
