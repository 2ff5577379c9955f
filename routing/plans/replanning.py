"""Where a day stands: what has been done, and where and when each controller can go on."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from django.db.models import Q

from agency.lib.clock import MINUTE
from agency.models import Visit
from agency.models.visits import VisitQuerySet
from agency.network.identity import FeedIds, ids_of
from routing.models import Plan, Route
from routing.models.steps import Break, DueRun, Step, VisitStep, end_place
from routing.planner.inputs.day import Done
from routing.planner.inputs.duty import Duty
from routing.plans.load_checks import runs_watched_in
from routing.plans.tolerance import Tolerance, is_watched, tolerance_on

ATTENDED = (Visit.Status.STARTED, Visit.Status.MADE)


@dataclass(frozen=True)
class RouteSoFar:
    shift: Duty
    steps: Sequence[Step] = ()  # those that stay as they are
    rest: Duty | None = None  # what is left to plan
    breaks: Sequence[Break] = ()  # those that stay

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
        return [row for row in (self.rows or {}).values() if row.status in (*ATTENDED, Visit.Status.SKIPPED)]

    def row_of(self, step: VisitStep) -> Visit | None:
        return (self.rows or {}).get(step.get("visit", 0))

    def kept(self) -> list[VisitStep]:
        """The visits that stay and count: all but the skipped ones."""
        steps = (step for route in self.routes for step in route.visits)
        return [step for step in steps if not ((row := self.row_of(step)) and row.status == Visit.Status.SKIPPED)]

    def counted(self) -> list[Visit]:
        """The rows of the visits that stay or were reported, less the skipped ones."""
        rows = [*filter(None, map(self.row_of, self.kept())), *self.reported]
        return [row for row in rows if row.status != Visit.Status.SKIPPED]

    def done(self, date: datetime.date, ids: FeedIds) -> Done | None:
        """By the ids of the feed to be planned on, which need not be the published plan's."""
        if self.resumes_at is None:
            return None
        counted = self.counted()
        skipped = (row for row in self.reported if row.status == Visit.Status.SKIPPED)
        stays = Q(pk__in=[row.pk for row in counted]) | ~Q(origin=Visit.Origin.PLAN)
        watched = runs_watched_in(Visit.objects.filter(stays, date=date), ids, tolerance_on(date))
        return Done(
            stops=frozenset(filter(None, (ids.stop_id.get(row.stop_id) for row in counted))),
            skipped=frozenset(filter(None, (ids.stop_id.get(row.stop_id) for row in skipped))),
            lines=frozenset(filter(None, (ids.line_id.get(line.pk) for row in counted for line in row.lines.all()))),
            shifts=tuple((route.shift.start, route.shift.end) for route in self.routes),
            runs=frozenset(watched.get(date, ())),
        )

    def duties_by(self, ids: FeedIds) -> tuple[Duty, ...]:
        """With each controller's place by the ids of the feed to be planned on."""
        if self.published is None:
            return self.duties
        keys = ids_of(self.published.feed).stop_pk
        return tuple(
            replace(duty, origin=ids.stop_id.get(keys.get(duty.origin, 0))) if duty.origin else duty
            for duty in self.duties
        )


def planned_visits(date: datetime.date) -> VisitQuerySet:
    """The day's visits that plans made. Imported ones, and waits for a bus, are no part of a route."""
    return Visit.objects.filter(date=date, origin=Visit.Origin.PLAN)


def day_so_far(date: datetime.date, duties: Sequence[Duty], *, now: int, notice: int, is_under_way: bool) -> DaySoFar:
    """What stays of the published plan, if a new one takes over `notice` seconds after the service-day time `now`.

    A day resumes if it `is_under_way` or has reported visits. Otherwise its whole shifts are planned.
    """
    published = Plan.objects.published().filter(date=date).prefetch_related("routes").first()
    pairs = paired(list(published.routes.all()) if published else [], duties)
    visits = planned_visits(date)
    if not is_under_way and not visits.filter(status__in=[*ATTENDED, Visit.Status.SKIPPED]).exists():
        return DaySoFar.not_begun([duty for _old, duty in pairs if duty], published)
    rows = visits.select_related("stop").prefetch_related("lines").in_bulk()
    resumes_at = -(-(now + notice) // MINUTE) * MINUTE
    routes = (_route_so_far(old, duty, rows, now, resumes_at, tolerance_on(date)) for old, duty in pairs)
    return DaySoFar([route for route in routes if route.steps or route.rest], published, resumes_at, rows)


def _shift_as_published(route: Route, duty: Duty) -> Duty:
    """A start that was drawn and published holds, so long as the roster's window allows it."""
    delay = route.shift_end - duty.end
    if not 0 <= delay <= duty.window:
        return duty
    return replace(duty, start=duty.start + delay, end=duty.end + delay, latest_start=None)


def paired(routes: Sequence[Route], duties: Sequence[Duty]) -> list[tuple[Route | None, Duty | None]]:
    """Each published route with its controller's shift, then the new shifts. A stand-in goes by name.

    Of the parts of a split shift, those that are closest in time go together.
    """

    def is_theirs(route: Route, duty: Duty) -> bool:
        if route.controller_id is None or duty.controller_id is None:
            return route.controller_name == duty.controller
        return route.controller_id == duty.controller_id

    def apart(route: Route, duty: Duty) -> int:
        duty = _shift_as_published(route, duty)
        return abs(route.shift_start - duty.start) + abs(route.shift_end - duty.end)

    left, theirs = list(duties), dict[int, Duty]()
    possible = [(route, duty) for route in routes for duty in duties if is_theirs(route, duty)]
    for route, duty in sorted(possible, key=lambda pair: apart(*pair)):
        if route.position not in theirs and duty in left:
            left.remove(duty)
            theirs[route.position] = _shift_as_published(route, duty)
    return [*((route, theirs.get(route.position)) for route in routes), *((None, duty) for duty in left)]


def shift_of(route: Route) -> Duty:
    return Duty(route.controller_name, route.shift_start, route.shift_end, route.controller_id)


def _route_so_far(
    old: Route | None, duty: Duty | None, rows: Mapping[int, Visit], now: int, resumes_at: int, tolerance: Tolerance
) -> RouteSoFar:
    if old is None:
        assert duty is not None
        return _from_the_office(duty, resumes_at)
    shift = shift_of(old)
    if duty and old.shift_end <= duty.end <= resumes_at:
        return RouteSoFar(shift, old.steps, breaks=old.breaks)
    followed = _as_followed(old, rows)
    steps, free_at = _steps_taken(followed.steps, duty, rows, now, resumes_at)
    breaks = breaks_taken(followed, steps, free_at, resumes_at if duty else 0)
    if duty is None:
        return RouteSoFar(shift, steps, breaks=breaks)
    if not steps:
        return _from_the_office(duty, resumes_at)

    last = steps[-1]
    origin = end_place(last)["id"]
    start = max(free_at, resumes_at, duty.start, *(rest["end"] for rest in breaks))
    shift = replace(shift, controller=duty.controller, end=max(duty.end, last["end"]))
    if duty.end <= resumes_at or (origin is None and duty.end <= start):
        return RouteSoFar(shift, steps, breaks=breaks)
    if last["kind"] == "visit" and start < last["end"]:  # it was ended early, or skipped
        steps[-1] = cut_short(last, start, tolerance)
    return RouteSoFar(shift, steps, rest_of(duty, shift, start, origin, breaks), breaks)


def rest_of(duty: Duty, shift: Duty, start: int, origin: str | None, breaks: Sequence[Break]) -> Duty:
    """What is left of a duty that was begun as `shift`."""
    return replace(duty, start=start, latest_start=None, origin=origin, whole_start=shift.start, had_break=bool(breaks))


def breaks_taken(route: Route, steps: Sequence[Step], free_at: int, until: int) -> list[Break]:
    """Those among the `steps` that stay, and the one that comes next if it begins before `until`.

    That one begins when the controller is free, so whoever is late still gets the whole of it.
    """
    if not steps:
        return []
    last = steps[-1]
    taken: list[Break] = [rest for rest in route.breaks if rest["end"] <= last["start"]]
    next_step = min((step["start"] for step in route.steps if step["start"] > last["start"]), default=route.shift_end)
    for rest in route.breaks:
        start = max(rest["start"], free_at)
        if last["end"] <= rest["start"] < next_step and start < until:
            taken.append({"stop": rest["stop"], "start": start, "end": start + rest["end"] - rest["start"]})
    return taken


def cut_short(visit: VisitStep, end: int, tolerance: Tolerance) -> VisitStep:
    def until_the_end(runs: list[DueRun]) -> list[DueRun]:
        return [
            run if is_watched(run["time"], visit["start"], end, tolerance) else {**run, "watched": False}
            for run in runs
            if run["time"] < end
        ]

    shorter: VisitStep = {**visit, "end": end, "expected": until_the_end(visit["expected"])}
    if "nearby" in visit:
        shorter["nearby"] = [{**place, "expected": until_the_end(place["expected"])} for place in visit["nearby"]]
    return shorter


def _as_followed(route: Route, rows: Mapping[int, Visit]) -> Route:
    """The published route, unless the controller, out of reach of a replan, last went to a visit that it withdrew."""
    own = [
        row
        for row in rows.values()
        if row.controller_id == route.controller_id and row.status in ATTENDED and _falls_to(route, row)
    ]
    latest = max(own, key=lambda row: row.actual_start or row.start, default=None)
    if latest is None or route.controller_id is None or any(step.get("visit") == latest.pk for step in route.visits):
        return route
    withdrawn = {row.pk for row in rows.values() if row.status == Visit.Status.WITHDRAWN}
    routes = Route.objects.filter(plan__date=latest.date, controller_id=route.controller_id)
    for earlier in routes.order_by("-plan__version"):
        if latest.pk in (visits := [step.get("visit") for step in earlier.steps]):
            made = earlier.steps[: visits.index(latest.pk) + 1]
            earlier.steps = [step for step in made if step.get("visit") not in withdrawn]
            return earlier
    return route


def _falls_to(route: Route, row: Visit) -> bool:
    """Whether a visit belongs to this part of a split shift, and not to the other."""
    parts = [part for part in route.plan.routes.all() if part.controller_id == route.controller_id]
    return route == min(parts, key=lambda part: max(part.shift_start - row.start, row.start - part.shift_end))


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
    attended = [(index, row) for index, row in enumerate(reports) if row and row.status in ATTENDED]
    taken: list[Step] = []
    free_at = following = 0
    if attended:
        index, row = attended[-1]
        following, free_at = index + 1, end_of(steps[index], row)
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


def end_of(step: Step, row: Visit) -> int:
    """When a visit that was begun is over. One under way gets its whole stay."""
    if row.status == Visit.Status.STARTED:
        return step["end"] + max(0, (row.actual_start or 0) - step["start"])
    return row.actual_end if row.actual_end and row.actual_end > step["start"] else step["end"]
