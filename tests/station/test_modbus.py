import contextlib
import os
import select
import struct
import sys
import threading
import tty

import pytest
from pymodbus.framer import FramerRTU

from station.protocols.contract import Advice, Unanswered
from station.simulators.device import Bus
from station.simulators.modbus import ModbusDevice
from station.simulators.weather import Weather
from tests.support.frames import build, drive, listed_frames, poll, values_of
from tests.support.masts import sql, station, write_config
from tests.support.processes import wait_for


def answer(data, address=1, function=3):
    body = bytes([address, function, len(data)]) + data
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


def read(heard, quantity="wind_speed", **register):
    return values_of(drive(build("modbus", registers={quantity: {"register": 0, **register}}).poll(), lambda _: heard))


@pytest.mark.parametrize("piece", range(1, 10))
def test_every_listed_frame_decodes_as_listed_however_it_is_split(reference, piece):
    for row in listed_frames(reference, "modbus_rtu"):
        registers, requests = row["expect"].get("registers", []), []
        kind = "u32" if len(registers) == 2 else "u16"  # so that the driver asks for both registers at once
        driver = build("modbus", registers={"wind_speed": {"register": 0, "type": kind, "scale": 2**-16}})
        events = drive(
            driver.poll(), lambda request, row=row, seen=requests: seen.append(request.hex()) or row["bytes"], piece
        )
        raw = [round(value * 2**16) for value in values_of(events).values()]
        assert requests == [row["request_hex"]]
        assert ([*divmod(raw[0], 2**16)] if kind == "u32" else raw) == registers
        for key, preset, place in (("wind_speed_ms", "renke-rs-fsjt", 0), ("wind_dir_deg", "renke-rs-fx", 1)):
            if key in row["expect"]:
                heard = answer(struct.pack(">H", registers[place]))
                values = values_of(drive(build("modbus", preset=preset).poll(), lambda _, heard=heard: heard))
                assert list(values.values()) == [pytest.approx(row["expect"][key])]


@pytest.mark.parametrize(
    ("data", "quantity", "register", "expected"),
    [
        ("41200000", "wind_speed", {"type": "float32"}, [10]),
        ("00004120", "wind_speed", {"type": "float32", "word_order": "low-first"}, [10]),
        ("ff9c", "temperature", {"scale": 0.1}, [-10]),
        ("0064", "wind_speed", {"scale": 0.36, "unit": "km/h"}, [10]),
        ("0190", "temperature", {"scale": 0.1, "offset": -40}, [0]),
        ("7fc00000", "wind_speed", {"type": "float32"}, []),
        ("ffff", "wind_speed", {"scale": 0.001}, []),
        ("d8f1", "temperature", {"scale": 0.001}, []),
        ("03e7", "wind_speed", {"scale": 0.1, "missing": [999]}, []),
    ],
)
def test_types_units_and_no_data_codes(data, quantity, register, expected):
    assert list(read(answer(bytes.fromhex(data)), quantity, **register).values()) == pytest.approx(expected)


@pytest.mark.parametrize(
    "heard", [answer(b"\0\x09", address=2), answer(b"\0\x09", function=4), answer(b"\0\x09\0\x09")]
)
def test_an_answer_to_another_request_is_no_value(heard):
    assert read(heard) == {}


def test_an_echo_that_is_not_configured_gives_advice_and_never_a_value():
    (event,) = poll(build("modbus", preset="renke-rs-fsjt"), Bus([ModbusDevice(Weather(), modes=["echo"])]))
    assert event == Advice("the adapter echoes each request. Set echo = true.")


def test_a_dead_vane_costs_the_anemometer_few_timeouts():
    driver = build("modbus", preset="renke-rs-fsjt", vane_preset="renke-rs-fx", vane_address=2)
    both = Bus([ModbusDevice(Weather(), address=address) for address in "12"])
    assert values_of(poll(driver, both)) == {"wind_speed_ms": 7, "wind_direction_deg": 250}
    polls = [poll(driver, ModbusDevice(Weather())) for _ in range(100)]
    assert all(values_of(events) == {"wind_speed_ms": 7} for events in polls)
    assert sum(Unanswered() in events for events in polls) == 6


def test_after_a_timeout_a_unit_with_several_registers_is_left_alone_for_two_seconds():
    driver, requests = build("modbus", preset="dfrobot-sen0657"), []
    for _ in range(4):
        drive(driver.poll(), lambda request: requests.append(request) or b"")
    assert len(requests) == 2


PYMODBUS_SERVER = """
import sys
from pymodbus.server import StartSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice
units = [
    SimDevice(1, [SimData(0, values=[72, 270], datatype=DataType.REGISTERS)]),
    SimDevice(2, [SimData(10, values=[6.5, -3.25], datatype=DataType.FLOAT32)]),
]
StartSerialServer(units, port=sys.argv[1], baudrate=9600, ignore_missing_devices=True)
"""


@contextlib.contextmanager
def null_modem():
    """Two pseudo-terminals joined back to back."""
    ends, stop = [os.openpty() for _ in range(2)], threading.Event()
    other = {ends[0][0]: ends[1][0], ends[1][0]: ends[0][0]}

    def copy():
        while not stop.is_set():
            for master in select.select(list(other), [], [], 0.1)[0]:
                os.write(other[master], os.read(master, 4096))

    for _, slave in ends:
        tty.setraw(slave)
    thread = threading.Thread(target=copy)
    thread.start()
    try:
        yield [os.ttyname(slave) for _, slave in ends]
    finally:
        stop.set()
        thread.join()
        for descriptor in (*ends[0], *ends[1]):
            os.close(descriptor)


def test_the_logger_reads_two_units_of_a_pymodbus_server(tmp_path, processes):
    floats = {"function": 4, "type": "float32"}
    first = {
        "wind_speed": {"register": 0, "scale": 0.1},
        "wind_direction": {"register": 1},
        "humidity": {"register": 50},
    }
    second = {"wind_speed": {"register": 10, **floats}, "temperature": {"register": 12, **floats}}
    with null_modem() as (theirs, ours):
        processes.start(sys.executable, "-c", PYMODBUS_SERVER, theirs)
        stations = [
            station("top", 40, "modbus", port=ours, address=1, registers=first),
            station("low", 20, "modbus", port=ours, address=2, registers=second),
        ]
        processes.logger(write_config(tmp_path, stations))
        query = "SELECT DISTINCT station, wind_speed_ms, wind_direction_deg, temperature_c, humidity_pct FROM records"
        expected = {("top", 7.2, 270, None, None), ("low", 6.5, None, -3.25, None)}
        assert wait_for(lambda: expected <= {tuple(row.values()) for row in sql(tmp_path / "test.db", query)})


def test_the_line_is_left_quiet_after_a_timeout_so_that_a_late_answer_reaches_no_other_station():
    dialogue = build("modbus", preset="renke-rs-fsjt").poll()
    asks = [next(dialogue), dialogue.send(b""), dialogue.send(b"")]
    assert [(bool(ask.request), ask.timeout_s) for ask in asks[1:]] == [(True, 0.3), (False, 0.6)]
