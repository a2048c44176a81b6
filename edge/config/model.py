"""The sections of mast.toml, each with the checks that need no other section."""

import dataclasses
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from msgspec import Meta, Struct

from edge.config.broker import Broker
from edge.record import Setup
from estimator.files.settings import Filled
from estimator.wind.quantities import HIGHEST_GROUND_M, HIGHEST_SENSOR_M, LOWEST_GROUND_M, ShearLaw
from estimator.wind.turbines import Plant
from station.link import Member
from station.protocols.contract import Line

SITE_ID_PATTERN = r"\A[A-Za-z0-9_-]{1,64}\Z"

_BATTERY_LOW_V = 11.5
_NOT_A_BATTERY_V = 7.0  # a sensor fed from 5 V

Height = Annotated[float, Meta(gt=0, le=HIGHEST_SENSOR_M)]
Bearing = Annotated[float, Meta(ge=-360, le=360)]


class Site(Struct, frozen=True):
    id: Annotated[str, Meta(pattern=SITE_ID_PATTERN, description="up to 64 letters, digits, _ and -, in quotes")]
    name: Annotated[str, Meta(max_length=200, description="up to 200 characters in quotes")] | None = None
    elevation_m: Annotated[float, Meta(ge=LOWEST_GROUND_M, le=HIGHEST_GROUND_M)] | None = None
    latitude: Annotated[float, Meta(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Meta(ge=-180, le=180)] | None = None
    timezone: str = "UTC"
    roughness_class: Annotated[int, Meta(ge=0, le=5)] = 1
    shear_law: ShearLaw = "auto"

    def __post_init__(self) -> None:
        try:
            ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            raise ValueError(f'timezone "{self.timezone}" is unknown. Give one like "Europe/Warsaw"') from None


class Storage(Struct, frozen=True):
    database: Filled | None = None
    interval_s: Annotated[int, Meta(ge=2, le=3600)] = 600
    sync_s: Annotated[float, Meta(ge=0.1, le=3600)] = 30
    keep_samples_days: Annotated[float, Meta(ge=0, le=36500)] = 30
    trust_rtc: bool = False

    def __post_init__(self) -> None:
        if 3600 % self.interval_s:
            raise ValueError(f"interval_s = {self.interval_s} does not divide an hour. Give, say, 60 or 600")


class StationKeys(Struct, frozen=True):
    """The keys that every driver has."""

    id: Annotated[
        str,
        Meta(pattern=r"\A\w[\w.-]{0,63}\Z", description="up to 64 letters, digits, _, . and -, in quotes"),
    ]
    height_m: Height
    driver: str
    port: Filled
    baud: Annotated[int, Meta(ge=50, le=4_000_000)] | None = None
    data_bits: Literal[7, 8] | None = None
    parity: Literal["N", "E", "O"] | None = None
    stop_bits: Literal[1, 2] | None = None
    dtr: bool | None = None
    rts: bool | None = None
    rs485: bool | None = None
    averaged: bool | None = None
    update_s: Annotated[float, Meta(gt=0, le=3600)] | None = None
    low_voltage_v: Annotated[float, Meta(ge=0, le=90)] | None = None
    poll_s: Annotated[float, Meta(ge=0.01, le=3600)] | None = None
    speed_slope: Annotated[float, Meta(gt=0, le=10)] = 1.0
    speed_offset_ms: Annotated[float, Meta(ge=-10, le=10)] = 0.0
    direction_offset_deg: Bearing = 0.0
    boom_deg: Annotated[float, Meta(ge=0, le=360)] | None = None
    pressure_height_m: Annotated[float, Meta(ge=0, le=HIGHEST_SENSOR_M)] | None = None
    serial_number: Annotated[str, Meta(max_length=100, description="up to 100 characters in quotes")] | None = None


class MqttKeys(Struct, frozen=True):
    url: Filled
    username: Filled | None = None
    password_file: Filled | None = None
    ca_file: Filled | None = None
    cert_file: Filled | None = None
    key_file: Filled | None = None
    client_id: Filled | None = None
    prefix: Filled = "mastlog"
    protocol: Literal["5", "3.1.1", 5] = "5"
    live_s: Annotated[float, Meta(ge=0, le=86400)] = 10
    home_assistant: bool = False


@dataclasses.dataclass(frozen=True)
class Station:
    id: str
    setup: Setup
    port: str
    line: Line
    member: Member
    poll_s: float | None
    """How often it is polled or, if the user said so, sends."""
    averaged: bool | None
    update_s: float | None
    low_voltage_v: float | None
    is_polled: bool
    has_archive: bool
    expected: tuple[str, ...]
    """The quantities that its keys name."""

    def limit_v(self, volts: float) -> float:
        """Under which its supply is low. Unless it is stated, that follows from what kind of supply it seems to be."""
        if self.low_voltage_v is not None:
            return self.low_voltage_v
        return _BATTERY_LOW_V if volts > _NOT_A_BATTERY_V else 0.0


@dataclasses.dataclass(frozen=True)
class Mqtt:
    broker: Broker
    live_s: float
    home_assistant: bool

    def client_id(self, site: Site) -> str:
        return self.broker.client_id or f"mastlog-{site.id}"

    def base_topic(self, site: Site) -> str:
        return f"{self.broker.prefix}/{site.id}"


@dataclasses.dataclass(frozen=True)
class Config:
    path: Path
    site: Site
    storage: Storage
    database: Path
    stations: tuple[Station, ...]
    plant: Plant
    mqtt: Mqtt | None
    files: tuple[Path, ...]
    """Those that a logger must read: this one, and each that it names."""
    digest: int
    """Of its keys and values, by which a running logger is known to have this version."""
