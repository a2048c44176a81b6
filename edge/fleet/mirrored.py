"""One mast as its mirror shows it, and the state that follows from that at any time."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, Self

from edge.config.model import SITE_ID_PATTERN
from edge.fleet.contact import SILENT_INTERVALS, USUAL_INTERVAL_S, Alarm, Contact
from edge.record import Record
from edge.store.browsing import newest_records, open_alarms
from edge.store.reader import StoreReader
from edge.times import iso, seconds

State = Literal["silent", "degraded", "maintenance", "healthy"]
SILENT, NO_RECORDS = "silent", "no_records"
_SET_BACK_S = 60  # a contact so far in the future is from before the clock was set back


class Verdict(NamedTuple):
    state: State
    alarms: list[Alarm]


def mirrors_in(folder: Path) -> dict[str, Path]:
    """By site. No collector makes a file whose name is not a site's id."""
    return {path.stem: path for path in sorted(folder.glob("*.db")) if re.match(SITE_ID_PATTERN, path.stem)}


def is_misnamed(store: StoreReader, site: str) -> bool:
    """A copy or a renamed mirror, to which no collector writes."""
    return store.site() not in (site, "")


@dataclass(frozen=True)
class Mirrored:
    """`alarms` are from its last health or, where no collector kept one, from its events."""

    name: str | None
    contact: Contact
    record: Record | None
    alarms: tuple[Alarm, ...]

    @classmethod
    def read(cls, store: StoreReader, now_s: float) -> Self:
        contact = Contact.of(store)
        latest_s = max(now_s, seconds(contact.health.time) if contact.health else 0)  # by either clock
        record = next(iter(newest_records(store, latest_s, 1)), None)
        if contact.health:
            return cls(contact.health.name, contact, record, contact.health.alarms)
        return cls(store.place().name, contact, record, tuple(Alarm(**each) for each in open_alarms(store)))

    @property
    def interval_s(self) -> int:
        known = self.contact.health or self.record
        return known.interval_s if known else USUAL_INTERVAL_S

    @property
    def end_s(self) -> int | None:
        """Of its newest record."""
        return seconds(self.record.start) + self.record.interval_s if self.record else None

    @property
    def heard_s(self) -> int:
        return self.contact.heard_s or self.end_s or 0

    @property
    def maintenance_until_s(self) -> int | None:
        """By the collector's clock, since the mast's may be wrong."""
        health = self.contact.health
        if health is None or health.maintenance_until is None:
            return None
        return self.contact.health_s + seconds(health.maintenance_until) - seconds(health.time)

    @property
    def lowest_v(self) -> float | None:
        volts = [each.supply_voltage_v for each in self.record.stations.values()] if self.record else []
        return min((each for each in volts if each is not None), default=None)

    def patience_s(self, silent_after_s: float | None) -> float:
        return silent_after_s or SILENT_INTERVALS * self.interval_s

    def verdict(self, now_s: float, silent_after_s: float | None, listening_since_s: float = 0) -> Verdict:
        """Silence counts only from when somebody has been listening."""
        patience_s, until_s = self.patience_s(silent_after_s), self.maintenance_until_s or 0
        if now_s < until_s:
            return Verdict("maintenance", list(self.alarms))
        heard_s = self.heard_s if self.contact.heard_s < now_s + _SET_BACK_S else 0
        if now_s - max(heard_s, until_s, listening_since_s) > patience_s:
            return Verdict("silent", [self._silence(), *self.alarms])
        # A mast that is just back tells of its backlog, which is by then on its way.
        is_settled = now_s - self.contact.since_s > patience_s
        alarms = [each for each in self.alarms if is_settled or each.kind != "backlog"]
        if self._lacks_records(max(patience_s, SILENT_INTERVALS * self.interval_s)):
            message = "it speaks, but its records do not arrive. Check the broker's ACL, and `mastlog status` there."
            alarms.append(Alarm(NO_RECORDS, None, message, iso(self.end_s or self.contact.since_s)))
        return Verdict("degraded" if alarms else "healthy", alarms)

    def _lacks_records(self, patience_s: float) -> bool:
        health = self.contact.health
        if (
            health is None
            or health.clock == "unverified"
            or any(each.kind in ("storage", "backlog") for each in self.alarms)
        ):
            return False
        # Each span is on one clock: the mast's, then the collector's.
        return min(seconds(health.time) - (self.end_s or 0), self.contact.health_s - self.contact.since_s) > patience_s

    def _silence(self) -> Alarm:
        supply = "" if self.lowest_v is None else f" Its last supply was {self.lowest_v:.1f} V."
        message = f"nothing is heard of it.{supply} Check its power and its link. If only the link is down, it logs on."
        return Alarm(SILENT, None, message, iso(self.heard_s) if self.heard_s else None)
