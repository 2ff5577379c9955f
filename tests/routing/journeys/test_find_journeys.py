import subprocess
import sys

import pytest

from agency.errors import InputError
from routing.cdp import UNREACHABLE
from routing.journeys import TravelRules
from tests.routing.journeys.towns import Town, at, run

FAR_APART = {"A": 0, "B": 5000, "C": 10_000, "D": 15_000}


def test_a_bus_that_leaves_later_but_overtakes_is_taken():
    town = Town(FAR_APART, [run("slow", "A 9:00, B 9:20, C 9:40"), run("fast", "A 9:05, B 9:12, C 9:20")])
    assert town.journey("A", "C", "9:00") == ["fast to C"]


@pytest.mark.parametrize(("leaves", "taken"), [("9:11", "later"), ("9:12", "sooner")])
def test_a_change_needs_its_margin(leaves, taken):
    runs = [run("1", "A 9:00, B 9:10"), run("sooner", f"B {leaves}, C 9:20"), run("later", "B 9:30, C 9:40")]
    assert Town(FAR_APART, runs).journey("A", "C", "9:00") == ["1 to B", f"{taken} to C"]


def test_a_run_known_only_by_its_headway_gets_a_wider_margin():
    runs = [run("1", "A 9:00, B 9:10", exact=False), run("2", "B 9:13, C 9:20"), run("3", "B 9:14, C 9:40")]
    assert Town(FAR_APART, runs).journey("A", "C", "9:00") == ["1 to B", "3 to C"]


def test_a_change_may_cross_the_street():
    stops = {**FAR_APART, "B2": 5100}
    runs = [run("1", "A 9:00, B 9:10"), run("2", "B2 9:13, C 9:20"), run("3", "B2 9:14, C 9:30")]
    assert Town(stops, runs).journey("A", "C", "9:00") == ["1 to B", "walk to B2", "3 to C"]


def test_a_walk_reaches_the_stop_a_minute_before_the_bus():
    town = Town(FAR_APART, [run("1", "A 9:05, B 9:10"), run("2", "A 9:06, B 9:20")], office=-299.5)
    walk, ride = town.network.journey(None, town.stop("B"), at("9:00"))
    assert (walk.start, walk.end, ride.start) == (at("9:00"), at("9:05"), at("9:06"))


def test_nobody_gets_on_or_off_where_the_feed_forbids_it():
    runs = [
        run("1", "A 9:00, B 9:05", no_boarding=("A",)),
        run("2", "A 9:01, B 9:06, C 9:10", no_alighting=("B",)),
        run("3", "A 9:30, B 9:40"),
    ]
    assert Town(FAR_APART, runs).journey("A", "B", "9:00") == ["3 to B"]


def test_a_loop_is_boarded_on_its_second_pass():
    town = Town(FAR_APART, [run("1", "A 9:00, B 9:05, A 9:10, C 9:20")])
    (ride,) = town.network.journey(town.stop("A"), town.stop("C"), at("9:00"))
    assert (ride.start, ride.board_call, ride.alight_call) == (at("9:10"), 2, 3)


def test_stops_that_share_a_minute_are_ridden_forwards_only():
    town = Town(FAR_APART, [run("1", "A 9:00, B 9:00, C 9:00, D 9:00")])
    assert town.journey("A", "D", "9:00") == ["1 to D"]
    assert town.journey("C", "B", "9:00") is None


def test_nobody_changes_to_catch_a_bus_that_comes_by_anyway():
    town = Town(FAR_APART, [run("1", "A 9:00, B 9:05"), run("2", "A 9:10, B 9:15, C 9:20")])
    assert town.journey("A", "C", "9:00") == ["2 to C"]


def test_a_short_walk_replaces_a_one_stop_ride():
    stops = {**FAR_APART, "A2": 200}
    town = Town(stops, [run("1", "A 9:00, A2 9:01"), run("2", "A2 9:10, C 9:20")])
    assert town.journey("A", "C", "9:00") == ["walk to A2", "2 to C"]


def test_nobody_walks_along_the_line_that_they_then_board():
    town = Town({**FAR_APART, "A2": 200}, [run("1", "A 9:10, A2 9:14, C 9:20")])
    assert town.journey("A", "C", "9:00") == ["1 to C"]


def test_a_longer_walk_is_taken_only_when_it_beats_the_bus():
    town = Town({"A": 0, "B": 1200}, [run("1", "A 9:05, B 9:10"), run("1", "A 10:05, B 10:10")])
    assert town.journey("A", "B", "9:00") == ["1 to B"]
    assert town.journey("A", "B", "9:06") == ["walk to B"]


def test_an_office_far_from_every_stop_walks_to_the_nearest():
    town = Town(FAR_APART, [run("1", "A 10:00, B 10:10"), run("2", "B 11:00, A 11:10")], office=-2500)
    assert town.journey(None, "B", "9:00") == ["walk to A", "1 to B"]
    assert town.journey("B", None, "9:00") == ["2 to A", "walk to office"]


def test_a_bus_many_hours_away_is_still_found():
    assert Town(FAR_APART, [run("1", "A 24:30, B 25:00")]).journey("A", "B", "9:00") == ["1 to B"]


def test_a_day_without_service_leaves_walking():
    town = Town({"A": 0, "B": 900, "C": 9000}, [])
    assert town.journey("A", "B", "9:00") == ["walk to B"]
    assert town.journey("A", "C", "9:00") is None


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ({"walk_speed": 0}, "speed"),
        ({"detour": 0.5}, "detour"),
        ({"max_walk_minutes": float("nan")}, "longest walk"),
        ({"change_margin_seconds": -1}, "margin"),
    ],
)
def test_impossible_travel_rules_are_refused_by_name(setting, named):
    with pytest.raises(InputError, match=named):
        TravelRules(**setting)


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, routing.journeys; sys.exit(bool({'numba', 'geopandas', 'django'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(("rule", "minutes"), [((), 20), ((240,), 20), ((301,), 40), ((0, False), None)])
def test_a_change_takes_the_time_that_the_feed_asks_for(rule, minutes):
    runs = [run("1", "A 9:00, B 9:10"), run("2", "B 9:15, C 9:20"), run("2", "B 9:35, C 9:40")]
    town = Town({"A": 0, "B": 5000, "C": 10_000}, runs, transfers=[("B", "B", *rule)] if rule else ())
    steps = town.network.journey(0, 2, at("9:00"))
    assert (steps and (steps[-1].end - at("9:00")) // 60) == minutes
    assert town.network.mean_minutes([0, 2], [(at("9:00"), at("9:00"))])[1, 2] == (minutes or UNREACHABLE)
