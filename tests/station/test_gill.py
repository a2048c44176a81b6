from functools import reduce

import pytest

from station import decode
from station.protocols.contract import Advice
from tests.support.frames import build, drive, feed, listed_frames, listed_values, splits, values_of

GMX300 = ["NODE", "PRESS", "RH", "TEMP", "DEWPOINT", "TIME", "VOLT", "STATUS"]
GMX300_FULL = ["NODE", "PRESS", "PASL", "PSTN", "RH", "TEMP", *["OTHER"] * 18, "STATUS"]


def frame(body):
    return b"\x02%b\x03%02X\r\n" % (body.encode(), reduce(lambda a, b: a ^ b, body.encode()))


def test_every_listed_frame_decodes_as_listed_however_it_is_split(reference):
    for row in listed_frames(reference, "gill"):
        fields = {8: GMX300, 25: GMX300_FULL}.get(row["text"].count(",") * (":" in row["text"]), [])
        for pieces in splits(row["bytes"]):
            assert values_of(feed(build("gill", fields=fields), pieces)) == pytest.approx(listed_values(row)), row


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("Q,+001.59,-002.74,M,00,", (3.168, 239.87)),
        ("Q,+005.00,+000.00,M,00,", (5, 180)),
        ("Q,+000.00,+005.00,M,00,", (5, 90)),
        ("Q,+000.00,-000.00,M,00,", (0, None)),
        ("Q,090,010.00,P,00,", (4.4704, 90)),
        ("Q,090,036.00,K,60,", (10, 90)),
        ("Q,090,1000,F,00,", (5.08, 90)),
        ("A,090,010.00,M,+340.12,+020.50,00,", (10, 90)),
        ("Q,999,999.99,M,04,", (None, None)),
        ("Q,999,999.99,F,00,", (None, None)),
        ("Q,090,010.00,M,08,", (None, None)),
        ("Q,090,010.00,X,00,", (None, None)),
    ],
)
def test_units_axes_and_status(body, expected):
    values = values_of(decode("gill", frame(body)))
    assert (values.get("wind_speed_ms"), values.get("wind_direction_deg")) == pytest.approx(expected, abs=0.005)


def test_a_maximets_sea_level_pressure_is_never_taken():
    assert values_of(decode("gill", frame("Q,1020.0,0900.0,0000,"), fields=["NODE", "PASL", "PRESS", "STATUS"])) == {
        "pressure_hpa": 900
    }


def test_a_maximet_without_a_field_list_gets_advice_and_no_values():
    (event,) = build("gill").feed(frame("Q,180,000.06,133,0000,"))
    assert isinstance(event, Advice)


def test_another_nodes_frame_is_not_credited_to_a_polled_station():
    assert not values_of(drive(build("gill", polled=True, address="R").poll(), lambda _: frame("Q,090,010.00,M,00,")))
