"""A config while it is being changed. Its comments stay, and nothing is written until it is whole and valid."""

import itertools
import os
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from edge.access.service import Service
from edge.access.usable import refuse_foreign_database
from edge.commissioning.stations import Table
from edge.config.file import CREDENTIALS, read_config
from edge.config.model import Config
from edge.durable import replace_file
from estimator.errors import InputError
from estimator.files.settings import read_toml
from estimator.files.text import read_text

_STAND_IN = {"id": "any", "height_m": 1, "driver": "nmea0183", "port": os.devnull}
_LARGEST_CREDENTIAL = 2**20


class Draft:
    def __init__(self, path: Path, service: Service | None) -> None:
        self.path, self._service = path, service
        self._new_files: dict[Path, bytes] = {}
        self._former = read_toml(path) if os.path.lexists(path) else {}
        self._former_text = read_text(path) if os.path.lexists(path) else ""
        self._document = tomlkit.parse(self._former_text)
        sections = [self._former.get(name, {}) for name in ("site", "storage", "turbine", "mqtt")]
        stations = self._former.get("station", [])
        if not isinstance(stations, list) or not all(isinstance(each, dict) for each in sections + stations):
            raise InputError(f"{path} is not laid out as a mast's config. Move it away, or name another with -c.")
        self.former_stations: list[Table] = stations

    def get(self, section: str, key: str) -> Any:
        return self._document.unwrap().get(section, {}).get(key)

    def set(self, section: str, key: str, value: object) -> None:
        """None removes the key."""
        if value is None:
            self._document.get(section, {}).pop(key, None)
        elif value != self.get(section, key):
            self._document.setdefault(section, tomlkit.table())[key] = _plain(value)

    def remove(self, section: str) -> None:
        self._document.pop(section, None)

    def name_site(self, site_id: str) -> None:
        """A database holds one site, so one that is named after the former id gives way to a new one."""
        database = self.get("storage", "database")
        if database is None and self._service and not self.former_stations:
            self.set("storage", "database", f"/var/lib/mastlog/{site_id}.db")
        elif database and Path(str(database)).name == f"{self.get('site', 'id')}.db":
            self.set("storage", "database", str(Path(database).with_name(f"{site_id}.db")))
        self.set("site", "id", site_id)

    def set_password(self, password: str) -> None:
        self._add_file("password_file", "mqtt-password", f"{password}\n".encode())

    def use_file(self, key: str, file: Path) -> None:
        """One that the service could not read where it is gets a copy beside the config."""
        try:
            content = read_text(file, _LARGEST_CREDENTIAL).encode()
        except InputError:  # whose message has the name, which by a slip could be the password itself
            raise InputError(f"{key} cannot be read. Name a small text file.") from None
        if self._service and self._service.why_not_read(file):
            self._add_file(key, file.name, content)
        else:
            self.set("mqtt", key, str(file.absolute()))

    def _add_file(self, key: str, name: str, content: bytes) -> None:
        """It replaces no other, which an earlier config may need."""
        for number in itertools.count(1):
            file = self.path.with_name(name if number == 1 else f"{number}-{name}")
            if not os.path.lexists(file) and self._new_files.setdefault(file, content) == content:
                self.set("mqtt", key, file.name)
                return

    def set_stations(self, tables: Sequence[Table]) -> None:
        stations = tomlkit.aot()
        for table in sorted(tables, key=lambda each: -each["height_m"]):
            keys = dict.fromkeys(("id", "height_m", "driver", "port")) | table
            stations.append({key: _plain(value) for key, value in keys.items()})
        self._document["station"] = stations

    def config(self, stations: Sequence[Table] | None = None) -> Config:
        """Raises InputError. With `stations`, it is as if those were set; with none of them, as if they were sound."""
        document = tomllib.loads(self._document.as_string())
        if stations is not None:
            document["station"] = list(stations) or [_STAND_IN]
        return read_config(document, self.path)

    def refuse_if_wrong(self) -> None:
        """Of all but the stations."""
        refuse_foreign_database(self.config([]))

    def save(self) -> Path | None:
        """Gives where the former config was kept, if that was worth keeping."""
        self.config()
        if (text := self._document.as_string()) == self._former_text:
            return None
        real, kept = self.path.resolve(), None
        named = {self.get("mqtt", key) for key in CREDENTIALS}
        for file, content in self._new_files.items():
            if file.name in named:
                self._write(file, content, 0o640 if self._service else 0o600)
        mode = real.stat().st_mode & 0o777 if real.exists() else 0o660 if self._service else 0o644
        if self.former_stations or self._former.keys() - {"site", "storage"}:
            names = (Path(f"{self.path}.before-setup-{number}") for number in itertools.count(1))
            kept = next(each for each in names if not os.path.lexists(each))
            self._write(kept, real.read_bytes(), mode)
        self._write(real, text.encode(), mode)
        return kept

    def _write(self, path: Path, content: bytes, mode: int) -> None:
        """Root hands it to those who had the config."""
        like = (self.path if self.path.exists() else path.parent).stat()
        owner = (like.st_uid, self._service.gid if self._service else like.st_gid)
        try:
            replace_file(path, content, mode, None if os.geteuid() else owner)
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}. The config is as it was.") from None


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update(value)
        return table
    return int(value) if isinstance(value, float) and value.is_integer() else value
