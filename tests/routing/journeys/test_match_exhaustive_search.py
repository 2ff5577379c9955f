"""On tiny timetables, the search on real departures finds what trying every route finds."""

import random
from functools import cache
from itertools import product

import numpy as np
import pytest

from routing import cdp
from routing.journeys import Ride, Shift
from routing.journeys.fitting.goals import Goals, Requirement, windows
from routing.journeys.fitting.parameters import Parameters
from routing.journeys.fitting.search import Search
from tests.routing.journeys.towns import Town, assert_can_be_followed, at, every

STOPS = "ABCD"
SHORTEST, LONGEST, RESERVE = 12, 20, 5
EARLY, LATE = 120, 300
REQUIRED = 100_000


class Puzzle:
    """A town, prizes and a requirement, with their rules in plain Python. Times are minutes."""

    def __init__(self, seed):
        draw = random.Random(seed)
        places = {name: draw.uniform(0, 4000) for name in STOPS} | {"O": 0}
        runs = [
            run
            for line in "12"
            for run in every(
                draw.randint(9, 25),
                line,
                ["O", *draw.sample(STOPS, 3)],
                hop=draw.randint(2, 5),
                first=f"8:{draw.randint(30, 50)}",
                last="10:30",
            )
        ]
        self.town = Town(places, runs)
        self.worth = [draw.randint(1, 30) for _run in runs]
        self.stays = [((SHORTEST, draw.randint(0, 9)), (LONGEST, draw.randint(10, 30))) for _stop in STOPS]
        self.lines = [cdp.Line(line, draw.randint(20, 60), draw.choice([SHORTEST, LONGEST])) for line in "12"]
        self.apart = draw.sample(range(len(STOPS)), 2)
        self.required = draw.randrange(len(STOPS)), 9 * 60 + draw.randint(15, 40)
        lengths = [draw.randint(60, 80)] if seed % 2 else [draw.randint(40, 55), draw.randint(40, 55)]
        self.shifts = [Shift(at("9:00"), at("9:00") + 60 * length) for length in lengths]
        self.arrival = cache(self._arrival)
        self.rewards = cache(self._rewards)

    def goals(self):
        stops = [cdp.Stop(name, (0, 1), own) for name, own in zip(STOPS, self.stays, strict=True)]
        shifts = [(shift.end - shift.start) // 60 for shift in self.shifts]
        travel, apart = np.ones((len(STOPS) + 1,) * 2, np.int32), np.array([self.apart]) + 1
        stop, minute = self.required
        return Goals(
            instance=cdp.Instance("tiny", self.lines, stops, shifts, travel=travel, incompatible=apart),
            node_stops=range(len(STOPS)),
            stay_prizes=self.stays,
            longest_stay=LONGEST,
            run_worth=np.array(self.worth, float),
            call_counts=np.ones(len(self.town.day.call_run), bool),
            tolerance=(EARLY, LATE),
            requirements=[Requirement(1, windows(stop, 60 * minute, 60 * minute + 300, 0))],
            reserve=RESERVE,
        )

    def value(self, rewards):
        return sum(prize for _name, prize in rewards)

    def best(self):
        outcomes = [self._outcomes(None, shift.start // 60, shift.end // 60, frozenset()) for shift in self.shifts]
        return max(
            self.value(frozenset().union(*(rewards for _stops, rewards in routes)))
            for routes in product(*outcomes)
            if self._allowed([stop for stops, _rewards in routes for stop in stops])
        )

    def _allowed(self, stops):
        return len(set(stops)) == len(stops) and not set(self.apart) <= set(stops)

    def _outcomes(self, here, now, end, visited):
        found = {(visited, frozenset())} if here is None or self._is_back(here, now, end) else set()
        for stop in (stop for stop in range(len(STOPS)) if self._allowed([*visited, stop])):
            arrive = self.arrival(here, stop, now)
            for leave in range(arrive + SHORTEST, end + 1):
                own = self.rewards(stop, max(arrive, leave - LONGEST), leave)
                found |= {(stops, own | later) for stops, later in self._outcomes(stop, leave, end, visited | {stop})}
        return found

    def _is_back(self, stop, now, end):
        walking = self.town.network.walking
        on_foot = int(walking.direct(stop, walking.office))
        return 60 * now + on_foot <= 60 * end or self.arrival(stop, None, now) + RESERVE <= end

    def _arrival(self, origin, target, minute):
        steps = self.town.network.journey(origin, target, 60 * minute)
        return 24 * 60 if steps is None else -(-steps[-1].end // 60)

    def _rewards(self, stop, start, end):
        (short, little), (long, much) = self.stays[stop]
        found = {((stop, short), little)} | ({((stop, long), much - little)} if end - start >= long else set())
        for index, run in enumerate(self.town.runs):
            times = [departure for name, _arrival, departure in run.calls if name == STOPS[stop]]
            if any(60 * start <= time - EARLY and time + LATE <= 60 * end for time in times):
                line = self.lines[int(run.line) - 1]
                found |= {(("run", index), self.worth[index])}
                found |= {(("line", line.id), line.prize)} if end - start >= line.minutes else set()
        if stop == self.required[0] and start <= self.required[1] and self.required[1] + 5 <= end:
            found.add(("required", REQUIRED))
        return frozenset(found)


@pytest.mark.parametrize("seed", range(16))
def test_the_search_matches_exhaustive_search(seed):
    puzzle = Puzzle(seed)
    network, empty = puzzle.town.network, [()] * len(puzzle.shifts)
    search = Search(network, puzzle.goals(), puzzle.shifts, [empty], seed=seed, parameters=Parameters())
    itinerary = search.itinerary(search.improved(empty, search.trimmed(empty)))

    for steps, shift in zip(itinerary.routes, puzzle.shifts, strict=True):
        assert_can_be_followed(network, steps, None, None, shift.start, shift.end)
        if any(isinstance(step, Ride) for step in steps[-2:]):
            assert steps[-1].end <= shift.end - 60 * RESERVE
    rewards = frozenset().union(*(puzzle.rewards(own.stop, own.start // 60, own.end // 60) for own in itinerary.stays))
    assert puzzle.value(rewards) == puzzle.best() > 0
    assert itinerary.value == puzzle.value(rewards) % REQUIRED
