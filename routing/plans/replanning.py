"""Where a day stands: what has been done, and where and when each controller can go on."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from agency.lib.clock import MINUTE
from agency.models import Visit
from routing.models import Plan, Route
from routing.models.steps import Step, VisitStep
from routing.planner.inputs.day import Done
from routing.planner.inputs.duty import Duty

_ATTENDED = (Visit.Status.STARTED, Visit.Status.MADE)


@dataclass(frozen=True)
class RouteSoFar:
    shift: Duty
    steps: Sequence[Step] = ()  # those that stay as they are
    rest: Duty | None = None  # what is left to plan

    @property
    def visits(self) -> list[VisitStep]:
        return [step for step in self.steps if step["kind"] == "visit"]


@dataclass(frozen=True)
class DaySoFar:
    routes: Sequence[RouteSoFar]
    published: Plan | None = None
    resumes_at: int | None = None  # None when the whole shifts are planned
    rows: Mapping[int, Visit] | None = None  # the day's visits, when it resumes

    @classmethod
    def not_begun(cls, duties: Sequence[Duty], published: Plan | None = None) -> "DaySoFar":
        return cls([RouteSoFar(duty, rest=duty) for duty in duties], published)

    @property
    def duties(self) -> tuple[Duty, ...]:
        return tuple(route.rest for route in self.routes if route.rest)

    @property
    def reported(self) -> list[Visit]:
        return [row for row in (self.rows or {}).values() if row.status in (*_ATTENDED, Visit.Status.SKIPPED)]

    def row_of(self, step: VisitStep) -> Visit | None:
        return (self.rows or {}).get(step.get("visit", 0))

    def kept(self) -> list[VisitStep]:
        """The visits that stay and count: all but the skipped ones."""
        steps = (step for route in self.routes for step in route.visits)
        return [step for step in steps if not ((row := self.row_of(step)) and row.status == Visit.Status.SKIPPED)]

    def done(self) -> Done | None:
        if self.resumes_at is None:
            return None
        rows = [*filter(None, map(self.row_of, self.kept())), *self.reported]
        counted = [row for row in rows if row.status != Visit.Status.SKIPPED]
        return Done(
            stops=frozenset(row.stop.gtfs_id for row in counted),
            skipped=frozenset(row.stop.gtfs_id for row in rows if row.status == Visit.Status.SKIPPED),
            lines=frozenset(line.gtfs_id for row in counted for line in row.lines.all()),
            shifts=tuple((route.shift.start, route.shift.end) for route in self.routes),
        )


def day_so_far(date: datetime.date, duties: Sequence[Duty], *, now: int, notice: int, is_under_way: bool) -> DaySoFar:
    """What stays of the published plan, if a new one takes over `notice` seconds after the service-day time `now`.

    A day resumes if it `is_under_way` or has reported visits. Otherwise its whole shifts are planned.
    """
    published = Plan.objects.published().filter(date=date).first()
    pairs = _paired(list(published.routes.all()) if published else [], duties)
    visits = Visit.objects.filter(date=date)
    if not is_under_way and not visits.filter(status__in=[*_ATTENDED, Visit.Status.SKIPPED]).exists():
        return DaySoFar.not_begun([duty for _old, duty in pairs if duty], published)
    rows = visits.select_related("stop").prefetch_related("lines").in_bulk()
    resumes_at = -(-(now + notice) // MINUTE) * MINUTE
    routes = (_route_so_far(old, duty, rows, now, resumes_at) for old, duty in pairs)
    return DaySoFar([route for route in routes if route.steps or route.rest], published, resumes_at, rows)


def shift_as_published(route: Route, duty: Duty) -> Duty:
    """A start that was drawn and published holds, so long as the roster's window allows it."""
    delay = route.shift_end - duty.end
    if not 0 <= delay <= duty.window:
        return duty
    return replace(duty, start=duty.start + delay, end=duty.end + delay, latest_start=None)


def _paired(routes: Sequence[Route], duties: Sequence[Duty]) -> list[tuple[Route | None, Duty | None]]:
    """Each published route with its controller's shift, then the new shifts. A stand-in goes by name."""
    left = list(duties)

    def is_theirs(route: Route, duty: Duty) -> bool:
        if route.controller_id is None or duty.controller_id is None:
            return route.controller_name == duty.controller
        return route.controller_id == duty.controller_id

    pairs: list[tuple[Route | None, Duty | None]] = []
    for route in routes:
        if duty := next((duty for duty in left if is_theirs(route, duty)), None):
            left.remove(duty)
        pairs.append((route, duty and shift_as_published(route, duty)))
    return [*pairs, *((None, duty) for duty in left)]


def _route_so_far(
    old: Route | None, duty: Duty | None, rows: Mapping[int, Visit], now: int, resumes_at: int
) -> RouteSoFar:
    if old is None:
        assert duty is not None
        return _from_the_office(duty, resumes_at)
    shift = Duty(old.controller_name, old.shift_start, old.shift_end, old.controller_id)
    if duty and old.shift_end <= duty.end <= resumes_at:
        return RouteSoFar(shift, old.steps)
    steps, free_at = _steps_taken(_steps_followed(old, rows), duty, rows, now, resumes_at)
    if duty is None:
        return RouteSoFar(shift, steps)
    if not steps:
        return _from_the_office(duty, resumes_at)

    last = steps[-1]
    origin = last["stop"]["id"] if last["kind"] == "visit" else last["target"]["id"]
    start = max(free_at, resumes_at, duty.start)
    shift = replace(shift, controller=duty.controller, end=max(duty.end, last["end"]))
    if duty.end <= resumes_at or (origin is None and duty.end <= start):
        return RouteSoFar(shift, steps)
    if last["kind"] == "visit" and start < last["end"]:  # it was ended early, or skipped
        steps[-1] = {**last, "end": start, "expected": [run for run in last["expected"] if run["time"] < start]}
    return RouteSoFar(shift, steps, replace(duty, start=start, latest_start=None, origin=origin))


def _steps_followed(route: Route, rows: Mapping[int, Visit]) -> Sequence[Step]:
    """The published steps, unless the controller, out of reach of a replan, last went to a visit that it withdrew."""
    own = [row for row in rows.values() if row.controller_id == route.controller_id and row.status in _ATTENDED]
    latest = max(own, key=lambda row: row.actual_start or row.start, default=None)
    if latest is None or route.controller_id is None or any(step.get("visit") == latest.pk for step in route.visits):
        return route.steps
    earlier = Route.objects.filter(plan__date=latest.date, controller_id=route.controller_id)
    withdrawn = {row.pk for row in rows.values() if row.status == Visit.Status.WITHDRAWN}
    for steps in earlier.order_by("-plan__version").values_list("steps", flat=True):
        if latest.pk in (visits := [step.get("visit") for step in steps]):
            return [step for step in steps[: visits.index(latest.pk) + 1] if step.get("visit") not in withdrawn]
    return route.steps


def _from_the_office(duty: Duty, resumes_at: int) -> RouteSoFar:
    """A shift that has not begun moves as far as its window allows, and then loses the time that has gone."""
    delay = min(max(0, resumes_at - duty.start), duty.window)
    rest = replace(
        duty,
        start=max(duty.start, resumes_at),
        end=duty.end + delay,
        latest_start=duty.latest_start if delay < duty.window else None,
    )
    return RouteSoFar(rest, rest=rest if rest.start < rest.end else None)


def _steps_taken(
    steps: Sequence[Step], duty: Duty | None, rows: Mapping[int, Visit], now: int, resumes_at: int
) -> tuple[list[Step], int]:
    """The steps that stay, and when the last of them is over.

    Reports are trusted as far as they go. From there the controller is taken to have followed the plan, as late as
    they were at their last report, since a paper sheet or a phone out of reach tells nothing until later.
    """
    reports = [rows.get(step.get("visit", 0)) if step["kind"] == "visit" else None for step in steps]
    attended = [(index, row) for index, row in enumerate(reports) if row and row.status in _ATTENDED]
    taken: list[Step] = []
    free_at = following = 0
    if attended:
        index, row = attended[-1]
        following, free_at = index + 1, _end_of(steps[index], row)
        taken = [
            step
            for step, report in zip(steps[:following], reports, strict=False)
            if report is None or report.status != Visit.Status.PLANNED or step["start"] < resumes_at
        ]
        if row.status == Visit.Status.STARTED:
            return taken, free_at
    if duty is None or following == len(steps):
        return taken, free_at

    delay = max(0, free_at - steps[following]["start"])
    until = now if delay else resumes_at  # someone who is late has missed the planned bus, and can wait for news
    for step, report in zip(steps[following:], reports[following:], strict=True):
        if step["start"] + delay >= until or step["start"] < duty.start or step["end"] > duty.end + duty.window:
            break
        taken.append(step)
        free_at = delay + (step["start"] if report and report.status == Visit.Status.SKIPPED else step["end"])
    return taken, free_at


def _end_of(step: Step, row: Visit) -> int:
    """When a visit that was begun is over. One under way gets its whole stay."""
    if row.status == Visit.Status.STARTED:
        return step["end"] + max(0, (row.actual_start or 0) - step["start"])
    return row.actual_end if row.actual_end and row.actual_end > step["start"] else step["end"]
