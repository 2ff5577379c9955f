"""Where a day stands when one controller is to go on from a stop of their own choosing, as after a missed bus."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.lib.clock import HOUR, MINUTE
from agency.models import Controller, Stop, Visit
from agency.network.identity import ids_of
from routing.models import Plan, Route
from routing.models.steps import Place, Step, WalkStep, end_place
from routing.planner.inputs.duty import Duty
from routing.plans import replanning
from routing.plans.load_shifts import duties_on
from routing.plans.replanning import ATTENDED, DaySoFar, RouteSoFar
from routing.plans.tolerance import Tolerance, tolerance_on

_OVERTIME = 3 * HOUR  # for which somebody may still need the way back


@dataclass(frozen=True)
class Whereabouts:
    controller: Controller
    stop: Stop | None  # None is the office
    time: int  # in seconds of the service day, from when they can go on


def day_around(date: datetime.date, where: Whereabouts) -> DaySoFar:
    """The published plan with everything staying, but for what is left of that controller's route."""
    published = Plan.objects.published().filter(date=date).first()
    routes = list(published.routes.all()) if published else []
    own = [route for route in routes if route.controller_id == where.controller.pk]
    words = {"name": where.controller.name, "date": date}
    if published is None or not own:
        raise InputError(_("%(name)s has no published route on %(date)s.") % words)
    time = -(-where.time // MINUTE) * MINUTE
    theirs = min(own, key=lambda part: max(part.shift_start - time, time - part.shift_end))
    if time > theirs.shift_end + _OVERTIME:
        raise InputError(_("The shift of %(name)s on %(date)s is over.") % words)

    rows = replanning.planned_visits(date).prefetch_related("lines").in_bulk()
    rostered = next(duty for route, duty in replanning.paired(routes, duties_on(date)) if route == theirs)
    duty = rostered or replanning.shift_of(theirs)
    anew = _going_on(theirs, duty, rows, _place(published, where.stop), time, tolerance_on(date))
    so_far = [
        anew if route == theirs else RouteSoFar(replanning.shift_of(route), route.steps, breaks=route.breaks)
        for route in routes
    ]
    return DaySoFar(so_far, published, time, rows)


def _place(plan: Plan, stop: Stop | None) -> Place:
    if stop is None:
        return {"id": None, "name": _("Office"), "lat": plan.office_lat, "lon": plan.office_lon}
    stop_id = ids_of(plan.feed).stop_id.get(stop.pk)
    if stop_id is None:
        raise InputError(_("%(stop)s is not in the timetable of %(date)s.") % {"stop": stop.name, "date": plan.date})
    return {"id": stop_id, "name": stop.name, "lat": stop.lat, "lon": stop.lon}


def _going_on(
    route: Route, duty: Duty, rows: Mapping[int, Visit], place: Place, time: int, tolerance: Tolerance
) -> RouteSoFar:
    steps = _steps_behind(route.steps, rows, place, time)
    time = max(time, route.shift_start, *(step["start"] for step in steps))
    free_at = steps[-1]["end"] if steps else route.shift_start
    attended = [(step, row) for step in steps if (row := _row_of(step, rows)) and row.status in ATTENDED]
    if attended:
        free_at = max(free_at, replanning.end_of(*attended[-1]))
    breaks = replanning.breaks_taken(route, steps, free_at, time)
    if steps and time < (last := steps[-1])["end"]:
        steps[-1] = replanning.cut_short(last, time, tolerance) if last["kind"] == "visit" else last
        time = max(time, steps[-1]["end"])

    here = end_place(steps[-1]) if steps else _place(route.plan, None)
    if here["id"] != place["id"]:
        breaks = [rest for rest in breaks if rest["end"] <= time]
        since = max([route.shift_start, *(step["end"] for step in steps), *(rest["end"] for rest in breaks)])
        own_way = WalkStep(kind="walk", start=since, end=time, origin=here, target=place, unplanned=True)
        steps.append(own_way)
    start = max([time, *(rest["end"] for rest in breaks)])
    shift = Duty(route.controller_name, route.shift_start, duty.end, route.controller_id)
    return RouteSoFar(shift, steps, replanning.rest_of(duty, shift, start, place["id"], breaks), breaks)


def _steps_behind(steps: Sequence[Step], rows: Mapping[int, Visit], place: Place, time: int) -> list[Step]:
    """Those up to the last visit attended, and then as many more as lead to `place` by that time.

    A visit there that nobody has reported is not among them: the controller has only just come.
    """
    reports = [_row_of(step, rows) for step in steps]
    attended = max((at + 1 for at, row in enumerate(reports) if row and row.status in ATTENDED), default=0)
    arrivals = (
        at + 1
        for at, step in enumerate(steps)
        if step["kind"] != "visit" and step["end"] <= time and step["target"]["id"] == place["id"]
    )
    return list(steps[: max([attended, *arrivals])])


def _row_of(step: Step, rows: Mapping[int, Visit]) -> Visit | None:
    return rows.get(step.get("visit", 0)) if step["kind"] == "visit" else None
