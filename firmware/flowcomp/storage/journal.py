"""The archives, written through an outbox in the state.

A record is numbered and stored in the same snapshot as the change it reports, and moves
to its archive afterwards. A power cut in between repeats the move, never the record.
"""

from hashlib import sha256

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.storage.archive import MAX_PAYLOAD, Archive
from flowcomp.storage.codec import encode, encode_in_parts
from flowcomp.storage.frame import NewerFormat
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from flowcomp.storage.files import Files
    from flowcomp.storage.state import State

# Records kept at least.
KEEP = {
    "tickets": 1000,
    "hours": 35 * 24,
    "2hours": 92 * 12,
    "shifts": 92 * 3,
    "days": 400,
    "audit": 1000,
    "alarms": 500,
    "provings": 16,
    "checks": 36,
    "sealed": 400,
    "codes": 30,
}
LINK = const(16)  # bytes of the previous ticket's hash, at the start of each ticket

# Outbox bytes. While the archives cannot be written, the least vital records are the first to wait.
_ROOM = {"alarms": 1000, "hours": 2000, "2hours": 2000, "shifts": 2500, "days": 2500, "sealed": 5500}
_FULL_ROOM = const(4500)

_NUMBERS = "numbers"  # each archive's name and last number
_CHAIN = "chain"  # the last ticket's hash
_HEADS = "heads"  # each other archive's name and running hash
_ORIGINS = "origins"  # after a replacement: each archive's name and first number on this board
_OUTBOX = "outbox"  # each waiting record's archive, number, payload, and the running hash before it


def ticket_hash(number: int, payload: bytes) -> bytes:
    return link("tickets", b"", number, payload)


def link(name: str, previous: bytes, number: int, payload: bytes) -> bytes:
    """An archive's running hash after this record. A ticket has the previous hash in it."""
    digest = sha256(encode(number) + (b"" if name == "tickets" else previous))
    digest.update(payload)
    return digest.digest()[:LINK]


class Journal:
    def __init__(self, files: "Files", state: "State") -> None:
        self.files = files
        self._state = state
        self._archives: dict[str, Archive] = {}
        self.failed = False
        self.newer = False
        self.behind = False  # an archive held records that the state did not know of

    def archive(self, name: str) -> Archive:
        if not self._archives:
            listing = self.files.names()
            self._archives = {key: Archive(self.files, key, keep, listing) for key, keep in KEEP.items()}
        return self._archives[name]

    def numbers(self) -> dict[str, int]:
        """The last number given out in each archive that has any."""
        return dict(self._state.get(_NUMBERS) or ())

    def catch_up(self, name: str) -> None:
        """After an older or lost state: never give an archived record's number out again."""
        try:
            last = self.archive(name).last()
            if last <= self.last(name):
                return
            from flowcomp.storage import chain

            self._issued(name, last, chain.head(self, name, bool, []))
        except OSError:
            self.failed = True
        except NewerFormat:
            self.newer = True
        else:
            self.behind = True

    def _issued(self, name: str, number: int, head: bytes) -> None:
        numbers, heads = self.numbers(), self.heads()
        numbers[name], heads[name] = number, head
        if name == "tickets":
            self._state.put(_CHAIN, head)
        else:
            self._state.put(_HEADS, sorted(heads.items()))
        self._state.put(_NUMBERS, sorted(numbers.items()))

    def heads(self) -> dict[str, bytes]:
        """The running hash of each archive that has one, but for the tickets."""
        return dict(self._state.get(_HEADS) or ())

    def is_chained(self) -> bool:
        return self._state.has(_HEADS)

    def set_chains(self, heads: dict[str, bytes], outbox: "list[Any]") -> None:
        self._state.put(_OUTBOX, outbox or None)
        self._state.put(_HEADS, sorted(heads.items()))

    def origins(self) -> dict[str, int]:
        return dict(self._state.get(_ORIGINS) or ())

    def remove(self, file: str) -> None:
        self._archives = {}
        self.files.remove(file)

    def go_on_from(self, chains: "list[Any]") -> None:
        """Each archive's name, last number and hash on another board. Call it inside `state.change()`."""
        self.set_chains({}, [])
        for chain in chains:
            self._issued(*chain)
        self._state.put(_ORIGINS, [(name, last + 1) for name, last, _ in chains])

    def outbox(self) -> "list[Any]":
        return self._state.get(_OUTBOX) or []

    def first(self, name: str) -> int:
        """Above the last, if the archive is empty."""
        return max(self.archive(name).first(), self.origins().get(name, 1))

    def last(self, name: str) -> int:
        """The last number given out, or 0."""
        return self.numbers().get(name, 0)

    def chain_head(self) -> bytes:
        """The hash of the last ticket."""
        return self._state.get(_CHAIN) or bytes(LINK)

    def has_room(self, name: str) -> bool:
        return self._state.size(_OUTBOX) < _ROOM.get(name, _FULL_ROOM)

    def post(self, name: str, values: object) -> int:
        """Number a record and put it in the outbox. Call it inside `state.change()`."""
        payload = b"".join([self.chain_head() if name == "tickets" else b""] + encode_in_parts(values))
        if len(payload) > MAX_PAYLOAD:
            raise ValueError("record too large")
        if not self.has_room(name):
            raise Refusal(
                "Not done: earlier records are still waiting to be archived. See `alarms`.",
                "Не выполнено: прежние записи ещё не попали в архив. См. `alarms`.",
            )
        self.catch_up(name)
        number = self.last(name) + 1
        previous = b"" if name == "tickets" else self.heads().get(name, bytes(LINK))
        self._state.put(_OUTBOX, self.outbox() + [(name, number, payload, previous)])
        self._issued(name, number, link(name, previous, number, payload))
        return number

    def waiting(self) -> bool:
        return self._state.has(_OUTBOX)

    def deliver(self) -> None:
        """Move one record to its archive. The state must have been stored since it was posted."""
        outbox = self.outbox()
        stuck = []
        for position, (name, number, payload, previous) in enumerate(outbox):
            if name in stuck:
                continue
            try:
                self._state.wear += 1
                self.archive(name).append(number, payload, previous)
            except NewerFormat:
                self.newer = True
            except OSError:
                self._archives = {}  # a segment may have been made or dropped halfway
            else:
                del outbox[position]
                changed = self._state.changed
                self._state.put(_OUTBOX, outbox or None)
                self._state.changed = changed  # a second delivery is harmless, so this need not be stored
                self.failed = False
                return
            stuck.append(name)
        self.failed = True

    def records(self, name: str, first: int) -> "Iterator[tuple[int, bytes] | None]":
        """Numbers and payloads from `first` on, the outbox included. None is a pause.

        A damaged record is left out: it shows as a gap in the numbers.
        """
        outbox = self.outbox()
        try:
            for found in self.archive(name).records(first):
                if found:
                    first = found[0] + 1
                yield found
        except NewerFormat:
            raise Refusal(
                "The archive holds records of a later release. Install that release to read them.",
                "В архиве есть записи более новой версии. Установите её, чтобы прочитать их.",
            )
        for archive, number, payload, _ in outbox:
            if archive == name and number >= first:
                yield number, payload

    def find(self, name: str, number: int) -> "Generator[None, object, bytes]":
        """`payload = yield from journal.find(…)`. Raises a Refusal if there is no such record."""
        for archive, waiting, payload, _ in self.outbox():
            if archive == name and waiting == number:
                return payload  # type: ignore[no-any-return]
        first, last = self.first(name), self.last(name)
        if not first <= number <= last:
            if first > last:
                raise Refusal("The archive is empty.", "Архив пуст.")
            raise Refusal(
                "There is no record {}: the archive holds {} to {}.",
                "Записи {} нет: в архиве записи с {} по {}.",
                number,
                first,
                last,
            )
        for found in self.records(name, number):
            if found is None:
                yield None
            elif found[0] == number:
                return found[1]
            else:
                break
        raise Refusal("Record {} is damaged or missing.", "Запись {} повреждена или отсутствует.", number)
