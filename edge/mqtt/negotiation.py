"""Finds terms on which a broker lets a client in.

A broker announces its limits only to a client that it has let in, and lets none in whose will breaks them. Under
MQTT 3.1.1 it announces nothing, so the will that it takes is all that tells of them.
"""

from collections.abc import Callable, Sequence
from functools import partial

from edge.config.broker import Broker
from edge.mqtt.connection import CONNECT_S, Connection
from edge.mqtt.errors import RefusedError
from edge.mqtt.limits import Limits

# Azure Event Grid refuses a will with the second, and a policy with the third.
_VAGUE = (None, "implementation specific error", "not authorized")
_ABOUT_THE_WILL = (*_VAGUE, "retain not supported", "qos not supported", "packet too large")
_SHORTER_KEEPALIVES_S = (30, 10)


def connect(
    broker: Broker,
    client_id: str,
    *,
    will: tuple[str, str] | None = None,
    durable: bool = False,
    timeout_s: float = CONNECT_S,
) -> Connection:
    """On the best terms to be had, so a limit that was lifted is gone at the next connection. Raises BrokerError."""
    attempt = partial(Connection, broker, client_id, will=will, durable=durable, timeout_s=timeout_s)
    # How Mosquitto answers a keep-alive beyond its limit, where it cannot announce a shorter one.
    about_the_keepalive = ["client identifier not valid"] if broker.protocol != "5" else []
    offers = [Limits(), *(Limits(keepalive_s=each) for each in _SHORTER_KEEPALIVES_S)]
    return _first_taken(partial(_with_a_will, attempt) if will else attempt, offers, about_the_keepalive)


def _with_a_will(attempt: Callable[[Limits], Connection], best: Limits) -> Connection:
    without = best._replace(will=False)
    offers = [best._replace(retain=False), best._replace(qos=0), best._replace(qos=0, retain=False), without]
    try:
        return attempt(best)
    except RefusedError as refusal:
        if refusal.reason not in _ABOUT_THE_WILL:
            raise
        if refusal.reason in _VAGUE:
            # Other faults look the same. The will is blamed only if a login without one passes and it then fails again.
            attempt(without).close()
            offers.insert(0, best)
    return _first_taken(attempt, offers, _ABOUT_THE_WILL)


def _first_taken(
    attempt: Callable[[Limits], Connection], offers: Sequence[Limits], reasons_to_go_on: Sequence[str | None]
) -> Connection:
    for offer in offers[:-1]:
        try:
            return attempt(offer)
        except RefusedError as refusal:
            if refusal.reason not in reasons_to_go_on:
                raise
    return attempt(offers[-1])
