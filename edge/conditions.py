"""What can be wrong with a station, as conditions for alarms."""

from collections.abc import Iterator, Mapping

from edge.alarms import Condition
from edge.sampling.channel import Channel

_SILENCE_PATIENCE_S = 5.0
_VOLTAGE_PATIENCE_S = 5.0
_BATTERY_LOW_V = 11.5
_NOT_A_BATTERY_V = 7.0  # a sensor fed from 5 V
# How long a flag must last to be an alarm. Weather alone can cause the last ones for a while.
_SUSPECT_AFTER_S = {"range": 0, "stuck": 0, "icing": 0, "low_coverage": 3600, "disagrees": 3600, "sheltered": 3600}


def station_conditions(channel: Channel, flagged_s: Mapping[tuple[str, str], int], now_ms: int) -> Iterator[Condition]:
    station = channel.station
    if problem := channel.problem(now_ms):
        yield Condition("station_silent", station.id, problem, _SILENCE_PATIENCE_S)
    suspect = [
        flag
        for (name, flag), lasted_s in flagged_s.items()
        if name == station.id and lasted_s > _SUSPECT_AFTER_S.get(flag.partition(":")[2], float("inf"))
    ]
    if suspect and not problem:
        yield Condition(
            "sensor_suspect", station.id, f"its records are flagged {', '.join(suspect)}. Look at the sensor."
        )
    volts = channel.fresh(now_ms).get("supply_voltage_v")
    if volts is not None:
        limit_v = station.low_voltage_v
        if limit_v is None:
            limit_v = _BATTERY_LOW_V if volts > _NOT_A_BATTERY_V else 0.0
        if volts < limit_v:
            message = f"its supply is {volts:.1f} V, below {limit_v:g} V. Check the battery and the panel."
            yield Condition("low_voltage", station.id, message, _VOLTAGE_PATIENCE_S)
