"""Measures the running logger's memory, CPU and writes: python -m tests.benchmarks.footprint [SECONDS]"""

import os
import sys
import tempfile
import time
from pathlib import Path

from tests.support.masts import station, write_config
from tests.support.mosquitto import Mosquitto
from tests.support.processes import Processes

WARM_UP_S = 10


def usage(pid):
    """CPU seconds, peak RSS in MiB, and bytes sent to the disk."""
    proc = Path(f"/proc/{pid}")
    ticks = proc.joinpath("stat").read_text().rpartition(") ")[2].split()[11:13]
    fields = dict(line.split(":", 1) for name in ("status", "io") for line in (proc / name).read_text().splitlines())
    cpu_s = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
    return cpu_s, int(fields["VmHWM"].split()[0]) / 1024, int(fields["write_bytes"])


def main(duration_s):
    with tempfile.TemporaryDirectory() as name, Processes(Path(name)) as processes:
        folder = Path(name)
        stations = [station("top", 40), station("mid", 30, "ws2300", poll_s=1), station("low", 20)]
        for each in stations:
            processes.simulate(each["id"], each["driver"], "--height-m", each["height_m"])
        broker = Mosquitto(folder, processes).start()
        logger = processes.logger(write_config(folder, stations, storage={"interval_s": 600}, mqtt={"url": broker.url}))
        time.sleep(WARM_UP_S)
        cpu_before_s, _, written_before = usage(logger.pid)
        time.sleep(duration_s)
        cpu_s, rss_mib, written = usage(logger.pid)
    print(f"three stations at 1 Hz with MQTT, over {duration_s:g} s")
    print(f"peak RSS  {rss_mib:.1f} MiB")
    print(f"CPU       {100 * (cpu_s - cpu_before_s) / duration_s:.2f} % of a core")
    print(f"written   {(written - written_before) * 600 / duration_s / 1000:.0f} kB per 10 minutes")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 600)
