"""Modbus RTU's frames for reading registers: functions 3 and 4."""

import struct

from station.protocols.checksums import crc16

EXCEPTION = 0x80


def sealed(body: bytes) -> bytes:
    """With its CRC, low byte first."""
    return body + crc16(body, 0xFFFF).to_bytes(2, "little")


def read_request(address: int, function: int, register: int, count: int) -> bytes:
    return sealed(struct.pack(">BBHH", address, function, register, count))


def find_answer(request: bytes, data: bytes) -> bytes | None:
    """The answer or exception that fits the request by address, function, length and CRC, wherever it starts."""
    size = 2 * request[5]
    for head, length in ((request[:2] + bytes([size]), size + 5), (bytes([request[0], request[1] | EXCEPTION]), 5)):
        at = data.find(head)
        while 0 <= at <= len(data) - length:
            if sealed(data[at : at + length - 2]) == data[at : at + length]:
                return data[at : at + length]
            at = data.find(head, at + 1)
    return None
