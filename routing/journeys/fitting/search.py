"""The search from start to end: its pool, its rounds of annealing, and the itinerary that comes of them."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from agency.lib.clock import DAY, MINUTE
from agency.lib.i18n import _
from agency.lib.progress import Progress, silent
from routing.cdp.solution import Routes
from routing.jit.cores import available_cores
from routing.journeys.directions import Directions
from routing.journeys.fitting.annealing import Cooling, anneal
from routing.journeys.fitting.drafts import NONE, Draft, count_draft, remove_visit, value_of
from routing.journeys.fitting.goals import Goals
from routing.journeys.fitting.itinerary import Appointment, TimedRoute, itinerary_of
from routing.journeys.fitting.legs import Clock, legs_between
from routing.journeys.fitting.moves import Visit, place
from routing.journeys.fitting.parameters import Parameters
from routing.journeys.fitting.pool import choose_pool
from routing.journeys.fitting.tables import Layout, build_problem
from routing.journeys.fitting.timing import time_route
from routing.journeys.fitting.trimming import Planned, trim
from routing.journeys.fitting.watching import held
from routing.journeys.network import Network
from routing.journeys.steps import Itinerary, Shift

_FROZEN = 0.01  # a temperature at which no loss is accepted
_SEARCHES_AFTER_OWN_BUS = 3


class Search:
    """One day's search on real departures. `starts` are the routes that it may be given, the most promising first."""

    def __init__(
        self,
        network: Network,
        goals: Goals,
        shifts: Sequence[Shift],
        starts: Sequence[Routes],
        *,
        seed: int,
        parameters: Parameters,
        progress: Progress = silent,
    ) -> None:
        self._network, self._goals, self._shifts, self._parameters = network, goals, shifts, parameters
        self._generator = np.random.default_rng(abs(seed))
        message = _("Working out the journeys on real departures")
        progress(0.0, message)
        clock = Clock.covering(shifts)
        nodes = choose_pool(network, goals, starts, clock, self._generator, parameters)
        places = [network.place(None), *(int(goals.node_stops[node - 1]) for node in nodes[1:])]
        places += sorted({network.place(shift.origin) for shift in shifts}.difference(places))
        hops = network.hops(*clock.span, goals.run_lateness)
        legs = legs_between(hops, network.walking, places, clock, lambda share: progress(share, message))
        self.layout = Layout(nodes, places, clock, legs)
        self.problem = build_problem(network, goals, shifts, self.layout, parameters)
        self._directions = Directions(network.day, hops, network.walking)

    def trimmed(self, routes: Routes, *, like: Draft | None = None, waits: bool = False) -> Draft:
        """The routes, cut to fit. The shifts start as they do in `like`. If `waits`, a visit at the stop of a
        requirement waits for it."""
        tables = self.problem.tables
        shortest = int(tables.stops["shortest_stay"][1:].min(initial=self.layout.clock.length))
        draft = Draft.empty(len(routes), max(self.layout.clock.length // shortest, *map(len, routes)) + 1)
        if like is not None:
            draft.routes["delay"] = like.routes["delay"]
        claimed: set[int] = set()
        for index, route in enumerate(routes):
            planned = [Planned(self.layout.nodes.index(node), minutes) for node, minutes in route]
            if waits:
                planned = [visit._replace(claim=self._claim_at(visit, claimed)) for visit in planned]
            draft = trim(tables, draft, index, planned)
        return draft

    def with_requirements_of(self, draft: Draft, other: Draft) -> Draft:
        """The draft, with the other's visits that meet requirements put in at their times."""
        tables, touched = self.problem.tables, np.zeros(len(draft.routes), bool)
        for route in range(len(draft.routes)):
            for visit in other.route(route):
                alone = Draft.empty(1, 1)
                alone.visits[0, 0], alone.routes[0]["length"] = visit, 1
                if not self._requirements_met(alone) - self._requirements_met(draft):
                    continue
                wanted = Visit(route, *(int(visit[name]) for name in ("stop", "claim", "start", "leave")))
                trials = [draft.copy(), draft.copy()]
                for trial, room in zip(trials, (0, int(tables.shifts[route]["break_minutes"])), strict=True):
                    place(tables, trial, wanted, room, 0, touched)
                    self._time(trial)
                draft = max(draft, *trials, key=partial(value_of, tables))
        return draft

    def improved(self, routes: Routes, start: Draft, progress: Progress = silent) -> Draft:
        """The best routes found. `start` holds `routes`, trimmed, and the shifts that have a window move from it."""
        tables, parameters, message = self.problem.tables, self._parameters, _("Fitting the routes to the timetable")
        if tables.open_stops == 1:
            return start
        progress(0.0, message)
        starts = [start] * parameters.chains
        if tables.shifts["window"].any():
            starts = [self.trimmed(routes, like=self._with_drawn_starts(start)) for _ in range(parameters.start_draws)]
        best = self._best_of(starts, self._short_search)
        progress(0.4, message)
        best = self._best_of([best] * parameters.chains, partial(self._cooled, parameters.warm, 1))
        for _attempt in range(_SEARCHES_AFTER_OWN_BUS):
            if not self._give_up_unmet_windows(best):
                break
            best = self._best_of([best] * parameters.chains, self._short_search)
        best = self._without_idle_visits(best)
        while self._give_up_unmet_windows(best):
            pass
        progress(1.0, message)
        return best

    def itinerary(self, draft: Draft) -> Itinerary:
        timed = [self._timed_route(draft, route) for route in range(len(draft.routes))]
        return itinerary_of(self._network, self._directions, self._goals, timed)

    def _claim_at(self, visit: Planned, claimed: set[int]) -> int:
        """The claim of the heaviest requirement that this visit could meet and no other visit has."""
        tables = self.problem.tables
        possible = (tables.claims["stop"] == visit.stop) & (tables.claims["least_stay"] <= visit.minutes)
        possible &= (tables.claim_start[:, -1] != NONE) & ~np.isin(tables.claims["requirement"], list(claimed))
        if not possible.any():
            return NONE
        claim = int(np.argmax(possible * self.problem.requirement_worth[tables.claims["requirement"]]))
        claimed.add(int(tables.claims[claim]["requirement"]))
        return claim

    def _with_drawn_starts(self, draft: Draft) -> Draft:
        draft, windows = draft.copy(), self.problem.tables.shifts["window"]
        overhang, step = self._parameters.start_overhang, self._parameters.sizes.start_step
        shares = self._generator.uniform(-overhang, 1 + overhang, len(windows))
        draft.routes["delay"] = np.clip(np.round(shares * windows / step) * step, 0, windows)
        return draft

    def _best_of(self, starts: Sequence[Draft], search: Callable[[Draft, int], Draft]) -> Draft:
        seeds = self._generator.integers(2**62, size=len(starts)).tolist()
        with ThreadPoolExecutor(available_cores()) as threads:
            return max(threads.map(search, starts, seeds), key=partial(value_of, self.problem.tables))

    def _moves(self, share: float) -> int:
        parameters, tables = self._parameters, self.problem.tables
        a_route = min(parameters.moves_a_route, parameters.moves_a_stop * tables.open_stops)
        return round(share * min(a_route * len(tables.shifts), parameters.most_moves))

    def _short_search(self, draft: Draft, seed: int) -> Draft:
        """Requirements are chosen first, at temperatures at which one can give way to others."""
        parameters, tables = self._parameters, self.problem.tables
        if len(tables.claims):
            worth = self.problem.requirement_worth[tables.claims["requirement"]]
            hot, cold = parameters.hot_for_requirements * worth.max(), parameters.cold_for_requirements * worth.min()
            cooling = Cooling(self._moves(parameters.requirement_share), float(hot), float(cold))
            draft = anneal(tables, draft, cooling, seed + 1, parameters)
        return self._cooled(parameters.hot, parameters.trial_share, draft, seed)

    def _cooled(self, heat: float, share: float, draft: Draft, seed: int) -> Draft:
        parameters, tables, good_visit = self._parameters, self.problem.tables, self.problem.good_visit
        cooling = Cooling(self._moves(share), heat * good_visit, parameters.cold * good_visit)
        draft = anneal(tables, draft, cooling, seed, parameters)
        quench = Cooling(self._moves(share * parameters.quench_share), _FROZEN, _FROZEN)
        return anneal(tables, draft, quench, seed + 2, parameters)

    def _time(self, draft: Draft) -> None:
        for route in range(len(draft.routes)):
            time_route(self.problem.tables, draft, route)

    def _rewards(self, draft: Draft) -> np.ndarray:
        counts = np.zeros(len(self.problem.tables.worth), np.int32)
        count_draft(self.problem.tables, draft, counts)
        return counts > 0

    def _requirements_met(self, draft: Draft) -> set[int]:
        first = self._network.day.run_count + len(self._goals.instance.lines)
        return set(np.flatnonzero(self._rewards(draft)[first : first + len(self._goals.requirements)]).tolist())

    def _without_idle_visits(self, draft: Draft) -> Draft:
        """Nobody is sent to a stop that earns nothing, unless the way leads through it."""
        worth = self.problem.tables.worth
        for route in range(len(draft.routes)):
            for position in reversed(range(draft.routes[route]["length"])):
                if position >= draft.routes[route]["length"]:
                    continue
                fewer = draft.copy()
                remove_visit(fewer, route, position)
                self._time(fewer)
                if worth[self._rewards(fewer)].sum() >= worth[self._rewards(draft)].sum():
                    draft = fewer
        return draft

    def _give_up_unmet_windows(self, draft: Draft) -> bool:
        """The search cannot know which bus a controller rides. Where it counted on that one for a requirement, those
        windows are closed and the draft is timed again. Returns whether any were."""
        goals = self._goals
        if not goals.requirements:
            return False
        stays = self.itinerary(draft).stays
        timed = [own for route in range(len(draft.routes)) for own in self._timed_route(draft, route).appointments]
        requirements, is_changed = list(goals.requirements), False
        for visit in (own for own in timed if own.node is not None):
            [stay] = [stay for stay in stays if stay.stop == visit.stop and stay.start <= visit.start < stay.end][:1]
            for index, requirement in enumerate(requirements):
                meeting = [stay] if visit.requirement == index else stays
                if any(index in own.requests for own in meeting):
                    continue
                own = requirement.windows.copy()
                unmet = np.isin(own, held(own[own["stop"] == visit.stop], visit.start, visit.end))
                if unmet.any():
                    own["end"][unmet] += 9 * DAY  # they stay in the list, so that every claim keeps its number
                    requirements[index], is_changed = replace(requirement, windows=own), True
        if is_changed:
            self._goals = replace(goals, requirements=requirements)
            self.problem = build_problem(self._network, self._goals, self._shifts, self.layout, self._parameters)
            self._time(draft)
        return is_changed

    def _timed_route(self, draft: Draft, route: int) -> TimedRoute:
        tables, layout, state = self.problem.tables, self.layout, draft.routes[route]
        seconds, delay, shift = layout.clock.seconds, int(state["delay"]) * MINUTE, self._shifts[route]
        shift = replace(
            shift,
            start=shift.start + delay,
            end=shift.end + delay,
            window=0,
            break_starts=(shift.break_starts[0] + delay, shift.break_starts[1] + delay),
        )
        appointments = []
        for visit in draft.route(route):
            claim = None if visit["claim"] == NONE else tables.claims[visit["claim"]]
            appointments.append(
                Appointment(
                    stop=layout.places[visit["stop"]],
                    start=seconds(visit["start"]),
                    end=seconds(visit["leave"]),
                    node=layout.nodes[visit["stop"]],
                    longest=MINUTE * int(tables.longest_stay if claim is None else claim["longest_stay"]),
                    requirement=None if claim is None else int(claim["requirement"]),
                )
            )
        if appointments and state["break_start"] != NONE:
            stop, start = layout.places[state["break_stop"]] if state["break_stop"] else None, state["break_start"]
            end = start + tables.shifts[route]["break_minutes"]
            appointments.append(Appointment(stop, seconds(start), seconds(end)))
        back = min(seconds(state["back"]), shift.end - tables.reserve * MINUTE)
        return TimedRoute(shift, sorted(appointments, key=lambda own: own.start), back)
