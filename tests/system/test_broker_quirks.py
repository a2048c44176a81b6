"""Brokers and proxies that hang up or refuse in their own ways. Each cause must be the true one."""

import signal
import socket
import time

import pytest

from edge.access.checkup import refusals_of_the_broker
from edge.config.broker import Broker
from edge.config.file import load_config
from edge.mqtt.connection import Connection
from edge.mqtt.errors import BrokerError
from edge.mqtt.websocket import WebSocket
from tests.support.histories import store_history
from tests.support.link import broker_findings, start_collector, wait_for_mirror
from tests.support.masts import write_config
from tests.support.mosquitto import Mosquitto
from tests.support.processes import status, wait_for
from tests.support.proxy import CONNECT, PUBLISH, SUBSCRIBE, Server, meddler, pinging_websocket, topic_of


def config_for(folder, server, scheme="mqtt", **keys):
    store_history(folder / "test.db", 20)
    return write_config(folder, mqtt={"url": f"{scheme}://127.0.0.1:{server.port}", **keys})


def problem(config):
    return status(config)["mqtt"]["problem"] or ""


def test_a_websocket_that_pings_keeps_its_connections(tmp_path, processes, broker):
    pongs = []
    with pinging_websocket(broker, pongs) as proxy:
        collector = start_collector(processes, f"ws://127.0.0.1:{proxy.port}")
        logger = processes.logger(config_for(tmp_path, proxy, "ws"))
        wait_for_mirror(tmp_path, 22)
        assert logger.output().count("connected to") == collector.output().count("collecting from") == 1
    assert set(pongs) == {b"there?"}


def test_a_message_larger_than_the_sockets_buffer_crosses_a_websocket_once():
    message, arrived = bytes(range(256)) * 40_000, bytearray()

    def take(client):
        while data := client.recv(65536):
            arrived.extend(data)

    with Server(take) as sink, pinging_websocket(sink, []) as proxy:
        link, waits = WebSocket(socket.create_connection(("127.0.0.1", proxy.port)), "localhost", "/"), 0
        link.setblocking(False)
        for data in (message, b"end"):
            while True:
                try:
                    link.send(data)
                    break
                except BlockingIOError:
                    waits += 1
                    time.sleep(0.01)
        wait_for(lambda: arrived.endswith(b"end"))
        link.close()
    assert (waits > 0, arrived == message + b"end") == (True, True)


@pytest.mark.parametrize(("code", "words"), [(404, "the path"), (301, "the path"), (401, "login"), (502, "behind")])
def test_a_proxys_answer_is_told(code, words):
    def answer(client):
        client.recv(4096)
        client.sendall(b"HTTP/1.1 %d No\r\nContent-Length: 0\r\n\r\n" % code)

    with Server(answer) as proxy, pytest.raises(BrokerError, match=f"HTTP {code} .*{words}"):
        Connection(Broker(f"ws://127.0.0.1:{proxy.port}"), "probe")


def test_tls_on_a_plain_port_is_told(broker):
    with pytest.raises(BrokerError, match="this port has TLS"):
        Connection(Broker(broker.url.replace("mqtt", "mqtts")), "probe")


@pytest.mark.parametrize("leaf", ["event", "health", "live", "status"])
def test_a_topic_on_which_the_broker_hangs_up_is_named_and_stops_no_record(tmp_path, processes, broker, leaf):
    def meddle(kind, body):
        if kind == PUBLISH and topic_of(body).endswith(leaf):
            raise EOFError

    with meddler(broker, meddle) as proxy:
        heard, config = broker.subscribe(), config_for(tmp_path, proxy, protocol="3.1.1", live_s=1)
        logger = processes.logger(config)
        wait_for(lambda: f"refuses mastlog/test/{leaf}" in problem(config) and "ACL" in problem(config), 90)
        count = len(heard.texts("record"))
        wait_for(lambda: len(heard.texts("record")) > max(count, 20), 90)
        assert "cut" not in logger.output()


def test_a_proxy_that_cuts_every_connection_is_not_taken_for_a_namesake(tmp_path, processes, broker):
    began_s = []

    def meddle(kind, _):
        if kind == CONNECT:
            began_s.append(time.monotonic())
        elif time.monotonic() - began_s[-1] > 3:
            raise EOFError

    with meddler(broker, meddle) as proxy:
        config = config_for(tmp_path, proxy, live_s=1)
        processes.logger(config)
        wait_for(lambda: "or a proxy or the link may cut it" in problem(config), 90)
        assert "same_id" not in [each["kind"] for each in status(config)["alarms"]]


def test_a_will_that_a_policy_forbids_is_left_out(tmp_path, broker):
    def meddle(kind, body):
        return bytes([0x20, 3, 0, 0x87, 0]) if kind == CONNECT and body[7] & 0x04 else None

    with meddler(broker, meddle) as proxy:
        findings = broker_findings(config_for(tmp_path, proxy))
    assert (set(findings), "takes no will" in findings["warning"]) == ({"ok", "warning"}, True)


def test_a_refused_subscription_is_told(tmp_path, processes, broker):
    def meddle(kind, body):
        return bytes([0x90, 4, *body[:2], 0, 0x87]) if kind == SUBSCRIBE else None

    with meddler(broker, meddle) as proxy:
        config = config_for(tmp_path, proxy)
        assert "cannot fill its gaps" in broker_findings(config)["warning"]
        processes.logger(config)
        wait_for(lambda: "cannot fill its gaps" in " ".join(status(config)["warnings"]))


def test_a_mended_acl_brings_the_retained_messages_without_a_restart(tmp_path, processes):
    (tmp_path / "acl").write_text("topic read #\n")
    broker = Mosquitto(tmp_path, processes, f"allow_anonymous true\nacl_file {tmp_path}/acl").start()
    heard, config = broker.subscribe(), config_for(tmp_path, broker)
    assert "Publishing is not tried" in broker_findings(config)["ok"]
    logger = processes.logger(config)
    assert "not authorized. Check its ACL" in refusals_of_the_broker(load_config(config))[0].message
    (tmp_path / "acl").write_text("topic readwrite #\n")
    broker.process.send_signal(signal.SIGHUP)
    wait_for(lambda: heard.texts("status") == ["online"] and not problem(config))
    assert logger.output().count("connected to") == 1


def test_a_limit_on_payloads_that_is_not_announced_is_found_on_one_connection(tmp_path, processes):
    broker = Mosquitto(tmp_path, processes, "allow_anonymous true\nmessage_size_limit 400").start()
    config = config_for(tmp_path, broker)
    assert "a record of this mast" in broker_findings(config)["failed"]
    logger = processes.logger(config)
    wait_for(lambda: "records wait" in problem(config) and "too large" in problem(config))
    assert logger.output().count("connected to") == 1
