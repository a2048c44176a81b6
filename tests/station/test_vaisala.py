import pytest

from station import decode
from station.protocols.contract import Statement
from tests.support.frames import build, drive, feed, listed_frames, listed_values, splits, values_of


def test_every_listed_frame_decodes_as_listed_however_it_is_split(reference):
    for row in listed_frames(reference, "vaisala_wxt"):
        expected = listed_values(row)
        if "Vs=" in row["text"]:  # the list leaves the supply out
            expected["supply_voltage_v"] = float(row["text"].partition("Vs=")[2].partition("V")[0])
        for pieces in splits(row["bytes"]):
            assert values_of(feed(build("vaisala"), pieces)) == pytest.approx(expected, abs=0.001), row


@pytest.mark.parametrize(
    ("line", "options", "expected"),
    [
        (b"0R2,Pa=750.0M", {}, {"pressure_hpa": 999.918}),
        (b"0R2,Pa=99990P,Tp=30.0C", {}, {"pressure_hpa": 999.9}),
        (b"0R1,Sm=10.0S", {}, {"wind_speed_ms": 4.4704}),
        (b"0R1,Sx=9.0M", {"max_is_gust": True}, {"wind_speed_max_ms": 9, "gust_ms": 9}),
        (b"0R1,Sm=4.0M,Ta=20.0C", {}, {}),
        (b"0R1,Sm=4.0M,Sm=5.0M", {}, {}),
        (b"0R1,Sm=4.0M", {"crc": True}, {}),
        (b"1R1,Sm=4.0M", {"address": "0"}, {}),
    ],
)
def test_a_line_gives_only_what_it_surely_measured(line, options, expected):
    assert values_of(decode("vaisala", line + b"\r\n", **options)) == pytest.approx(expected)


def test_its_wind_is_marked_as_averaged():
    assert decode("vaisala", b"0R1,Sm=4.0M\r\n")[0].averaged


def test_polls_carry_the_manuals_crcs():
    requests = []
    drive(
        build("vaisala", polled=True, crc=True).poll(),
        lambda request: requests.append(request) or request[:3] + b",\r\n",
    )
    assert requests == [b"0r1Goe\r\n", b"0r2Gje\r\n", b"0r5Kcd\r\n"]


def test_lost_settings_are_stated_once():
    assert [type(event) for event in build("vaisala").feed(b"0TX,Factory reset\r\n" * 3)] == [Statement]
