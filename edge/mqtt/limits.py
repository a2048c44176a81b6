"""What a broker allows, and what is weaker for it."""

from typing import NamedTuple

KEEPALIVE_S = 60
SESSION_S = 30 * 86400
_FRAMING_BYTES = 12


def packet_bytes(topic: str, payload_bytes: int) -> int:
    return len(topic.encode()) + payload_bytes + _FRAMING_BYTES


def without_requests(topic: str) -> str:
    return f"the broker does not let the mast subscribe to {topic}, so a collector cannot fill its gaps. Check its ACL."


class Limits(NamedTuple):
    """The defaults are all that mastlog asks for."""

    qos: int = 1
    retain: bool = True
    will: bool = True
    wildcards: bool = True
    keepalive_s: int = KEEPALIVE_S
    session_s: int = SESSION_S
    receive_maximum: int = 65535
    largest_packet: int | None = None

    def announced(self, properties: object) -> "Limits":
        """Narrowed by the properties of a CONNACK, of which MQTT 3.1.1 has none."""
        return self._replace(
            qos=min(self.qos, getattr(properties, "MaximumQoS", 1)),
            retain=self.retain and bool(getattr(properties, "RetainAvailable", True)),
            wildcards=bool(getattr(properties, "WildcardSubscriptionAvailable", True)),
            keepalive_s=getattr(properties, "ServerKeepAlive", self.keepalive_s),
            session_s=getattr(properties, "SessionExpiryInterval", self.session_s),
            receive_maximum=getattr(properties, "ReceiveMaximum", self.receive_maximum),
            largest_packet=getattr(properties, "MaximumPacketSize", None),
        )

    def weaker_for_a_mast(self) -> list[str]:
        costs = (
            (
                not self.qos,
                "the broker takes only QoS 0. A record counts as sent once the broker has read it, and a subscriber "
                "can miss it. `mastlog collect` asks for what it missed; for any other, allow QoS 1.",
            ),
            (
                not self.retain,
                "the broker retains nothing. A new subscriber waits up to an interval for `status`, `health` and "
                "`latest`, and a card restored from an image may go unnoticed. Allow retained messages.",
            ),
            (not self.will, "the broker takes no will, so `status` stays `online` when the link or the mast dies."),
            (
                0 < self.keepalive_s < KEEPALIVE_S,
                f"the broker wants a keep-alive of {self.keepalive_s} s, which costs traffic on a metered link.",
            ),
        )
        return [cost for applies, cost in costs if applies]

    def weaker_for_a_collector(self) -> list[str]:
        costs = (
            (
                not self.qos,
                "the broker takes only QoS 0, so it keeps nothing while the collector is away. "
                "What is missed is fetched from the masts.",
            ),
            (not self.retain, "the broker retains nothing, so a mast is first heard up to an interval from now."),
            (
                self.session_s < SESSION_S,
                f"the broker keeps the collector's session for only {self.session_s} s. "
                "After a longer absence, what was missed is fetched from the masts.",
            ),
        )
        return [cost for applies, cost in costs if applies]
