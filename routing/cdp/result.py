"""What solving returns, and the logbook that the methods write it in."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

from agency.lib.progress import Progress, silent
from routing.cdp.checker import faults
from routing.cdp.failures import Failures
from routing.cdp.instance import Instance
from routing.cdp.pool import Pool
from routing.cdp.solution import Solution

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Stage:
    """How long a stage took, and the best prize and bound known at its end."""

    name: str
    seconds: float
    prize: int
    bound: int | None


class Moment(NamedTuple):
    seconds: float
    prize: int
    bound: int | None


@dataclass(frozen=True)
class Result:
    solution: Solution
    stages: tuple[Stage, ...]
    trace: tuple[Moment, ...]
    """Each improvement of the prize or the bound, and the end."""
    failed_parts: tuple[str, ...] = ()
    """The stages that failed. The solution is valid without them."""


class Logbook:
    """What the stages of a method share: the clock, the best solution, the best bound, the pool and the failures."""

    def __init__(self, instance: Instance, seconds: float, seed: int, progress: Progress = silent) -> None:
        self.instance, self.seed = instance, seed
        self.best: Solution | None = None
        self.bound: int | None = None
        self.pool = Pool()
        self.failures = Failures()
        self._seconds, self._progress = seconds, progress
        self._began = time.monotonic()
        self._stages: list[Stage] = []
        self._trace: list[Moment] = []

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._seconds - self.elapsed)

    @property
    def is_proved(self) -> bool:
        return self.best is not None and self.best.prize == self.bound

    def report(self, message: str) -> None:
        self._progress(min(1.0, self.elapsed / self._seconds) if self._seconds else 1.0, message)

    def offer(self, solution: Solution) -> None:
        """Keep a solution unless a better one is known. An invalid one is a solver's bug, and is never kept."""
        before = self.best.prize if self.best else -1
        if solution.prize < before or solution == self.best:
            return
        if found := faults(self.instance, solution):
            raise RuntimeError(f"A solver made an invalid solution: {' '.join(found)}")
        self.best = solution
        if solution.prize > before:
            self._mark()

    def prove(self, bound: int) -> None:
        """Keep an upper bound for the whole instance, if it is the lowest so far."""
        if self.bound is None or bound < self.bound:
            self.bound = bound
            self._mark()

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        began = self.elapsed
        try:
            yield
        finally:
            self._stages.append(Stage(name, self.elapsed - began, self.best.prize if self.best else 0, self.bound))

    def result(self) -> Result:
        assert self.best is not None, "a method either offers a solution or raises"
        if self.bound is not None and self.bound < self.best.prize:
            self._withdraw_bounds()
        self._mark()
        solution = replace(self.best, bound=self.bound)
        return Result(solution, tuple(self._stages), tuple(self._trace), self.failures.parts)

    def _withdraw_bounds(self) -> None:
        """A bound below a valid solution is a solver's bug. The routes are still good, but nothing is proved."""
        logger.error("The bound %s is below the prize of a valid solution, so no bound is given.", self.bound)
        self.failures.add("bound")
        self.bound = None
        self._stages = [replace(stage, bound=None) for stage in self._stages]
        self._trace = [moment._replace(bound=None) for moment in self._trace]

    def _mark(self) -> None:
        self._trace.append(Moment(self.elapsed, self.best.prize if self.best else 0, self.bound))
