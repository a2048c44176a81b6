"""The running logger's view of itself: alarms, and the status, live and health documents."""

from collections.abc import Callable, Collection, Iterator

from msgspec import to_builtins

from edge.clock import Clock
from edge.config.model import Config
from edge.health.alarms import Alarms, Condition
from edge.health.computer import Computer
from edge.health.conditions import station_conditions
from edge.health.documents import IN_DOUBT, heading, in_doubt
from edge.health.present import Assessment, Present
from edge.health.supervisor import Supervisor
from edge.journal.disk import disk_of
from edge.journal.housekeeping import Housekeeper
from edge.mqtt.publisher import Publisher
from edge.mqtt.source import Summary
from edge.recording.archiver import Archiver
from edge.sampling.sampler import Sampler
from edge.store.outbox import Outbox
from edge.store.repair import set_aside_files
from edge.store.wal import LONG_READER, WAL_WARNING_BYTES, wal_bytes
from edge.times import iso
from estimator.documents import Document
from station.reading import QUANTITIES

_STORAGE_PATIENCE_S = 3.0
_LINK_PATIENCE_S = 600.0
_CLOCK_PATIENCE_S = 3600.0
_WATCH_MS = 4000
_DISK_CHECK_MS = 12_000
_TRIM_MS = 60_000

_LIVE_KEYS = ("height_m", "online", "age_s", "flags")
_HEALTH_KEYS = ("online", "age_s", "readings", "garbage", "rejected", "unanswered", "problem")


class Monitor:
    """The sampling loop calls `watch` at `due_ms`. Any thread may ask for the documents, which touch no disk."""

    def __init__(
        self,
        config: Config,
        clock: Clock,
        sampler: Sampler,
        archiver: Archiver,
        housekeeper: Housekeeper,
        supervisor: Supervisor,
    ) -> None:
        self._config, self._clock = config, clock
        self._sampler, self._archiver, self._housekeeper = sampler, archiver, housekeeper
        self._supervisor = supervisor
        self.publisher: Publisher | None = None
        self.due_ms = 0.0
        self._summary, self._trimmed_ms = Summary((), ()), 0
        self._alarms, self._present = Alarms(sampler.announce), Present(sampler, archiver.assessor)
        self._computer = Computer(config.database)
        self._look_at_disk(clock.boot_ms())

    def watch(self, now_ms: int) -> None:
        if now_ms - self._disk_checked_ms >= _DISK_CHECK_MS:
            self._look_at_disk(now_ms)
        if now_ms - self._trimmed_ms >= _TRIM_MS:
            self._trimmed_ms = now_ms
            with self._sampler.lock:
                self._sampler.trim_windows(now_ms)
        time = iso((now_ms + self._sampler.dating.offset_ms) / 1000)
        self._alarms.update(self._conditions(now_ms), now_ms / 1000, time)
        self.due_ms = min(now_ms + _WATCH_MS, 1000 * self._alarms.next_change_s())
        alarms = tuple((alarm["kind"], alarm["station"]) for alarm in self._alarms.active)
        online = tuple(bool(channel.fresh(now_ms)) for channel in self._sampler.channels.values())
        summary = Summary(
            (alarms, self._sampler.dating.clock, self._sampler.maintenance_until_ms), (online, self._backlog() > 1)
        )
        if summary != self._summary:
            self._summary = summary
            if self.publisher:
                self.publisher.wake()

    def _look_at_disk(self, now_ms: int) -> None:
        self._disk_checked_ms = now_ms
        self._disk = disk_of(self._config.database)
        self._computer.look(now_ms, self._sampler.journal.problem is not None)
        self._wal_bytes = wal_bytes(self._config.database)
        self._set_aside = set_aside_files(self._config.database)

    def _conditions(self, now_ms: int) -> Iterator[Condition]:
        sampler = self._sampler
        for channel in sampler.channels.values() if sampler.maintenance_until_ms is None else ():
            yield from station_conditions(channel, self._archiver.assessor, now_ms)
        if problem := sampler.journal.problem or self._archiver.problem or self._housekeeper.problem:
            lost = sampler.journal.dropped
            outcome = f"{lost} samples have been lost." if lost else "Sampling goes on."
            yield Condition("storage", None, f"{problem} {outcome}", _STORAGE_PATIENCE_S)
        yield from self._supervisor.conditions(now_ms)
        yield from self._computer.conditions()
        for name, message in self._archiver.supplies.sinking.items():
            yield Condition("supply_sinking", name, message)
        if self._disk.low:
            message = f"only {self._disk.free_mb} MB free, so old samples are pruned early. Make room on the disk."
            yield Condition("disk", None, message)
        if self._set_aside:
            message = f"a corrupt database was set aside as {self._set_aside[-1]}. Move it to a safe place."
            yield Condition("database_corrupt", None, message)
        if self._wal_bytes > WAL_WARNING_BYTES:
            yield Condition("long_reader", None, LONG_READER, _STORAGE_PATIENCE_S)
        if sampler.dating.clock == "unverified":
            message = "the clock has not synchronised. Check the link and NTP, or fit an RTC and set trust_rtc."
            yield Condition("clock", None, message, _CLOCK_PATIENCE_S)
        if self.publisher and self.publisher.namesake:
            yield Condition("same_id", None, self.publisher.namesake)
        if self.publisher and (self.publisher.problem or self._backlog() > 1):
            cause = self.publisher.problem or "The link is slow."
            waiting = f"{count} records wait to be sent. " if (count := self._backlog()) else ""
            yield Condition("backlog", None, waiting + cause, _LINK_PATIENCE_S)

    def outbox(self) -> Outbox | None:
        return self._archiver.outbox

    def doubt_database(self) -> None:
        self._archiver.recheck()

    def part_from(self, outbox: Outbox) -> None:
        self._archiver.part_from(outbox)

    def _backlog(self) -> int:
        outbox = self.outbox()
        return outbox.backlog if outbox and self.publisher else 0

    def health_summary(self) -> Summary:
        return self._summary

    def maintenance_until(self) -> str | None:
        until_ms = self._sampler.maintenance_until_ms
        return None if until_ms is None else iso((until_ms + self._sampler.dating.offset_ms) / 1000)

    def status(self) -> Document:
        now_ms, stations = self._stations()
        weather = self._weather(now_ms, stations, self._present.now)
        warnings = [IN_DOUBT] if in_doubt(weather["estimate"], weather["stations"]) else []
        warnings += self.publisher.limitations if self.publisher else []
        return {**self._heading(now_ms), **self._state(), **weather, "warnings": warnings}

    def live(self) -> Document:
        now_ms, stations = self._stations()
        weather = self._weather(now_ms, stations, self._present.recent)
        weather["stations"] = {
            name: {key: value for key, value in station.items() if key in _LIVE_KEYS or key in QUANTITIES}
            for name, station in weather["stations"].items()
        }
        return {**self._heading(now_ms), **weather}

    def health(self) -> Document:
        now_ms, stations = self._stations()
        parts = {name: {key: station[key] for key in _HEALTH_KEYS} for name, station in stations.items()}
        return {**self._heading(now_ms), **self._state(), "stations": parts}

    def _heading(self, now_ms: int) -> Document:
        dating = self._sampler.dating
        return {**heading(self._config, (now_ms + dating.offset_ms) / 1000), "clock": dating.clock}

    def _stations(self) -> tuple[int, dict[str, Document]]:
        with self._sampler.lock:
            now_ms = self._clock.boot_ms()
            return now_ms, {name: channel.status(now_ms) for name, channel in self._sampler.channels.items()}

    def _state(self) -> Document:
        publisher = self.publisher
        return {
            "name": self._config.site.name,
            "running": True,
            "interval_s": self._config.storage.interval_s,
            "mqtt": {
                "configured": publisher is not None,
                "connected": publisher is not None and publisher.connected,
                "backlog": self._backlog(),
                "problem": publisher and (publisher.namesake or publisher.problem),
            },
            "disk_free_mb": self._disk.free_mb,
            "computer": self._computer.document,
            "maintenance_until": self.maintenance_until(),
            "alarms": self._alarms.active,
        }

    def _weather(
        self, now_ms: int, stations: dict[str, Document], assess: Callable[[int, Collection[str]], Assessment]
    ) -> Document:
        assessment = assess(now_ms, [name for name, station in stations.items() if station["online"]])
        return {
            "stations": {name: station | assessment.stations[name] for name, station in stations.items()},
            "estimate": assessment.estimate,
            "projection": to_builtins(self._archiver.projection()),
        }
