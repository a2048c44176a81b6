"""One link for each port of a mast."""

import threading
from collections.abc import Sequence

from edge.config.model import Station
from station.link import Link, Report


def make_links(stations: Sequence[Station], report: Report, stop: threading.Event) -> list[Link]:
    lines = {station.port: station.line for station in stations}
    return [
        Link(port, line, [station.member for station in stations if station.port == port], report, stop)
        for port, line in lines.items()
    ]
