"""The quantities that a station measures, and the fields of a record that hold them."""

from typing import Literal

Quantity = Literal["wind_speed", "wind_direction", "temperature", "humidity", "pressure", "supply_voltage"]

ShearLaw = Literal["auto", "power", "log"]
"""How wind is carried to another height; `auto` is the law that scores best against measurement."""

HIGHEST_SENSOR_M = 500
HIGHEST_HUB_M = 300  # the power law ends at the gradient height
LOWEST_GROUND_M, HIGHEST_GROUND_M = -450, 6000

FIELDS: dict[Quantity, str] = {
    "wind_speed": "wind_speed_ms",
    "wind_direction": "wind_direction_deg",
    "temperature": "temperature_c",
    "humidity": "humidity_pct",
    "pressure": "pressure_hpa",
    "supply_voltage": "supply_voltage_v",
}
"""Each quantity as flags name it, with the field of its mean."""

STATISTICS: dict[Quantity, dict[str, str]] = {
    "wind_speed": {"sd": "wind_speed_sd_ms", "maximum": "wind_speed_max_ms", "gust": "gust_ms"},
    "wind_direction": {"sd": "wind_direction_sd_deg"},
}
"""The fields that checks and reports use beside a mean."""

STATION_FIELDS = (
    *("height_m", "samples", "coverage"),
    *("wind_speed_ms", "wind_speed_sd_ms", "wind_speed_min_ms", "wind_speed_max_ms", "gust_ms"),
    *("wind_direction_deg", "wind_direction_sd_deg", "wind_direction_steadiness"),
    *("temperature_c", "humidity_pct", "pressure_hpa", "supply_voltage_v"),
)
"""Every number that a record has for a station."""

WHOLE_COVERAGE = 0.9
"""A mean with less may be of other wind than another station's."""

FROM_ARCHIVE = "archive"  # says where a value came from, and nothing against it
WARNING_ONLY = "disagrees"
"""The one reason of a flag that keeps no value out."""
