import pytest

from station import decode
from station.tap import Tap
from tests.support.frames import build, feed, splits, values_of

WIND = {"fields": ["wind_speed", "wind_direction"]}
BOTH = {"wind_speed_ms": 7.5, "wind_direction_deg": 270}


@pytest.mark.parametrize(
    ("line", "options", "expected"),
    [
        ("7.5,270", WIND, BOTH),
        (" 7.5 , 270 ,", WIND, BOTH),
        ("7.5   270", {**WIND, "separator": " "}, BOTH),
        ("7,5;270", {**WIND, "separator": ";", "decimal": ","}, BOTH),
        ("W,7.5,270", {**WIND, "prefix": "W"}, BOTH),
        ("12:00,27,270", {"fields": ["-", "wind_speed:km/h", "wind_direction"]}, BOTH),
        ("dir=270,up=9,ws=7.5", {"keys": {"ws": "wind_speed", "dir": "wind_direction"}}, BOTH),
        ('{"ws": 7.5, "dir": 270}', {"keys": {"ws": "wind_speed", "dir": "wind_direction"}}, BOTH),
        ("50", {"fields": ["temperature:F"]}, {"temperature_c": 10}),
        ("nan,270", WIND, {"wind_direction_deg": 270}),
        (",270", WIND, {"wind_direction_deg": 270}),
        ("99.90,ERR", {**WIND, "missing": [99.9, "ERR"]}, {}),
        ("7.5", WIND, {}),
        ("7,5,270", WIND, {}),
        ("speed,direction", WIND, {}),
        ("T,7.5,270", {**WIND, "prefix": "W"}, {}),
    ],
)
def test_a_line_is_mapped_as_configured(line, options, expected):
    assert values_of(decode("line", f"{line}\r\n".encode(), **options)) == pytest.approx(expected)


def test_a_line_that_was_under_way_when_the_port_opened_is_dropped():
    for pieces in splits(b"2.5,270\r\n12.5,270\r\n"):
        assert [each.wind_speed_ms for each in feed(build("line", **WIND), pieces)] == [12.5]


def test_the_tap_shows_text_as_lines_and_binary_as_hex_without_control_characters():
    tap = Tap()
    for piece in (b"$WIMWV,270,R,\x1b", b"10,N,A*17\r\n$WI"):
        tap.note(b"", piece)
    tap.note(b"\x01\x03\x00", b"")
    assert [frame["text"] for frame in tap.frames()] == ["$WIMWV,270,R,\\x1b10,N,A*17\\r\\n", "$WI", "01 03 00"]
