"""Logs a year on the injected clock and reports memory: python -m tests.benchmarks.year [DAYS]"""

import os
import sys
import tempfile
from pathlib import Path

from station.simulators.weather import Weather
from tests.benchmarks.measuring import usage
from tests.support.masts import station
from tests.support.rig import Rig, SetClock

SAMPLE_S = 60


def main(days):
    heights = {"top": 40, "mid": 30, "low": 20}
    weather = {name: Weather(height_m=height_m) for name, height_m in heights.items()}
    with tempfile.TemporaryDirectory() as folder:
        stations = [station(name, height_m, poll_s=SAMPLE_S) for name, height_m in heights.items()]
        mast = Rig(Path(folder), stations, SetClock("2026-01-01"))
        for day in range(days):
            winds = {
                name: lambda second, each=each, day=day: vars(each.at(86400 * day + second))
                for name, each in weather.items()
            }
            mast.run(86400, SAMPLE_S, **winds).housekeeper.work()
            if (day + 1) % 30 == 0 or day + 1 == days:
                print(f"day {day + 1:3}: peak RSS {usage(os.getpid())[1]:.1f} MiB", flush=True)
        (row,) = mast.sql("SELECT count(*) AS records, count(DISTINCT start) AS starts FROM estimates")
        mast.kill()
        print(f"{row['records']} records, database {mast.database.stat().st_size / 1e6:.1f} MB")
        assert row == {"records": 144 * days, "starts": 144 * days}


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 365)
