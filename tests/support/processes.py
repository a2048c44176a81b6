"""Real processes for tests, and waiting for what they do."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

MASTLOG = str(Path(sys.executable).with_name("mastlog"))
ROOT = Path(__file__).parents[2]


def wait_for(condition, timeout_s=40):
    """The condition's first true value."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {timeout_s} s: {condition}"
        time.sleep(0.05)
    return value


def mastlog(*arguments, **options):
    return subprocess.run([MASTLOG, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options)


def status(config):
    return json.loads(mastlog("status", "-c", config, "--json").stdout)


class Processes:
    """Starts processes with their output in files, and kills those that are left at the end."""

    def __init__(self, folder):
        self.folder, self.started = folder, []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.started:
            process.kill()
            process.wait()

    def start(self, *command, **options):
        log = self.folder / f"process-{len(self.started)}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                list(map(str, command)), stdin=subprocess.DEVNULL, stdout=output, stderr=output, **options
            )
        process.output = lambda: log.read_text(errors="replace")
        self.started.append(process)
        return process

    def simulate(self, name, driver="nmea0183", *options):
        link = self.folder / name
        process = self.start(MASTLOG, "simulate", driver, "--link", link, *options)
        wait_for(lambda: "Simulating" in process.output())
        return process

    def logger(self, config, **options):
        process = self.start(MASTLOG, "run", "-c", config, **options)
        wait_for(lambda: " started; " in process.output() or process.poll() is not None)
        assert process.poll() is None, process.output()
        return process


def stop(process, how=signal.SIGTERM):
    process.send_signal(how)
    return process.wait(30)


def children(pid):
    tasks = Path(f"/proc/{pid}/task")
    return [int(child) for task in os.listdir(tasks) for child in (tasks / task / "children").read_text().split()]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False
