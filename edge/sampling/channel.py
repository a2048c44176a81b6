"""One station as the logger sees it: its calibration, newest values, counters and trouble."""

from collections.abc import Collection
from operator import attrgetter
from typing import Any

from edge.config.model import Station
from edge.journal.entries import Sample
from edge.journal.table import SampleTable
from edge.record import Setup
from edge.sampling.cadence import BURST_MS, Cadence
from edge.sampling.flood import FloodGate
from estimator.wind.quantities import FIELDS
from station.link import News, PortState
from station.listening import Lag
from station.protocols.contract import Advice, Garbage, Rejected, Unanswered
from station.protocols.values import POSSIBLE
from station.reading import EXTREMES, QUANTITIES, Reading

WINDOW_MS = 600_000
_RECENT_FAULT_MS = 60_000
_LATE_S, _LATE_REMEMBERED_MS = 10, 60_000
_FASTEST_MS = POSSIBLE["wind_speed_ms"][1]
_GRAINS = 100_000  # five decimals, at a fraction of the cost of round(value, 5)
_MEASURED = (*QUANTITIES, *EXTREMES)
_quantities_of = attrgetter(*QUANTITIES)


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value * _GRAINS) / _GRAINS


def _calibrated(speed_ms: float | None, setup: Setup) -> float | None:
    return None if speed_ms is None else _rounded(max(0.0, speed_ms * setup.speed_slope + setup.speed_offset_ms))


def lack_in_words(lacking: Collection[str]) -> str:
    names = " or ".join(quantity for quantity, field in FIELDS.items() if field in lacking)
    return f"no {names} has come, although its config names that. Check the sensor, and its address or field."


class Channel:
    """Not thread-safe: the sampler guards it."""

    def __init__(self, station: Station) -> None:
        self.station = station
        self.window = SampleTable()
        self.gate = FloodGate()
        self.advice: str | None = None
        self._cadences: dict[str, Cadence] = {}
        self._newest: dict[str, Sample] = {}
        self._port_problem: str | None = None
        self._last_fault: str | None = None
        self._last_fault_ms = self._burst_ms = self._burst = self._late_until_ms = 0
        self._is_behind = False
        self._counters = {"readings": 0, "garbage": 0, "rejected": 0, "unanswered": 0}

    def take(self, boot_ms: int, event: News) -> Sample | None:
        """Note an event; a reading comes back as a calibrated sample."""
        match event:
            case Reading():
                self._counters["readings"] += 1
                if event.pulse_hz is not None and event.pulse_hz * self.station.setup.speed_slope > _FASTEST_MS:
                    self.take(boot_ms, Rejected(f"{event.pulse_hz:.0f} Hz is no wind; look for a loose or noisy wire"))
                elif self.gate.admits(boot_ms, event.wind_speed_ms is not None or event.pulse_hz is not None):
                    return self._sample(boot_ms, event)
            case Garbage() | Rejected():
                self._counters["garbage" if isinstance(event, Garbage) else "rejected"] += 1
                self._last_fault, self._last_fault_ms = event.reason, boot_ms
            case Advice():
                self.advice = event.text or None
            case PortState():
                self._port_problem, self._is_behind = event.problem, False
            case Lag():
                self._is_behind = event.behind
            case Unanswered():
                self._counters["unanswered"] += 1
        return None

    def _sample(self, boot_ms: int, reading: Reading) -> Sample:
        station, setup = self.station, self.station.setup
        direction_deg = reading.wind_direction_deg
        if direction_deg is not None:
            direction_deg = round((direction_deg + setup.direction_offset_deg) * _GRAINS) % (360 * _GRAINS) / _GRAINS
        # Wind and air can come in separate messages, each kind at its own pace.
        kind, speed_ms = "wind_speed_ms", _calibrated(reading.wind_speed_ms, setup)
        if reading.pulse_hz is not None:
            speed_ms = _calibrated(reading.pulse_hz, setup) if reading.pulse_hz else 0.0
        if speed_ms is None:
            kind = next((name for name in _MEASURED if getattr(reading, name) is not None), "")
        if kind not in self._cadences:
            self._cadences[kind] = Cadence(station.poll_s)
        sample = Sample(
            boot_ms,
            station.id,
            self._cadences[kind].note(boot_ms),
            speed_ms,
            direction_deg,
            _rounded(reading.temperature_c),
            _rounded(reading.humidity_pct),
            _rounded(reading.pressure_hpa),
            _rounded(reading.supply_voltage_v),
            station.update_s or reading.update_s,
            (reading.averaged if station.averaged is None else station.averaged) or None,
            _calibrated(reading.wind_speed_min_ms, setup),
            _calibrated(reading.wind_speed_max_ms, setup),
            _calibrated(reading.gust_ms, setup),
            round(reading.pulse_step_hz * setup.speed_slope, 3) if reading.pulse_step_hz else None,
        )
        if speed_ms is not None:
            self._burst = self._burst + 1 if boot_ms - self._burst_ms <= BURST_MS else 0
            self._burst_ms = boot_ms
            if self._burst * sample.period_s >= _LATE_S and self._cadences[kind].is_known:
                self._late_until_ms = boot_ms + _LATE_REMEMBERED_MS
        for name, value in zip(QUANTITIES, _quantities_of(sample), strict=True):
            if value is not None:
                self._newest[name] = sample
        self.window.append(sample)
        return sample

    def is_lagging(self, now_ms: int) -> bool:
        """Whether bytes pile up in its port, or many seconds of its wind have lately come at once."""
        return self._is_behind or now_ms < self._late_until_ms

    def fresh(self, now_ms: int) -> dict[str, float]:
        """The newest value of each quantity that is still arriving."""
        if self._port_problem:
            return {}
        return {
            name: getattr(sample, name)
            for name, sample in self._newest.items()
            if now_ms - sample.boot_ms <= 1000 * (3 + 3 * sample.period_s)
        }

    def problem(self, now_ms: int) -> str | None:
        """Why the station is offline or has lost its wind, with the remedy; None if all is well."""
        if self._port_problem:
            return self._port_problem
        fresh = self.fresh(now_ms)
        # A station without an anemometer is healthy; one whose every wind value is rejected is not.
        has_anemometer = (
            "wind_speed_ms" in self._newest or self._counters["rejected"] >= self._counters["readings"] / 3 > 0
        )
        if fresh and ("wind_speed_ms" in fresh or not has_anemometer):
            return self.advice
        if self.advice:
            return self.advice
        fault = f" Last fault: {self._last_fault}." if self._last_fault else ""
        if fresh:
            return f"it sends no wind while other values arrive. Check the anemometer.{fault}"
        if self._last_fault and self._last_fault_ms > now_ms - _RECENT_FAULT_MS:
            return f"nothing usable on {self.station.port}. Check the sensor, driver and baud.{fault}"
        hint = "" if self._newest else ", or try `mastlog probe`"
        return f"no data on {self.station.port}. Check its power and cable{hint}."

    def lacking(self) -> list[str]:
        """What its config names and has never come, although other values have. One that stops is flagged."""
        return [name for name in self.station.expected if self._newest and name not in self._newest]

    def status(self, now_ms: int) -> dict[str, Any]:
        fresh = self.fresh(now_ms)
        heard_ms = max((sample.boot_ms for sample in self._newest.values()), default=None)
        return {
            "height_m": self.station.setup.height_m,
            "online": bool(fresh),
            "age_s": None if heard_ms is None else round(max(0, now_ms - heard_ms) / 1000, 1),
            **{name: fresh.get(name) for name in QUANTITIES},
            **self._counters,
            "problem": self.problem(now_ms),
            "lacking": self.lacking(),
        }
