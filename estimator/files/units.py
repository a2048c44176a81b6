"""Units as headers spell them, and how each becomes the one that mastlog uses."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """Value x factor + offset is in the first unit of its dimension."""

    name: str
    dimension: str
    factor: float = 1.0
    offset: float = 0.0


_SPELLINGS = {
    Unit("m/s", "speed"): "m/s ms mps ms-1 ms^-1 m/sec metres/second meters/second meter/second meterspersecond",
    Unit("km/h", "speed", 1 / 3.6): "km/h kmh kph km/hr kmph",
    Unit("knots", "speed", 1852 / 3600): "knots knot kn kt kts",
    Unit("mph", "speed", 0.44704): "mph mi/h miles/hour",
    Unit("ft/s", "speed", 0.3048): "ft/s",
    Unit("deg", "angle"): "deg ° degree degrees degs grad °n degn",
    Unit("C", "temperature"): "c °c degc degreesc celsius celcius oc degreescelsius",
    Unit("F", "temperature", 1 / 1.8, -32 / 1.8): "f °f degf degreesf fahrenheit",
    Unit("K", "temperature", 1, -273.15): "k kelvin degk",
    Unit("%", "share"): "% pct percent %rh",
    Unit("hPa", "pressure"): "hpa mbar mb millibar millibars",
    Unit("kPa", "pressure", 10): "kpa",
    Unit("Pa", "pressure", 0.01): "pa",
    Unit("bar", "pressure", 1000): "bar",
    Unit("inHg", "pressure", 33.86389): "inhg",
    Unit("mmHg", "pressure", 1.333224): "mmhg",
    Unit("V", "voltage"): "v volt volts vdc",
    Unit("kW", "power"): "kw",
    Unit("W", "power", 0.001): "w",
    Unit("MW", "power", 1000): "mw",
    Unit("m3/s", "flow"): "m3/s m3s m^3/s cumec cumecs cms m3s-1 m3/sec",
    Unit("l/s", "flow", 0.001): "l/s lps",
    Unit("m3/h", "flow", 1 / 3600): "m3/h m3h",
    Unit("cfs", "flow", 0.3048**3): "cfs ft3/s ft^3/s cubicfeetpersecond",
}
_BY_SPELLING = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_BRACKETS = re.compile(r"[\[(]([^\[\]()]*)[\])]")


def find_unit(text: str) -> Unit | None:
    tidy = unicodedata.normalize("NFKC", text).lower().replace("\ufffd", "°").replace("º", "°").replace("\u2212", "-")
    return _BY_SPELLING.get(re.sub(r"(?<=[ml3])_(?=[sh]$)", "/", tidy).translate(str.maketrans("", "", " _.[]()")))


def unit_names(dimension: str) -> str:
    return ", ".join(unit.name for unit in _SPELLINGS if unit.dimension == dimension)


def split_unit(name: str) -> tuple[str, Unit | None]:
    """A column's name without its unit, which stands in brackets or as a word of its own after the first."""
    for match in _BRACKETS.finditer(name):
        if unit := find_unit(match[1]):
            return name[: match.start()] + name[match.end() :], unit
    words = list(re.finditer(r"[^\s_,;]+", name))
    for first in reversed(range(1, len(words))):
        for last in (first, first - 1):  # also two words, as in deg_C and m_s
            spelled = name[words[last].start() : words[first].end()]
            unit = find_unit(spelled) if last else None
            # A lone letter is a unit only at the very end; W and K there are as often a boom or a sensor's letter.
            if unit and (
                len(spelled) > 1 or not spelled.isalpha() or (first == len(words) - 1 and spelled in "CFVcfv")
            ):
                wider = find_unit(name[words[last - 1].start() : words[first].end()]) if last > 1 else None
                return name[: words[last - bool(wider)].start()] + name[words[first].end() :], wider or unit
    return name, None


def unknown_bracket(name: str) -> str | None:
    """Bracketed text at the end of a name that looks like a unit, though not one of ours."""
    match = re.search(r"\[([^\[\]\d]+[23]?)\]\s*$", name)
    return match[1] if match and not find_unit(match[1]) else None
