"""Long runs of records, stored without waiting for them."""

import contextlib

from edge.record import Estimate, Record, StationRecord
from edge.store.writer import Origin, StoreWriter
from edge.times import iso, seconds


def record(seq, site="test", log_id="9f1c0a7e", **fields):
    return Record(
        **{
            "site": site,
            "log_id": log_id,
            "seq": seq,
            "start": iso(seconds("2025-01-01") + 600 * (seq - 1)),
            "interval_s": 600,
            "clock": "synced",
            "boot_id": "5be2c1d0",
            "stations": {"top": StationRecord(height_m=40.0, samples=600, coverage=1.0, wind_speed_ms=seq % 200 / 10)},
            "estimate": Estimate(energy_kwh=1.0),
            **fields,
        }
    )


def store_history(database, count, site="test"):
    """Add `count` unsent records."""
    with contextlib.closing(StoreWriter(database, site)) as store, store.transaction():
        first = store.newest("record") + 1
        for seq in range(first, first + count):
            store.add_record(record(seq, site, store.log_id), Origin())
