"""The workstation's copy of the device's records, in SQLite. The frames are kept as the device sent them.

An era is one unbroken numbering. A new one begins only when a metrologist accepts a device that does not
continue the last.
"""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from flowcomp.fixed import Fixed
from flowcomp.metering import flags
from flowcomp.metering.periods import KINDS
from flowcomp.text import Refusal
from flowcomp_tools.downloads.records import ARCHIVES, Download, Record, Values, read_frame
from flowcomp_tools.errors import ToolError
from flowcomp_tools.papers import placing
from flowcomp_tools.papers.entries import Entry, entries, place_of
from flowcomp_tools.papers.source import NO_LEAK_YET, LeakReading, leak_reading
from flowcomp_tools.reports.span import Span

VERSION = 2
_APPLICATION = 0x464C4F57  # "FLOW"
_NEVER = 1 << 40
_PLACED_AGAIN = 2000  # periods of a kind, when the clock has been set
_SCHEMA = f"""
BEGIN;
CREATE TABLE eras (era INTEGER PRIMARY KEY, snapshot BLOB, backup TEXT, accepted_by TEXT);
CREATE TABLE records (
    id INTEGER PRIMARY KEY, era INTEGER, archive TEXT, number INTEGER, frame BLOB,
    time INTEGER, placed INTEGER, opening TEXT, entry INTEGER, UNIQUE (archive, number, era));
CREATE INDEX records_in_order ON records (archive, id);
CREATE INDEX records_by_time ON records (archive, time);
CREATE INDEX records_by_place ON records (archive, placed) WHERE placed IS NOT NULL;
CREATE INDEX records_by_entry ON records (entry) WHERE entry IS NOT NULL;
CREATE TABLE entries (id INTEGER PRIMARY KEY, time INTEGER, line INTEGER, flagged INTEGER, words TEXT);
CREATE INDEX entries_by_time ON entries (time);
CREATE INDEX entries_by_line ON entries (line, time);
CREATE TABLE leaks (time INTEGER PRIMARY KEY, masses TEXT);
CREATE TABLE findings (
    era INTEGER, kind TEXT, archive TEXT, number INTEGER, time INTEGER, frame BLOB, acknowledged_by TEXT,
    PRIMARY KEY (era, kind, archive, number));
CREATE TABLE choices (name TEXT PRIMARY KEY, value TEXT);
INSERT INTO eras (era) VALUES (1);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = 1;
COMMIT;
"""
_TO_VERSION_2 = """
BEGIN;
CREATE TABLE anchors (
    era INTEGER, archive TEXT, number INTEGER, hash BLOB, PRIMARY KEY (era, archive, number));
PRAGMA user_version = 2;
COMMIT;
"""


class Finding(NamedTuple):
    kind: str
    archive: str
    number: int
    time: int
    acknowledged_by: str | None


def _bounds(span: Span) -> tuple[int, int]:
    return span.since or 0, _NEVER if span.until is None else span.until


def _stored(masses: list[Fixed] | None) -> str:
    return json.dumps(masses and [str(mass) for mass in masses])


def _masses(text: str) -> list[Fixed]:
    return [Fixed(mass) for mass in json.loads(text) or ()]


def _words(entry: Entry) -> str:
    place = place_of(entry.first)
    found: list[Any] = [place] if isinstance(place, str) else [place.render("en"), place.render("ru")]
    for ticket in [*entry.editions, *filter(None, [entry.void])]:
        found += [
            f"#{ticket['number']}#",
            f"#{ticket['revises'] or ticket['number']}#",
            *(ticket.get(key) for key in ("product", "place", "who", "reference", "reason")),
        ]
    return " ".join(dict.fromkeys(filter(None, found))).casefold()


class History:
    def __init__(self, path: Path) -> None:
        self.path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with closing(sqlite3.connect(path)) as db:
                if not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                    db.executescript(_SCHEMA)
                if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
                    raise sqlite3.DatabaseError("it is another program's database")
                version = db.execute("PRAGMA user_version").fetchone()[0]
                if version == 1:
                    db.executescript(_TO_VERSION_2)
                if version > VERSION:
                    raise ToolError(f"{path}: a later release wrote this history. Upgrade the tool.")
                db.execute("PRAGMA journal_mode = WAL")  # so that a long report never holds up the link
        except sqlite3.Error as error:
            raise ToolError(
                f"{path}: cannot be used as the history: {error}. Choose another --history."
            ) from None

    @contextmanager
    def reading(self) -> Iterator["Reading"]:
        """The history as it stood at one instant."""
        with closing(sqlite3.connect(self.path)) as db:
            db.execute("BEGIN")
            yield Reading(db)

    @contextmanager
    def writing(self) -> Iterator["Writing"]:
        """All or nothing."""
        with closing(sqlite3.connect(self.path)) as db, db:
            db.execute("BEGIN IMMEDIATE")
            yield Writing(db)


class Reading:
    """A `papers.source.Source`, and what the pages list."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def _one(self, query: str, *values: object) -> Any:
        row = self._db.execute(query, values).fetchone()
        return row and row[0]

    @cached_property
    def era(self) -> int:
        return int(self._one("SELECT max(era) FROM eras"))

    @cached_property
    def last_snapshot(self) -> Record | None:
        data = self._one("SELECT snapshot FROM eras WHERE snapshot NOT NULL ORDER BY era DESC")
        return read_frame("snapshot", data) if data else None

    @property
    def snapshot(self) -> Values:
        if self.last_snapshot is None:
            raise Refusal("Nothing has been read from a device yet.", "С прибора ещё ничего не считано.")
        return self.last_snapshot.values

    def reached(self) -> Values | None:
        """The snapshot of this era's last copy."""
        return self.snapshot if self._one("SELECT snapshot FROM eras WHERE era = ?", self.era) else None

    def anchors(self, archive: str, first: int, last: int) -> dict[int, bytes]:
        query = "SELECT number, hash FROM anchors WHERE era = ? AND archive = ? AND number BETWEEN ? AND ?"
        return dict(self._db.execute(query, (self.era, archive, first, last)))

    def choice(self, name: str) -> str:
        return self._one("SELECT value FROM choices WHERE name = ?", name) or ""

    def backup(self) -> str | None:
        return self._one("SELECT backup FROM eras WHERE backup NOT NULL ORDER BY era DESC")  # type: ignore[no-any-return]

    def last(self, archive: str) -> Record | None:
        """Of this era."""
        query = "SELECT frame FROM records WHERE archive = ? AND era = ? ORDER BY id DESC"
        data = self._one(query, archive, self.era)
        return read_frame(archive, data) if data else None

    def frames(self, archive: str, first: int, last: int) -> dict[int, bytes]:
        query = """SELECT number, frame FROM records WHERE archive = ? AND number BETWEEN ? AND ? AND +era = ?
            ORDER BY number"""
        return dict(self._db.execute(query, (archive, first, last, self.era)))

    def count(self, archive: str) -> int:
        return int(self._one("SELECT count(*) FROM records WHERE archive = ?", archive))

    def newest(self, archive: str, count: int, skip: int = 0) -> list[Record]:
        query = "SELECT frame FROM records WHERE archive = ? ORDER BY id DESC LIMIT ? OFFSET ?"
        records = (read_frame(archive, data) for (data,) in self._db.execute(query, (archive, count, skip)))
        return [record for record in records if record.values]

    def download(self) -> Download:
        """What `flowcomp download` would have given at the last copy."""
        spans = self.snapshot["archives"]
        assert self.last_snapshot
        held = {name: self.frames(name, spans[name]["first"], spans[name]["last"]) for name in ARCHIVES}
        archives = {
            name: [read_frame(name, data) for data in frames.values()] for name, frames in held.items()
        }
        anchors = {name: self.anchors(name, spans[name]["first"], spans[name]["last"]) for name in ARCHIVES}
        return Download(
            self.last_snapshot, archives, {name: found for name, found in anchors.items() if found}
        )

    def findings(self) -> list[Finding]:
        query = (
            "SELECT kind, archive, number, time, acknowledged_by FROM findings ORDER BY rowid DESC LIMIT 100"
        )
        return [Finding(*row) for row in self._db.execute(query)]

    def _open_period(self, kind: str) -> Values:
        number = self.snapshot["archives"][kind]["last"] + 1
        period: Values = self.snapshot["open"][kind] | {"number": number, "open": True}
        placing.place_on_totals([period], self.snapshot)
        return period | {"placed": period["start"]}

    def periods(self, kind: str, span: Span) -> list[Values]:
        query = """SELECT frame, placed, opening FROM records WHERE id IN (
            SELECT id FROM records WHERE archive = ?1 AND placed >= ?2 AND placed < ?3
            UNION SELECT id FROM records WHERE archive = ?1 AND time >= ?2 AND time < ?3) ORDER BY id"""
        found = [
            read_frame(kind, data).values | {"placed": placed, "opening": _masses(opening) or None}
            for data, placed, opening in self._db.execute(query, (kind, *_bounds(span)))
        ]
        latest = self._open_period(kind)
        return found + [latest] * span.holds(latest["start"])

    def _entries(self, where: str, *values: object) -> dict[int, Entry]:
        ids = [id for (id,) in self._db.execute(f"SELECT id FROM entries WHERE {where}", values)]
        query = "SELECT frame FROM records WHERE entry = ? ORDER BY id"
        held = {
            id: entries(read_frame("tickets", data).values for (data,) in self._db.execute(query, (id,)))
            for id in ids
        }
        return {id: found[0] for id, found in held.items() if found}

    def entry(self, id: int) -> Entry:
        found = self._entries("id = ?", id if 0 < id < _NEVER else 0)
        if not found:
            raise Refusal("The history has no such ticket.", "В истории нет такой квитанции.")
        return found[id]

    def is_of_this_device(self, id: int) -> bool:
        return bool(self._one("SELECT era FROM records WHERE id = ?", id) == self.era)

    def entries(self, span: Span) -> list[Entry]:
        return list(self._entries("time >= ? AND time < ? ORDER BY id", *_bounds(span)).values())

    def next_batches(self, time: int) -> list[Entry]:
        where = "line = ? AND time >= ? ORDER BY time, id LIMIT 1"
        return [entry for line in (1, 2, 3) for entry in self._entries(where, line, time).values()]

    def search(self, text: str, span: Span, flagged: bool, count: int, skip: int = 0) -> dict[int, Entry]:
        """Newest first. Every word must be found; a number alone also finds the ticket that has it."""
        words = text.casefold().split()[:8]
        where = " AND ".join(["+time >= ?", "+time < ?", "flagged >= ?", *["instr(words, ?)"] * len(words)])
        values = *_bounds(span), flagged
        found = self._entries(f"{where} ORDER BY id DESC LIMIT ? OFFSET ?", *values, *words, count, skip)
        if len(words) == 1 and words[0].isdigit() and not skip:
            found = self._entries(where, *values, f"#{words[0]}#") | found
        return found

    def tickets_since(self) -> int | None:
        query = "SELECT number, time FROM records WHERE archive = 'tickets' ORDER BY id"
        number, time = self._db.execute(query).fetchone() or (1, None)
        return time if number > 1 else None

    def leak_readings(self, span: Span) -> tuple[LeakReading, LeakReading]:
        since, until = _bounds(span)
        before = self._db.execute(
            "SELECT * FROM leaks WHERE time <= ? ORDER BY time DESC", (since,)
        ).fetchone()
        after = self._db.execute("SELECT * FROM leaks WHERE time >= ? ORDER BY time", (until,)).fetchone()
        return (
            LeakReading(before[0], _masses(before[1])) if before else NO_LEAK_YET,
            LeakReading(after[0], _masses(after[1])) if after else leak_reading(self.snapshot),
        )

    def alarms(self, span: Span) -> list[Values]:
        query = "SELECT frame FROM records WHERE archive = 'alarms' AND time >= ? AND time < ? ORDER BY id"
        return [read_frame("alarms", data).values for (data,) in self._db.execute(query, _bounds(span))]


class Writing(Reading):
    def choose(self, name: str, value: str) -> None:
        self._db.execute("REPLACE INTO choices VALUES (?, ?)", (name, value))

    def keep_backup(self, text: str) -> None:
        self._db.execute("UPDATE eras SET backup = ? WHERE era = ?", (text, self.era))

    def report(self, kind: str, archive: str, number: int, time: int, frame: bytes | None = None) -> None:
        """`frame` is what the device has now. The copy that was held stays in force."""
        values = self.era, kind, archive, number, time, frame
        self._db.execute("INSERT OR IGNORE INTO findings VALUES (?, ?, ?, ?, ?, ?, NULL)", values)

    def acknowledge(self, who: str) -> None:
        self._db.execute("UPDATE findings SET acknowledged_by = ? WHERE acknowledged_by IS NULL", (who,))

    def begin_era(self, who: str) -> None:
        self._db.execute("INSERT INTO eras (accepted_by) VALUES (?)", (who,))
        self.acknowledge(who)

    def add(self, new: Download) -> None:
        """Every record up to the snapshot that is not held yet."""
        snapshot = new.snapshot.values
        for archive, records in new.archives.items():
            readable = [record for record in records if record.values]
            if archive in KINDS:
                placing.place_on_totals(new.periods(archive), snapshot)
            for record in readable:
                self._insert(archive, record)
            if archive in KINDS and readable:
                self._place(archive, new.periods(archive))
        for archive, anchors in new.anchors.items():
            rows = [(self.era, archive, *anchor) for anchor in anchors.items()]
            self._db.executemany("INSERT OR IGNORE INTO anchors VALUES (?, ?, ?, ?)", rows)
        self._db.execute("UPDATE eras SET snapshot = ? WHERE era = ?", (new.snapshot.frame, self.era))
        if new.archives["hours"] or not self._one("SELECT count(*) FROM (SELECT 1 FROM leaks LIMIT 1)"):
            time, masses = leak_reading(snapshot)
            self._db.execute("REPLACE INTO leaks VALUES (?, ?)", (time, _stored(masses)))

    def _insert(self, archive: str, record: Record) -> None:
        values = record.values
        same = "archive = ? AND number = ? AND frame = ?"
        if self.era > 1 and self._one(
            f"SELECT id FROM records WHERE {same}", archive, record.number, record.frame
        ):
            # The new device has this part of the old one's past, and it must not count twice.
            self._db.execute(
                f"UPDATE records SET era = ? WHERE {same}", (self.era, archive, record.number, record.frame)
            )
            return
        time = next(values[key] for key in ("start", "ended", "time") if key in values)
        placed, opening = (time, _stored(values["opening"])) if archive in KINDS else (None, None)
        id = self._db.execute(
            "INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, NULL)",
            (self.era, archive, record.number, record.frame, time, placed, opening),
        ).lastrowid
        if archive == "tickets":
            self._index(id, values)

    def _index(self, id: int | None, ticket: Values) -> None:
        query = "SELECT entry FROM records WHERE archive = 'tickets' AND number = ? ORDER BY era DESC"
        first = self._one(query, ticket["revises"]) if ticket["revises"] else None
        if ticket["revises"] and not first:  # the original was gone before the first copy
            first = self._one("SELECT max(id) FROM entries WHERE instr(words, ?)", f"#{ticket['revises']}#")
        self._db.execute("UPDATE records SET entry = ? WHERE id = ?", (first or id, id))
        for entry in self._entries("id = ?", first).values() if first else entries([ticket]):
            values = first or id, entry.time, entry.line, bool(entry.warning()), _words(entry)
            self._db.execute("REPLACE INTO entries VALUES (?, ?, ?, ?, ?)", values)

    def _place(self, kind: str, new: list[Values]) -> None:
        if not any(period["marks"] & (flags.CLOCK_CHANGED | flags.CLOCK_UNSET) for period in new):
            return
        query = "SELECT id, frame FROM records WHERE archive = ? ORDER BY id DESC LIMIT ?"
        rows = self._db.execute(query, (kind, _PLACED_AGAIN + len(new))).fetchall()
        periods = [read_frame(kind, data).values | {"id": id} for id, data in reversed(rows)]
        placing.place_in_time([*periods, dict(new[-1])])
        moved = [(each["placed"], each["id"]) for each in periods if each["placed"] != each["start"]]
        self._db.executemany("UPDATE records SET placed = ? WHERE id = ?", moved)
