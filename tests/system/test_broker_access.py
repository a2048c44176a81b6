"""Ways into a real Mosquitto: an authority of one's own, WebSockets and a set client id."""

import re
import socket
import ssl

import pytest

from edge.config.broker import Broker
from edge.mqtt.connection import Connection
from edge.mqtt.errors import BrokerError
from tests.support.authority import Authority
from tests.support.histories import store_history
from tests.support.link import broker_findings, start_collector, wait_for_mirror
from tests.support.masts import write_config
from tests.support.mosquitto import Mosquitto, free_port
from tests.support.processes import mastlog, status


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    made = Authority(tmp_path_factory.mktemp("authority"))
    made.issue("localhost")
    Authority(made.folder, "stranger")
    return made


@pytest.fixture
def serving(tmp_path, processes, authority):
    """Starts a broker with a listener for the scheme, and gives its URL."""

    def start(scheme, *settings):
        port = free_port()
        lines = ["allow_anonymous true", f"listener {port} 127.0.0.1", "socket_domain ipv4", *settings]
        if scheme in ("ws", "wss"):
            lines.append("protocol websockets")
        if scheme in ("mqtts", "wss"):
            lines += [f"certfile {authority.folder}/localhost.crt", f"keyfile {authority.folder}/localhost.key"]
        Mosquitto(tmp_path, processes, "\n".join(lines)).start()
        return f"{scheme}://localhost:{port}"

    return start


@pytest.mark.parametrize(("scheme", "protocol"), [("mqtts", "5"), ("ws", "3.1.1"), ("wss", "5")])
def test_a_backlog_reaches_the_collector(tmp_path, processes, authority, serving, scheme, protocol):
    url, trust = serving(scheme), {} if scheme == "ws" else {"ca_file": str(authority.certificate)}
    store_history(tmp_path / "test.db", 300)
    config = write_config(tmp_path, mqtt={"url": url, "protocol": protocol, **trust})
    findings = broker_findings(config)
    assert (set(findings), findings["ok"].startswith(f"logged in to {url}. ")) == ({"ok"}, True)
    options = [f"--ca-file={file}" for file in trust.values()]
    collector = start_collector(processes, url, "--protocol", protocol, *options)
    logger = processes.logger(config)
    wait_for_mirror(tmp_path, 300)
    assert logger.output().count("connected to") == collector.output().count("collecting from") == 1


@pytest.mark.parametrize("scheme", ["mqtts", "wss"])
def test_a_wrong_name_or_authority_is_refused(authority, serving, scheme):
    url = serving(scheme)
    with pytest.raises(BrokerError, match="bad certificate: IP address mismatch"):
        Connection(Broker(url.replace("localhost", "127.0.0.1"), ca_file=authority.certificate), "probe")
    for ca_file in (authority.folder / "stranger.crt", None):
        with pytest.raises(BrokerError, match="bad certificate: unable to get local issuer"):
            Connection(Broker(url, ca_file=ca_file), "probe")


def test_the_authority_is_taken_where_python_verifies_strictly_as_3_13_does(authority, serving, monkeypatch):
    strict, broker = ssl.create_default_context(cafile=authority.certificate), Broker(serving("mqtts"))
    strict.verify_flags |= ssl.VERIFY_X509_STRICT
    with socket.create_connection(broker.address) as link, pytest.raises(ssl.SSLCertVerificationError):
        strict.wrap_socket(link, server_hostname="localhost")
    monkeypatch.setattr(ssl, "create_default_context", lambda **_: strict)
    Connection(broker, "probe").close()


def test_a_certificate_for_another_host_is_refused(tmp_path, processes, authority):
    certificate, key = authority.issue("other.example")
    broker = Mosquitto(tmp_path, processes, f"allow_anonymous true\ncertfile {certificate}\nkeyfile {key}").start()
    with pytest.raises(BrokerError, match="bad certificate: Hostname mismatch"):
        Connection(Broker(f"mqtts://localhost:{broker.port}", ca_file=authority.certificate), "probe")


def test_a_client_certificate_of_that_authority_logs_in(authority, serving):
    url = serving("mqtts", f"cafile {authority.certificate}", "require_certificate true")
    certificate, key = authority.issue("test")
    Connection(Broker(url, ca_file=authority.certificate, cert_file=certificate, key_file=key), "probe").close()
    with pytest.raises(BrokerError, match="cert_file"):
        Connection(Broker(url, ca_file=authority.certificate), "probe")


@pytest.mark.parametrize(
    ("served", "asked", "words"), [("mqtt", "ws", "no WebSocket is served"), ("ws", "mqtt", "may want .*WebSockets")]
)
def test_the_wrong_transport_is_told(serving, served, asked, words):
    with pytest.raises(BrokerError, match=words):
        Connection(Broker(serving(served).replace(served, asked, 1)), "probe", timeout_s=10)


def test_a_broker_that_wants_certain_ids_gets_them(tmp_path, processes):
    broker = Mosquitto(tmp_path, processes, "allow_anonymous true\nclientid_prefixes thing-").start()
    store_history(tmp_path / "test.db", 3)
    assert "client_id" in broker_findings(write_config(tmp_path, mqtt={"url": broker.url}))["failed"]
    config = write_config(tmp_path, mqtt={"url": broker.url, "client_id": "thing-7"})
    assert set(broker_findings(config)) == {"ok"}

    start_collector(processes, broker.url, "--client-id", "thing-office")
    logger = processes.logger(config)
    wait_for_mirror(tmp_path, 3)
    assert set(re.findall(r"New client connected from \S+ as (\S+)", broker.process.output())) == {
        "thing-7",
        "thing-office",
    }
    findings = broker_findings(config)
    assert set(findings) == {"warning"}
    assert "The logger holds its client_id" in findings["warning"]
    assert status(config)["mqtt"]["connected"]
    assert logger.output().count("connected to") == 1


@pytest.mark.parametrize(("option", "words"), [("--site=a/#", "--site must be"), ("--client-id=", "client_id must be")])
def test_collect_refuses_a_bad_name(tmp_path, broker, option, words):
    result = mastlog("collect", "--broker", broker.url, "--dir", tmp_path / "mirror", option)
    assert result.returncode == 2
    assert words in result.stderr
