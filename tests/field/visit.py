"""What the technician does, and what happens to the mast, step by step."""

import json
import random
import re
import time
from dataclasses import dataclass, field

from edge import VERSION
from tests.field.machine import PATIENCE_S, Machine
from tests.support.cups import Cup
from tests.support.processes import wait_for

CONFIG, DATABASE = "/etc/mastlog/mast.toml", "/var/lib/mastlog/ridge-1.db"
INTERVAL_S, SYNC_S = 60, 30  # an interval's end syncs too, so it must be the longer
FIRST_MS = {"top": 5, "low": 3}
_INSTALL = "sudo mastlog/deploy/install.sh"
_BROKER = """
cd /etc/mosquitto/certs
key="-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
openssl req -x509 $key -subj /CN=ca -days 9 -keyout ca.key -out ca.pem
openssl req $key -subj /CN=masts.example.org -keyout server.key -out server.csr
openssl x509 -req -in server.csr -CA ca.pem -CAkey ca.key -days 9 -out server.pem
mosquitto_passwd -c -b passwords ridge-1 s3cret
chown mosquitto server.key passwords
install -o tech ca.pem /home/tech
printf '%s\\n' "listener 8883 127.0.0.1" "certfile $PWD/server.pem" "keyfile $PWD/server.key" \\
    "password_file $PWD/passwords" >../conf.d/masts.conf
systemctl enable --now mosquitto
"""


def numbered_cup(name):
    """Each sentence is 0.01 m/s faster than the one before, so that a speed tells when it was sent."""
    return Cup(lambda number: FIRST_MS[name] + number / 100)


@dataclass
class Mast:
    machine: Machine
    cups: dict[str, Cup]
    cuts_s: list[tuple[float, float]] = field(default_factory=list)
    """For each power cut, since when the logger had run, and its own time."""
    calm_spells_s: list[tuple[float, float]] = field(default_factory=list)
    """In these the logger ran undisturbed, and must have every sample."""

    def status(self):
        return json.loads(self.machine.tech("mastlog status --json 2>/dev/null", (0, 1, 3)))

    def wait_until(self, condition):
        return wait_for(lambda: (status := self.status())["running"] and condition(status), PATIENCE_S)

    def wait_for_wind(self):
        self.wait_until(lambda status: all(each["online"] for each in status["stations"].values()))

    def log(self, duration_s):
        self.wait_for_wind()
        began_s = time.time()
        time.sleep(duration_s)
        self.calm_spells_s.append((began_s, time.time()))


def install_the_release(mast):
    machine = mast.machine
    machine.switch_on(has_clock=True)
    machine.give_time()
    machine.tech("cd release && sudo deploy/install.sh --site ridge-1 --technician tech && sudo systemctl stop mastlog")
    config = f'[site]\nid = "ridge-1"\n[storage]\ndatabase = "{DATABASE}"\ninterval_s = {INTERVAL_S}\n'
    for number, (name, height_m) in enumerate((("top", 40), ("low", 20))):
        machine.plug(number + 1, mast.cups[name].port)
        machine.root(f"until [ -e /dev/ttyUSB{number} ]; do sleep 0.5; done; udevadm settle")
        block = machine.tech(f"mastlog probe /dev/ttyUSB{number} --height-m {height_m} 2>/dev/null")
        config += re.sub(r'id = ".*"', f'id = "{name}"', block) + "\n"
    machine.write("/run/config", config)
    machine.root(f"iconv -t UTF-16 /run/config >{CONFIG}")  # as Windows can save it
    machine.tech("sudo systemctl restart mastlog")
    mast.log(45)


def try_an_upgrade_that_fails(mast):
    """The new version migrates the database and logs for a while, but its start counts as failed.

    The power fails during its trial, and the second run must still go back.
    """
    machine, fault = mast.machine, "/etc/systemd/system/mastlog.service.d/fault.conf"
    before = machine.tech("mastlog --version")
    failing = f"mastlog --version | grep -vF {VERSION} || ! sleep 15"
    machine.write(fault, f"[Service]\nExecStartPost=/bin/sh -c '{failing}'\nTimeoutStartSec=300\n")
    machine.tech(f"tar -xf bundle.tar.gz && (setsid {_INSTALL} >install.log 2>&1 &)")
    machine.root("until grep -q watching ~tech/install.log; do sleep 1; done")
    version = f"runuser -u mastlog -- sqlite3 -readonly {DATABASE} 'PRAGMA user_version'"
    machine.root(f'until [ "$({version})" -gt 1 ]; do sleep 0.5; done')
    machine.cut_power()
    machine.switch_on(has_clock=True)
    machine.give_time()
    said = machine.tech(_INSTALL, (1,))
    assert "The old one is running again" in said, said
    assert "is as before the upgrade" in said, said
    assert machine.tech("mastlog --version") == before
    machine.root(f"rm {fault}")
    mast.log(25)


def upgrade(mast):
    assert "Backed up to" in mast.machine.tech(_INSTALL)
    assert mast.machine.tech("mastlog --version") == f"mastlog {VERSION}"
    assert mast.machine.root(f"sqlite3 -readonly {DATABASE}.before-upgrade 'PRAGMA user_version'") == "1"
    mast.log(25)


def commission(mast):
    """The technician gets the plugs the wrong way round, and the cups tell."""
    mast.machine.root(f"set -e; {_BROKER}")
    talk = mast.machine.on_a_terminal("sudo mastlog setup")
    talk.answer("site's id", "", "elevation", 312, "turbine", "", "hub height", "")
    talk.answer("broker", "mqtts://masts.example.org:8883", "user name", "ridge-1", "password", "s3cret")
    talk.answer("its CA", "ca.pem", "anew", "y", "Probe /dev/", "", "Probe /dev/", "", "Another port", "")
    talk.answer("Its height", 20, "More keys", "", "Its height", 40, "More keys", "")
    for name, cup in mast.cups.items():
        talk.expect(f'Spin "{name}"')
        time.sleep(8)
        free, cup.speed = cup.speed, lambda _: 0
        if name == "top":
            talk.answer("Swap the two?", "")
        talk.expect(f'"{name}" is on')
        cup.speed = free
    talk.answer("Write ", "")
    talk.expect("\nended with ")
    assert "\nended with 0" in talk.screen(), talk.screen()
    mast.wait_until(lambda status: status["mqtt"]["connected"])
    assert "s3cret" not in mast.machine.root(f"journalctl --no-pager -u mastlog; cat {CONFIG} /run/screen")


def check_as_each_user(mast):
    machine, password = mast.machine, "/etc/mastlog/mqtt-password"
    checks = ("mastlog check", "sudo mastlog check", "sudo -u mastlog mastlog check")
    for command in checks:
        assert "warning" not in (said := machine.tech(command)), said
    machine.root(
        f"systemctl stop mastlog; chmod 600 {password}; cp {CONFIG} /run/kept; sed -i s,/var/lib/,/mnt/, {CONFIG}"
    )
    for command in checks:
        said = machine.tech(command, (1,))
        assert re.findall(r"^failed +(\w+)", said, re.M) == ["broker", "disk"], said
        assert said.count("ok       station") == 2, said
    machine.root(f"chmod 640 {password}; cat /run/kept >{CONFIG}; systemctl start mastlog")


def unplug_and_plug_in(mast):
    """They come back in the other order, so that their ttyUSB numbers swap."""
    for usb_socket in (1, 2):
        mast.machine.unplug(usb_socket)
    mast.wait_until(lambda status: [each["kind"] for each in status["alarms"]].count("station_silent") == 2)
    for usb_socket, name in ((2, "low"), (1, "top")):
        mast.machine.plug(usb_socket, mast.cups[name].port)
        mast.wait_until(lambda status, name=name: status["stations"][name]["online"])
    mast.log(25)


def boot_without_a_clock(mast):
    machine = mast.machine
    machine.shut_down()
    time.sleep(30)
    machine.switch_on(has_clock=False)
    mast.log(45)
    machine.root("systemctl stop systemd-timesyncd")
    mast.log(15)
    assert mast.status()["clock"] == "unverified"
    machine.give_time()
    mast.wait_until(lambda status: status["clock"] == "synced")
    mast.log(25)


def hang(mast):
    machine = mast.machine
    machine.root("kill -STOP $(systemctl show --value -p MainPID mastlog)")
    mast.log(25)
    assert "Watchdog timeout" in machine.root("journalctl --no-pager -u mastlog")


def cut_the_power(mast, seed, count):
    """Some boots have no clock, and some of those never get the time."""
    chance, machine = random.Random(seed), mast.machine
    boots = int(machine.root("journalctl --list-boots -q | wc -l"))
    for _ in range(count):
        mast.wait_for_wind()
        began_s = time.time()
        time.sleep(chance.uniform(0, 2 * SYNC_S))
        mast.cuts_s.append((began_s, machine.cut_power()))
        machine.switch_on(has_clock=chance.random() < 0.4)
        if chance.random() < 0.7:
            mast.wait_for_wind()
            machine.give_time()
    assert int(machine.root("journalctl --list-boots -q | wc -l")) > boots, "the system's log did not outlive a cut"


def start_afresh(mast):
    """A first install logs nothing until it has been given its stations. Then the mast's own config comes back."""
    machine = mast.machine
    machine.root(f"systemctl stop mastlog; mv {CONFIG} /run/kept")
    assert "waits for its stations" in machine.tech(f"{_INSTALL} --site spare")
    assert machine.root(
        "systemctl start mastlog; systemctl is-active mastlog; ls /var/lib/mastlog/spare*", (2,)
    ).startswith("inactive")
    assert "mastlog is logging" in machine.tech("sudo mastlog setup --yes --station /dev/ttyUSB0=10")
    assert mast.status()["site"] == "spare"
    machine.root(f"cat /run/kept >{CONFIG}; systemctl restart mastlog")


def add_a_collector(mast):
    machine, login = (
        mast.machine,
        "--username ridge-1 --password-file /etc/mastlog/mqtt-password --ca-file /etc/mastlog/ca.pem",
    )
    machine.write("/etc/mastlog/collect.env", f'OPTIONS="--broker mqtts://masts.example.org:8883 {login}"\n')
    assert "The collector is started" in machine.tech(_INSTALL)
    mast.log(45)
    assert "ridge-1" in machine.tech("mastlog fleet /var/lib/mastlog/masts", (0, 1))
