"""The parameters on flash: two equal copies, numbered by the change that wrote them."""

from binascii import crc32

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.parameters.settings import Settings
from flowcomp.storage.codec import decode, encode, encode_in_parts
from flowcomp.storage.copies import FileCopies
from flowcomp.storage.frame import NewerFormat

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.storage.files import Files
    from flowcomp.storage.state import State

# What loading found.
INTACT = const(0)
NEVER_SET = const(1)
COPY_DAMAGED = const(2)  # the other copy is as new
OLDER = const(3)
LOST = const(4)
NEWER = const(5)

# Sections of the state.
_KNOWN = "parameters"  # the last change that it has heard of, and its audit entries written; None: all
_SEALED_CHANGES = "sealed_changes"


class ParameterStore:
    def __init__(self, files: "Files", state: "State") -> None:
        known_number, _ = state.get(_KNOWN) or (0, None)
        self._state = state
        self._copies = FileCopies("parameters", files)
        self.settings = Settings({})
        self.number = known_number
        self._sealed_changes = 0
        self.usable = False
        self.condition = self._load(known_number)
        self.checksum = self.settings.checksum()

    def _load(self, known_number: int) -> int:
        try:
            found = self._copies.load()
        except NewerFormat:
            return NEWER
        if found is None:
            # One spoilt copy alone is a first set-up that was cut short.
            return LOST if known_number or self._copies.damaged > 1 else NEVER_SET
        self._sealed_changes, values, _ = decode(found[1])
        self.settings = Settings(dict(decode(values)))
        self.usable = True
        condition = OLDER if found[0] < known_number else COPY_DAMAGED if self._copies.damaged else INTACT
        self.number = max(found[0], known_number)
        self._mend(*found)
        return condition

    def _mend(self, number: int, payload: bytes) -> None:
        if not self._copies.alike:
            try:
                self._copies.save(number, payload)
            except OSError:
                pass  # `recheck` reports it and tries again

    def sealed_changes(self) -> int:
        """The change counter. It never resets: both the state and the parameters carry it."""
        return max(self._state.get(_SEALED_CHANGES) or 0, self._sealed_changes)

    def count_sealed_change(self, count: int = 1) -> None:
        """For one that changes no parameter."""
        self._state.put(_SEALED_CHANGES, self.sealed_changes() + count)

    def is_new(self) -> bool:
        """Whether the last change is stored, and the state has not heard of it."""
        known_number, _ = self._state.get(_KNOWN) or (0, None)
        return self.number > known_number

    def audited(self) -> "int | None":
        """How many of the last change's entries are in the audit trail; None for all."""
        _, count = self._state.get(_KNOWN) or (0, None)
        return 0 if self.is_new() else count

    def set_audited(self, count: "int | None") -> None:
        self._state.put(_SEALED_CHANGES, self.sealed_changes())
        self._state.put(_KNOWN, (self.number, count))

    def save(self, settings: Settings, sealed: int, note: object, anew: bool = True) -> None:
        """The first write decides; if it raises, nothing has changed. `sealed` values are among the changed.

        `note` travels in the same record, so that the audit trail can be completed after a power cut.
        Reading it back makes the second copy. The checksum stays, unless it is to be worked out `anew`.
        """
        count = self.sealed_changes() + sealed
        checksum = settings.checksum() if anew else self.checksum
        self._copies.save(self.number + 1, *encode_in_parts((count, settings.encoded(), encode(note))))
        self.number += 1
        self.settings = settings
        self.checksum = checksum
        self._sealed_changes = count
        self._state.commits += 1
        self._state.wear += 2
        self.usable = True
        self.condition = INTACT
        self._copies.alike = False

    def note(self) -> "Any":
        """What came with the last change, or None if it cannot be read."""
        found = self._copies.load()
        if not (found and found[0] == self.number):
            return None
        self._mend(*found)
        return decode(decode(found[1])[2])

    def recheck(self) -> int:
        """Compare flash with the values in use, and mend a spoilt copy: INTACT, COPY_DAMAGED or LOST."""
        try:
            found = self._copies.load()
        except NewerFormat:
            return LOST
        settings = self.settings
        if found is None or self.checksum != settings.checksum():
            return LOST
        if crc32(decode(found[1])[1]) != settings.checksum(bool):
            return LOST
        self._mend(*found)
        too_early = not self._copies.damaged and self.audited() is not None  # for the second copy
        return INTACT if self._copies.alike or too_early else COPY_DAMAGED
