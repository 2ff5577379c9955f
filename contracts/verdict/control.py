"""The control that the agency really has: its hours, and how often each line and time of day is watched."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

from django.db.models import Min

from agency.lib.clock import HOUR
from agency.models import Line, Visit, WeeklyShift
from agency.network.feeds import today
from agency.staff.roster import Hours
from contracts.game import Assumptions, PaperGame
from contracts.game.parameters import LARGEST
from contracts.game.reply import Group, hiding_pays

if TYPE_CHECKING:
    from routing.coverage.grid import Gap, Grid, Tally

RECENT_DAYS = 28
DAYS_TO_TELL_LINES_APART = 14  # in fewer, most lines and hours have not had their turn yet
_WEEK = 7


class Basis(StrEnum):
    """Where the shares of runs watched come from."""

    VISITS = "visits"  # that controllers made
    PLANS = "plans"  # that were published, while no controller has reported on a visit
    ROSTER = "roster"  # its hours on the contract's curve, while there has been no recent visit


class Cell(NamedTuple):
    """The runs of one line that start in one band of the day. Numbers are of runs on an average day."""

    line: Line | None  # None, with no hour, for all lines while there is no timetable
    hour: int | None  # at which the band begins
    in_reach: Group
    out_of_reach: float  # on the road only while no shift can be, and so never watched

    @property
    def runs(self) -> float:
        return self.in_reach.runs + self.out_of_reach

    @property
    def watched(self) -> float:
        return self.in_reach.runs * self.in_reach.watched

    def exposed(self, share_needed: float) -> float:
        """The runs on which hiding pays."""
        return self.runs if hiding_pays(self.in_reach.watched, share_needed) else self.out_of_reach


@dataclass(frozen=True)
class Control:
    basis: Basis
    hours: float  # of the roster, on an average day of the week
    cells: Sequence[Cell]
    days: int = 0  # on which the shares were measured
    planned_share: float | None = None  # with the visits that nobody has reported on
    gaps: Sequence["Gap"] = ()
    is_proposed: bool = False

    @cached_property
    def groups(self) -> list[Group]:
        return [*(cell.in_reach for cell in self.cells), Group(self.out_of_reach, 0)]

    @cached_property
    def runs(self) -> float:
        return sum(cell.runs for cell in self.cells)

    @cached_property
    def out_of_reach(self) -> float:
        return sum(cell.out_of_reach for cell in self.cells)

    @cached_property
    def share(self) -> float:
        """Of all runs, those watched."""
        return sum(cell.watched for cell in self.cells) / self.runs

    @property
    def has_timetable(self) -> bool:
        return self.cells[0].line is not None

    @property
    def tells_lines_apart(self) -> bool:
        return self.days >= DAYS_TO_TELL_LINES_APART

    @property
    def rests_on_curve(self) -> bool:
        return self.is_proposed or self.basis is Basis.ROSTER

    def raised_to(self, share_needed: float, assumptions: Assumptions) -> Self:
        """With every line and hour watched at least so often, and none less often than now.

        The added hours are those of the contract's curve. They are a least figure, since no plan spreads its visits
        exactly where they lack.
        """
        if not any(cell.exposed(share_needed) for cell in self.cells):
            return self

        def raised(cell: Cell) -> Cell:
            watched = cell.in_reach.runs * max(cell.in_reach.watched, share_needed) + cell.out_of_reach * share_needed
            return Cell(cell.line, cell.hour, Group(cell.runs, watched / cell.runs), 0)

        proposed = replace(self, cells=[raised(cell) for cell in self.cells], gaps=(), is_proposed=True)
        after, before = (_hours_for(control.share, assumptions) for control in (proposed, self))
        return replace(proposed, hours=self.hours + after - before)


def present_control(assumptions: Assumptions) -> Control:
    """From the last four weeks, or from the first visit if that is later. Without visits, from the roster."""
    from routing.coverage.grid import runs_grid

    now, hours = today(), _rostered_hours()
    last, earliest = now - datetime.timedelta(days=1), now - datetime.timedelta(days=RECENT_DAYS)
    visits = Visit.objects.not_withdrawn()
    recent = visits.filter(date__range=(earliest, last))
    if recent.exists():
        grid = runs_grid(max(earliest, visits.aggregate(first=Min("date"))["first"]), last)
        if grid.rows:
            reported = recent.filter(origin=Visit.Origin.PLAN).exclude(status=Visit.Status.PLANNED).exists()
            has_plans = recent.filter(status=Visit.Status.PLANNED).exists()
            return _measured(grid, Basis.PLANS if has_plans and not reported else Basis.VISITS, sum(hours) / _WEEK)
    return _rostered(runs_grid(now, now + datetime.timedelta(days=_WEEK - 1)), hours, assumptions)


def _rostered_hours() -> list[float]:
    """Of each weekday on which anybody works."""
    hours: dict[int, float] = defaultdict(float)
    for shift in WeeklyShift.objects.filter(controller__active=True):
        hours[shift.weekday] += Hours.of(shift).seconds / HOUR
    return list(hours.values())


def _measured(grid: "Grid", basis: Basis, hours: float) -> Control:
    days = (grid.last - grid.first).days + 1

    def cell(line: Line, hour: int, own: "Tally") -> Cell:
        like = own if days >= DAYS_TO_TELL_LINES_APART else grid.bands[hour]
        watched = like.made if basis is Basis.VISITS else like.watched
        if watched > like.scheduled - like.out_of_reach:  # by one-off shifts, or under an earlier roster
            return Cell(line, hour, Group(own.scheduled / days, watched / like.scheduled), 0)
        share = watched and watched / (like.scheduled - like.out_of_reach)
        return Cell(line, hour, Group((own.scheduled - own.out_of_reach) / days, share), own.out_of_reach / days)

    cells = [cell(row.line, hour, tally) for row in grid.rows for hour, tally in row.bands.items()]
    return Control(basis, hours, cells, days, grid.total.share, grid.gaps)


def _rostered(grid: "Grid", hours: Sequence[float], assumptions: Assumptions) -> Control:
    """What the curve gives for each day's hours, spread evenly over the runs that a shift can reach."""
    game, a_day = PaperGame(assumptions.parameters()), sum(hours) / _WEEK
    share = sum(game.checked(assumptions.budget_of(own)) for own in hours) / _WEEK
    if not grid.rows:
        worked, runs = len(hours) / _WEEK, assumptions.services_per_day
        in_reach = Group(runs * worked, min(1.0, share / worked) if worked else 0)
        return Control(Basis.ROSTER, a_day, [Cell(None, None, in_reach, runs * (1 - worked))])
    reached = 1 - grid.total.out_of_reach / grid.total.scheduled
    watched = min(1.0, share / reached) if reached else 0
    cells = [
        Cell(row.line, hour, Group((own.scheduled - own.out_of_reach) / _WEEK, watched), own.out_of_reach / _WEEK)
        for row in grid.rows
        for hour, own in row.bands.items()
    ]
    return Control(Basis.ROSTER, a_day, cells, gaps=grid.gaps)


def _hours_for(share: float, assumptions: Assumptions) -> float:
    return assumptions.hours_of(min(LARGEST, PaperGame(assumptions.parameters()).budget_for(share)))
