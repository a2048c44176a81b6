"""Decides which station and field each column of a mast file fills."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from estimator.errors import InputError
from estimator.files.layout import Layout
from estimator.files.meanings import DIMENSIONS, STATISTIC_FIELDS, Meaning, recognise
from estimator.files.picking import unit_of
from estimator.files.timed import time_columns
from estimator.wind.quantities import STATION_FIELDS

FLAGS = "flags"


class Use(NamedTuple):
    """`meaning` is None for a column of mastlog's own exports, which needs no interpreting."""

    station: str
    field: str
    meaning: Meaning | None


@dataclass
class ColumnMap:
    used: dict[int, Use]
    ignored: dict[int, str]


def map_columns(layout: Layout, stated: Mapping[str, Meaning], height_m: float | None, need_heights: bool) -> ColumnMap:
    """With `stated` columns, only those are used."""
    times = time_columns(layout)
    places = [place for place, name in enumerate(layout.names) if name and place not in times]
    if not stated and (own := _own_columns(layout)):
        return ColumnMap(own, {})
    if stated:
        found = {layout.find(name): meaning for name, meaning in stated.items()}
        verdicts = {
            place: _with_header_unit(layout, place, found[place]) if place in found else "not named in --column"
            for place in places
        }
    else:
        verdicts = {place: _recognised(layout, place) for place in places}
    meanings = {place: each for place, each in verdicts.items() if isinstance(each, Meaning)}
    for place, meaning in meanings.items():
        if (
            meaning.height_m is None
            and meaning.quantity in ("wind_speed", "wind_direction")
            and meaning.statistic == "mean"
        ):
            meanings[place] = dataclasses.replace(meaning, height_m=height_m)
    result = ColumnMap({}, {place: each for place, each in verdicts.items() if isinstance(each, str)})
    sensors = {place: each for place, each in meanings.items() if each.statistic == "mean"}
    for place, meaning in sensors.items():
        layout.find(layout.names[place])  # refuses a name that stands twice
        if need_heights and meaning.quantity == "wind_speed" and not meaning.height_m:
            result.ignored[place] = (
                f"it has no height. Give --height-m, or --column '{layout.names[place]}=wind_speed@HEIGHT'"
            )
        else:
            result.used[place] = Use(layout.names[place], STATISTIC_FIELDS[meaning.quantity, "mean"], meaning)
    for place, meaning in meanings.items():
        if place not in sensors:
            _attach(layout, place, meaning, sensors, result, insist=bool(stated))
    return result


def _own_columns(layout: Layout) -> dict[int, Use]:
    parts = {place: name.rpartition(".") for place, name in enumerate(layout.names)}
    own = {
        place: Use(re.sub(r"^'(?=[=+@-])", "", station), key.lower(), None)
        for place, (station, _, key) in parts.items()
        if station and key.lower() in (*STATION_FIELDS, FLAGS)
    }
    return own if any(use.field == "height_m" for use in own.values()) else {}


def _with_header_unit(layout: Layout, place: int, meaning: Meaning) -> Meaning:
    """A stated column still takes its unit from the header, unless that is stated too."""
    seen = recognise(f"{meaning.quantity} {layout.names[place]}", layout.units[place])
    if meaning.unit is None and isinstance(seen, str) and seen.startswith("its unit"):
        raise InputError(f'{layout.path}: column "{layout.names[place]}": {seen}. Add ,unit= to its --column.')
    unit = unit_of(layout, place)
    return dataclasses.replace(
        meaning, unit=meaning.unit or (unit if unit and unit.dimension == DIMENSIONS[meaning.quantity] else None)
    )


def _recognised(layout: Layout, place: int) -> Meaning | str:
    name = layout.names[place]
    if re.fullmatch(r"(?i)v_?\d+_?m?", name) and layout.find(f"u{name[1:]}") is not None:
        return "one component of the wind"
    channel = _nrg_channel(layout, name)
    meaning = recognise(name, layout.units[place], layout.processing[place], channel.get("Description", ""))
    if isinstance(meaning, str) or not channel:
        return meaning
    # "200M" in a description is a model of vane, and "58m" its height.
    heights = [channel.get("Height", ""), *re.findall(r"(\d+(?:\.\d+)?)m(?![a-zA-Z])", channel.get("Description", ""))]
    height_m = next((float(text) for text in heights if re.fullmatch(r"[\d.]*[1-9][\d.]*", text)), None)
    bearing = channel.get("Bearing", "")
    return dataclasses.replace(
        meaning,
        height_m=height_m,
        boom_deg=float(bearing) if re.fullmatch(r"\d+(\.\d+)?", bearing) else meaning.boom_deg,
        family=(meaning.quantity, channel["Channel"]),
        bare_height=False,
    )


def preamble_pairs(layout: Layout) -> list[tuple[str, str]]:
    """The "key: value" and "key = value" lines above the header."""
    matches = (re.match(r'[#"\s]*([^\t:=]+?)\s*[:=]["\s,;]*(.*?)["\s,;]*$', line[:500]) for line in layout.preamble)
    return [(match[1], match[2]) for match in matches if match]


def _nrg_channel(layout: Layout, name: str) -> dict[str, str]:
    """What an NRG export's sensor history last says of a column's channel."""
    number = re.match(r"(?i)ch(\d+)_", name)
    channel: dict[str, str] = {}
    inside = False
    for key, value in preamble_pairs(layout) if number else ():
        inside = (number is not None and value == number[1]) if key == "Channel" else inside
        if inside:
            channel[key] = value
    return channel


def _attach(
    layout: Layout, place: int, meaning: Meaning, sensors: Mapping[int, Meaning], result: ColumnMap, insist: bool
) -> None:
    """A statistic belongs to the sensor that it names, to that of its family, or to the only one at its height."""
    alike = [at for at, sensor in sensors.items() if sensor.quantity == meaning.quantity]
    if meaning.of:
        owners = [at for at in alike if at == layout.find(meaning.of)]
    else:
        owners = [at for at in alike if meaning.family and sensors[at].family == meaning.family]
        owners = owners or [at for at in alike if meaning.height_m in (None, sensors[at].height_m)]
    field = STATISTIC_FIELDS[meaning.quantity, meaning.statistic]
    owner = result.used.get(owners[0]) if len(owners) == 1 else None
    if owner and not any(use[:2] == (owner.station, field) for use in result.used.values()):
        unit = meaning.unit or (owner.meaning.unit if owner.meaning else None)
        result.used[place] = Use(owner.station, field, dataclasses.replace(meaning, unit=unit))
    elif insist:
        raise InputError(
            f'{layout.path}: column "{layout.names[place]}" needs one {meaning.quantity} column to belong to. '
            "Name that with --column too, and add ,of=ITS_NAME if there are several at this height."
        )
    else:
        result.ignored[place] = "a statistic without a sensor of its own"
