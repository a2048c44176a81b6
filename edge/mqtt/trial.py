"""Tries a broker as the logger would, without disturbing a logger or publishing anything."""

import secrets
import time
from typing import Literal

import msgspec
from msgspec import structs

from edge.config.model import Config, Mqtt
from edge.mqtt import home_assistant
from edge.mqtt.connection import Connection
from edge.mqtt.errors import BrokerError, RefusedError
from edge.mqtt.limits import Limits, packet_bytes, without_requests
from edge.mqtt.negotiation import connect
from edge.record import Estimate, Record, Span, StationRecord

Verdict = tuple[Literal["ok", "warning", "failed"], str]

_PATIENCE_S = 10.0
_LONG_NUMBER = 123.456
_SPARE = 1.5  # flags lengthen a record, and alarms lengthen `health`


def try_broker(config: Config, mqtt: Mqtt, *, is_running: bool) -> list[Verdict]:
    """The login's verdict comes first, then one for each limit that matters."""
    base = mqtt.base_topic(config.site)
    if is_running:
        # Under the logger's id the broker would throw it off. Should this will fire, it says nothing and keeps nothing.
        client_id, will = f"mastlog-check-{secrets.token_hex(4)}", (f"{base}/live", "")
    else:
        client_id, will = mqtt.client_id(config.site), (f"{base}/status", "offline")
    try:
        connection = connect(mqtt.broker, client_id, will=will, timeout_s=_PATIENCE_S)
    except BrokerError as error:
        if isinstance(error, RefusedError) and is_running and mqtt.broker.client_id:
            return [("warning", f"{error} The logger holds its client_id, so another was tried: see `mastlog status`.")]
        return [("failed", str(error))]
    verdicts: list[Verdict] = [("ok", f"logged in to {mqtt.broker.url}. {_untried(mqtt, is_running)}".strip())]
    if not _may_subscribe(connection, f"{base}/resend"):
        verdicts.append(("warning", without_requests(f"{base}/resend")))
    verdicts += [("warning", limitation) for limitation in connection.limits.weaker_for_a_mast()]
    if not connection.limits.wildcards:
        verdicts.append(("warning", f"the broker allows no wildcards. Give the collector --site {config.site.id}."))
    if connection.limits.will and not connection.limits.largest_packet:
        return verdicts + _tried_sizes(config, mqtt, client_id, connection.limits)
    return verdicts + _announced_sizes(config, mqtt, connection.limits)


def _untried(mqtt: Mqtt, is_running: bool) -> str:
    if mqtt.broker.protocol != "5":
        return "MQTT 3.1.1 hides a refused publish, so see that records arrive."
    return "" if is_running else "Publishing is not tried: check again while the logger runs."


def _may_subscribe(connection: Connection, topic: str) -> bool:
    """It ends the connection."""
    deadline_s = time.monotonic() + _PATIENCE_S
    try:
        connection.subscribe(topic)
        while connection.subscribing and time.monotonic() < deadline_s:
            connection.happenings(0.5)
        return not connection.refused_subscriptions
    except BrokerError:
        return False
    finally:
        connection.close()


def _tried_sizes(config: Config, mqtt: Mqtt, client_id: str, limits: Limits) -> list[Verdict]:
    """For a limit that is not announced. A login with a long will meets it, and publishes nothing."""
    topic, offer = f"{mqtt.base_topic(config.site)}/live", limits._replace(retain=False)
    sizes = {"a record of this mast": _record_bytes(config, mqtt)}
    if mqtt.home_assistant:
        sizes["the announcement to Home Assistant"] = _announcement_bytes(config, mqtt)

    def takes(size: int) -> bool:
        padding = " " * (size - packet_bytes(topic, len(client_id)))
        try:
            Connection(mqtt.broker, client_id, offer, will=(topic, padding), timeout_s=_PATIENCE_S).close()
        except BrokerError:
            return False
        return True

    for what, size in sizes.items():
        if not takes(size) and takes(0):
            return [
                ("failed", f"the broker took no packet of about {size} bytes, as {what} is. Raise its packet limit.")
            ]
    return []


def _announced_sizes(config: Config, mqtt: Mqtt, limits: Limits) -> list[Verdict]:
    if not (limit := limits.largest_packet):
        return []
    verdicts: list[Verdict] = []
    takes = f"the broker takes {limit} bytes"
    record = _record_bytes(config, mqtt)
    remedy = f"Raise its packet limit to {4 * record} or more."
    if limit < record:
        verdicts.append(("failed", f"{takes}, and a record of this mast has about {record}, so it waits. {remedy}"))
    elif limit < _SPARE * record:
        verdicts.append(("warning", f"{takes}. A record has about {record}, and more with flags. {remedy}"))
    if mqtt.home_assistant and limit < (size := _announcement_bytes(config, mqtt)):
        verdicts.append(("failed", f"{takes}, and the announcement to Home Assistant has {size}. Raise that."))
    return verdicts


def _record_bytes(config: Config, mqtt: Mqtt) -> int:
    return packet_bytes(f"{mqtt.base_topic(config.site)}/record", len(msgspec.json.encode(_full_record(config))))


def _announcement_bytes(config: Config, mqtt: Mqtt) -> int:
    return packet_bytes(home_assistant.discovery_topic(config), len(home_assistant.discovery(config, mqtt)))


def _full_record(config: Config) -> Record:
    """One with every value and no flag."""

    def numbers(kind: type[msgspec.Struct]) -> dict[str, float]:
        return {field.name: _LONG_NUMBER for field in structs.fields(kind) if field.type == float | None}

    station = msgspec.convert(numbers(StationRecord) | {"samples": config.storage.interval_s}, StationRecord)
    estimate = numbers(Estimate) | {"shear_source": "measured", "air_density_source": "measured"}
    measured = {each.id: _LONG_NUMBER for each in config.stations[1:]}
    return Record(
        site=config.site.id,
        log_id="0" * 8,
        seq=100_000,
        start="2026-01-01T00:00:00Z",
        interval_s=config.storage.interval_s,
        clock="synced",
        boot_id="0" * 8,
        stations={each.id: station for each in config.stations},
        estimate=msgspec.convert(estimate | {"kh_measured": measured}, Estimate),
        made_from=(Span("0" * 8, 10**9, 10**9),),
    )
