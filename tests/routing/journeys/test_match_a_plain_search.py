import math

import numpy as np
import pytest

from routing.journeys import Ride
from routing.journeys.compiled import NEVER, ints
from routing.journeys.hops import hops_between
from routing.journeys.profiles import LANES, journey_minutes
from routing.journeys.walking import TOO_FAR
from tests.routing.journeys.towns import assert_can_be_followed, at, random_town


def plain_arrivals(town, origin, leave):
    """The earliest arrival at each place: rides every run from every stop until nothing improves."""
    rules, walking = town.network.rules, town.network.walking
    paths = walking.footpaths

    def walks(place):
        return [(paths.place[i], int(paths.seconds[i])) for i in range(paths.bounds[place], paths.bounds[place + 1])]

    on_foot = walking.direct(origin, np.arange(walking.office + 1)).tolist()
    arrival = [leave + seconds if seconds < TOO_FAR else math.inf for seconds in on_foot]
    ready = [math.inf] * len(arrival)
    for place, seconds in walks(origin):
        ready[place] = leave if place == origin else leave + seconds + rules.boarding_margin_seconds
    before = None
    while ready != before:
        before = list(ready)
        for run in town.runs:
            aboard = False
            for name, arrives, departs in run.calls:
                if aboard and name not in run.no_alighting:
                    off = arrives + (0 if run.exact else rules.headway_margin_seconds)
                    for place, seconds in walks(town.stop(name)):
                        arrival[place] = min(arrival[place], off + seconds)
                        ready[place] = min(ready[place], off + seconds + max(1, rules.change_margin_seconds))
                aboard = aboard or (name not in run.no_boarding and ready[town.stop(name)] <= departs)
    return arrival


@pytest.mark.parametrize(("seed", "stops"), [*((seed, 12) for seed in range(20)), (20, LANES + 9)])
def test_the_table_of_journey_times_matches_a_plain_search(seed, stops):
    town = random_town(seed, stops=stops)
    places, moments = ints(range(stops + 1)), ints([540, 541, 577, 650])
    table = np.zeros((len(places), len(moments), len(places)), int)

    def take(targets, minutes):
        table[:, :, targets] = minutes.swapaxes(0, 1)

    hops = hops_between(town.day, town.network.rules, at("9:00"), at("20:00"))
    journey_minutes(hops, town.network.walking, places, moments, take, lambda share: None)
    for origin in places:
        for column, moment in enumerate(moments.tolist()):
            arrivals = plain_arrivals(town, origin, 60 * moment)
            expected = [NEVER if time == math.inf else math.ceil(time / 60) - moment for time in arrivals]
            assert table[origin, column].tolist() == expected


@pytest.mark.parametrize("seed", range(20))
def test_journeys_can_be_followed_and_arrive_when_a_plain_search_does(seed):
    town, leave = random_town(seed), at("9:10") + seed
    network = town.network
    for origin in (None, 0, 5):
        arrivals = plain_arrivals(town, network.place(origin), leave)
        for target in {None, *range(len(town.names))} - {origin}:
            steps, expected = network.journey(origin, target, leave), arrivals[network.place(target)]
            if expected == math.inf:
                assert steps is None
                continue
            assert_can_be_followed(network, steps, origin, target, leave, expected)
            rides = [step for step in steps if isinstance(step, Ride)]
            by_headway = rides and not town.runs[rides[-1].run].exact
            assert steps[-1].end + (network.rules.headway_margin_seconds if by_headway else 0) == expected
