import contextlib
import os
import socket
import threading

import pytest
import serial

from station import Reading
from station.drivers import load_driver
from station.link import Link, Member, PortState
from station.port import PORT_ERRORS, Port
from station.protocols.contract import Ask, Line, Listener
from station.simulators import SIMULATORS
from station.simulators.terminal import Simulator
from station.simulators.weather import Weather
from tests.support.processes import wait_for


@contextlib.contextmanager
def linked(port, driver, build=None):
    entry, events, stop = load_driver(driver), [], threading.Event()
    member = Member("one", build or (lambda: entry.build(entry.options(), 0.05)))
    link = Link(str(port), entry.line(entry.options()), [member], lambda _, new: events.extend(new), stop)
    link.start()
    try:
        yield events
    finally:
        stop.set()
        link.join()


def plugged(path, driver="nmea0183", **faults):
    return Simulator(SIMULATORS[driver](Weather(), faults), path, rate_hz=20)


def await_reading(events):
    events.clear()
    return wait_for(lambda: [each for each in events if isinstance(each, Reading)])


def await_problem(events):
    return wait_for(lambda: [each.problem for each in events if isinstance(each, PortState) and each.problem])[0]


@pytest.mark.parametrize("driver", ["nmea0183", "ws2300"])
def test_a_port_that_is_absent_then_unplugged_is_found_again(tmp_path, driver):
    with linked(tmp_path / "port", driver) as events:
        assert "no such port" in await_problem(events)
        for _ in range(2):
            with plugged(tmp_path / "port", driver):
                assert await_reading(events)
            assert str(tmp_path / "port") in await_problem(events)


def test_a_name_that_moves_to_another_device_is_followed(tmp_path):
    with plugged(tmp_path / "port", silence=1), linked(tmp_path / "port", "nmea0183") as events:
        wait_for(lambda: PortState(None) in events)
        with plugged(tmp_path / "port"):
            assert await_reading(events)


def test_a_port_in_use_is_named_as_such(tmp_path):
    with plugged(tmp_path / "port"), serial.Serial(str(tmp_path / "port"), exclusive=True):  # noqa: SIM117
        with linked(tmp_path / "port", "nmea0183") as events:
            assert "another program" in await_problem(events)


def test_a_driver_that_raises_is_started_afresh(tmp_path):
    builds = iter([Listener()])
    entry = load_driver("nmea0183")

    def build():
        return next(builds, None) or entry.build(entry.options(), None)

    with plugged(tmp_path / "port"), linked(tmp_path / "port", "nmea0183", build) as events:
        assert "failed" in await_problem(events)
        assert await_reading(events)


def test_a_socket_url_works_as_a_port():
    with socket.create_server(("127.0.0.1", 0)) as server:  # noqa: SIM117
        with linked(f"socket://127.0.0.1:{server.getsockname()[1]}", "nmea0183") as events, server.accept()[0] as peer:
            wait_for(lambda: events)
            peer.sendall(b"$WIMWV,282,R,0.1,M,A*37\r\n")
            wait_for(lambda: Reading(wind_speed_ms=0.1, wind_direction_deg=282) in events)


@pytest.mark.parametrize("use", [lambda port: port.receive(1), lambda port: port.exchange(Ask(b"x", bool))])
def test_every_use_of_an_unplugged_port_raises_a_port_error(use):
    master, slave = os.openpty()
    with contextlib.closing(Port(os.ttyname(slave), Line(2400))) as port:
        os.close(master)
        os.close(slave)
        with pytest.raises(PORT_ERRORS):
            use(port)


def test_the_ws2300_gets_dtr_low_and_rts_high():
    with contextlib.closing(Port("loop://", load_driver("ws2300").line(None))) as port:
        assert (port._serial.dsr, port._serial.cts) == (False, True)  # a loop wires DTR to DSR and RTS to CTS
