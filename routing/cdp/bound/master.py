"""The linear program that mixes the paths found so far, and so sets the prices."""

from collections.abc import Iterable
from dataclasses import dataclass
from time import monotonic

import numpy as np
from ortools.linear_solver import pywraplp

from routing.cdp.bound.columns import Columns
from routing.cdp.bound.parts import Parts
from routing.cdp.bound.pricing import check_clock
from routing.cdp.bound.rows import Decisions
from routing.cdp.options import Path


@dataclass(frozen=True)
class Mix:
    """A fractional solution. Its value is no bound, as better paths may be missing."""

    value: float
    prices: np.ndarray
    shift_prices: np.ndarray
    """What a path must be worth to improve the mix, for each length of shift."""
    paths: dict[Path, float]
    flow: np.ndarray
    """How much each option is used."""
    line_levels: np.ndarray


class Master:
    """It only grows, so that each solve starts where the last ended. To shed paths and rows, make a new one."""

    def __init__(self, parts: Parts, cliques: Iterable[int], penalty: float) -> None:
        options, ticks, rows = parts.options, parts.ticks, parts.rows
        self._parts, self._options, self._rows = parts, options, rows
        self._unit = max(1, options.prize.max(), options.line_prize.max(initial=0)) / 100
        self._penalty = penalty
        self._solver = solver = pywraplp.Solver.CreateSolver("CLP")
        self._settings = pywraplp.MPSolverParameters()
        self._settings.SetIntegerParam(self._settings.PRESOLVE, self._settings.PRESOLVE_OFF)
        self._objective = solver.Objective()
        self._objective.SetMaximization()
        self.columns = Columns(parts, [])
        self._known: set[Path] = set()
        self._shares: list[pywraplp.Variable] = []
        # Row k holds the paths that need the k-th length of shift, or a longer one.
        self._shifts = [solver.Constraint(-np.inf, float(count)) for count in ticks.counts[::-1].cumsum()[::-1]]
        self.constraints = {line: solver.Constraint(-np.inf, 0) for line in range(rows.line_count)}
        self._levels = [
            self._variable(prize / self._unit, {line: 1}, 1) for line, prize in enumerate(options.line_prize)
        ]
        self._cliques_of: list[list[int]] = [[] for _option in range(len(options))]
        self._excuses: dict[int, pywraplp.Variable] = {}
        self._decisions: Decisions = {}
        self._is_open = np.ones(len(options), dtype=np.bool_)
        self._is_free = np.zeros(0, dtype=np.bool_)
        self._is_tighter = False
        self.add_cliques(cliques)
        self.add_paths([()])  # staying in the office; CLP crashes on a matrix without entries

    def _variable(self, prize: float, entries: dict[int, float], most: float = np.inf) -> pywraplp.Variable:
        variable = self._solver.NumVar(0, most, "")
        self._objective.SetCoefficient(variable, float(prize))
        for row, entry in entries.items():
            self.constraints[row].SetCoefficient(variable, entry)
        return variable

    def add_paths(self, paths: Iterable[Path]) -> int:
        """Returns how many were new."""
        new = [path for path in dict.fromkeys(paths) if path not in self._known]
        self._known.update(new)
        columns = Columns(self._parts, new)
        prizes = self._options.prize[columns.steps].sum(axis=1) / self._unit
        for path, prize, paid, shift in zip(new, prizes, columns.paid, columns.shift, strict=True):
            entries = {line: -float(paid[line]) for line in np.flatnonzero(paid).tolist()}
            for option in path:
                for row in self._cliques_of[option]:
                    entries[row] = entries.get(row, 0) + 1
            self._shares.append(self._variable(prize, entries))
            for constraint in self._shifts[: shift + 1]:
                constraint.SetCoefficient(self._shares[-1], 1)
        self.columns.extend(columns)
        return len(new)

    def improving(self, paths: list[Path], mix: Mix) -> list[Path]:
        gains = self._gains(Columns(self._parts, paths), mix)
        return [path for path, gain in zip(paths, gains, strict=True) if gain > 1e-6 * self._unit]

    def trimmed(self, mix: Mix, count: int) -> "Master":
        """A master with the paths that come closest to being used, and the cliques that are nearly full."""
        gains = np.where(self.columns.is_allowed, self._gains(self.columns, mix), -np.inf)
        closest = [self.columns.paths[i] for i in np.argsort(-gains)[: count + len(mix.paths)] if gains[i] > -np.inf]
        rows = self._rows
        full = [row for row in self.constraints if row >= rows.line_count and mix.flow[rows.members(row)].sum() > 0.8]
        master = Master(self._parts, full, self._penalty)
        master.add_paths(closest)
        master.decide(self._decisions, self._is_open)
        return master

    def _gains(self, columns: Columns, mix: Mix) -> np.ndarray:
        net_prize = self._options.prize - self._rows.charges(mix.prices)
        return columns.values(net_prize, mix.prices[: self._rows.line_count]) - mix.shift_prices[columns.shift]

    def follow_memory(self) -> None:
        """Retire the paths that a longer memory forbids, and enter anew those that it pays less."""
        columns = self.columns
        is_allowed, paid = self._parts.memory.follow(columns.steps)
        stale = np.flatnonzero(columns.is_allowed & (~is_allowed | (paid != columns.paid).any(axis=1)))
        columns.is_allowed[stale] = False
        again = [columns.paths[column] for column in stale if is_allowed[column]]
        self._known.difference_update(again)
        self.add_paths(again)

    def add_cliques(self, rows: Iterable[int]) -> None:
        for row in sorted(set(rows) - self.constraints.keys()):
            self._is_tighter = True
            self.constraints[row] = constraint = self._solver.Constraint(-np.inf, 1)
            members = np.zeros(len(self._options), dtype=np.bool_)
            members[self._rows.members(row)] = True
            for option in self._rows.members(row).tolist():
                self._cliques_of[option].append(row)
            uses = members[self.columns.steps].sum(axis=1)
            for column in np.flatnonzero(uses).tolist():
                constraint.SetCoefficient(self._shares[column], float(uses[column]))

    def decide(self, decisions: Decisions, is_open: np.ndarray) -> None:
        """A row that must be 1 can be excused at a penalty, so that there always is a mix."""
        self.add_cliques(decisions)
        self._is_tighter = True
        for row in {*self._decisions, *decisions}:
            level, is_line = decisions.get(row), row < self._rows.line_count
            if is_line:
                self._levels[row].SetBounds(level or 0, 1 if level is None else level)
            else:
                self.constraints[row].SetBounds(level or -np.inf, 1 if level is None else level)
            if level and row not in self._excuses:
                self._excuses[row] = self._variable(-self._penalty / self._unit, {row: -1 if is_line else 1})
        self._decisions, self._is_open = decisions, is_open

    def _free_usable_paths(self) -> None:
        usable = self.columns.usable(self._is_open)
        was_free = np.pad(self._is_free, (0, len(usable) - len(self._is_free)), constant_values=True)
        for column in np.flatnonzero(usable != was_free).tolist():
            self._shares[column].SetUb(np.inf if usable[column] else 0)
            self._is_tighter = True
        self._is_free = usable

    def solve(self, deadline: float) -> Mix:
        check_clock(deadline)
        self._free_usable_paths()
        settings = self._settings
        settings.SetIntegerParam(settings.LP_ALGORITHM, settings.DUAL if self._is_tighter else settings.PRIMAL)
        self._is_tighter = False
        self._solver.SetTimeLimit(int(1000 * min(deadline - monotonic(), 1e6)) + 1)
        if (status := self._solver.Solve(settings)) != pywraplp.Solver.OPTIMAL:
            check_clock(deadline - 0.05)
            raise RuntimeError(f"The linear program ended with status {status}.")
        prices = np.zeros(len(self._rows))
        prices[list(self.constraints)] = [row.dual_value() * self._unit for row in self.constraints.values()]
        prices[: self._rows.line_count] = prices[: self._rows.line_count].clip(0)
        shares = np.array([share.solution_value() for share in self._shares])
        used = np.flatnonzero(shares > 1e-7)
        steps = self.columns.steps[used]
        flow = np.bincount(steps.ravel(), np.repeat(shares[used], steps.shape[1]), len(self._options))
        flow[0] = 0
        return Mix(
            value=self._objective.Value() * self._unit,
            prices=prices,
            shift_prices=np.cumsum([row.dual_value() * self._unit for row in self._shifts]),
            paths={self.columns.paths[column]: shares[column] for column in used},
            flow=flow,
            line_levels=np.array([level.solution_value() for level in self._levels]),
        )
