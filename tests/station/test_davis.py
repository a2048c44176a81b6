from binascii import crc_hqx

import pytest

from station.protocols.davis import find_packet, packet_values
from station.simulators.davis import DavisDevice
from station.simulators.weather import Weather
from tests.support.frames import build, drive, listed_frames, listed_values, poll, values_of


def polled_with(packet, piece=1):
    return drive(build("davis").poll(), lambda request: b"\n\r" if request == b"\n" else b"\x06" + packet, piece)


@pytest.mark.parametrize("piece", [1, 2, 7, 50, 99, 100])
def test_every_listed_frame_decodes_as_listed_however_it_is_split(reference, piece):
    for row in listed_frames(reference, "davis_vantage"):
        assert values_of(polled_with(row["bytes"], piece)) == pytest.approx(listed_values(row), abs=0.001)
        if "invalid" not in row["expect"]:
            listed = {
                key.replace("_dir_", "_direction_"): value for key, value in row["expect"].items() if key != "packet"
            }
            assert {"pressure_hpa": None} | packet_values(find_packet(row["bytes"])) == pytest.approx(listed, abs=0.001)


def changed(at, data):
    packet = bytearray(DavisDevice(Weather()).respond(b"LPS 2 1\n", 0)[1:98])
    packet[at : at + len(data)] = data
    return bytes(packet) + crc_hqx(packet, 0).to_bytes(2, "big")


def test_the_gust_is_in_whole_mph_and_the_means_in_tenths():
    values = packet_values(changed(20, bytes([23, 0, 5, 0])))
    assert (values["wind_gust10_ms"], values["wind_avg2_ms"]) == pytest.approx((2.235, 1.028), abs=0.001)


@pytest.mark.parametrize(
    ("wind", "expected"),
    [
        (b"\0\0\0\0", (None, None)),
        (b"\0\0\x68\x01", (0, 0)),
        (b"\xff\0\xff\x7f", (None, None)),
        (b"\x0a\0\0\0", (4.4704, None)),
    ],
)
def test_a_lost_radio_link_is_no_calm_and_north_is_360(wind, expected):
    values = values_of(polled_with(changed(14, wind)))
    assert (values.get("wind_speed_ms"), values.get("wind_direction_deg")) == expected


def test_one_bad_packet_does_not_cost_the_station_pressure_for_long():
    driver, device = build("davis"), DavisDevice(Weather())
    poll(driver, device)
    assert not values_of(poll(driver, DavisDevice(Weather(), {"short": 1})))
    assert "pressure_hpa" in values_of(poll(driver, device))


def test_a_capture_is_replayed_packet_by_packet():
    device, driver = DavisDevice(Weather()), build("davis")
    device.replay(b"\x06" + changed(14, b"\x01") + b"junk" + changed(14, b"\x02"))
    assert [values_of(poll(driver, device)).get("wind_speed_ms") for _ in range(3)] == [0.44704, 0.89408, None]
