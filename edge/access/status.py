"""A mast's status document, from its running logger or, failing that, from its database."""

import contextlib

from msgspec import to_builtins

from edge.access.control import ask
from edge.clock import Clock
from edge.config.model import Config
from edge.health.computer import Computer
from edge.health.documents import heading
from edge.journal.disk import disk_of
from edge.record import Estimate
from edge.sampling.channel import Channel, lack_in_words
from edge.store.outbox import Outbox
from edge.store.projection import Projection, local_day, project
from edge.store.reader import open_reader
from estimator.documents import Document
from estimator.errors import InputError, NotRunningError

HEALTHY, DEGRADED, NOT_RUNNING = 0, 1, 3


def read_status(config: Config) -> Document:
    try:
        return ask(config.database, "status")
    except NotRunningError as error:
        return _stopped_status(config, str(error))


def verdict(status: Document) -> int:
    """The exit code of `mastlog status`."""
    if not status["running"]:
        return NOT_RUNNING
    ailing = not status["maintenance_until"] and any(map(_trouble_of, status["stations"].values()))
    return DEGRADED if status["alarms"] or ailing or status["mqtt"]["problem"] else HEALTHY


def troubles(status: Document) -> list[Document]:
    """Alarms, and the problems that are too young to be one: each with `station`, `message` and `since`."""
    found = {(name, _trouble_of(station)): None for name, station in status["stations"].items()}
    found |= {(alarm["station"], alarm["message"]): alarm["since"] for alarm in status["alarms"]}
    found["MQTT", status["mqtt"]["problem"]] = None
    return [{"station": name, "message": text, "since": since} for (name, text), since in found.items() if text]


def _trouble_of(station: Document) -> str | None:
    lacking = station.get("lacking")  # an older logger does not tell
    return station["problem"] or (lack_in_words(lacking) if lacking else None)


def _stopped_status(config: Config, reason: str) -> Document:
    now_s = Clock().wall_ms() / 1000
    projection, backlog, warnings = Projection(), None, [reason]
    computer = Computer(config.database)
    computer.look(0, is_storage_failing=True)
    with contextlib.suppress(OSError):
        config.database.stat()
        try:
            with open_reader(config.database) as store:
                projection = project(store, config.plant, local_day(now_s, config.site.timezone))
                backlog = Outbox.of(store).backlog
        except InputError as error:
            warnings.append(str(error))
    return {
        **heading(config, now_s),
        "name": config.site.name,
        "running": False,
        "clock": None,
        "interval_s": config.storage.interval_s,
        "stations": {
            station.id: {
                **Channel(station).status(0),
                "problem": None,
                "mean_speed_ms": None,
                "gust_ms": None,
                "flags": [],
            }
            for station in config.stations
        },
        "estimate": to_builtins(Estimate()),
        "projection": to_builtins(projection),
        "mqtt": {
            "configured": config.mqtt is not None,
            "connected": False,
            "backlog": backlog if config.mqtt else 0,
            "problem": None,
        },
        "disk_free_mb": disk_of(config.database).free_mb,
        "computer": computer.document,
        "maintenance_until": None,
        "alarms": [],
        "warnings": warnings,
    }
