import datetime
import hashlib
import json
import math

import numpy as np
import pytest

from agency.lib.clock import HOUR
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs, Done
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History
from routing.planner.inputs.rules import Rules
from routing.planner.instance.runs import run_keys, run_worth
from tests.feeds import CENTRE, TUESDAY, Feed, town
from tests.routing.planner.days import planned

TOWN = town().read()
DAY = TOWN.day(TUESDAY)
KEYS = run_keys(TOWN, DAY, range(DAY.run_count))
SHIFT = (Duty("", 9 * HOUR, 12 * HOUR),)
ALL_DAY = (Duty("", 4 * HOUR, 10 * HOUR, latest_start=18 * HOUR),)
RELEASED_INSTANCE = "a250543a9cd043b2"  # what release 0.1.0 builds from the inputs of the first test


def days_ago(days):
    return TUESDAY - datetime.timedelta(days=days)


def worth(watched=(), days=1, seed=None, duties=ALL_DAY, **inputs):
    history = History().with_runs(days_ago(days), watched)
    own = run_worth(DayInputs(TOWN, TUESDAY, duties, history=history, **inputs), DAY, DAY.call_public, seed)
    return dict(zip(KEYS, own.tolist(), strict=True))


def test_with_no_weight_on_runs_the_instance_is_the_first_releases():
    history = History().with_visits(days_ago(30), [("X", "12")]).with_visits(days_ago(1), [("W4", "1")])
    duties = (Duty("", 9 * HOUR, 12 * HOUR), Duty("", 6 * HOUR, 14 * HOUR))
    built = build_model(DayInputs(TOWN, TUESDAY, duties, rules=Rules(runs_weight=0), history=history)).instance
    content = [list(map(vars, built.lines)), list(map(vars, built.stops)), built.shifts, built.office]
    content += [built.arcs.tolist(), built.travel.tolist(), built.incompatible.tolist()]
    assert hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16] == RELEASED_INSTANCE


def test_a_stay_gains_the_worth_of_the_runs_that_it_can_expect_to_watch():
    def stays(weight, stop_id):
        instance = build_model(DayInputs(TOWN, TUESDAY, SHIFT, CENTRE, Rules(runs_weight=weight))).instance
        return next((dict(stop.stays) for stop in instance.stops if stop.id == stop_id), None)

    papers = stays(0, "W3")  # a bus every five minutes, and a run needs seven
    assert stays(300, "W3") == {stay: papers[min(stay, 30)] + 60 * (stay - 7) for stay in (15, 20, 30, 45)}
    assert stays(0, "V") is None
    assert stays(300, "V")[45] > 0


def test_a_watched_run_lowers_the_worth_of_its_cell_its_band_and_itself():
    watched = [key for key in KEYS if key[0] != "1" and key[2] < 12 * HOUR] + [("1", 0, 14 * HOUR)]
    own, usual = worth(watched), len(watched) / len(KEYS)
    other_band, same_band = own["1", 0, 16 * HOUR], own["1", 1, 14 * HOUR]
    in_band = sum(14 * HOUR <= start < 16 * HOUR for _line, _direction, start in KEYS)
    assert same_band / other_band == pytest.approx(math.exp(-1.2 / in_band / usual))
    assert own["1", 0, 15 * HOUR] / same_band == pytest.approx(math.exp(-1.2 / 12 / usual))
    assert own["1", 0, 14 * HOUR] / own["1", 0, 15 * HOUR] == pytest.approx(0.5)
    assert np.mean(list(own.values())) == pytest.approx(300)


def test_hours_that_no_shift_reaches_take_no_worth_from_the_others():
    own = worth([key for key in KEYS if 8 * HOUR <= key[2] < 12 * HOUR], duties=SHIFT)
    assert own["1", 0, 10 * HOUR] == pytest.approx(300)


def test_a_run_that_the_feed_lists_twice_is_paid_once():
    feed = Feed().stop("A").stop("B", 900).trip("one", "1", "A 10:00, B 10:05").trip("copy", "1", "A 10:00, B 10:05")
    timetable = feed.read()
    day = timetable.day(TUESDAY)
    assert run_worth(DayInputs(timetable, TUESDAY, SHIFT), day, day.call_public).tolist() == [300, 0]


def test_a_line_that_has_waited_outweighs_the_runs_of_a_busy_stop():
    history = History().with_visits(days_ago(25), [("S4", "2")]).with_visits(days_ago(1), [("W4", "1")])
    built = build_model(DayInputs(TOWN, TUESDAY, SHIFT, CENTRE, history=history)).instance
    fresh = build_model(DayInputs(TOWN, TUESDAY, SHIFT, CENTRE)).instance
    best_stay = max(prize for stop in fresh.stops for _minutes, prize in stop.stays)
    prizes = {line.id: line.prize for line in built.lines}
    assert prizes["1"] < best_stay < prizes["2"]


@pytest.mark.parametrize("days", [29, 0, -1])
def test_only_the_period_before_the_day_counts(days):
    assert set(worth(KEYS[:50], days).values()) == {300}


def test_the_secret_noise_is_shared_by_a_cell():
    one, again, other = worth(seed=1), worth(seed=1), worth(seed=2)
    assert one == again != other
    assert one["1", 0, 14 * HOUR] == one["1", 0, 15 * HOUR] != one["1", 1, 15 * HOUR]
    assert np.std(np.log(list(one.values()))) == pytest.approx(0.4, abs=0.1)


def test_a_run_that_was_watched_today_is_worth_nothing_more():
    assert [key for key, prize in worth(done=Done(runs=frozenset(KEYS[:2]))).items() if not prize] == KEYS[:2]


def test_a_plans_worth_leaves_out_the_secret_noise():
    feed = Feed().stop("A", 100).stop("B", 30_000).trip("only", "1", "A 10:00, B 11:00")
    assert {planned(timetable=feed.read(), seed=seed, duties=SHIFT).itinerary.value for seed in (1, 2)} == {
        300 + 20
    }  # a terminal


def test_a_neglected_stop_that_two_visits_cover_is_paid_for_once():
    feed = Feed().stop("West", -700).stop("Middle").stop("East", 700).frequent("1", "West Middle East")
    history = History(began=days_ago(30), checks={"Elsewhere": days_ago(30)})
    pins = [{"kind": "pin", "stop": stop, "least_stay": 30} for stop in ("West", "East")]

    def plan(neglect_weight):
        rules = Rules(runs_weight=0, neglect_weight=neglect_weight)
        return planned(pins, timetable=feed.read(), history=history, rules=rules)

    with_bonus = plan(1)
    of_each_stop = [prizes.covering for prizes in with_bonus.model.prizes]
    assert all(of_each_stop)
    assert with_bonus.itinerary.value - plan(0).itinerary.value == sum(of_each_stop)
