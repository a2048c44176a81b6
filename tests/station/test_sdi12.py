import re

import pytest

from station.protocols.contract import Unanswered
from station.protocols.lines import whole_lines
from station.protocols.sdi12 import parse_promise, parse_values
from tests.support.frames import build, drive, listed_frames, listed_values, values_of

WIND = ["wind_direction", "wind_speed", "status"]
WXT_WIND = ["-", "wind_direction", "-", "wind_speed_min", "wind_speed", "wind_speed_max"]


def conversation(script, piece=1, **options):
    """The driver's events and commands, against a sensor that answers from a script."""
    answers, sent = iter(script), []
    events = drive(
        build("sdi12", **options).poll(),
        lambda request: sent.append(request.strip().decode()) or next(answers, b""),
        piece,
    )
    return events, sent


@pytest.mark.parametrize("piece", [1, 2, 3, 5, 100])
def test_every_listed_frame_decodes_as_listed_however_it_is_split(reference, piece):
    for row in listed_frames(reference, "sdi12"):
        (line,), expect = whole_lines(row["bytes"]), row["expect"]
        crc = bool(re.search(rb"[@-\x7f]{3}$", line))
        if "wait_s" in expect:
            assert parse_promise(line) == (expect["wait_s"], expect["count"])
        elif "service_request" in expect:
            events, _ = conversation([b"00053\r\n" + row["bytes"], b"0+1+2+0\r\n"], piece, preset="gill-windsonic")
            assert values_of(events)["wind_speed_ms"] == 2
        else:
            assert "invalid" in expect or parse_values(line, crc) == expect["values"]
            fields = WXT_WIND if "wind_max_ms" in expect else WIND if "status" in expect else WIND[:2]
            fields = ["temperature", "humidity", "pressure"] if "pressure_hpa" in expect else fields
            if listed_values(row) or "invalid" in expect:
                events, _ = conversation([row["bytes"]] * 3, piece, commands={"R0": fields}, crc=crc)
                assert values_of(events) == pytest.approx(listed_values(row)), row


def test_values_are_gathered_over_several_answers_and_a_garbled_one_is_asked_again():
    fields = ["-", "wind_speed", "pressure:kPa"]
    events, sent = conversation(
        [b"A00003\r\n", b"A+1+7.5\r\n", b"A+99.x\r\n", b"A+99.6\r\n"], address="A", commands={"C": fields}
    )
    assert sent == ["AC!", "AD0!", "AD1!", "AD1!"]
    assert values_of(events) == {"wind_speed_ms": 7.5, "pressure_hpa": 996}


@pytest.mark.parametrize("data", [b"0+0837.5+00\r\n", b"0+083-9999+00\r\n", b"1+083+7.5+00\r\n", b"0+083+7.5+04\r\n"])
def test_a_lost_sign_a_code_another_address_or_a_bad_status_gives_no_speed(data):
    assert "wind_speed_ms" not in values_of(conversation([b"00003\r\n", data, b"0\r\n"], preset="gill-windsonic")[0])


def test_the_adapter_is_set_up_and_a_dead_sensor_is_asked_once():
    assert conversation([], preset="atmos-22", crc=True, adapter_setup=["fb off"]) == (
        [Unanswered()],
        ["fb off", "0MC!"],
    )
