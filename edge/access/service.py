"""The systemd service that runs a config: who it is, and what its rights and its sandbox let it reach.

Both are worked out from the unit's files, so the answer is the same whoever asks, and whether it runs or not.
"""

import grp
import os
import pwd
from dataclasses import dataclass
from pathlib import Path

from edge.access.rights import may

UNIT = Path("/etc/systemd/system/mastlog.service")

_HOMES = ("/home", "/root", "/run/user")
_TEMPORARY = ("/tmp", "/var/tmp")
_YES = ("yes", "true", "on", "1", "tmpfs")


@dataclass(frozen=True)
class Service:
    """`writable` is None where the sandbox does not limit that."""

    config: Path
    user: str
    uid: int
    gid: int
    gids: frozenset[int]
    writable: tuple[str, ...] | None
    hidden: tuple[str, ...]

    def why_not_read(self, path: Path) -> str | None:
        if cause := self._why_unreachable(path):
            return cause
        if os.path.exists(path) and not self._may(path, os.R_OK):
            return f"the service cannot read {path}. Run: sudo chgrp {self.user} {path} && sudo chmod g+r {path}"
        return None

    def why_not_open(self, port: Path) -> str | None:
        if cause := self._why_unreachable(port):
            return cause
        if os.path.exists(port) and not self._may(port, os.R_OK | os.W_OK):
            return f"the service may not open {port}. Give it to the group dialout, with a udev rule."
        return None

    def why_not_write(self, path: Path) -> str | None:
        """Of a file or a folder, which need not exist yet."""
        if cause := self._why_unreachable(path):
            return cause
        if self.writable is not None and not _folder_of(path.resolve(), self.writable):
            return (
                f"the service can write only below {', '.join(self.writable)}. Put the database there, or run "
                f"`sudo systemctl edit mastlog` and add ReadWritePaths={path} under [Service]."
            )
        there = next(each for each in (path, *path.parents) if os.path.exists(each))
        if not self._may(there, os.R_OK | os.W_OK | (os.X_OK if there.is_dir() else 0)):
            made = "" if there == path else f"sudo mkdir -p {path} && "
            return f"the service cannot write {there}. Run: {made}sudo chown -R {self.user}: {path}"
        return None

    def _why_unreachable(self, path: Path) -> str | None:
        for each in (path.absolute(), path.resolve()):
            if folder := _folder_of(each, self.hidden):
                return f"the service cannot see into {folder}, where {each} is. Use /etc/mastlog or /var/lib/mastlog."
            for parent in reversed(each.parents):
                if os.path.exists(parent) and not self._may(parent, os.X_OK):
                    return f"the service cannot enter {parent}. Run: sudo chmod o+x {parent}"
        return None

    def _may(self, path: Path, wanted: int) -> bool:
        return may(self.uid, self.gids, path, wanted)


def _folder_of(path: Path, folders: tuple[str, ...]) -> str | None:
    return next((folder for folder in folders if path.is_relative_to(folder)), None)


def installed_service() -> Service | None:
    try:
        keys = _read_unit()
        words, user = keys["ExecStart"], pwd.getpwnam(keys["User"][-1])
        config = Path(words[words.index("-c") + 1])
        groups = [grp.getgrnam(name).gr_gid for name in (*keys.get("Group", []), *keys.get("SupplementaryGroups", []))]
    except (OSError, LookupError, ValueError):
        return None

    def is_on(key: str) -> bool:
        return keys.get(key, [])[-1:] in ([each] for each in _YES)

    writable = [f"/var/lib/{name}" for name in keys.get("StateDirectory", [])]
    writable += [name.strip('"').lstrip("-+") for name in keys.get("ReadWritePaths", [])]
    return Service(
        config=config,
        user=user.pw_name,
        uid=user.pw_uid,
        gid=user.pw_gid,
        gids=frozenset((*groups, *os.getgrouplist(user.pw_name, user.pw_gid))),
        writable=tuple(map(os.path.realpath, writable)) if keys.get("ProtectSystem", [])[-1:] == ["strict"] else None,
        hidden=_HOMES * is_on("ProtectHome") + _TEMPORARY * is_on("PrivateTmp"),
    )


def service_of(config_path: Path) -> Service | None:
    service = installed_service()
    return service if service and os.path.realpath(service.config) == os.path.realpath(config_path) else None


def _read_unit() -> dict[str, list[str]]:
    """The words of each key. Later lines add to them, and an empty one clears them."""
    keys: dict[str, list[str]] = {}
    for file in (UNIT, *sorted(Path(f"{UNIT}.d").glob("*.conf"))):
        for line in file.read_text().replace("\\\n", " ").splitlines():
            key, _, value = line.partition("=")
            keys[key.strip()] = [*keys.get(key.strip(), []), *value.split()] if value.strip() else []
    return keys
