"""What a mast concludes from hang-ups, and for how long."""

import pytest

from edge.mqtt.ceilings import Ceiling, Ceilings

SMALL, BARRED = Ceiling(900, "too large"), Ceiling(0, "forbidden")


def failures_until_believed(ceilings, topic, ceiling=SMALL, now_s=0):
    for count in range(1, 20):
        ceilings.failed(topic, 1000, ceiling, now_s)
        if ceilings.of(topic, now_s):
            return count
    return None


@pytest.mark.parametrize(("taken", "needed"), [(500, 3), (1000, 8)])
def test_a_size_that_was_once_taken_needs_more_evidence(taken, needed):
    ceilings = Ceilings()
    ceilings.taken("record", taken)
    assert failures_until_believed(ceilings, "record") == needed


@pytest.mark.parametrize(("known", "needed"), [(SMALL, 1), (BARRED, 3)])
def test_another_topics_size_is_evidence_but_holds_nothing_back(known, needed):
    ceilings = Ceilings()
    failures_until_believed(ceilings, "latest", known)
    assert ceilings.of("record", 0) is None
    assert failures_until_believed(ceilings, "record") == needed


def test_a_link_that_fails_now_and_then_sets_no_ceiling():
    ceilings = Ceilings()
    for now_s in range(100):
        ceilings.failed("record", 1000, SMALL, now_s)
        assert ceilings.of("record", now_s) is None
        ceilings.taken("record", 990)


def test_a_ceiling_is_tried_again_after_ten_minutes_doubling_up_to_a_day():
    ceilings, now_s, waits_min = Ceilings(), 0, []
    for _ in range(10):
        failures_until_believed(ceilings, "record", now_s=now_s)
        waits_min.append(next(each for each in range(2000) if not ceilings.of("record", now_s + 60 * each)))
        now_s += 60 * waits_min[-1]
    assert waits_min == [10, 20, 40, 80, 160, 320, 640, 1280, 1440, 1440]
