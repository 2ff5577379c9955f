"""The detection benchmark, on a small generated town."""

import datetime
import random

import pytest

from agency.lib.clock import HOUR, MINUTE
from benchmarks.detection import ALL_OVER_TOLERANCE, LEVELS, WITHIN_TOLERANCE, score
from tests.feeds import TUESDAY, town


def stays_in(timetable, days):
    chance = random.Random(1)
    return {
        TUESDAY + datetime.timedelta(day): [
            (chance.choice(timetable.stops).id, start, start + chance.choice([15, 20, 30]) * MINUTE)
            for start in chance.choices(range(7 * HOUR, 19 * HOUR), k=25)
        ]
        for day in range(days)
    }


@pytest.mark.parametrize("level", [WITHIN_TOLERANCE, "Median 2 min"])
def test_nine_in_ten_hidden_runs_inside_a_visit_are_suspected(level):
    timetable = town().read()
    total = score(timetable, stays_in(timetable, 30), LEVELS[level], range(1))
    assert total.inside > 40
    assert total.inside_caught >= 0.9 * total.inside
    assert (total.false == 0) is (level == WITHIN_TOLERANCE)


def test_delays_inside_the_tolerance_never_raise_a_false_suspicion_on_awkward_lines():
    feed = town().frequent("dense", "W2 W1 X E1 X N1", every=3).frequent("blind", "S2 S1 X", every=6, direction_id="")
    timetable = feed.trip("shuttle", "H", "N2 6:00, N1 6:04, X 6:08").headway("shuttle", "6:00", "21:00", 300).read()
    total = score(timetable, stays_in(timetable, 20), LEVELS[ALL_OVER_TOLERANCE], range(1))
    assert total.suspicions > 20
    assert total.false == 0
