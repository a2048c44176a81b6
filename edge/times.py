"""Times as records spell them: UTC, ISO 8601, with Z. Spelled so, they sort as text."""

from datetime import UTC, datetime


def iso(time_s: float) -> str:
    return datetime.fromtimestamp(int(time_s), UTC).isoformat().replace("+00:00", "Z")


def iso_ms(time_ms: int) -> str:
    return f"{iso(time_ms // 1000)[:-1]}.{time_ms % 1000:03d}Z"


def seconds(text: str) -> int:
    """The Unix time of an ISO date or time; UTC unless it names an offset. Raises ValueError."""
    moment = datetime.fromisoformat(text)
    return int((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp())
