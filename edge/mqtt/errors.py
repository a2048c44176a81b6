"""Why a connection to a broker cannot be had or has ended, in words that give the remedy."""

import socket
import ssl

from edge.config.broker import Broker

_LOGIN_REASONS = ("bad user name or password", "not authorized", "bad authentication method")


class BrokerError(Exception):
    """The message gives the cause and the remedy."""


class LostError(BrokerError):
    """The connection stood, and the other side ended it. `reason` is None if that did not say why."""

    def __init__(self, broker: Broker, reason: str | None, hint: str = "") -> None:
        super().__init__(f"{broker.url}: the connection was lost{f': {reason}' if reason else ''}. {hint}".strip())
        self.reason, self.hint = reason, hint


class NoWebSocketError(OSError):
    """`status` is None if the answer was not HTTP."""

    def __init__(self, status: int | None) -> None:
        self.status = status


class RefusedError(BrokerError):
    """The broker was reached, and did not let the client in. `reason` is None if it only hung up."""

    def __init__(self, broker: Broker, reason: str | None) -> None:
        super().__init__(f"{broker.url}: {_refusal(broker, reason) if reason else _silence(broker)}")
        self.reason = reason


def _refusal(broker: Broker, reason: str) -> str:
    if reason in _LOGIN_REASONS:
        login = "cert_file and username" if broker.cert_file and not broker.password_file else None
        policy = "that it allows this client_id" if broker.client_id else "whether it wants a certain client_id"
        return f"the broker refused the login: {reason}. Check {login or 'username and password_file'}, and {policy}."
    if "protocol" in reason:
        remedy = 'Set protocol = "3.1.1".'
    elif "identifier" in reason:
        remedy = "Set a client_id that it allows."
    elif "large" in reason:
        remedy = "Raise its packet limit."
    else:
        remedy = "See the broker's log."
    return f"the broker refused the connection: {reason}. {remedy}"


def _silence(broker: Broker) -> str:
    if broker.cert_file:
        return (
            "the broker hung up without an answer. It may refuse cert_file, as expired or of another CA. See its log."
        )
    wanted = "a client certificate (cert_file)" if broker.tls else "TLS (mqtts:// or wss://)"
    if not broker.websocket_path:
        wanted += f", WebSockets ({'wss' if broker.tls else 'ws'}://)"
    protocol = "5" if broker.protocol != "5" else "3.1.1"
    return (
        f'the broker hung up without an answer. It may want {wanted}, protocol = "{protocol}" or another client_id, '
        "or its packet limit is too small for a login."
    )


def _no_websocket(status: int | None) -> str:
    if status is None:
        return "no WebSocket is served there. Check the port, and whether it is ws:// or wss://."
    if status >= 500:
        remedy = "Check the broker behind that proxy."
    elif status in (401, 403, 407):
        remedy = "It wants an HTTP login, which mastlog cannot give, or bars this address."
    else:
        remedy = "Check the path, whether it is ws:// or wss://, and that any proxy passes WebSockets on."
    return f"the server answers HTTP {status} in place of a WebSocket. {remedy}"


def unreachable(broker: Broker, error: Exception) -> BrokerError:
    match error:
        case socket.gaierror() | UnicodeError():
            cause = "unknown host. Check the name and this machine's DNS."
        case ssl.SSLCertVerificationError():
            cause = f"bad certificate: {error.verify_message}. Check ca_file, the host name and this clock."
        case ssl.SSLEOFError() | ConnectionResetError() if broker.tls:
            cause = "it hung up while TLS was set up. Check that this port has TLS, any cert_file, and the link."
        case ssl.SSLError():
            cause = f"TLS failed: {error.reason or error.strerror}. Check the port, ca_file and cert_file."
        case NoWebSocketError():
            cause = _no_websocket(error.status)
        case ConnectionRefusedError():
            cause = "connection refused. Check that the broker runs, and its port."
        case TimeoutError():
            cause = "timed out. Check the link and any firewall."
        case _:
            cause = f"{getattr(error, 'strerror', None) or error}. Check the link."
    return BrokerError(f"{broker.url}: {cause}")
