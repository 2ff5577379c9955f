import datetime
from dataclasses import replace

import pytest

from agency.gtfs import read_feed
from agency.lib.clock import HOUR
from routing.planner.build import NothingToPlan, build_model
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History
from routing.planner.inputs.ridership import ridership_weights
from routing.planner.inputs.rules import Objective, Rules, Spreading
from routing.planner.instance.scope import headway_window, lines_in_scope
from tests.feeds import CENTRE, TUESDAY, Feed, position, town

TOWN = town().read()
DAYTIME = (Duty("Controller 1", 9 * HOUR, 12 * HOUR),)


def built(timetable=TOWN, date=TUESDAY, duties=DAYTIME, office=CENTRE, rules=None, **inputs):
    """The paper's instance, which has no term for runs."""
    return build_model(DayInputs(timetable, date, duties, office, replace(rules or Rules(), runs_weight=0), **inputs))


def lines_of(model):
    return {line.id: line for line in model.instance.lines}


def stays_of(model, stop_id):
    return dict(next(stop for stop in model.instance.stops if stop.id == stop_id).stays)


def pairs_of(model):
    stops = model.instance.stops
    return {frozenset((stops[a - 1].id, stops[b - 1].id)) for a, b in model.instance.incompatible}


def street(*places):
    feed = Feed()
    for stop_id, east in zip("ABCD", places, strict=False):
        feed.stop(stop_id, east)
    return feed


def two_lines():
    """Line 1 runs 2 km every 10 minutes, and line 2 half of it every 20, both one way."""
    feed = street(0, 1001, 2002).frequent("1", "A B C", every=10, both_ways=False)
    return feed.frequent("2", "A B", every=20, both_ways=False).read()


@pytest.mark.parametrize(
    ("city", "date", "lines", "stops"), [("bari", "2026-11-17", 26, 755), ("palermo", "2016-07-19", 46, 1321)]
)
def test_real_networks_have_the_known_scope(datasets, city, date, lines, stops):
    timetable = read_feed(datasets / "feeds" / f"{city}.zip")
    day = timetable.day(datetime.date.fromisoformat(date))
    services = lines_in_scope(timetable, day, Rules(), (7 * HOUR, 19 * HOUR))
    assert len(services) == lines
    assert len({stop for service in services for stop in service.stops}) == stops


def test_a_line_is_frequent_up_to_a_headway_of_thirty_minutes():
    feed = street(0, 2000).frequent("30", "A B", every=30, both_ways=False)
    assert list(lines_of(built(feed.frequent("32", "A B", every=32, both_ways=False).read()))) == ["30"]


def test_a_loop_that_calls_twice_is_one_run():
    feed = street(0, 1000).frequent("loop", "A B A B", every=40, both_ways=False)
    with pytest.raises(NothingToPlan, match="no frequent line"):
        built(feed.read())


def test_a_line_counts_only_where_it_calls_hourly():
    feed = street(0, 1000, 2000, 3000).frequent("1", "A B C", both_ways=False).trip("long", "1", "C 10:00, D 10:05")
    assert [stop.id for stop in built(feed.read()).instance.stops] == ["A", "B", "C"]


def test_other_modes_and_other_operators_are_out_of_scope():
    feed = street(0, 2000).row("agency.txt", agency_id="rival", agency_name="Rival", agency_timezone="Europe/Rome")
    feed.line("tram", route_type=0).line("rival", agency_id="rival").line("extended", route_type=704)
    for line in ("tram", "rival", "extended"):
        feed.frequent(line, "A B")
    timetable, rival = feed.read(), frozenset({"rival"})
    assert set(lines_of(built(timetable))) == {"rival", "extended"}
    assert set(lines_of(built(timetable, other_lines=rival, rules=Rules(modes=("bus", "tram"))))) == {
        "tram",
        "extended",
    }


def test_the_window_follows_shifts_that_reach_outside_it():
    assert headway_window(Rules(), [(9 * HOUR, 15 * HOUR)]) == (7 * HOUR, 19 * HOUR)
    assert headway_window(Rules(), [(18 * HOUR, 21 * HOUR), (20 * HOUR, 23 * HOUR)]) == (18 * HOUR, 23 * HOUR)
    night = street(0, 2000).frequent("day", "A B", end="19:00").frequent("night", "A B", start="21:00", end="26:00")
    assert list(lines_of(built(night.read(), duties=(Duty("Late", 22 * HOUR, 25 * HOUR),)))) == ["night"]


def test_checking_takes_a_headway_and_a_half_up_to_the_longest_stay():
    feed = street(0, 2000).frequent("1", "A B", every=10, both_ways=False)
    lines = lines_of(built(feed.frequent("2", "A B", every=24, both_ways=False).read()))
    assert (lines["1"].minutes, lines["2"].minutes) == (15, 30)


def test_prizes_follow_ridership_length_and_runs():
    model = built(two_lines(), passengers={"1": 2_000_000, "2": 20_000}, own_values={"B": 0.5})
    assert {line.id: line.prize for line in model.instance.lines} == {"1": 750, "2": 150}
    # Line 1 scores 5 + 1 + 1/2, and line 2 scores 1 + 1/4 + 1. Terminals add 2, unless they have their own value.
    assert stays_of(model, "A") == pytest.approx({15: 85, 20: 85, 30: 107.5}, abs=0.5)
    assert stays_of(model, "B") == pytest.approx({15: 70, 20: 70, 30: 92.5}, abs=0.5)


def test_ridership_bands_include_their_upper_ends():
    passengers = [0, 20_000, 20_001, 100_000, 500_000, 1_000_000, 5_000_000, 5_000_001]
    assert ridership_weights(passengers, [1] * 8) == [1, 1, 2, 2, 3, 4, 5, 6]


def test_unknown_ridership_is_estimated_from_the_rank_in_stop_calls():
    assert ridership_weights([None] * 6, [60, 10, 30, 20, 50, 40]) == [6, 1, 3, 2, 5, 4]
    assert [line.estimated for line in built(two_lines(), passengers={"1": 5}).lines] == [False, True]


def test_what_was_checked_lately_is_worth_less():
    def ago(days):
        return TUESDAY - datetime.timedelta(days=days)

    history = History(stops={"X": ago(1), "E4": ago(0)}, lines={"1": ago(3)})
    fresh, tired = built(), built(history=history)
    assert stays_of(tired, "X")[30] == pytest.approx(stays_of(fresh, "X")[30] / 2, abs=1)
    assert lines_of(tired)["1"].prize == pytest.approx(lines_of(fresh)["1"].prize * 3 / 4, abs=1)
    assert stays_of(tired, "E4") == stays_of(fresh, "E4")
    assert lines_of(tired)["2"] == lines_of(fresh)["2"]
    assert lines_of(built(history=history, rules=Rules(recency_discount=False))) == lines_of(fresh)


def test_close_stops_that_share_a_line_are_incompatible():
    feed = street(0, 900, 5000, 9000).stop("Z", 0, 100).stop("Y", 0, 7000).frequent("2", "Z Y", hop=20)
    for hour in range(6, 21):
        for minute in (0, 20):
            feed.trip(f"{hour}{minute}", "1", f"A {hour}:{minute:02}, B {hour}:{minute + 12}, C {hour}:{minute + 21}")
    # A and B are under 1 km apart, B and C under 10 minutes. Z is beside A, but on another line.
    assert pairs_of(built(feed.read())) == {frozenset("AB"), frozenset("BC")}


def test_spreading_can_ask_for_identical_lines_or_be_off():
    same = pairs_of(built(rules=Rules(spreading=Spreading.SAME_LINES)))
    assert frozenset(("W3", "W4")) in same
    assert frozenset(("W1", "X")) in pairs_of(built()) - same
    assert pairs_of(built(rules=Rules(spreading=Spreading.OFF))) == set()


def test_an_arc_takes_the_time_of_its_slowest_line():
    feed = street(0, 3000).frequent("fast", "A B", hop=4).frequent("slow", "A B", hop=7, both_ways=False)
    arcs = {(tail, head): seconds for tail, head, seconds in built(feed.read()).instance.arcs.tolist()}
    assert (arcs[1, 2], arcs[2, 1]) == (420, 240)


def test_travel_times_include_the_wait():
    feed = street(0, 6000).frequent("1", "A B", every=20, hop=10)
    assert 18 <= built(feed.read()).instance.travel[1, 2] <= 24


def test_the_counting_objective_pays_for_services_seen():
    model = built(two_lines(), rules=Rules(objective=Objective.COUNTING))
    assert [line.prize for line in model.instance.lines] == [0, 0]
    assert stays_of(model, "A") == pytest.approx({15: 22.5, 20: 30, 30: 45}, abs=0.5)


def test_a_central_stop_stands_in_for_the_office():
    model = built(office=None)
    assert model.office == position(0, 0)


def test_a_day_without_service_gives_the_dates_that_the_feed_covers():
    with pytest.raises(NothingToPlan, match=r"no service on 2030-01-01.*2026-01-01 to 2027-12-31"):
        built(date=datetime.date(2030, 1, 1))


def test_a_night_shift_sees_the_next_morning_but_counts_only_its_own_day():
    feed = street(0, 2000).frequent("1", "A B", every=20, start="3:00", end="25:00", both_ways=False)
    model = built(feed.read(), duties=(Duty("Night", 22 * HOUR, 30 * HOUR),))
    assert len(model.day.calls_at(0, 27 * HOUR, 30 * HOUR)) == 9
    assert model.lines[0].service.runs == 66
