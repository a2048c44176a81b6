"""Finds, reads and checks mast.toml."""

import dataclasses
import os
from functools import partial
from pathlib import Path
from typing import Any

from edge.config.model import Config, Mqtt, MqttKeys, Plant, Site, Station, StationKeys, Storage
from edge.journal.entries import Setup
from edge.mqtt.broker import Broker
from estimator.errors import InputError
from estimator.files.settings import nearest, read_table, read_toml, refuse_unknown_keys
from station.drivers import DRIVERS
from station.link import Member
from station.port import url_problem
from station.protocols.contract import Poller

_SEARCHED = (Path("mast.toml"), Path("/etc/mastlog/mast.toml"))
_SECTIONS = ("site", "storage", "station", "turbine", "mqtt")


def find_config() -> Path:
    if named := os.environ.get("MASTLOG_CONFIG"):
        return Path(named)
    for path in _SEARCHED:
        if os.path.exists(path):
            return path
    raise InputError(
        f"no config at {' or '.join(map(str, _SEARCHED))}. "
        "Name one with -c, or make one with `mastlog init mast > mast.toml`."
    )


def load_config(path: Path | None) -> Config:
    path = path or find_config()
    document = read_toml(path)
    refuse_unknown_keys(document, _SECTIONS, str(path))
    folder = path.absolute().parent
    site = read_table(document.get("site", {}), Site, f"{path}: [site]")
    storage = read_table(document.get("storage", {}), Storage, f"{path}: [storage]")
    return Config(
        path=path,
        site=site,
        storage=storage,
        database=Path(os.path.realpath(_beside(folder, storage.database or f"{site.id}.db"))),
        stations=_stations(document.get("station"), folder, path),
        plant=read_table(document.get("turbine", {}), Plant, f"{path}: [turbine]"),
        mqtt=_mqtt(document["mqtt"], folder, f"{path}: [mqtt]") if "mqtt" in document else None,
    )


def _beside(folder: Path, name: str) -> Path:
    return folder / os.path.expanduser(name)


def _stations(tables: Any, folder: Path, path: Path) -> tuple[Station, ...]:
    if not isinstance(tables, list) or not tables or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{path}: no [[station]] section. Add one for each station, in double brackets.")
    stations: list[Station] = []
    for number, table in enumerate(tables, 1):
        name = table.get("id")
        where = f'{path}: station "{name}"' if isinstance(name, str) else f"{path}: station {number}"
        station = _station(table, folder, where)
        for other in stations:
            if other.id.casefold() == station.id.casefold():
                raise InputError(f"{where}: duplicate id. Give each station an id of its own.")
            if os.path.realpath(other.port) == os.path.realpath(station.port):
                raise InputError(f'{where}: port is also that of station "{other.id}". Give each its own.')
        stations.append(station)
    return tuple(stations)


def _station(table: dict[str, Any], folder: Path, where: str) -> Station:
    common = StationKeys.__struct_fields__
    name = table.get("driver")
    if isinstance(name, str) and name not in DRIVERS:
        raise InputError(f'{where}: driver "{name}" is unknown. {nearest(name, DRIVERS)}')
    own = DRIVERS[name].options.__struct_fields__ if isinstance(name, str) else ()
    refuse_unknown_keys(table, common + own, where)
    keys = read_table({key: table[key] for key in table if key in common}, StationKeys, where)
    driver = DRIVERS[keys.driver]
    options = read_table({key: table[key] for key in table if key in own}, driver.options, where)
    if problem := url_problem(keys.port):
        raise InputError(f"{where}: port: {problem}. Give a device, or a URL such as socket://host:4001.")
    build = partial(driver.build, options, keys.poll_s)
    protocol = build()
    return Station(
        id=keys.id,
        setup=Setup(**{field: getattr(keys, field) for field in Setup.__struct_fields__}),
        port=keys.port if "://" in keys.port else str(_beside(folder, keys.port)),
        line=dataclasses.replace(driver.line, baud=keys.baud or driver.line.baud),
        member=Member(keys.id, build),
        poll_s=protocol.poll_s if isinstance(protocol, Poller) else keys.poll_s,
    )


def _mqtt(table: object, folder: Path, where: str) -> Mqtt:
    keys = read_table(table, MqttKeys, where)
    if 0 < keys.live_s < 0.2:
        raise InputError(f"{where}: live_s = {keys.live_s:g} is too short. Give 0 for off, or 0.2 and more.")
    files = {
        name: _beside(folder, getattr(keys, name))
        for name in ("password_file", "ca_file", "cert_file", "key_file")
        if getattr(keys, name)
    }
    try:
        broker = Broker(keys.url, keys.prefix, str(keys.protocol), keys.username, **files)
    except ValueError as error:
        raise InputError(f"{where}: {error}.") from None
    return Mqtt(broker, keys.live_s, keys.home_assistant)
