"""An installation: its releases, its units and its databases."""

import json
import os
import re
import subprocess
import tempfile
import tomllib
from pathlib import Path
from typing import Any

_MARK = "\ufeff"


def run(*command: object, **options: Any) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd="/", **options)
    except OSError as error:
        return subprocess.CompletedProcess(str(command), 127, "", f"{command[0]}: {error.strerror}.")


def last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2]


def text_of(config: Path) -> str:
    """In each form that mastlog reads."""
    data = config.read_bytes()
    marked = (
        each for each in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be") if data.startswith(_MARK.encode(each))
    )
    return re.sub(r"\r\n?", "\n", data.decode(next(marked, "utf-8"), "replace").removeprefix(_MARK))


def write_whole(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as file:
        file.write(text)
        file.flush()
        os.fchmod(file.fileno(), 0o644)
        os.fsync(file.fileno())
    os.replace(file.name, path)


class Computer:
    def __init__(self, root: Path, services: list[str]) -> None:
        self.root, self.services = root, services
        self.releases, self.config = root / "opt/mastlog", root / "etc/mastlog/mast.toml"
        self.is_live = root == Path("/") and Path("/run/systemd/system").is_dir()
        self.logs = "mastlog" in services and bool(re.search(r"(?m)^[^#=\n]*station", text_of(self.config)))
        self.working = [each for each in services if each != "mastlog" or self.logs]

    def current(self) -> str | None:
        link = self.releases / "current"
        return os.readlink(link) if link.is_symlink() else None

    def units(self, folder: Path | None = None) -> dict[str, str]:
        files = ((folder or self.root / "etc/systemd/system") / f"{each}.service" for each in self.services)
        return {file.name: file.read_text() for file in files if file.exists()}

    def databases(self) -> list[Path]:
        """The logger's comes first."""
        mirrors = sorted((self.root / "var/lib/mastlog/masts").glob("*.db"))
        if not self.logs:
            return mirrors
        keys = tomllib.loads(text_of(self.config))
        name = keys.get("storage", {}).get("database", f"{keys['site']['id']}.db")
        return [(self.config.parent / os.path.expanduser(name)).resolve(), *mirrors]

    def status(self, release: str) -> dict[str, Any]:
        """Raises ValueError if that release cannot give one."""
        result = run(self.releases / release / "bin/mastlog", "status", "--json", "-c", self.config)
        try:
            return dict(json.loads(result.stdout))
        except ValueError:
            raise ValueError(last_line(result.stderr)) from None

    def point_to(self, release: str, units: dict[str, str]) -> None:
        (self.releases / "next").unlink(missing_ok=True)
        (self.releases / "next").symlink_to(release)
        os.replace(self.releases / "next", self.releases / "current")
        for name, text in units.items():
            write_whole(self.root / "etc/systemd/system" / name, text)
            run("systemctl", f"--root={self.root}", "enable", name, check=True)
        os.sync()
        if self.is_live:
            run("systemctl", "daemon-reload", check=True)

    def systemctl(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return run("systemctl", *arguments, *self.working)
