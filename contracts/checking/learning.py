"""Learn the delays, the record's accuracy, and the shares hidden and overlooked, from the visits themselves.

Each round weighs every visit under the present beliefs, and then moves the beliefs to what best explains the visits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, expit

from agency.lib.clock import MINUTE
from agency.lib.progress import Progress, silent
from contracts.checking import delays
from contracts.checking.delays import Circumstances, Mixture
from contracts.checking.scenes import WatchedDay
from contracts.checking.traces import Trace
from contracts.checking.watches import Due
from contracts.checking.weighing import Beliefs, Table, Weighing, combined

_ROUNDS, _ROUNDS_OVERALL, _STEPS, _SHARE_STEPS, _WIDTH = 9, 3, 4, 20, 8
_LEAST_OVERLOOKED = 0.0005  # no count is ever taken to be perfect
_CARELESS = 0.01  # a share overlooked that would matter
_LEAST_HIDDEN = 0.001
_DEFAULT_BUSES, _REMEMBERED_BUSES = 30, 500  # how much the defaults, and earlier months, weigh among the delays
_REMEMBERED_CHECKS = 3000  # of buses overlooked, and of vehicle numbers
_LIKE_THE_REST, _TERMINUS_LIKE_THE_REST = 20, 250  # runs that hold a group's share near the common one
_TRUSTED_ERROR, _TRUSTED_SHARE = 2 * MINUTE, 0.8  # a record teaches delays once it has proved this accurate
_RECORDED_WEIGHT = 0.5
_AWAITED = "awaited"  # runs that no report covers yet: what is missing there is not hidden
_GROUPS = (Trace.NO_RECORD, Trace.TRACED, Trace.UNTRACED, Trace.CANCELLED, _AWAITED)


class Count(NamedTuple):
    some: float
    of: float

    @property
    def share(self) -> float:
        return self.some / self.of

    @property
    def highest_share(self) -> float:
        """The true share is below this 19 times in 20."""
        return float(betaincinv(self.some + 1, self.of - self.some, 0.95))

    def plus(self, some: float, of: float) -> "Count":
        return Count(self.some + some, self.of + of)

    def at_most(self, of: float) -> "Count":
        return Count(self.share * of, of) if self.of > of else self


_USUALLY_HIDDEN, _USUALLY_OVERLOOKED, _USUALLY_MISREAD = Count(2, 80), Count(0.1, 100), Count(2, 20)
_USUALLY_COUNTED = Count(5, 200)  # the same share hidden, held more firmly, since a count of buses is noisy
_USUAL_DELAYS = tuple((delays.USUAL_DELAYS * _DEFAULT_BUSES).tolist())
_USUAL_ERRORS = tuple((delays.USUAL_ERRORS * _DEFAULT_BUSES).tolist())


@dataclass(frozen=True)
class Lessons:
    """What one month hands to the next, as numbers of buses. The defaults are those of a new site."""

    delays: Sequence[float] = _USUAL_DELAYS
    errors: Sequence[float] = _USUAL_ERRORS
    overlooked: Count = _USUALLY_OVERLOOKED
    wrong_vehicle: Count = _USUALLY_MISREAD


@dataclass(frozen=True)
class Learnt:
    beliefs: Beliefs
    delays: Mixture
    errors: Mixture
    hidden: dict[str, float]  # by kind of trace, where there were such runs
    overlooked: Count  # of the buses that another visit shows to have run
    timed_buses: int  # that taught the delays
    claims_tested: int
    lessons: Lessons


def learn(table: Table, days: Sequence[WatchedDay], lessons: Lessons, progress: Progress = silent) -> Learnt:
    learner = _Learner(table, days, lessons)
    elsewhere = np.ones(len(table.dues))
    for done in range(_ROUNDS if table.dues else 0):
        progress(done / _ROUNDS, "")
        weighing = Weighing(table, learner.beliefs(), elsewhere, _WIDTH)
        learner.fit_curves(weighing, in_detail=done >= _ROUNDS_OVERALL)
        learner.fit_vehicles(weighing)
        # Until the curves are roughly right, late buses would pass for hidden ones.
        if done >= _ROUNDS_OVERALL - 1:
            learner.fit_shares(weighing)
        elsewhere = np.sqrt(elsewhere * weighing.from_other_visits()) if done else weighing.from_other_visits()
    return learner.result()


class _Learner:
    def __init__(self, table: Table, days: Sequence[WatchedDay], lessons: Lessons) -> None:
        self.table, self.lessons, dues = table, lessons, table.dues
        self.claims = np.flatnonzero(table.is_claimed)
        recorded = [row for day in days for row in day.recorded_delays]
        self.delays = Mixture(np.array(lessons.delays), [*map(_of_timetable, dues), *(row for row, _ in recorded)])
        self.errors = Mixture(np.array(lessons.errors), [_of_record(dues[due]) for due in self.claims])
        seconds = np.array([delay for _, delay in recorded])
        self.recorded = delays.density(seconds, np.zeros_like(seconds), np.full_like(seconds, 15))

        self.is_last = np.array([due.is_last for due in dues], dtype=np.intp)
        self.is_exact = np.array([not due.headway for due in dues], dtype=bool)
        self.due_time = np.array([due.time for due in dues])
        self.teaches = table.is_counted & (table.by_due(table.is_untimed.astype(float)) == 0)
        self.run_group = np.zeros(table.run_count, dtype=np.intp)
        self.run_group[table.run_of] = [_group(due) for due in dues]
        self.hidden = np.full(len(_GROUPS), _USUALLY_HIDDEN.share)
        self.tested = np.zeros(len(_GROUPS))
        self.overlooked = np.full(2, max(lessons.overlooked.share, _LEAST_OVERLOOKED))  # on the way, and at the end
        self.wrong_vehicle = lessons.wrong_vehicle
        self.cross_checked = self.telling_checks = self.timed_buses = self.claims_tested = 0.0

    def beliefs(self) -> Beliefs:
        shares = self.delays.shares_by_the_others()[: len(self.table.dues)]
        shares[self.claims] = self.errors.shares_by_the_others()
        hidden = self.hidden[self.run_group[self.table.run_of]]
        return Beliefs(shares, hidden, self.overlooked[self.is_last], self.wrong_vehicle.share)

    def fit_curves(self, weighing: Weighing, *, in_detail: bool) -> None:
        table, claims, likelihood = self.table, self.claims, weighing.by_curve()
        weight, odds = self.teaches.astype(float), weighing.odds.copy()
        self.claims_tested = float(weighing.seen_chance[claims] @ weight[claims])
        tested = round(self.claims_tested) if in_detail else 0
        for _step in range(_STEPS):
            self.errors.fit(likelihood[claims], odds[claims], weight[claims], buses=tested)

        # The record says which bus a run was, and the controller's own time then gives its delay.
        sure = np.flatnonzero((weighing.pair_chance > 0.5) & table.is_claimed[table.due_of])
        known = table.due_of[sure]
        late = table.pair_time[sure] - self.due_time[known]
        likelihood[known], odds[known] = delays.density(late, np.zeros_like(late), np.full_like(late, 15)), 0
        weight[claims] = 0
        weight[known] = (self.teaches & self.is_exact)[known]

        is_trusted = self.claims_tested > _DEFAULT_BUSES or sum(self.lessons.errors) > 2 * _DEFAULT_BUSES
        is_trusted &= delays.share_within(self.errors.average, _TRUSTED_ERROR) >= _TRUSTED_SHARE
        of_record = np.full(len(self.recorded), _RECORDED_WEIGHT * is_trusted)
        self.timed_buses = float(weighing.seen_chance @ weight + np.count_nonzero(of_record))
        rows = np.vstack([likelihood, self.recorded]), np.append(odds, of_record * 0), np.append(weight, of_record)
        for _step in range(_STEPS):
            self.delays.fit(*rows, buses=round(self.timed_buses) if in_detail else 0)

    def fit_vehicles(self, weighing: Weighing) -> None:
        agree, chance = self.table.vehicles_agree, weighing.pair_chance
        self.wrong_vehicle = self.lessons.wrong_vehicle.plus(float(chance @ (agree < 0)), float(chance @ (agree != 0)))

    def fit_shares(self, weighing: Weighing) -> None:
        """Hiding and overlooking look alike at one visit. Only the runs that pass two tell them apart."""
        table, inside, groups = self.table, weighing.inside, len(_GROUPS)
        is_tested = table.by_run(inside * table.is_fair) > 0.01
        seen_elsewhere = (table.by_run(weighing.seen_chance)[table.run_of] - weighing.seen_chance).clip(0, 1)
        is_check = table.is_counted * seen_elsewhere
        noticed = 1 - weighing.beliefs.overlooked
        outside, paired = weighing.unseen - inside * (1 - noticed), weighing.seen / noticed
        self.tested = np.bincount(self.run_group, is_tested, groups).astype(float)
        for _step in range(_SHARE_STEPS):
            overlooked = self.overlooked[self.is_last]
            ran = outside + overlooked * inside + (1 - overlooked) * paired
            prior = self.hidden[self.run_group]
            hidden = expit(np.log(prior / (1 - prior)) + combined(table, -np.log(ran)))
            found = np.bincount(self.run_group, hidden * is_tested, groups)
            common = _USUALLY_HIDDEN.plus(found[:-1].sum(), self.tested[:-1].sum()).share
            self.hidden = (found + _LIKE_THE_REST * common) / (self.tested + _LIKE_THE_REST)

            scale = is_check * (1 - hidden[table.run_of]) / ran
            missed = np.bincount(self.is_last, scale * overlooked * inside, 2)
            passed = missed + np.bincount(self.is_last, scale * (1 - overlooked) * paired, 2)
            on_the_way = self.lessons.overlooked.plus(missed.sum(), passed.sum()).share
            at_the_end = Count(on_the_way * _TERMINUS_LIKE_THE_REST, _TERMINUS_LIKE_THE_REST).plus(missed[1], passed[1])
            self.overlooked = np.array([on_the_way, max(on_the_way, at_the_end.share)]).clip(_LEAST_OVERLOOKED)
        if self.tested[0]:
            self.hidden[0] = self._hidden_by_counting(weighing)
        self.cross_checked = float(inside @ is_check)
        # Where a missing bus may as well have been late, a check says little of overlooking.
        self.telling_checks = float(inside * _CARELESS / (_CARELESS + 1 - inside) @ is_check)

    def _hidden_by_counting(self, weighing: Weighing) -> float:
        """Without a record, pairings understate hiding: real buses keep their order better than chance would.

        Counts of buses do not. Each visit weighs the more, the fewer of its runs might have passed just outside it.
        """
        table, before = self.table, max(self.hidden[0], _USUALLY_HIDDEN.share)
        counts = table.is_fair & (self.run_group[table.run_of] == 0)
        expected = weighing.inside * (1 - self.overlooked[self.is_last]) * counts
        due, seen = table.by_scene(expected), table.by_scene(weighing.seen_chance * counts)
        weight = before * due / (table.by_scene(expected * (1 - expected * (1 - before))) + 1e-9)
        return max(_USUALLY_COUNTED.plus(float(weight @ (due - seen)), float(weight @ due)).share, _LEAST_HIDDEN)

    def result(self) -> Learnt:
        counts = (self.lessons.overlooked.of + checks for checks in (self.cross_checked, self.telling_checks))
        overlooked, measured = (Count(float(self.overlooked[0]) * checks, checks) for checks in counts)
        lessons = Lessons(
            delays=_remembered(self.delays, self.lessons.delays, self.timed_buses),
            errors=_remembered(self.errors, self.lessons.errors, self.claims_tested),
            overlooked=measured.at_most(_REMEMBERED_CHECKS),
            wrong_vehicle=self.wrong_vehicle.at_most(_REMEMBERED_BUSES),
        )
        hidden = {str(group): float(self.hidden[at]) for at, group in enumerate(_GROUPS[:-1]) if self.tested[at]}
        buses, claims = round(self.timed_buses), round(self.claims_tested)
        return Learnt(self.beliefs(), self.delays, self.errors, hidden, overlooked, buses, claims, lessons)


def _remembered(mixture: Mixture, before: Sequence[float], buses: float) -> list[float]:
    return list((mixture.average * min(sum(before) + buses, _REMEMBERED_BUSES)).tolist())


def _group(due: Due) -> int:
    """A record that only repeats the timetable is no trace."""
    return _GROUPS.index(_AWAITED if due.awaits_report else Trace.UNTRACED if due.trace is Trace.COPIED else due.trace)


def _of_timetable(due: Due) -> Circumstances:
    run = due.run
    return delays.of_timetable(
        due.line_key, run.direction, due.stop_id, run.key.date, due.time, due.elapsed, is_last=due.is_last
    )


def _of_record(due: Due) -> Circumstances:
    delay = due.expected - due.time
    return delays.of_record(due.line_key, due.stop_id, due.elapsed, due.claim_gap, delay, is_last=due.is_last)
