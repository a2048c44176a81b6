"""paho's client, mended where real brokers and proxies trip it."""

from typing import Any, Literal

from paho.mqtt import client as paho
from paho.mqtt.enums import MQTTErrorCode

_UNSPECIFIED, _TOO_LARGE = 0x80, 0x95
_PUBACK_REFUSALS = (_UNSPECIFIED, 0x83, 0x87, 0x90, 0x91, 0x97, 0x99)


class Client(paho.Client):
    websocket: tuple[str, str] | None = None
    """The host and the path to ask for."""
    odd_refusal: str | None = None
    """Of the last PUBACK, if MQTT 5 does not allow its code there."""

    def _create_socket(self) -> Any:
        link: Any = super()._create_socket()
        if not self.websocket:
            return link
        from edge.mqtt.websocket import WebSocket  # few masts need it, and it costs memory

        link.settimeout(self.connect_timeout)
        try:
            return WebSocket(link, *self.websocket)
        except OSError:
            link.close()
            raise

    def _handle_pubackcomp(self, cmd: Literal["PUBACK", "PUBCOMP"]) -> MQTTErrorCode:
        """paho hangs up on such a code. Mosquitto's `message_size_limit` sends one."""
        packet, self.odd_refusal = self._in_packet["packet"], None
        if len(packet) > 2 and packet[2] >= _UNSPECIFIED and packet[2] not in _PUBACK_REFUSALS:
            self.odd_refusal = "packet too large" if packet[2] == _TOO_LARGE else f"code {packet[2]:#x}"
            packet[2] = _UNSPECIFIED
        return super()._handle_pubackcomp(cmd)
