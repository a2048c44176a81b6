"""Recognises a station by its answer to a harmless request: each only reads, and none holds Gill's `*`."""

import re
from collections.abc import Callable
from typing import NamedTuple

from station.link import converse
from station.port import Port
from station.probing.finding import Finding
from station.probing.listening import gill_finding
from station.protocols import davis, gill, modbus, sdi12, vaisala, ws2300
from station.protocols.contract import Ask, Line, Poller, Rejected, pause
from station.protocols.modbus_frames import find_answer, read_request
from station.reading import Reading
from station.tap import Tap

_ANSWER_S = 0.4
_MODBUS_S = 0.2
_MODBUS_ADDRESSES = (1, 2, 3, 4)
_SDI12_MODELS = ((rb"gill.*(1405|sonic)", "gill-windsonic"), (rb"vaisala.*wxt", "vaisala-wxt"), (rb"atm22", "atmos-22"))


def _measures(port: Port, protocol: Poller) -> bool:
    return any(isinstance(event, Reading) for event in converse(port, protocol, Tap()))


def _address(port: Port, request: bytes) -> str | None:
    """The answer to a request for a bare address."""
    pattern = re.compile(rb"(?:\A|[\n!])([0-9A-Za-z])(?:[@-\x7f]{3})?\r\n")
    match = pattern.search(port.exchange(Ask(request, pattern.search, _ANSWER_S)))
    return match[1].decode() if match else None


def _ws2300(port: Port) -> Finding | None:
    answers = ws2300.SYNCED in port.exchange(Ask(ws2300.SYNC, lambda got: ws2300.SYNCED in got))
    return Finding("ws2300") if answers and _measures(port, ws2300.Ws2300(1)) else None


def _davis(port: Port) -> Finding | None:
    wake = Ask(b"\n", lambda got: davis.AWAKE in got, 0.7)
    if not any(davis.AWAKE in port.exchange(wake) for _ in range(2)):
        return None
    events = converse(port, davis.Davis(1), Tap())
    return Finding("davis") if any(isinstance(event, Reading | Rejected) for event in events) else None


def _vaisala(port: Port) -> Finding | None:
    port.exchange(pause(0.05, b"\r\n"))  # ends whatever earlier requests left in its buffer
    address = _address(port, b"?\r\n")
    for crc in (False, True) if address else ():
        if _measures(port, vaisala.PolledVaisala(vaisala.Options(address=address, crc=crc), 1)):
            return Finding("vaisala", {"polled": True, "address": address, **({"crc": True} if crc else {})})
    return None


def _gill(port: Port) -> Finding | None:
    pattern = re.compile(rb"\x02([A-Z])\x03")
    match = pattern.search(port.exchange(Ask(b"?&", pattern.search, _ANSWER_S)))
    port.exchange(pause(0.02, b"!"))
    for address in [match[1].decode()] if match else "QA":
        if found := gill_finding(converse(port, gill.PolledGill(gill.Options(address=address), 1), Tap())):
            return Finding("gill", {"polled": True, "address": address}, found.to_do)
    return None


def _sdi12(port: Port) -> Finding | None:
    port.exchange(pause(0.05, b"\r\n"))
    address = _address(port, b"?!\r\n") or "0"  # several sensors answer `?!` all at once
    pattern = re.compile(address.encode() + rb"1[0-9]([ -~]{8,})\r\n")
    match = pattern.search(port.exchange(Ask(f"{address}I!\r\n".encode(), pattern.search, _ANSWER_S)))
    if match is None:
        return None
    for model, preset in _SDI12_MODELS:
        if re.search(model, match[1], re.IGNORECASE):
            return Finding("sdi12", {"address": address, "preset": preset})
    to_do = f"It calls itself {match[1].decode()!r}. Add a preset ({', '.join(sdi12.PRESETS)}) or commands."
    return Finding("sdi12", {"address": address}, to_do)


def _modbus(port: Port) -> Finding | None:
    answering, echo = [], False
    for address in _MODBUS_ADDRESSES:
        request = read_request(address, 3, 0, 1)
        port.exchange(pause(0.02))
        heard = port.exchange(Ask(request, lambda _: False, _MODBUS_S))
        if find_answer(request, heard.replace(request, b"", 1)):  # an exception is an answer too
            answering.append(address)
            echo = request in heard
    if not answering:
        return None
    to_do = (
        f"Units that answer: {', '.join(map(str, answering))}. Modbus does not say what its registers mean: "
        f"add a preset ({', '.join(modbus.PRESETS)}) or registers."
    )
    return Finding("modbus", {"address": answering[0], **({"echo": True} if echo else {})}, to_do)


class Question(NamedTuple):
    line: Line
    ask: Callable[[Port], Finding | None]


# Factory settings first. The WS-2300 leads, so that it is found before it can take another's request for a write.
QUESTIONS = (
    Question(Line(2400, dtr=False), _ws2300),
    Question(Line(19200), _davis),
    Question(Line(19200), _vaisala),
    Question(Line(9600), _gill),
    Question(Line(115200), _sdi12),
    *(Question(Line(baud), _modbus) for baud in (4800, 9600, 19200)),
    *(Question(Line(baud), _sdi12) for baud in (9600, 19200, 57600)),
    *(Question(Line(baud), _vaisala) for baud in (9600, 4800, 38400)),
    *(Question(Line(baud), _gill) for baud in (19200, 4800, 38400)),
    *(Question(Line(baud), _davis) for baud in (9600, 4800)),
    *(Question(Line(baud), _modbus) for baud in (2400, 38400)),
    *(Question(Line(baud, parity="E"), _modbus) for baud in (19200, 9600)),
)
