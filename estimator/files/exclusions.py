"""Reads the periods that an analyst wants left out: a brightwind cleaning file or a Windographer flagging log."""

import math
import re
from datetime import UTC
from pathlib import Path

from estimator.errors import InputError
from estimator.files.layout import find_layout
from estimator.files.stamps import parse_stamps
from estimator.files.table import read_columns
from estimator.files.timed import Dating
from estimator.wind.screening import Exclusion

_HEADINGS = ("sensor|station|column|channel", "start|from|begin", "stop|end|^to$|until")


def read_exclusions(path: Path, dating: Dating) -> list[Exclusion]:
    """An empty stop means to the end."""
    layout = find_layout(path)
    found = [
        next((at for at, name in enumerate(layout.names) if re.search(each, name, re.I)), None) for each in _HEADINGS
    ]
    places = [place for place in found if place is not None]
    if len(set(places)) != len(_HEADINGS):
        raise InputError(f"{path}: it needs the columns Sensor, Start and Stop. Add them as a header.")
    columns = read_columns(layout, [], places, strict=True)
    sensors, starts, stops = (columns.texts[place] for place in places)
    times_s = parse_stamps(starts + stops, dating.zone or UTC, dating.order, str(path)).times_s.tolist()
    exclusions = []
    for row, (sensor, start_s, stop_s) in enumerate(zip(sensors, times_s, times_s[len(starts) :], strict=False)):
        stop_s = stop_s if stops[row] else math.inf
        if not start_s < stop_s:
            raise InputError(
                f"{path}: line {columns.lines[row]:.0f}: give Start, then a later Stop, as 2026-03-01 12:00."
            )
        exclusions.append(Exclusion(sensor, start_s, stop_s))
    return exclusions
