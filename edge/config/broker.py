"""Where a broker is and how to log in to it."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

_PORTS = {"mqtt": 1883, "mqtts": 8883, "ws": 80, "wss": 443}
_USUAL_PATH = "/mqtt"
_PATH = re.compile(r"[!-~]*")
_LONGEST_ID = 256
_PREFIX = re.compile(r"(?!\$)[^/+#\x00-\x20\x7f-\x9f]+(/[^/+#\x00-\x20\x7f-\x9f]+)*")


@dataclass(frozen=True)
class Broker:
    """It never holds the password, which is read from its file at each connection. Raises ValueError."""

    url: str
    prefix: str = "mastlog"
    protocol: str = "5"
    username: str | None = None
    password_file: Path | None = None
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    client_id: str | None = None

    def __post_init__(self) -> None:
        # No message quotes the URL: a wrong one could hold a password.
        if "@" in self.url:
            raise ValueError("url must not hold a login. Give username and password_file instead")
        if "?" in self.url:
            raise ValueError("url must not hold a query, since a token there would reach the log. Remove it")
        try:
            parts = urlsplit(self.url)
            path_fits = bool(_PATH.fullmatch(parts.path)) if self.websocket_path else parts.path in ("", "/")
            bare = path_fits and not parts.fragment
            valid = parts.scheme in _PORTS and bool(parts.hostname) and parts.port != 0 and bare
        except ValueError:
            valid = False
        if not valid:
            raise ValueError(
                "url is not a broker's address. Give mqtt://host:1883, mqtts://host:8883 for TLS, "
                "or ws:// or wss://host/path for WebSockets"
            )
        if self.client_id is not None and not (0 < len(self.client_id) <= _LONGEST_ID and self.client_id.isprintable()):
            raise ValueError(f"client_id must be 1 to {_LONGEST_ID} printable characters")
        if not _PREFIX.fullmatch(self.prefix):
            raise ValueError("prefix must be topic levels without +, #, spaces, a leading $ or a / at either end")
        if self.password_file and not self.username:
            raise ValueError("password_file needs a username. Add it")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs a cert_file. Add it")
        if (self.ca_file or self.cert_file) and not self.tls:
            raise ValueError("ca_file and cert_file are for TLS. Start the url with mqtts:// or wss://")

    @property
    def tls(self) -> bool:
        return urlsplit(self.url).scheme in ("mqtts", "wss")

    @property
    def websocket_path(self) -> str | None:
        """None for plain MQTT."""
        parts = urlsplit(self.url)
        return (parts.path or _USUAL_PATH) if parts.scheme in ("ws", "wss") else None

    @property
    def address(self) -> tuple[str, int]:
        parts = urlsplit(self.url)
        return parts.hostname or "", parts.port or _PORTS[parts.scheme]
