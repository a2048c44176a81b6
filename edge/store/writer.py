"""The one connection that writes a database."""

import contextlib
import os
import secrets
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import structs
from sqlite_utils import Database

from edge.journal.entries import Setup
from edge.record import EventRow, Record
from edge.store.format import STATIONS_PER_RECORD, checked_version
from edge.store.migrations import migrate
from edge.store.reader import EVENT_COLUMNS, HEADING, StoreReader, connect_read_only
from edge.store.wal import WAL_USUAL_BYTES, keep_wal_bounded
from estimator.errors import InputError

_BUSY_S = 1.0
_CACHE_KIB = 256  # appending touches only the last pages of each tree


class Origin(NamedTuple):
    """Where a record came from: its stretch of boot time, how that was dated, and the plant's signature.

    A record with a corrected calibration also names the one that holds its values as logged.
    """

    from_ms: int | None = None
    to_ms: int = 0
    offset_ms: int = 0
    plant: str = ""
    logged_seq: int | None = None


class StoreWriter(StoreReader):
    """Hold the database's lock while this is open. Any method can raise sqlite3.Error, and then changes nothing."""

    def __init__(self, path: Path, site: str | None) -> None:
        """With a `site`, the database is claimed for it."""
        self._path, self._site = path, site or ""
        connection = sqlite3.connect(path, timeout=_BUSY_S, check_same_thread=False)
        try:
            checked_version(connection, path)
            for pragma in (
                "journal_mode = WAL",
                "synchronous = FULL",
                f"journal_size_limit = {WAL_USUAL_BYTES}",
                f"cache_size = -{_CACHE_KIB}",
            ):
                connection.execute(f"PRAGMA {pragma}")
            self._db = Database(connection, execute_plugins=False)
            migrate(self._db)
            super().__init__(connection)
            self._claim(site)
            self._file = path.stat()
        except BaseException:
            connection.close()
            raise

    def _claim(self, site: str | None) -> None:
        if not self.log_id:
            self.begin_new_log()
        if site:
            refuse_other_site(self, self._path, site)
            self.remember("site", site)

    def moved(self) -> bool:
        """Whether the file has been deleted or renamed, so that what is written now would not be found."""
        return not (self._path.exists() and os.path.samestat(self._file, self._path.stat()))

    def begin_new_log(self) -> None:
        """Number records and events afresh, under a new `log_id`. The earlier ones stay."""
        log_id = secrets.token_hex(4)
        with self.transaction():
            self._db.execute("DELETE FROM _setting WHERE key IN ('sent', 'cursor', 'copy')")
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

    def origins(self, boot_id: str, from_ms: int, to_ms: int) -> list[tuple[int, Origin]]:
        """The `seq` and origin of each standing record with samples in a stretch of one boot."""
        rows = self.query(
            f"SELECT seq, {', '.join(Origin._fields)} FROM _record "
            "WHERE boot_id = ? AND to_ms > ? AND from_ms < ? AND NOT withdrawn ORDER BY to_ms",
            *(boot_id, from_ms, to_ms),
        )
        return [(seq, Origin(*origin)) for seq, *origin in rows]

    def origin_of(self, seq: int) -> Origin:
        sql = f"SELECT {', '.join(Origin._fields)} FROM _record WHERE log_id = ? AND seq = ?"
        return Origin(*self.query(sql, self.log_id, seq)[0])

    def setups_of(self, seq: int) -> dict[str, Setup]:
        """The set-ups under which a record of this log was measured, or to which it was corrected."""
        sql = "SELECT value FROM _record JOIN _setups ON _setups.id = setups WHERE log_id = ? AND seq = ?"
        return msgspec.json.decode(self.query(sql, self.log_id, seq)[0][0], type=dict[str, Setup])

    def _setups_id(self, setups: Mapping[str, Setup]) -> int:
        value = msgspec.json.encode(setups).decode()
        self._db.execute("INSERT OR IGNORE INTO _setups (value) VALUES (?)", (value,))
        return int(self.query("SELECT id FROM _setups WHERE value = ?", value)[0][0])

    def log_event(
        self,
        time: str,
        kind: str,
        station: str | None,
        message: str,
        origin: str | None = None,
        setup: Setup | None = None,
    ) -> bool:
        """Add the next event of this database's own log."""
        number = self.newest("event") + 1
        event = EventRow(
            site=self._site, log_id=self.log_id, id=number, time=time, kind=kind, station=station, message=message
        )
        return self.add_event(event, origin, setup)

    def add_event(self, event: EventRow, origin: str | None = None, setup: Setup | None = None) -> bool:
        """False if it is already there, by its id or by its `origin` in the journal."""
        sql = "SELECT 1 FROM _event WHERE origin = ? OR (log_id = ? AND id = ?)"
        if self.query(sql, origin, event.log_id, event.id):
            return False
        with self.transaction():
            self._db.table("_event").insert(
                {
                    **{key: getattr(event, key) for key in EVENT_COLUMNS},
                    "origin": origin,
                    "setup": setup and structs.asdict(setup),
                }
            )
        return True

    def add_record(self, record: Record, origin: Origin, setups: Mapping[str, Setup] | None = None) -> bool:
        """Store it and withdraw what it replaces, whichever arrives first. False if it is already there."""
        key = (record.log_id, record.seq)
        if self.query("SELECT 1 FROM _record WHERE log_id = ? AND seq = ?", *key):
            return False
        with self.transaction():
            row_id = self.query("SELECT coalesce(max(id), 0) + 1 FROM _record")[0][0]
            self._db.table("_record").insert(
                {
                    "id": row_id,
                    **{name: getattr(record, name) for name in HEADING},
                    "replaces": record.replaces,
                    "withdrawn": len(self.query("SELECT 1 FROM _withdrawal WHERE log_id = ? AND seq = ?", *key)),
                    "counted": 0,
                    **origin._asdict(),
                    "setups": setups and self._setups_id(setups),
                    **structs.asdict(record.estimate),
                }
            )
            self._db.table("_station").insert_all(
                {"id": row_id * STATIONS_PER_RECORD + place, "station": name, **structs.asdict(station)}
                for place, (name, station) in enumerate(record.stations.items())
            )
            for seq in record.replaces:
                self._withdraw(record.log_id, seq)
            self._recount(record.start)
        return True

    def _withdraw(self, log_id: str, seq: int) -> None:
        self._db.execute("INSERT OR IGNORE INTO _withdrawal VALUES (?, ?)", (log_id, seq))
        for row_id, start in self.query("SELECT id, start FROM _record WHERE log_id = ? AND seq = ?", log_id, seq):
            self._db.execute("UPDATE _record SET withdrawn = 1 WHERE id = ?", (row_id,))
            self._recount(start)

    def _recount(self, start: str) -> None:
        """Of the records with one start, count the one with the best clock, then the earliest, in the totals.

        But a fragment without sound wind, as a reboot leaves one, gives way to the rest of its interval.
        """
        rows = self.query(
            "SELECT id, withdrawn, counted, plant, energy_kwh, interval_s FROM _record WHERE start = ? ORDER BY "
            "withdrawn, clock = 'imported', clock = 'unverified', energy_kwh IS NULL, clock = 'corrected', seq, id",
            start,
        )
        for place, (row_id, withdrawn, counted, plant, energy_kwh, interval_s) in enumerate(rows):
            change = int(place == 0 and not withdrawn) - counted
            if change:
                self._db.execute("UPDATE _record SET counted = counted + ? WHERE id = ?", (change, row_id))
            if change and energy_kwh is not None:
                self._db.execute(
                    "INSERT INTO _total VALUES (?, ?, ?) ON CONFLICT (plant) DO UPDATE SET "
                    "energy_kwh = energy_kwh + excluded.energy_kwh, seconds = seconds + excluded.seconds",
                    (plant, change * energy_kwh, change * interval_s),
                )


def refuse_other_site(store: StoreReader, path: Path, site: str) -> None:
    owner = store.setting("site", str)
    if owner not in (None, site):
        raise InputError(f'{path}: it holds the site "{owner}", not "{site}". Restore that id, or name a new file.')
