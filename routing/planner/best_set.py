"""The best set of requests that the shifts can hold: an orienteering problem with time windows, for CP-SAT.

The shifts lie one after another on one time axis, so that a single circuit runs through them all and the model does
not grow with their number. A journey between two stops takes its mean time, so the caller retimes the answer.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, permutations

import numpy as np
from ortools.sat.python import cp_model

from routing.journeys import Shift
from routing.journeys.drafts import GRACE
from routing.planner.errands import Round, Streets, Way

_WORKERS = 8  # fewer leave out the neighbourhood searches, which matter most here


def best_rounds(streets: Streets, ways: Sequence[Way], hint: Sequence[Round], seconds: float) -> list[Round]:
    """One round for each shift. `ways` includes those of `hint`, which must fit and is the answer if time runs out."""
    model = _Model(streets, ways, hint)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = _WORKERS
    solver.parameters.cp_model_probing_level = 0  # probing thousands of arcs would take the whole limit
    solver.parameters.symmetry_level = 0
    found = solver.solve(model.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return model.rounds(solver) if found else list(hint)


class _Model:
    """A node of the circuit is a stop of the timetable, or `~k` for the start of shift k."""

    def __init__(self, streets: Streets, ways: Sequence[Way], hint: Sequence[Round]) -> None:
        self.model, self._streets = cp_model.CpModel(), streets
        self._span = 1 + max(max(shift.start, shift.end) for shift in streets.shifts)
        self._offsets = [self._span * number for number in range(len(streets.shifts))]
        self._stops = sorted({way.stop for way in ways})
        horizon = self._span * len(streets.shifts)
        self._arrive = {stop: self.model.new_int_var(0, horizon, "") for stop in self._stops}
        self._leave = {stop: self.model.new_int_var(0, horizon, "") for stop in self._stops}
        self._arcs = {(stop, stop): self.model.new_bool_var("") for stop in self._stops}  # passed over
        self._used = {way: self.model.new_bool_var("") for way in ways}
        self._due: dict[Way, cp_model.IntVar] = {}

        self._add_requests()
        for number, shift in enumerate(streets.shifts):
            self._add_shift(number, shift)
        self._add_journeys(self._add_hint_times(hint))
        self._hint_circuit(hint)
        index = {node: position for position, node in enumerate({node for arc in self._arcs for node in arc})}
        self.model.add_circuit([(index[tail], index[head], taken) for (tail, head), taken in self._arcs.items()])
        self.model.maximize(sum(way.weight * used for way, used in self._used.items()))

    def rounds(self, solver: cp_model.CpSolver) -> list[Round]:
        following = {tail: head for (tail, head), taken in self._arcs.items() if solver.value(taken)}
        used = [way for way, is_used in self._used.items() if solver.value(is_used)]
        rounds = []
        for number in range(len(self._offsets)):
            errands, node = [], following[~number]
            while node >= 0:
                errands.append(tuple(way for way in used if way.stop == node))
                node = following[node]
            rounds.append(tuple(errands))
        return rounds

    def _add_requests(self) -> None:
        by_request, by_stop = defaultdict(list), defaultdict(list)
        for way, used in self._used.items():
            by_request[way.request].append(used)
            by_stop[way.stop].append(used)
            arrive, leave = self._arrive[way.stop], self._leave[way.stop]
            moments = [offset + minute for offset in self._offsets for minute in way.due]
            due = self._due[way] = self.model.new_int_var_from_domain(cp_model.Domain.from_values(moments), "")
            for rule in (leave >= arrive + way.minutes, arrive <= due, due + GRACE <= leave):
                self.model.add(rule).only_enforce_if(used)
        for own in by_request.values():
            self.model.add_at_most_one(own)
        for stop, own in by_stop.items():
            self.model.add_max_equality(1 - self._arcs[stop, stop], own)

    def _add_shift(self, number: int, shift: Shift) -> None:
        """The first and the last journey are exact, since one end of each is fixed in time."""
        start, end, offset = ~number, ~((number + 1) % len(self._offsets)), self._offsets[number]
        self._arcs[start, end] = self.model.new_bool_var("")
        minutes = np.arange(shift.start, shift.end + 1)
        for stop in self._stops if len(minutes) else ():
            earliest = shift.start + int(self._streets.legs(shift.origin, stop)[shift.start])
            in_time = minutes[minutes + self._streets.legs(stop, None)[minutes] <= shift.end]
            if len(in_time) and earliest < shift.end:
                self._add_arc(start, stop, self._arrive[stop] >= offset + earliest)
                self._add_arc(stop, end, self._leave[stop] <= offset + int(in_time[-1]))

    def _add_journeys(self, known: dict[tuple[int, int], int]) -> None:
        for tail, head in permutations(self._stops, 2):
            legs = self._streets.legs(tail, head)[: self._span]
            if len(possible := legs[legs < self._span]):
                minutes = min(round(float(possible.mean())), known.get((tail, head), self._span))
                self._add_arc(tail, head, self._arrive[head] >= self._leave[tail] + minutes)

    def _add_arc(self, tail: int, head: int, timing: cp_model.BoundedLinearExpression | bool) -> None:
        self._arcs[tail, head] = self.model.new_bool_var("")
        self.model.add(timing).only_enforce_if(self._arcs[tail, head])

    def _add_hint_times(self, hint: Sequence[Round]) -> dict[tuple[int, int], int]:
        """Returns the minutes of the hint's journeys. They stand where they beat the mean, so that the hint fits."""
        known: dict[tuple[int, int], int] = {}
        times = dict.fromkeys(self._stops, (0, 0))
        due = {way: way.due[0] for way in self._due}  # a hint with gaps may not be completed in time
        for shift, offset, errands in zip(self._streets.shifts, self._offsets, hint, strict=True):
            timed = self._streets.time(shift, errands)
            assert timed is not None
            for errand, (arrive, leave) in zip(errands, timed.visits, strict=True):
                times[errand[0].stop] = offset + arrive, offset + leave
                due |= {way: offset + way.due[bisect_left(way.due, arrive)] for way in errand}
            stops = [errand[0].stop for errand in errands]
            known |= {(tail, head): times[head][0] - times[tail][1] for tail, head in pairwise(stops)}
        for stop, (arrive, leave) in times.items():
            self.model.add_hint(self._arrive[stop], arrive)
            self.model.add_hint(self._leave[stop], leave)
        for way, minute in due.items():
            self.model.add_hint(self._due[way], minute)
        return known

    def _hint_circuit(self, hint: Sequence[Round]) -> None:
        nodes = [node for number, errands in enumerate(hint) for node in (~number, *(way.stop for way, *_ in errands))]
        taken = {*pairwise([*nodes, nodes[0]]), *((stop, stop) for stop in self._stops if stop not in nodes)}
        for arc, is_taken in self._arcs.items():
            self.model.add_hint(is_taken, arc in taken)
        met = {way for errands in hint for errand in errands for way in errand}
        for way, used in self._used.items():
            self.model.add_hint(used, way in met)
