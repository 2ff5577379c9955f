import numpy as np
import pytest

from routing.journeys import Ride, Shift
from routing.journeys.directions import Directions
from routing.journeys.fitting.legs import Clock, legs_between
from routing.journeys.hops import hops_between
from tests.routing.journeys.towns import Town, at, run

STOPS = {"A": 0, "B": 5000, "C": 10_000}
CLOCK = Clock.covering([Shift(at("9:00"), at("11:00"))])


def hops_of(town, lateness):
    return hops_between(town.day, town.network.rules, *CLOCK.span, run_lateness=np.full(town.day.run_count, lateness))


def minutes_and_risk(town, lateness):
    legs = legs_between(hops_of(town, lateness), town.network.walking, [0, 2], CLOCK, lambda _share: None)
    return divmod(int(legs.packed[0, 1, 0]), 1 << legs.risk_bits)


@pytest.mark.parametrize(
    ("onward", "minutes", "risk"),
    [
        (["B 9:20, C 9:30"], 30, 4),  # two rides, and time to spare
        (["B 9:13, C 9:30", "B 9:23, C 9:40"], 30, 9),  # and half of the ten minutes that a missed change costs
        (["B 9:13, C 9:30"], 30, 15),  # the last bus
    ],
)
def test_a_journey_risks_its_rides_lateness_and_its_tight_changes(onward, minutes, risk):
    town = Town(STOPS, [run("1", "A 9:00, B 9:10"), *(run("2", calls) for calls in onward)])
    assert minutes_and_risk(town, 240) == (minutes, risk)
    assert minutes_and_risk(town, 0) == (minutes, 0)


def test_a_walk_is_taken_unless_the_ride_beats_it_by_more_than_its_risk():
    town = Town({"A": 0, "B": 300, "C": 590}, [run("1", "A 9:04, C 9:07")])
    assert minutes_and_risk(town, 120) == (7, 1)
    assert minutes_and_risk(town, 480) == (10, 0)


def test_directions_avoid_a_tight_change_when_there_is_time():
    runs = [run("1", "A 9:00, B 9:10"), run("2", "B 9:13, C 9:20"), run("2", "B 9:20, C 9:27")]
    town = Town(STOPS, runs)

    def rides(lateness, by):
        steps = Directions(town.day, hops_of(town, lateness), town.network.walking).simplest(0, 2, at("9:00"), at(by))
        return [step.run for step in steps if isinstance(step, Ride)]

    assert rides(0, "9:30") == rides(300, "9:20") == [0, 1]
    assert rides(300, "9:30") == [0, 2]
