"""A real Mosquitto on a free loopback port, and its own subscriber."""

import getpass
import json
import os
import shutil
import socket
import subprocess

from tests.support.processes import stop, wait_for


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Mosquitto:
    def __init__(self, folder, processes, settings="allow_anonymous true"):
        self.processes, self.port = processes, free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.config = folder / f"mosquitto-{self.port}.conf"
        self.config.write_text(
            f"user {getpass.getuser()}\npersistence true\npersistence_location {folder}/\n"
            f"persistence_file mosquitto-{self.port}.state\nlog_type all\nlistener {self.port} 127.0.0.1\n{settings}\n"
        )

    def start(self):
        program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
        assert program, "Mosquitto is not installed; `make test` installs it"
        self.process = self.processes.start(program, "-c", self.config)
        wait_for(lambda: " running" in self.process.output() or self.process.poll() is not None)
        assert self.process.poll() is None, self.process.output()
        return self

    def stop(self):
        stop(self.process)

    def subscribe(self, topic="mastlog/#", *options):
        """A `mosquitto_sub` whose session outlasts a restart of the broker."""
        name = f"watcher-{len(self.processes.started)}"
        process = self.processes.start(
            *("mosquitto_sub", "-h", "127.0.0.1", "-p", self.port, "-q", 1, "-v", "-c", "-i", name, "-t", topic),
            *options,
        )
        wait_for(lambda: f"Sending SUBACK to {name}" in self.process.output())
        return Subscriber(process)

    def publish(self, topic, payload, *options):
        command = ["mosquitto_pub", "-h", "127.0.0.1", "-p", str(self.port), "-q", "1", "-t", topic, "-s", *options]
        subprocess.run(command, input=payload if isinstance(payload, bytes) else payload.encode(), check=True)


class Subscriber:
    def __init__(self, process):
        self.process = process

    def messages(self):
        return [line.partition(" ")[::2] for line in self.process.output().split("\n")[:-1]]

    def texts(self, leaf):
        return [payload for topic, payload in self.messages() if topic.endswith(f"/{leaf}")]

    def documents(self, leaf):
        return [json.loads(text) for text in self.texts(leaf)]
