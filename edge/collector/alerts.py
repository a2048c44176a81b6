"""Decides when to tell people what: changes are gathered, so that a storm becomes one message."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

from edge.collector.changes import COLLECTOR, Change, Watched, key_of, letter_of
from edge.collector.courier import Courier
from edge.collector.ledger import Account, Letter, load_ledger, save_ledger
from edge.collector.targets import Target
from edge.fleet.contact import SILENT_INTERVALS, USUAL_INTERVAL_S, Alarm
from edge.fleet.digest import WEEK_S, digest
from edge.fleet.listener import Listener
from edge.fleet.mirrored import is_misnamed
from edge.ration import Allowance
from edge.store.reader import open_reader
from edge.times import iso
from estimator.errors import InputError

log = logging.getLogger(__name__)

_QUIET_S, _QUIET_OF_A_BACKLOG_S, _LONGEST_GATHERING_S = 3.0, 10.0, 60.0
_MONDAY_MORNING_S = 4 * 86400 + 6 * 3600  # 06:00 UTC, from the Thursday on which Unix time began
_CATCHING_UP_S, _LONGEST_CONNECTING_S = 5, 300
_LONGEST_RETURN_S = 60  # a mast's longest pause before it tries the broker again


class Alerts:
    """One thread calls `look` about once a second. `now_s` is Unix time."""

    def __init__(self, folder: Path, targets: Sequence[Target], now_s: float) -> None:
        self._folder, self._ledger = folder, load_ledger(folder, now_s)
        self._courier = Courier(targets, self._ledger, self.save)
        self._watched: dict[str, Watched] = {}
        self._running_s = 0.0
        self._allowance = Allowance(12, per_s=1 / 600)
        self._gathered: set[object] = set()
        self._first_s = self._changed_s = now_s
        self._looked_s, self._away_s, self._return_s = now_s, 0.0, 0.0

    def save(self) -> None:
        save_ledger(self._folder, self._ledger)

    def finish(self, now_s: float, patience_s: float) -> None:
        self._courier.settle(now_s, patience_s)
        self.save()

    def note_step(self, step_s: float) -> None:
        """The clock was set, so that much time has not passed."""
        self._looked_s += step_s
        self._first_s += step_s
        self._changed_s += step_s

    def read(self, sites: Iterable[str], now_s: float) -> None:
        """Those whose mirrors have changed."""
        for site in sites:
            watched = self._watched.setdefault(site, Watched(site, self._account(site)))
            try:
                with open_reader(self._folder / f"{site}.db") as store:
                    if not is_misnamed(store, site):
                        watched.read(store, now_s)
            except (InputError, ValueError) as error:
                log.warning("%s", error)

    def keep_only(self, sites: Iterable[str]) -> None:
        """A mast is retired by taking its mirror away."""
        for site in self._watched.keys() - set(sites):
            del self._watched[site], self._ledger.accounts[site]

    def look(self, now_s: float, listener: Listener) -> None:
        self._count_time(now_s, listener)
        changes = self._changes(now_s, listener)
        if self._is_time_to_tell(changes, now_s):
            self._note(changes, now_s)
            self._courier.post(letter_of(changes))
        if self._is_digest_due(now_s, listener):
            self._ledger.digest_s = now_s
            self._courier.post(Letter(*digest(self._folder, now_s)))
        self._courier.deliver(now_s)

    def _count_time(self, now_s: float, listener: Listener) -> None:
        """After an outage of the broker, the masts have as long again to find their way back."""
        passed_s, self._looked_s = max(0.0, now_s - self._looked_s), now_s
        self._running_s += passed_s
        if listener.problem:
            self._away_s += passed_s
            self._return_s = min(self._away_s, _LONGEST_RETURN_S)
            return
        for watched in self._watched.values():
            watched.unheard_s += max(0.0, passed_s - self._return_s)
        self._away_s, self._return_s = 0.0, max(0.0, self._return_s - passed_s)

    def _is_digest_due(self, now_s: float, listener: Listener) -> bool:
        """One that was missed waits until the collector has caught up."""
        self._ledger.digest_s = min(self._ledger.digest_s, now_s + 3600)  # from a clock that was far ahead
        is_informed = abs(now_s - listener.since_s) > (_LONGEST_CONNECTING_S if listener.problem else _CATCHING_UP_S)
        return (
            is_informed
            and (now_s - _MONDAY_MORNING_S) // WEEK_S > (self._ledger.digest_s - _MONDAY_MORNING_S) // WEEK_S
        )

    def _account(self, site: str) -> Account:
        return self._ledger.accounts.setdefault(site, Account())

    def _changes(self, now_s: float, listener: Listener) -> list[Change]:
        told, limit_s = self._account(COLLECTOR).told, listener.silent_after_s
        if listener.problem is None:
            changes = [Change(COLLECTOR, "cleared", each) for each in told.values()]
            return changes + [each for mast in self._watched.values() for each in mast.changes(now_s, limit_s)]
        patiences_s = (each.mast.patience_s(limit_s) for each in self._watched.values() if each.mast)
        if told or self._away_s <= min(patiences_s, default=limit_s or SILENT_INTERVALS * USUAL_INTERVAL_S):
            return []
        message = f"{listener.problem} Until that is mended, no mast is watched. The masts keep their records."
        return [Change(COLLECTOR, "rose", Alarm("broker_away", None, message, iso(listener.since_s)))]

    def _is_time_to_tell(self, changes: list[Change], now_s: float) -> bool:
        gathered: set[object] = {
            (each.site, each.what, key_of(each.alarm), each.what == "passed" and each.alarm) for each in changes
        }
        if not self._gathered:
            self._first_s = now_s
        if gathered != self._gathered:
            self._gathered, self._changed_s = gathered, now_s
        quiet_s = _QUIET_OF_A_BACKLOG_S if any(each.what == "passed" for each in changes) else _QUIET_S
        is_urgent = any(each.what != "passed" for each in changes) and now_s - self._first_s >= _LONGEST_GATHERING_S
        return bool(
            changes and (now_s - self._changed_s >= quiet_s or is_urgent) and self._allowance.take(1, self._running_s)
        )

    def _note(self, changes: list[Change], now_s: float) -> None:
        self._gathered = set()
        for site, what, alarm, _ in changes:
            account, key = self._account(site), key_of(alarm)
            if what == "rose":
                account.told[key] = alarm
            elif what == "cleared":
                del account.told[key]
                account.cleared_s[key] = now_s
            else:
                self._watched[site].pass_events()
