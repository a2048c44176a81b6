"""What can be wrong with a station, as conditions for alarms."""

from collections.abc import Iterator

from edge.health.alarms import Condition
from edge.recording.assessor import Assessor
from edge.sampling.channel import Channel, lack_in_words
from edge.sampling.flood import KEPT_PER_S

_SILENCE_PATIENCE_S = 5.0
_VOLTAGE_PATIENCE_S = 5.0
_LACK_PATIENCE_S = 900.0  # a board may print its air seldom, and some sensors give no direction in a calm
# How long a flag must last to be an alarm. Weather alone can cause the last ones for a while.
_SUSPECT_AFTER_S = {
    **dict.fromkeys(("range", "stuck", "icing", "drift", "turned", "trembling"), 0),
    **dict.fromkeys(("slow", "erratic"), 1200),
    **dict.fromkeys(("low_coverage", "disagrees", "sheltered"), 3600),
}
_CAUSES = {
    "pressure:range": "The pressure does not fit elevation_m, and is left out. It may be reduced to sea level. ",
    "slow": "The cup reads far less than its neighbours, as with rime, dirt or a worn bearing, and is left out. ",
    "erratic": "The cup's samples scatter as no other's do, as with a loose contact, and it is left out. ",
    "icing": "It lags or stands still in freezing air, and is left out. ",
    "stuck": "It stands still where it should move, and is left out. ",
    "disagrees": "It contradicts another, and nothing shows which is wrong. ",
}


def station_conditions(channel: Channel, assessor: Assessor, now_ms: int) -> Iterator[Condition]:
    station = channel.station
    if problem := channel.problem(now_ms):
        yield Condition("station_silent", station.id, problem, _SILENCE_PATIENCE_S)
    elif lacking := channel.lacking():
        patience_s = max(_LACK_PATIENCE_S, 3 * (station.poll_s or 0))
        yield Condition("sensor_missing", station.id, lack_in_words(lacking), patience_s)
    if (rate := channel.gate.rate_per_s) and not problem:
        message = f"it sends {rate} readings a second, of which {KEPT_PER_S} are kept. Check its output rate."
        yield Condition("station_flooding", station.id, message)
    elif channel.is_lagging(now_ms) and not problem:
        message = "its data arrive or are read late, so samples get the wrong time. Check the link, or lower its rate."
        yield Condition("station_lagging", station.id, message)
    suspect = [
        flag
        for (name, flag), lasted_s in assessor.flagged_s.items()
        if name == station.id and lasted_s > _SUSPECT_AFTER_S.get(flag.partition(":")[2], float("inf"))
    ]
    if suspect and not problem:
        causes = "".join(
            f"{each.describe()} " for each in assessor.learnt.present_faults if station.id in each.stations
        )
        reasons = (flag if flag in _CAUSES else flag.partition(":")[2] for flag in suspect)
        causes = causes or "".join(dict.fromkeys(_CAUSES.get(reason, "") for reason in reasons))
        message = f"its records are flagged {', '.join(suspect)}. {causes}Look at the sensor."
        yield Condition("sensor_suspect", station.id, message)
    volts = channel.fresh(now_ms).get("supply_voltage_v")
    if volts is not None and volts < (limit_v := station.limit_v(volts)):
        message = f"its supply is {volts:.1f} V, below {limit_v:g} V. Check the battery and the panel."
        yield Condition("low_voltage", station.id, message, _VOLTAGE_PATIENCE_S)
