"""Follows the journal and stores its records and events.

Running, recovery after a crash and re-dating after a clock step are all this one loop: they differ only in
where the cursor stands.
"""

from collections.abc import Generator, Iterator

from msgspec import structs

from edge.config.model import Config
from edge.journal.entries import Context, Entry, Notice
from edge.journal.files import JournalFile, journal_folder, list_files
from edge.journal.reader import JournalReader
from edge.mqtt.outbox import Outbox
from edge.record import EventRow, Record
from edge.recording.assessor import Assessor
from edge.recording.cursor import Cursor, Redating, redating_between
from edge.recording.estimating import RECENT_FITS
from edge.recording.intervals import Interval, Intervals
from edge.store.writer import Origin, StoreWriter
from edge.times import iso, seconds


class Recorder:
    """After any error, drop it and make a new one: that resumes from the last commit."""

    def __init__(self, config: Config, store: StoreWriter, assessor: Assessor, outbox: Outbox) -> None:
        self._config, self._store, self._assessor, self._outbox = config, store, assessor, outbox
        self._folder = journal_folder(config.database)
        assessor.recent_alphas = store.recent_alphas(RECENT_FITS)
        self._seek(store.setting("cursor", Cursor) or Cursor())

    def _seek(self, cursor: Cursor) -> None:
        self._begin = self.cursor = cursor
        self._reader = JournalReader(self._folder, cursor.file)
        self._intervals = Intervals()
        self._context: Context | None = None

    def catch_up(self) -> Iterator[Record | EventRow]:
        """Store all that the journal completes, yielding each record or event once it is committed."""
        while redating := (yield from self._read_on()):
            yield from self._rewind(redating)

    def _read_on(self) -> Generator[Record | EventRow, None, Redating | None]:
        for file, entry in self._reader.read():
            recorded = file.name == self._begin.file and entry.boot_ms < self._begin.boot_ms
            if isinstance(entry, Context):
                before = self._context
                self._context = self._begin.redating.apply(entry) if self._begin.redating else entry
                if not recorded and (redating := redating_between(before, self._context)):
                    return redating
            if not recorded and self._context is not None:
                yield from self._take(file, entry, self._context)
        return None

    def _take(self, file: JournalFile, entry: Entry, context: Context) -> Iterator[Record | EventRow]:
        if closed := self._intervals.add(entry, context):
            yield self._record(closed, Cursor(file.name, entry.boot_ms, self._begin.redating))
        if isinstance(entry, Notice):
            event = EventRow(
                site=self._config.site.id,
                log_id=self._store.log_id,
                id=self._store.newest("event") + 1,
                time=iso((entry.boot_ms + context.offset_ms) / 1000),
                kind=entry.kind,
                station=entry.station,
                message=entry.message,
            )
            if self._store.add_event(event, origin=f"{context.boot_id} {entry.boot_ms}"):
                yield event

    def _record(self, interval: Interval, cursor: Cursor) -> Record:
        context, plant = interval.context, self._config.plant
        stations, estimate = self._assessor.assess(interval.samples, interval.setups, context.interval_s)
        withdrawn = []
        if interval.clock == "corrected":
            withdrawn = self._store.origins(context.boot_id, interval.from_ms, interval.to_ms)
        record = Record(
            site=self._config.site.id,
            log_id=self._store.log_id,
            seq=self._store.newest("record") + 1,
            start=iso(interval.start_s),
            interval_s=context.interval_s,
            clock=interval.clock,
            boot_id=context.boot_id,
            replaces=[seq for seq, _ in withdrawn],
            stations=stations,
            estimate=estimate,
        )
        with self._store.transaction():
            self._store.add_record(
                record, Origin(interval.from_ms, interval.to_ms, context.offset_ms, plant.signature())
            )
            self._store.remember("cursor", cursor)
            self._store.remember("sent", self._outbox.sent)
        self.cursor = cursor
        self._assessor.remember(record)
        return record

    def _rewind(self, redating: Redating) -> Iterator[Record]:
        """Go back to the start of a wrongly dated stretch.

        Records whose samples have been pruned cannot be averaged again. They move whole to the nearest interval.
        """
        files = [file for file in list_files(self._folder) if file.boot_id == redating.boot_id]
        resume_ms = max(redating.from_ms, files[0].first_ms)
        for seq, origin in self._store.origins(redating.boot_id, redating.from_ms, files[0].first_ms):
            resume_ms = max(resume_ms, origin.to_ms)
            if origin.offset_ms != redating.offset_ms:
                (old,) = self._store.records_between(seq, seq)
                steps = round((redating.offset_ms - origin.offset_ms) / 1000 / old.interval_s)
                moved = structs.replace(
                    old,
                    seq=self._store.newest("record") + 1,
                    start=iso(seconds(old.start) + steps * old.interval_s),
                    clock="corrected",
                    replaces=[seq],
                )
                self._store.add_record(moved, origin._replace(offset_ms=redating.offset_ms))
                yield moved
        first = [file for file in files if file.first_ms <= resume_ms][-1]
        self._seek(Cursor(first.name, resume_ms, redating))
