"""A WebSocket that paho can use as its socket.

paho's own answers a ping unmasked, on which a strict server hangs up, and hides why a handshake failed.
"""

import contextlib
import socket
import ssl

from wsproto import ConnectionType, WSConnection, events
from wsproto.utilities import ProtocolError

from edge.mqtt.errors import NoWebSocketError

_CHUNK_BYTES = 65536
_BUSY = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)


class WebSocket:
    """`link` blocks during the handshake, and no longer after it. Raises OSError."""

    def __init__(self, link: socket.socket, host: str, path: str) -> None:
        self._link, self._protocol = link, WSConnection(ConnectionType.CLIENT)
        self.fileno, self.setblocking, self.close = link.fileno, link.setblocking, link.close
        self._incoming, self._outgoing = bytearray(), bytearray()
        self._is_open = self._has_ended = self._is_sending = False
        link.sendall(self._protocol.send(events.Request(host, path, subprotocols=["mqtt"])))
        while not self._is_open:
            try:
                self._read()
            except ConnectionResetError:
                raise NoWebSocketError(None) from None
            if self._has_ended and not self._is_open:
                raise NoWebSocketError(None)

    def _read(self) -> None:
        data = self._link.recv(_CHUNK_BYTES)
        self._has_ended = not data
        try:
            self._protocol.receive_data(data or None)
            for event in self._protocol.events():
                self._heed(event)
        except ProtocolError:
            self._has_ended = True

    def _heed(self, event: events.Event) -> None:
        match event:
            case events.AcceptConnection():
                self._is_open = True
            case events.RejectConnection():
                raise NoWebSocketError(event.status_code)
            case events.BytesMessage():
                self._incoming += event.data
            case events.Ping():
                self._outgoing += self._protocol.send(event.response())
            case events.CloseConnection():
                self._has_ended = True

    def _flush(self) -> None:
        with contextlib.suppress(*_BUSY):
            while self._outgoing:
                del self._outgoing[: self._link.send(self._outgoing)]

    def recv(self, count: int) -> bytes:
        while not (self._incoming or self._has_ended):
            self._read()
            self._flush()
        data = bytes(self._incoming[:count])
        del self._incoming[:count]
        return data

    def send(self, data: bytes) -> int:
        """Until all of it has gone it raises BlockingIOError, on which paho offers the same data again."""
        if self._has_ended:
            raise BrokenPipeError
        if not self._is_sending:
            self._outgoing += self._protocol.send(events.BytesMessage(bytearray(data)))
        self._flush()
        self._is_sending = bool(self._outgoing)
        if self._is_sending:
            raise BlockingIOError
        return len(data)

    def pending(self) -> int:
        """Whether `recv` has something to tell that `select` cannot see."""
        return len(self._incoming) or self._has_ended or getattr(self._link, "pending", int)()
