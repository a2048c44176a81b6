"""Tries a config against the world before the logger is left alone with it.

Where the installed service runs that config, the answers are the service's, whoever asks.
"""

import contextlib
import math
import os
import re
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from msgspec import Struct

from edge.access.adapters import is_console
from edge.access.control import ask
from edge.access.hearing import hearing
from edge.access.service import Service, service_of
from edge.access.usable import refuse_foreign_database, refuse_unusable_database
from edge.clock import Clock, first_dating
from edge.config.file import CREDENTIALS
from edge.config.model import Config, Mqtt, Station
from edge.journal.disk import disk_of
from edge.journal.entries import Sample
from edge.journal.files import journal_folder
from edge.mqtt.trial import try_broker
from edge.sampling.channel import lack_in_words
from edge.times import iso
from estimator.documents import Document
from estimator.errors import InputError, NotRunningError
from station.link import News, PortState
from station.protocols.contract import Unanswered

_RESTART_S = 4.0  # opening the port restarts some boards
_LISTEN_S = 6.0
_FIRST_MESSAGES_S = 4.0
_LONGEST_LISTEN_S = 20.0
_GUST_FACTOR, _GUST_MS = 2.0, 5.0  # how far shear and a gust may part two heights' single samples
_NOT_TRIED = "not tried: the service has the rights for it, but this user has not. Run: sudo mastlog check"


class Finding(Struct):
    subject: str
    result: Literal["ok", "warning", "failed"]
    message: str


def check(config: Config, *, will_start: bool = False) -> list[Finding]:
    """It writes nothing. While a logger runs, that is asked about the ports, which it holds."""
    service = service_of(config.path)
    try:
        status: Document | None = ask(config.database, "status")
    except NotRunningError:
        status = None
    is_current = status is not None and _runs_this_version(config)
    findings = _service(config, service, is_stopped=status is None and not will_start) if service else []
    if status and not is_current:
        restart = "Run: sudo systemctl restart mastlog" if service else "Restart it."
        findings.append(Finding("config", "warning", f"the logger runs, and answers for, an earlier one. {restart}"))
    if status:
        findings += _judged(status["stations"]).values()
    else:
        findings += _stations(config.stations, service)
    if config.mqtt:
        findings += _broker(config, config.mqtt, service, status, is_current)
    return [*findings, _disk(config, service), _clock(config, status), *_doubts(config)]


def refusals_of_the_broker(config: Config) -> list[Finding]:
    """To a logger that has just started. Only its first messages show what it may publish."""
    deadline_s, connected_s = time.monotonic() + _LONGEST_LISTEN_S, math.inf
    with contextlib.suppress(NotRunningError):
        while config.mqtt and time.monotonic() < min(deadline_s, connected_s + _FIRST_MESSAGES_S):
            link = ask(config.database, "status")["mqtt"]
            if link["connected"] and link["problem"]:
                return [Finding("broker", "failed", f"the logger says: {link['problem']}")]
            connected_s = min(connected_s, time.monotonic()) if link["connected"] else math.inf
            time.sleep(0.5)
    return []


def _runs_this_version(config: Config) -> bool:
    try:
        return bool(ask(config.database, "config")["digest"] == config.digest)
    except (InputError, NotRunningError):  # an older logger cannot tell
        return True


def _service(config: Config, service: Service, is_stopped: bool) -> list[Finding]:
    secrets = _credentials(config.mqtt).values() if config.mqtt else ()
    causes = (service.why_not_read(file) for file in config.files if file not in secrets)
    findings = [Finding("service", "failed", cause) for cause in causes if cause]
    if is_stopped:
        findings.append(Finding("service", "warning", "it is not logging. Run: sudo systemctl start mastlog"))
    return findings


def _stations(stations: Sequence[Station], service: Service | None) -> list[Finding]:
    findings = {}
    for station in stations:
        subject, port = f'station "{station.id}"', Path(station.port)
        if service and "://" not in station.port:
            if cause := service.why_not_open(port):
                findings[station.id] = Finding(subject, "failed", cause)
            elif os.path.exists(port) and not os.access(port, os.R_OK | os.W_OK):
                findings[station.id] = Finding(subject, "warning", _NOT_TRIED)
    if to_hear := [station for station in stations if station.id not in findings]:
        findings |= _judged(_listen(to_hear))
    return [findings[station.id] for station in stations]


def _listen(stations: Sequence[Station]) -> dict[str, Document]:
    awaited, began_s = {station.id: {"wind_speed_ms", *station.expected} for station in stations}, time.monotonic()

    def decide(name: str, event: News, sample: Sample | None) -> None:
        is_mute = isinstance(event, Unanswered) and time.monotonic() - began_s > _RESTART_S
        is_hopeless = is_mute or (isinstance(event, PortState) and event.problem)
        awaited[name] = {each for each in awaited[name] if not is_hopeless and getattr(sample, each, None) is None}

    deadline_s = began_s + min(_LONGEST_LISTEN_S, _LISTEN_S + max(station.poll_s or 0 for station in stations))
    with hearing(stations, decide) as statuses:
        while any(awaited.values()) and time.monotonic() < deadline_s:
            time.sleep(0.1)
        return statuses()


def _judged(statuses: Mapping[str, Document]) -> dict[str, Finding]:
    speeds_ms = [each["wind_speed_ms"] for each in statuses.values() if each["wind_speed_ms"] is not None]
    return {name: _station(name, status, min(speeds_ms, default=0)) for name, status in statuses.items()}


def _station(name: str, status: Document, slowest_ms: float) -> Finding:
    subject = f'station "{name}"'
    if status["problem"]:
        return Finding(subject, "failed", status["problem"])
    if lacking := status.get("lacking"):  # an older logger does not tell
        is_refused = status["unanswered"] or status["rejected"]  # otherwise it may yet come
        return Finding(subject, "failed" if is_refused else "warning", lack_in_words(lacking))
    if (speed_ms := status["wind_speed_ms"]) is None:
        return Finding(subject, "warning", "it sends values, but no wind speed.")
    if speed_ms > _GUST_FACTOR * slowest_ms + _GUST_MS:
        remedy = "Check their units, cup types and speed_slope, and that both turn freely."
        return Finding(subject, "warning", f"wind {speed_ms:.1f} m/s, while another has {slowest_ms:.1f}. {remedy}")
    dropped = f"; {status['garbage']} damaged frames dropped" if status["garbage"] else ""
    return Finding(subject, "ok", f"wind {speed_ms:.1f} m/s{dropped}")


def _credentials(mqtt: Mqtt) -> dict[str, Path]:
    return {key: file for key in CREDENTIALS if (file := getattr(mqtt.broker, key))}


def _broker(
    config: Config, mqtt: Mqtt, service: Service | None, status: Document | None, is_current: bool
) -> list[Finding]:
    # A file that does not exist is not named: by a slip, its name could be the password itself.
    files = [file for file in _credentials(mqtt).values() if not _is_absent(file)]
    if service and (causes := [cause for file in files if (cause := service.why_not_read(file))]):
        return [Finding("broker", "failed", cause) for cause in causes]
    link = status["mqtt"] if status and is_current else None
    if service and not all(os.access(file, os.R_OK) for file in files):
        if not link:
            return [Finding("broker", "warning", _NOT_TRIED)]
        findings = [Finding("broker", "ok", f"the service is logged in to {mqtt.broker.url}")] * link["connected"]
    else:
        findings = [Finding("broker", *verdict) for verdict in try_broker(config, mqtt, is_running=bool(status))]
    if link and link["problem"] and all(each.result != "failed" for each in findings):
        is_starting = link["problem"].endswith(": connecting.")
        findings.append(
            Finding("broker", "warning" if is_starting else "failed", f"the logger says: {link['problem']}")
        )
    return findings


def _is_absent(file: Path) -> bool:
    try:
        file.stat()
    except OSError as error:
        return not isinstance(error, PermissionError)
    return False


def _disk(config: Config, service: Service | None) -> Finding:
    database = config.database
    folder = next(folder for folder in database.parents if os.path.exists(folder))
    if service:
        sides = (Path(f"{database}{suffix}") for suffix in ("", "-wal", "-shm", ".lock"))
        needed = [database.parent, *filter(os.path.exists, (*sides, journal_folder(database)))]
        if cause := next(filter(None, map(service.why_not_write, needed)), None):
            return Finding("disk", "failed", cause)
    elif not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
        return Finding("disk", "failed", f"this user cannot write to {folder}. Run check as the logger's user.")
    if os.statvfs(folder).f_flag & os.ST_RDONLY:
        return Finding("disk", "failed", f"{folder} is on a read-only disk. If that is the card, replace it.")
    try:
        with contextlib.suppress(OSError):
            (refuse_foreign_database if service else refuse_unusable_database)(config)
    except InputError as error:
        return Finding("disk", "failed", str(error))
    if (disk := disk_of(database)).low:
        return Finding("disk", "failed", f"only {disk.free_mb} MB free in {folder}. Make room.")
    return Finding("disk", "ok", f"{disk.free_mb} MB free in {folder}")


def _clock(config: Config, status: Document | None) -> Finding:
    clock = Clock()
    now = iso(clock.wall_ms() / 1000)
    if (
        status["clock"] if status else first_dating(clock, clock.boot_ms(), config.storage.trust_rtc).clock
    ) == "synced":
        return Finding("clock", "ok", f"{now}, trusted")
    message = f"{now}, not synchronised, so records will be marked unverified. Enable NTP, or fit an RTC."
    return Finding("clock", "warning", message)


def _doubts(config: Config) -> list[Finding]:
    """Settings that are allowed, but cost accuracy."""
    doubts = []
    if config.site.elevation_m is None:
        doubts.append("[site] has no elevation_m, so air density without a barometer is that of sea level.")
    for station in config.stations:
        if station.poll_s and station.poll_s > config.storage.interval_s:
            doubts.append(f'station "{station.id}": poll_s exceeds interval_s, so some records will be empty.')
        if len(config.stations) > 1 and re.fullmatch(r"/dev/tty(USB|ACM)\d+", station.port):
            doubts.append(f'station "{station.id}": {station.port} can swap at a reboot. Use /dev/serial/by-path.')
        if is_console(station.port):
            doubts.append(f'station "{station.id}": the system has its console on {station.port}. Turn that off.')
        if station.setup.driver == "ws2300" and station.setup.pressure_height_m is None:
            doubts.append(f'station "{station.id}": its barometer is in the console. Set pressure_height_m.')
    return [Finding("config", "warning", doubt) for doubt in doubts]
