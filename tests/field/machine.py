"""An emulated computer with a card, USB sockets and a power switch, and no network."""

import base64
import itertools
import shlex
import socket
import subprocess
import time

from tests.support.dialogue import Dialogue
from tests.support.processes import wait_for

PATIENCE_S = 900
_NO_CLOCK = "2020-01-01T00:00:00"


class Machine:
    def __init__(self, card, kernel, initrd):
        self.card, self._kernel, self._initrd = card, kernel, initrd
        self._qemu, self._plugged, self._numbers = None, {}, itertools.count()

    def switch_on(self, has_clock):
        folder = self.card.parent
        command = (
            "qemu-system-x86_64 -accel tcg -cpu Nehalem -smp 2 -m 1024 -nic none -display none -vga none "
            f"-device qemu-xhci,id=xhci -drive file={self.card.name},format=raw,if=virtio "
            f"-rtc base={'utc' if has_clock else _NO_CLOCK} -serial file:console.log "
            "-serial unix:hand,server=on,wait=off -monitor unix:monitor,server=on,wait=off"
        ).split()
        kernel = ("-kernel", self._kernel, "-initrd", self._initrd, "-append", "root=/dev/vda console=ttyS0 quiet")
        for name in ("hand", "monitor"):
            (folder / name).unlink(missing_ok=True)
        self._qemu = subprocess.Popen([*command, *kernel], cwd=folder, stdin=subprocess.DEVNULL)
        self._hand, self._monitor = (self._connect(folder / name) for name in ("hand", "monitor"))
        self._order("")
        for usb_socket, port in self._plugged.items():
            self.plug(usb_socket, port)
        while b"ready" not in (line := self._hand.readline()):
            assert line, f"the machine did not boot: see {folder}/console.log"

    @staticmethod
    def _connect(path):
        wait_for(path.exists)
        with socket.socket(socket.AF_UNIX) as connection:
            wait_for(lambda: connection.connect_ex(str(path)) == 0)
            connection.settimeout(PATIENCE_S)
            return connection.makefile("rwb")

    def cut_power(self):
        """Gives the time. What the guest had not flushed is lost."""
        cut_s = time.time()
        if self._qemu:
            self._qemu.kill()
            self._qemu.wait()
        return cut_s

    def shut_down(self):
        self.root("systemd-run --on-active=1 systemctl poweroff")
        self._qemu.wait(PATIENCE_S)

    def _order(self, line):
        if line:
            self._monitor.write(f"{line}\n".encode())
            self._monitor.flush()
        answer = b""
        while not answer.endswith(b"(qemu) "):
            byte = self._monitor.read(1)
            assert byte, "qemu has ended"
            answer += byte
        assert b"Error" not in answer, answer

    def plug(self, usb_socket, port):
        """The terminal `port` of this computer becomes an FTDI adapter there."""
        self._plugged[usb_socket], wire = port, f"wire{next(self._numbers)}"
        self._order(f"chardev-add serial,id={wire},path={port}")
        self._order(
            f"device_add usb-serial,id=usb{usb_socket},chardev={wire},bus=xhci.0,port={usb_socket},always-plugged=on"
        )

    def unplug(self, usb_socket):
        del self._plugged[usb_socket]
        self._order(f"device_del usb{usb_socket}")

    def root(self, command, codes=(0,)):
        """Gives all that it printed."""
        self._hand.write(base64.b64encode(command.encode()) + b"\n")
        self._hand.flush()
        code, _, encoded = self._hand.readline().partition(b" ")
        output = base64.b64decode(encoded).decode(errors="replace").strip()
        assert int(code) in codes, f"exit {int(code)} from: {command}\n{output}"
        return output

    def tech(self, command, codes=(0,)):
        """In a fresh login of the technician."""
        return self.root(f"runuser -l tech -c {shlex.quote(command)}", codes)

    def write(self, path, text):
        self.root(f"mkdir -p $(dirname {path}) && printf %s {shlex.quote(text)} >{path}")

    def on_a_terminal(self, command):
        """As the technician. The screen ends with the exit code."""
        login = shlex.quote(f"runuser -l tech -c {shlex.quote(command)}; echo ended with $?")
        self.root(
            f"cd /run; rm -f keys screen; mkfifo keys; touch screen; script -qfc {login} screen <>keys &>/dev/null &"
        )
        return Dialogue(
            lambda: self.root("sleep 1; cat /run/screen"),
            lambda text: self.root(f"printf %s {shlex.quote(text)} >/run/keys"),
            PATIENCE_S,
        )

    def give_time(self):
        """As when the link comes up."""
        server = "systemd-run -q -p Type=exec python3 -S /usr/local/lib/time_server.py"
        self.root(f"read uptime _ </proc/uptime; {server} {time.time():.2f} $uptime")
        self.root("until grep -q :007B /proc/net/udp; do sleep 0.5; done; systemctl restart systemd-timesyncd")
        self.root("until [ -e /run/systemd/timesync/synchronized ]; do sleep 0.5; done")
