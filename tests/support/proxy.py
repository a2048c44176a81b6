"""Stands between a client and a real broker, and misbehaves as hosted brokers and their proxies do."""

import contextlib
import socket
import threading

from wsproto import ConnectionType, WSConnection, events

CONNECT, PUBLISH, SUBSCRIBE = 1, 3, 8


class Server:
    """Calls `serve` with each connection, on a thread of its own."""

    def __init__(self, serve):
        self._serve, self._socket = serve, socket.create_server(("127.0.0.1", 0))
        self.port = self._socket.getsockname()[1]

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._one, args=self._socket.accept()[:1], daemon=True).start()

    def _one(self, client):
        with client, contextlib.suppress(OSError, EOFError):
            self._serve(client)


@contextlib.contextmanager
def _upstream(broker, client, deliver):
    def pass_down():
        with contextlib.suppress(OSError):
            while data := link.recv(65536):
                deliver(data)
            client.shutdown(socket.SHUT_RDWR)

    with socket.create_connection(("127.0.0.1", broker.port)) as link:
        threading.Thread(target=pass_down, daemon=True).start()
        try:
            yield link
        finally:
            link.shutdown(socket.SHUT_RDWR)


def _packets(stream):
    while heading := stream.read(2):
        while heading[-1] & 0x80:
            heading += stream.read(1)
        yield heading, stream.read(sum((byte & 0x7F) << 7 * place for place, byte in enumerate(heading[1:])))


def topic_of(body):
    return body[2 : 2 + int.from_bytes(body[:2])].decode()


def meddler(broker, meddle):
    """`meddle` gets each packet's kind and body. Bytes that it gives are the answer; EOFError hangs up."""

    def serve(client):
        with _upstream(broker, client, client.sendall) as link, client.makefile("rb") as stream:
            for heading, body in _packets(stream):
                if answer := meddle(heading[0] >> 4, body):
                    client.sendall(answer)
                else:
                    link.sendall(heading + body)

    return Server(serve)


def pinging_websocket(broker, pongs):
    """It pings before each message, splits that in two, and hangs up on a frame that breaks RFC 6455."""

    def serve(client):
        protocol = WSConnection(ConnectionType.SERVER)

        def deliver(data):
            parts = (events.BytesMessage(data[:1], message_finished=False), events.BytesMessage(data[1:]))
            client.sendall(b"".join(map(protocol.send, (events.Ping(b"there?"), *parts))))

        with _upstream(broker, client, deliver) as link:
            while data := client.recv(65536):
                protocol.receive_data(data)
                for event in protocol.events():
                    match event:
                        case events.Request():
                            client.sendall(protocol.send(events.AcceptConnection("mqtt")))
                        case events.BytesMessage():
                            link.sendall(event.data)
                        case events.Pong():
                            pongs.append(event.payload)
                        case events.CloseConnection():
                            return

    return Server(serve)
