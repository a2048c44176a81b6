"""What a probe found."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Finding:
    """A driver with the config keys that it needs here, and what only the user can add."""

    driver: str
    keys: dict[str, object] = field(default_factory=dict)
    to_do: str | None = None
