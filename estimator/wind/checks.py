"""Quality checks of a mast's records, for the live logger and the wind report alike. They flag, and delete nothing."""

from collections.abc import Iterable, Iterator

import numpy as np

from estimator.arrays import Array, Mask
from estimator.wind.air import standard_pressure_hpa
from estimator.wind.quantities import WARNING_ONLY, Quantity
from estimator.wind.series import MastSeries, Sensor
from estimator.wind.shear import DISTINCT_HEIGHT_RATIO

Flags = dict[Sensor, dict[str, Mask]]
"""For each sensor and reason, the records that it strikes."""

EVIDENCE_S = 1800
MEMORY_S = 86400
"""No check looks further back than this."""

_RANGES: dict[Quantity, tuple[float, float]] = {
    "wind_speed": (0, 70),
    "wind_direction": (0, 360),
    "temperature": (-65, 60),
    "humidity": (0, 105),
    "pressure": (450, 1100),
    "supply_voltage": (0, 60),
}
_HIGHEST_SAMPLE_MS = 95
_PRESSURE_OF_STANDARD = (0.88, 1.07)  # 890 to 1085 hPa at sea level

_JUMPS: dict[Quantity, float] = {"temperature": 12, "pressure": 12}
_JUMP_MEMORY = 5
_JUMP_MEMORY_S = 7200
_SPIKE_MS = 10

_WINDY_MS = 3.0
_NIGHT_SHEAR_MS = 2.0  # on a still night the air near the ground can rest under a breeze
_RESTING_MS = 1.0  # a stopped cup reads its calibration offset, which lies below this
_FLAT_S: dict[Quantity, int] = {"temperature": 6 * 3600, "pressure": MEMORY_S}
_COARSE_VANE_DEG = 22.5
_COARSE_VANE_S = 3 * 3600  # a steady wind can stay within one of 16 sectors for long

_ICING_C = 2.0
_ICING_HUMIDITY_PCT = 80
_ICED_VANE_SD_DEG = 1.0
_VANE_TURNS_MS = 1.0

_SPEEDS_DIFFER = (2.0, 0.3)  # by more than this many m/s, and this share
_DIRECTIONS_DIFFER_DEG = 40


def check(mast: MastSeries) -> Flags:
    """Each check sees only values that the earlier ones passed.

    A flag for a lasting fault covers its whole run. So the last record's flags are what a live logger can know.
    """
    flags: Flags = {sensor: {} for sensor in mast.sensors}
    for test in (_out_of_range, _spikes, _stuck_air, _stuck_wind, _disagreements):
        for sensor, reason, struck in list(test(mast, flags)):
            if struck.any():
                flags[sensor][reason] = struck
    return flags


def sound_means(sensor: Sensor, flags: Flags) -> Array:
    """Its means, with NaN wherever a flag keeps them out."""
    kept_out = [struck for reason, struck in flags[sensor].items() if reason != WARNING_ONLY]
    return np.where(np.any(kept_out, axis=0), np.nan, sensor.mean) if kept_out else sensor.mean


_Findings = Iterator[tuple[Sensor, str, Mask]]


def _highest(mast: MastSeries, arrays: Iterable[Array]) -> Array:
    highest = np.full(len(mast.starts_s), np.nan)
    for values in arrays:
        highest = np.fmax(highest, values)
    return highest


def _out_of_range(mast: MastSeries, _: Flags) -> _Findings:
    for sensor in mast.sensors:
        low, high = _RANGES[sensor.quantity]
        if sensor.quantity == "pressure" and mast.elevation_m is not None:
            low, high = (share * standard_pressure_hpa(mast.elevation_m) for share in _PRESSURE_OF_STANDARD)
        struck = (sensor.mean < low) | (sensor.mean > high)
        if sensor.quantity == "wind_speed" and sensor.maximum is not None:
            struck |= sensor.maximum > _HIGHEST_SAMPLE_MS
        yield sensor, "range", struck


def _recent_median(mast: MastSeries, values: Array) -> Array:
    """Of the few records before each; NaN where there are under three."""
    earlier = np.full((_JUMP_MEMORY, len(values)), np.nan)
    for back in range(1, min(_JUMP_MEMORY + 1, len(values))):
        near = mast.starts_s[back:] - mast.starts_s[:-back] <= max(_JUMP_MEMORY_S, _JUMP_MEMORY * mast.interval_s)
        earlier[back - 1, back:] = np.where(near, values[:-back], np.nan)
    earlier.sort(axis=0)  # NaN goes last
    count = np.count_nonzero(~np.isnan(earlier), axis=0)
    return np.where(count >= 3, earlier[count // 2, np.arange(len(values))], np.nan)


def _spikes(mast: MastSeries, flags: Flags) -> _Findings:
    for quantity, jump in _JUMPS.items():
        for sensor in mast.of(quantity) if mast.interval_s <= 3600 else ():
            values = sound_means(sensor, flags)
            yield sensor, "spike", np.abs(values - _recent_median(mast, values)) > jump
    cups = mast.of("wind_speed")
    peaks = {cup: sound_means(cup, flags) if cup.maximum is None else cup.maximum for cup in cups}
    for cup in cups:
        mean, others_peak = (
            sound_means(cup, flags),
            _highest(mast, (peaks[other] for other in cups if other is not cup)),
        )
        # A storm reaches the other heights too, and lasts longer than a sample.
        struck = (mean > 2 * others_peak + _SPIKE_MS) & (mean > _recent_median(mast, mean) + _SPIKE_MS)
        if cup.maximum is not None:
            # Without a gust to show that it was brief, only the other heights can tell a spike from a squall.
            unseen = cup.maximum > 2 * others_peak + _SPIKE_MS
            brief = cup.gust is not None and cup.gust < 0.7 * cup.maximum
            far_above = (cup.maximum > mean + _SPIKE_MS) & (cup.maximum > 2 * mean)
            struck |= far_above & (unseen | (brief & ~(others_peak > 0.6 * cup.maximum)))
        yield cup, "spike", struck


def _lasting(mast: MastSeries, holds: Mask, evidence: Mask | bool, needed_s: int, same: Array | None = None) -> Mask:
    """Whole unbroken runs of `holds`, with one value of `same`, that have `evidence` for at least `needed_s`."""
    continues = np.zeros(len(holds), dtype=bool)
    continues[1:] = holds[1:] & holds[:-1] & (np.diff(mast.starts_s) <= mast.interval_s)
    if same is not None:
        continues[1:] &= same[1:] == same[:-1]
    run = np.cumsum(~continues)
    records = np.bincount(run, weights=holds & evidence)
    lasting: Mask = holds & (records[run] >= max(3, needed_s / mast.interval_s))
    return lasting


def _flat(mast: MastSeries, sensor: Sensor, values: Array, evidence: Mask | bool, needed_s: int) -> Mask:
    steady = ~np.isnan(values) if sensor.sd is None else ~np.isnan(values) & ~(sensor.sd > 0)
    return _lasting(mast, steady, evidence, needed_s, same=values)


def _stuck_air(mast: MastSeries, flags: Flags) -> _Findings:
    for quantity, needed_s in _FLAT_S.items():
        for sensor in mast.of(quantity):
            yield sensor, "stuck", _flat(mast, sensor, sound_means(sensor, flags), True, needed_s)


def _stuck_wind(mast: MastSeries, flags: Flags) -> _Findings:
    """A sensor that stands still in a wind is iced if the air allows that, and stuck otherwise."""
    coldest_c = -_highest(mast, (-sound_means(each, flags) for each in mast.of("temperature")))
    humidity_pct = _highest(mast, (sound_means(each, flags) for each in mast.of("humidity")))
    icy = (coldest_c < _ICING_C) & ~(humidity_pct < _ICING_HUMIDITY_PCT)
    speeds = {cup: sound_means(cup, flags) for cup in mast.of("wind_speed")}
    frozen = {cup: _flat(mast, cup, speed, speed > _RESTING_MS, EVIDENCE_S) for cup, speed in speeds.items()}
    turning = {cup: np.where(frozen[cup], np.nan, speed) for cup, speed in speeds.items()}
    wind_ms = _highest(mast, turning.values())
    for cup, speed in speeds.items():
        above = {other: other.height_m >= cup.height_m * DISTINCT_HEIGHT_RATIO for other in turning}
        nearby_ms = _highest(mast, (each - _NIGHT_SHEAR_MS * above[other] for other, each in turning.items()))
        still = frozen[cup] | _flat(mast, cup, speed, nearby_ms > _WINDY_MS, EVIDENCE_S)
        yield cup, "icing", still & icy
        yield cup, "stuck", still & ~icy
    for vane in mast.of("wind_direction"):
        direction, windy = sound_means(vane, flags), wind_ms > _WINDY_MS
        sectors = (direction - vane.zero_deg) / _COARSE_VANE_DEG
        coarse = np.abs(sectors - np.round(sectors)) < 1e-5
        still = _flat(mast, vane, direction, windy & ~coarse, EVIDENCE_S) | _flat(
            mast, vane, direction, windy, _COARSE_VANE_S
        )
        iced = still & icy
        if vane.sd is not None:
            iced |= _lasting(mast, icy & ~coarse & (vane.sd < _ICED_VANE_SD_DEG), wind_ms > _VANE_TURNS_MS, EVIDENCE_S)
        yield vane, "icing", iced
        yield vane, "stuck", still & ~iced


def _disagreements(mast: MastSeries, flags: Flags) -> _Findings:
    """A sensor is flagged when it contradicts more than half of the others: of two, both are."""
    speeds = {cup: sound_means(cup, flags) for cup in mast.of("wind_speed")}
    windy = _highest(mast, speeds.values()) > _WINDY_MS + 1

    def speeds_differ(upper: Sensor, lower: Sensor) -> Mask:
        shortfall = speeds[lower] - speeds[upper]  # a faster upper cup is shear, unless both hang alike
        if upper.height_m < lower.height_m * DISTINCT_HEIGHT_RATIO:
            shortfall = np.abs(shortfall)
        return shortfall > np.maximum(_SPEEDS_DIFFER[0], _SPEEDS_DIFFER[1] * np.maximum(speeds[lower], speeds[upper]))

    directions = {vane: sound_means(vane, flags) for vane in mast.of("wind_direction")}

    def directions_differ(upper: Sensor, lower: Sensor) -> Mask:
        return windy & (np.abs((directions[upper] - directions[lower] + 180) % 360 - 180) > _DIRECTIONS_DIFFER_DEG)

    for values, differ in ((speeds, speeds_differ), (directions, directions_differ)):
        sensors = list(values)
        others = sum((~np.isnan(each) for each in values.values()), np.full(len(windy), -1))
        against = {sensor: np.zeros(len(windy), dtype=int) for sensor in sensors}
        for place, upper in enumerate(sensors):
            for lower in sensors[place + 1 :]:
                differing = differ(upper, lower)
                against[upper] += differing
                against[lower] += differing
        for sensor in sensors:
            yield sensor, WARNING_ONLY, (against[sensor] > 0) & (2 * against[sensor] > others)
