"""What a mast file's column holds, from its name or from what the user says."""

import re
from dataclasses import dataclass
from functools import cache

from estimator.errors import InputError
from estimator.files.units import Unit, find_unit, split_unit, unit_names, unknown_bracket
from estimator.wind.quantities import FIELDS, Quantity

DIMENSIONS: dict[Quantity, str] = {
    "wind_speed": "speed",
    "wind_direction": "angle",
    "temperature": "temperature",
    "humidity": "share",
    "pressure": "pressure",
    "supply_voltage": "voltage",
}
STATISTIC_FIELDS: dict[tuple[Quantity, str], str] = {
    **{(quantity, "mean"): field for quantity, field in FIELDS.items()},
    ("wind_speed", "sd"): "wind_speed_sd_ms",
    ("wind_speed", "min"): "wind_speed_min_ms",
    ("wind_speed", "max"): "wind_speed_max_ms",
    ("wind_speed", "gust"): "gust_ms",
    ("wind_direction", "sd"): "wind_direction_sd_deg",
}

_WORDS = {
    "wind_speed": "speed spd ws wspd wsp vel velocity anem anemo anemometer ff geschwindigkeit predkosc",
    "wind_direction": "direction dir wd wdir vane dd richtung kierunek",
    "temperature": "temperature temp tmp tair ta tc temperatur temperatura",
    "humidity": "humidity hum humid rh feuchte",
    "pressure": "pressure pres press bp baro barometer barometric ps druck",
    "supply_voltage": "battery batt bat battv vbat vbatt supply",
    "mean": "mean avg ave average smp wvt wvc",
    "sd": "sd std stdev stddev stdv dev deviation sigma",
    "min": "min minimum",
    "max": "max maximum",
    "gust": "gust gusts",
    # Words that make a column something else than the free air's wind, temperature or station pressure.
    "other": "ti turbulence intensity vertical vert upflow dew dewpoint chill sl msl mslp slp sea qnh qff panel ptemp "
    "internal cabinet cpu soil water diag qual quality count flag flags status notused total sum rotor vapour vapor "
    "shear hub component availability",
    "plain": "wind air relative rel standard horizontal station luft ambient voltage",
}
_CLASSES = {word: name for name, words in _WORDS.items() for word in words.split()}
_LETTERS: dict[str, Quantity] = {"t": "temperature", "p": "pressure", "v": "wind_speed", "wind": "wind_speed"}
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_STATISTICS = ("gust", "sd", "max", "min")
_AFTER_HEIGHT = r"(?=$|[^a-z/]|std|sd|max|min|avg|mean|gust)"
_HEIGHT = re.compile(
    r"(?<![\d.])(\d+(?:[.,]\d+)?)[ _]?(?:(ft)|meters?|metres?|m)"
    rf"(?:[ _]?([nesw]{{1,3}}|north|east|south|west){_AFTER_HEIGHT}|{_AFTER_HEIGHT})"
)
_BARE_HEIGHT = re.compile(r"(?<![\d.])(?<!ch)(?<!ch_)([1-9]\d{1,2}(?:\.\d+)?)(?![\d.]|[ _]?min)")


@dataclass(frozen=True)
class Meaning:
    """`family` is equal for a sensor's mean and its statistics. `of` names the mean's column outright."""

    quantity: Quantity
    statistic: str = "mean"
    height_m: float | None = None
    boom_deg: float | None = None
    unit: Unit | None = None
    family: tuple[object, ...] = ()
    of: str | None = None
    bare_height: bool = False


@cache
def _segments(token: str) -> tuple[str, ...] | None:
    """Known words that make up a token, as wind + speed + std."""
    if not token or token in _CLASSES:
        return (token,) if token else ()
    for cut in range(min(len(token) - 1, 16), 1, -1):
        if token[:cut] in _CLASSES and (rest := _segments(token[cut:])) is not None:
            return (token[:cut], *rest)
    return None


def _words(text: str) -> list[str]:
    words: list[str] = []
    for token in re.findall(r"[^\W\d_]+|\d+", text[:200]):
        pieces = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", token) or [token]
        words += _segments(token.lower()) or [
            word for each in pieces for word in _segments(each.lower()) or [each.lower()]
        ]
    return words


def recognise(name: str, stated_unit: str = "", processing: str = "", hint: str = "") -> Meaning | str:
    """The meaning of a column, or the reason why it is ignored. `hint` describes its sensor in other words."""
    bare, unit = split_unit(name)
    bare, unit = re.sub(r"(?i)(?<![\d.])(1|10|60)-?min(?![a-z])", " ", bare), find_unit(stated_unit) or unit
    height_m, boom_deg, bare_height = None, None, False
    if match := _HEIGHT.search(bare.lower()):
        height_m = float(match[1].replace(",", ".")) * (0.3048 if match[2] else 1)
        point = match[3] if match[3] in _COMPASS else (match[3] or "")[:1]
        boom_deg = 22.5 * _COMPASS.index(point) if point else None
    elif match := _BARE_HEIGHT.search(bare.lower()):
        height_m, bare_height = float(match[1]), True
    words = _words(f"{bare[: match.start()]} {bare[match.end() :]}" if match else bare)
    classes = {_CLASSES.get(word) for word in words}
    statistic = next((each for each in _STATISTICS if each in classes), None) or _CLASSES.get(
        processing.lower(), "mean"
    )
    quantity = _quantity(words, classes | {_CLASSES.get(word) for word in _words(hint)} & set(FIELDS), unit, bool(hint))
    if quantity is None and statistic in ("sd", "max", "gust") and None not in classes:
        quantity = "wind_speed"
    if quantity is None or "other" in classes or (quantity, statistic) not in STATISTIC_FIELDS:
        return "not used"
    foreign = unknown_bracket(name) or (stated_unit.strip(" -[]()") if unit is None else "")
    if quantity == "temperature" and unit and unit.dimension == "angle":
        unit = None  # "deg" alone
    if foreign or (unit and unit.dimension != DIMENSIONS[quantity]):
        return f'its unit, "{unit.name if unit else foreign}", is none of {unit_names(DIMENSIONS[quantity])}'
    family = (quantity, height_m, boom_deg, *(word for word in words if word not in _CLASSES and word not in _LETTERS))
    return Meaning(quantity, statistic, height_m, boom_deg, unit, family, bare_height=bare_height)


def _quantity(words: list[str], classes: set[str | None], unit: Unit | None, described: bool) -> Quantity | None:
    by_unit = [quantity for quantity, dimension in DIMENSIONS.items() if unit and unit.dimension == dimension]
    named = [quantity for quantity in DIMENSIONS if quantity in classes]
    if named:
        fitting = [quantity for quantity in named if quantity in by_unit]
        return fitting[0] if fitting else named[0] if len(named) == 1 else None
    unknown = [word for word in words if word not in _CLASSES and word not in _LETTERS and not word.isdigit()]
    lettered = [_LETTERS[word] for word in words if word in _LETTERS]
    if lettered and (lettered[0] in by_unit or not unknown):
        return lettered[0]
    return by_unit[0] if described and by_unit and by_unit[0] in ("wind_speed", "temperature", "pressure") else None


def parse_statement(text: str) -> tuple[str, Meaning]:
    """A `--column` option: NAME=QUANTITY@HEIGHT, which may go on with ,unit= ,boom= and ,of=."""
    choices = {
        quantity + ("" if statistic == "mean" else f"_{statistic}"): (quantity, statistic)
        for quantity, statistic in STATISTIC_FIELDS
    }
    match = re.fullmatch(
        r"(.+)=\s*(\w+)\s*@\s*(\d{1,3}(?:\.\d+)?)\s*m?((?:,\s*(?:unit|boom|of)=.*)?)", text.strip(), re.DOTALL
    )
    if match is None or match[2] not in choices:
        raise InputError(f"--column {text}: write NAME=QUANTITY@HEIGHT, with a quantity from: {', '.join(choices)}.")
    quantity, statistic = choices[match[2]]
    extras = dict(re.findall(r",\s*(unit|boom|of)=(.*?)(?=,\s*\w+=|$)", match[4]))
    unit, boom = find_unit(extras.get("unit", "")), extras.get("boom")
    if len(extras) != len(re.findall(r",\s*\w+=", match[4])):
        raise InputError(f"--column {text}: it may go on only with unit=, boom= and of=, each once.")
    if "unit" in extras and (unit is None or unit.dimension != DIMENSIONS[quantity]):
        raise InputError(f"--column {text}: unit must be one of {unit_names(DIMENSIONS[quantity])}.")
    if boom is not None and not (re.fullmatch(r"\d+(\.\d+)?", boom) and float(boom) <= 360):
        raise InputError(f"--column {text}: boom must be a bearing from 0 to 360.")
    if quantity == "wind_speed" and not float(match[3]):
        raise InputError(f"--column {text}: an anemometer's height must be above 0.")
    return match[1].strip(), Meaning(
        quantity, statistic, float(match[3]), None if boom is None else float(boom) % 360, unit, of=extras.get("of")
    )
