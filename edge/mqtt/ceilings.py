"""What a broker does not take on each topic, where it announces nothing but hangs up or refuses."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

_STRIKES = 3
_STRIKES_AGAINST_EXPERIENCE = 8
_FIRST_TRUST_S = 600.0
_LONGEST_TRUST_S = 86400.0
MARGIN = 0.9


class Ceiling(NamedTuple):
    """Of a packet's bytes; 0 bars the topic. `cause` says what is known of it, and the remedy."""

    size: int
    cause: str


@dataclass
class _Topic:
    largest_taken: int = 0
    suspect: int = 0
    strikes: int = 0
    ceiling: Ceiling | None = None
    until_s: float = 0.0
    trust_s: float = _FIRST_TRUST_S


class Ceilings:
    """A bad link can look the same, so each is given up after a while. They outlive connections."""

    def __init__(self) -> None:
        self._topics: defaultdict[str, _Topic] = defaultdict(_Topic)
        self.is_wary = False
        """The last connection ended with messages on their way."""

    def of(self, topic: str, now_s: float) -> Ceiling | None:
        known = self._topics[topic]
        return known.ceiling if now_s < known.until_s else None

    def taken(self, topic: str, size: int) -> None:
        known = self._topics[topic]
        known.largest_taken = max(known.largest_taken, size)
        if known.strikes and size >= MARGIN * known.suspect:
            known.strikes, known.trust_s = 0, _FIRST_TRUST_S

    def failed(self, topic: str, size: int, ceiling: Ceiling, now_s: float) -> int:
        """`ceiling` would explain it. Gives how often in a row this topic has failed."""
        known, others = self._topics[topic], [self.of(each, now_s) for each in list(self._topics)]
        known.strikes, known.suspect = known.strikes + 1, size
        is_foreseen = any(each and 0 < each.size < size for each in others)
        needed = _STRIKES_AGAINST_EXPERIENCE if size <= known.largest_taken else 1 if is_foreseen else _STRIKES
        if known.strikes >= needed:
            known.ceiling = ceiling
            if now_s >= known.until_s:
                known.until_s, known.trust_s = now_s + known.trust_s, min(2 * known.trust_s, _LONGEST_TRUST_S)
        return known.strikes
