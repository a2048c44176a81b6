"""The one connection that writes a database."""

import contextlib
import json
import os
import secrets
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import structs
from sqlite_utils import Database

from edge.record import EventRow, Record, Setup
from edge.store.backup import back_up_before_migration
from edge.store.format import STATIONS_PER_RECORD, VERSION, checked_version
from edge.store.migrations import migrate
from edge.store.reader import EVENT_COLUMNS, HEADING, StoreReader, connect_read_only, id_list
from edge.store.settling import rows_sharing, settle
from edge.store.wal import WAL_USUAL_BYTES, keep_wal_bounded
from estimator.errors import InputError

_BUSY_S = 1.0
_PAGE_BYTES = 1024  # a commit writes a page of each tree, however little it adds
_CACHE_KIB = 256  # appending touches only the last pages of each tree


class Making(NamedTuple):
    """What only the mast knows of a record: its set-ups, its plant's signature, and the clock's offset."""

    setups: Mapping[str, Setup] | None = None
    plant: str = ""
    offset_ms: int = 0


_UNKNOWN = Making()


class StoreWriter(StoreReader):
    """Hold the database's lock while this is open. Any method can raise sqlite3.Error, and then changes nothing."""

    def __init__(self, path: Path, site: str | None, now_s: int = 0) -> None:
        """With a `site`, the database is claimed for it. A logger gives the time, for a new database's `log_id`."""
        self._path, self._site = path, site or ""
        connection = sqlite3.connect(path, timeout=_BUSY_S, check_same_thread=False)
        try:
            if 0 < checked_version(connection, path) < VERSION:
                connection.executescript("BEGIN IMMEDIATE; ROLLBACK")  # or a lock would cost a copy at each try
                back_up_before_migration(path)
            for pragma in (
                f"page_size = {_PAGE_BYTES}",  # of a new database
                "journal_mode = WAL",
                "synchronous = FULL",
                f"journal_size_limit = {WAL_USUAL_BYTES}",
                f"cache_size = -{_CACHE_KIB}",
            ):
                connection.execute(f"PRAGMA {pragma}")
            self._db = Database(connection, execute_plugins=False)
            migrate(self._db)
            super().__init__(connection)
            self._claim(site, now_s)
            self._file = path.stat()
        except BaseException:
            connection.close()
            raise

    def _claim(self, site: str | None, now_s: int) -> None:
        self.is_new = not self.log_id
        if self.is_new:
            self.begin_new_log(now_s)
        if site:
            refuse_other_site(self, self._path, site)
            self.remember("site", site)

    def moved(self) -> bool:
        """Whether the file has been deleted or renamed, so that what is written now would not be found."""
        return not (self._path.exists() and os.path.samestat(self._file, self._path.stat()))

    def begin_new_log(self, now_s: int) -> None:
        """Number records and events afresh, under a `log_id` that sorts by its age. The earlier ones stay."""
        log_id = f"{min(max(now_s, 0), 0xFFFFFFFF):08x}{secrets.token_hex(4)}"
        with self.transaction():
            self.remember("earlier_logs", self.own_logs() if self.log_id else [])
            self.remember("log_id", log_id)
        self.log_id = log_id

    def close(self) -> None:
        """Fold the WAL into the database, but leave its files: other users cannot read without them."""
        with contextlib.ExitStack() as keep_files:
            with contextlib.suppress(sqlite3.Error, OSError):
                self._connection.execute("PRAGMA busy_timeout = 0")
                self._connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
                # SQLite deletes them only when the last connection to close is one that may write.
                last = keep_files.enter_context(contextlib.closing(connect_read_only(self._path)))
                last.execute("SELECT count(*) FROM sqlite_master").fetchall()
            self._connection.close()

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        if not self._connection.in_transaction:
            keep_wal_bounded(self._connection, self._path)
        with self._db.atomic():
            yield

    def remember(self, key: str, value: object) -> None:
        self._db.execute(
            "INSERT INTO _setting VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value "
            "WHERE value != excluded.value",
            (key, msgspec.json.encode(value).decode()),
        )

    def insert_many(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        """For bulk work inside a transaction."""
        self._connection.executemany(sql, rows)

    def note_interval(self, interval_s: int) -> int:
        """Gives the longest that is stored, which bounds the search for overlaps."""
        longest_s = max(interval_s, self.setting("longest_s", int) or 0)
        self.remember("longest_s", longest_s)
        return longest_s

    def making_of(self, record: Record) -> Making:
        """Its set-ups are those under which it was measured, or to which it was corrected."""
        sql = "SELECT value, plant, offset_ms FROM _record LEFT JOIN _setups ON _setups.id = setups"
        ((setups, *rest),) = self.query(f"{sql} WHERE log_id = ? AND seq = ?", record.log_id, record.seq)
        return Making(msgspec.json.decode(setups, type=dict[str, Setup]) if setups else None, *rest)

    def _setups_id(self, setups: Mapping[str, Setup]) -> int:
        value = msgspec.json.encode(setups).decode()
        self.query("INSERT OR IGNORE INTO _setups (value) VALUES (?)", value)
        return int(self.query("SELECT id FROM _setups WHERE value = ?", value)[0][0])

    def has_event(self, origin: str | None) -> bool:
        return bool(self.query("SELECT 1 FROM _event WHERE origin = ?", origin))

    def log_event(
        self, time: str, kind: str, station: str | None, message: str, origin: str, setup: Setup | None = None
    ) -> bool:
        """Add the next event of this database's own log. False if one of that origin is already there."""
        if self.has_event(origin):
            return False
        self.add_event(
            EventRow(
                site=self._site,
                log_id=self.log_id,
                id=self.newest("event") + 1,
                time=time,
                kind=kind,
                station=station,
                message=message,
                origin=origin,
                setup=setup,
            )
        )
        return True

    def add_event(self, event: EventRow) -> None:
        row = {key: getattr(event, key) for key in (*EVENT_COLUMNS, "origin")}
        with self.transaction():
            self._insert("_event", row | {"setup": event.setup and _json(event.setup)})

    def complete_event(self, event: EventRow) -> None:
        """Add the set-up that it lacked when it first arrived."""
        if event.setup:
            sql = "UPDATE _event SET setup = ? WHERE log_id = ? AND id = ? AND setup IS NULL"
            self.query(sql, _json(event.setup), event.log_id, event.id)

    def as_logged(self, record: Record) -> Record:
        """The one that holds its values before any correction."""
        if not record.revision:
            return record
        making = record.start, msgspec.json.encode(record.made_from).decode()
        return self.records_where("start = ? AND made_from = ? AND revision = 0 ORDER BY id", *making)[-1]

    def log_record(self, record: Record, making: Making) -> Record:
        """Add it as the next of this database's own log, in place of those that hold the same samples.

        `replaces` spells that out for subscribers who go by numbers.
        """
        sql = "SELECT seq FROM _record WHERE id IN (SELECT value FROM json_each(?)) AND +log_id = ? AND NOT withdrawn"
        rows = self.query(sql, id_list(rows_sharing(self, record.made_from)), self.log_id)
        replaces = sorted(seq for (seq,) in rows)
        record = structs.replace(record, log_id=self.log_id, seq=self.newest("record") + 1, replaces=replaces)
        self.add_record(record, making)
        return record

    def add_record(self, record: Record, making: Making = _UNKNOWN) -> None:
        """Store it, and settle which records then stand and count."""
        with self.transaction():
            row_id = self.query("SELECT coalesce(max(id), 0) + 1 FROM _record")[0][0]
            row = {
                "id": row_id,
                **{name: getattr(record, name) for name in (*HEADING, "revision")},
                **structs.asdict(record.estimate),
                "kh_measured": _json(record.estimate.kh_measured),
                "replaces": _json(record.replaces),
                "made_from": msgspec.json.encode(record.made_from).decode(),
                "withdrawn": 0,
                "counted": 0,
                **making._asdict(),
                "setups": making.setups and self._setups_id(making.setups),
            }
            self._insert("_record", row)
            for place, (name, station) in enumerate(record.stations.items()):
                heading = {"id": row_id * STATIONS_PER_RECORD + place, "station": name}
                self._insert("_station", heading | structs.asdict(station) | {"flags": _json(station.flags)})
            spans = [(span.boot_id, span.to_ms, row_id, span.from_ms) for span in record.made_from]
            self.insert_many("INSERT OR IGNORE INTO _span VALUES (?, ?, ?, ?)", spans)
            claims = [(record.boot_id or "", seq, row_id) for seq in record.replaces]
            self.insert_many("INSERT OR IGNORE INTO _claim VALUES (?, ?, ?)", claims)
            settle(self, row_id, self.note_interval(record.interval_s))

    def _insert(self, table: str, row: Mapping[str, object]) -> None:
        self.query(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})", *row.values())


def _json(value: object) -> str:
    """Spelled as the views have always shown it."""
    return json.dumps(msgspec.to_builtins(value), ensure_ascii=False)


def refuse_other_site(store: StoreReader, path: Path, site: str) -> None:
    owner = store.setting("site", str)
    if owner not in (None, site):
        raise InputError(f'{path}: it holds the site "{owner}", not "{site}". Restore that id, or name a new file.')
