"""Reads the [[station]] sections, and groups them by port."""

import dataclasses
import os
from collections.abc import Collection, Hashable
from functools import partial
from pathlib import Path
from typing import Any

from msgspec import structs

from edge.config.model import Station, StationKeys
from edge.record import Setup
from estimator.errors import InputError
from estimator.files.settings import beside, nearest, read_table, refuse_unknown_keys
from station.drivers import DRIVERS, load_driver
from station.link import Member
from station.port import url_problem
from station.protocols.contract import Archivist, Cup, Poller
from station.protocols.fields import quantities_from

_LINE_KEYS = ("baud", "data_bits", "parity", "stop_bits", "dtr", "rts", "rs485")


def read_stations(tables: Any, path: Path) -> tuple[Station, ...]:
    if not isinstance(tables, list) or not tables or not all(isinstance(table, dict) for table in tables):
        raise InputError(
            f"{path}: no [[station]] section. Run `mastlog setup`, or add one for each station, in double brackets."
        )
    read: list[tuple[Station, Hashable | None]] = []
    for number, table in enumerate(tables, 1):
        name = table.get("id")
        where = f'{path}: station "{name}"' if isinstance(name, str) else f"{path}: station {number}"
        station, place = _station(table, path, where)
        for other, other_place in read:
            if other.id.casefold() == station.id.casefold():
                raise InputError(f"{where}: duplicate id. Give each station an id of its own.")
            if os.path.realpath(other.port) == os.path.realpath(station.port):
                _refuse_bad_sharing(station, place, other, other_place, where)
                station = dataclasses.replace(station, port=other.port)
        read.append((station, place))
    return tuple(station for station, _ in read)


def _refuse_bad_sharing(station: Station, place: object, other: Station, other_place: object, where: str) -> None:
    shared = f'{where}: port is also that of station "{other.id}"'
    if None in (place, other_place) or (station.setup.driver, station.is_polled) != (
        other.setup.driver,
        other.is_polled,
    ):
        raise InputError(
            f"{shared}. Only polled stations of one driver, each with an address, can share a port; "
            "or `line` stations that each read their own fields."
        )
    if station.line != other.line:
        raise InputError(f"{shared}, at other line settings. Give both the same baud and parity.")
    if place == other_place:
        raise InputError(f"{shared}, with the same address or fields. Give each its own.")


def _station(table: dict[str, Any], path: Path, where: str) -> tuple[Station, Hashable | None]:
    common = StationKeys.__struct_fields__
    name = table.get("driver")
    if isinstance(name, str) and name not in DRIVERS:
        raise InputError(f'{where}: driver "{name}" is unknown. {nearest(name, DRIVERS)}')
    own = load_driver(name).options.__struct_fields__ if isinstance(name, str) else ()
    refuse_unknown_keys(table, common + own, where)
    keys = read_table({key: table[key] for key in table if key in common}, StationKeys, where)
    driver = load_driver(keys.driver)
    options = read_table({key: table[key] for key in table if key in own}, driver.options, where)
    if "://" in keys.port and "@" in keys.port:
        raise InputError(f"{where}: port must not hold a login, which would reach the log. Remove it.")
    if problem := url_problem(keys.port):
        raise InputError(f"{where}: port: {problem}. Give a device, or a URL such as socket://host:4001.")
    if keys.rs485 and keys.rts is not None:
        raise InputError(f"{where}: rs485 switches RTS for each request. Remove rts.")
    if cup := driver.cup(options):
        keys = _with_cup(keys, cup, table, where)
    build = partial(driver.build, options, keys.poll_s)
    protocol = build()
    station = Station(
        id=keys.id,
        setup=Setup(**{field: getattr(keys, field) for field in Setup.__struct_fields__ if field in common}),
        port=keys.port if "://" in keys.port else str(beside(path, keys.port)),
        line=dataclasses.replace(driver.line(options), **{key: table[key] for key in _LINE_KEYS if key in table}),
        member=Member(keys.id, build, period_s=keys.poll_s),
        poll_s=protocol.poll_s if isinstance(protocol, Poller) else keys.poll_s,
        averaged=keys.averaged,
        update_s=keys.update_s,
        low_voltage_v=keys.low_voltage_v,
        is_polled=isinstance(protocol, Poller),
        has_archive=isinstance(protocol, Archivist),
        expected=quantities_from(driver.named(options)),
    )
    return station, driver.place(options)


def _with_cup(keys: StationKeys, cup: Cup, stated: Collection[str], where: str) -> StationKeys:
    """A certificate's slope and offset belong together, so a preset gives both or neither."""
    if "speed_slope" in stated and ("speed_offset_ms" in stated or cup.slope is None):
        return keys
    if cup.slope is None:
        raise InputError(
            f"{where}: pulses are no speed yet. Add the certificate's speed_slope (m/s for each Hz) and "
            'speed_offset_ms, or a preset such as cup = "nrg-40c".'
        )
    if "speed_slope" in stated or "speed_offset_ms" in stated:
        raise InputError(f"{where}: give both speed_slope and speed_offset_ms from the cup's certificate, or neither.")
    return structs.replace(keys, speed_slope=cup.slope, speed_offset_ms=cup.offset_ms)
