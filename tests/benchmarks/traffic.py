"""Measures what a mast sends to its broker in a day: python -m tests.benchmarks.traffic"""

import statistics
import tempfile
from pathlib import Path

from tests.support.masts import station, write_config
from tests.support.mosquitto import Mosquitto
from tests.support.processes import Processes, wait_for

A_DAY = {"record": 144, "latest": 144, "health": 144, "live": 8640}
PACKET_BYTES = 52 + 22  # IPv4 and TCP with timestamps, and a TLS 1.3 record
SEGMENT_BYTES = 1300
PINGS_A_DAY = 1440


def wire_bytes(mqtt_bytes, answer_bytes):
    """One message with its answer and a TCP acknowledgement."""
    packets = -(-mqtt_bytes // SEGMENT_BYTES) + bool(answer_bytes)
    return mqtt_bytes + answer_bytes + packets * PACKET_BYTES + 52


def main():
    with tempfile.TemporaryDirectory() as name, Processes(Path(name)) as processes:
        stations = [station("top", 40), station("mid", 30), station("low", 20)]
        for each in stations:
            processes.simulate(each["id"], "nmea0183", "--height-m", each["height_m"])
        broker = Mosquitto(Path(name), processes).start()
        subscriber = broker.subscribe()
        processes.logger(write_config(Path(name), stations, storage={"interval_s": 10}, mqtt={"url": broker.url}))
        wait_for(lambda: len(subscriber.texts("record")) >= 4, 60)
        payloads = {leaf: round(statistics.median(map(len, subscriber.texts(leaf)))) for leaf in A_DAY}
    for leaf, count in A_DAY.items():
        each = wire_bytes(payloads[leaf] + len(f"mastlog/test/{leaf}") + 8, 0 if leaf == "live" else 4)
        print(f"{leaf:8}{payloads[leaf]:6} B payload {count * each / 1e6:6.2f} MB a day")
    print(f"pings   {PINGS_A_DAY * wire_bytes(2, 2) / 1e6:23.2f} MB a day")


if __name__ == "__main__":
    main()
