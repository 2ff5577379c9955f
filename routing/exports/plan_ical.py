"""A plan as iCalendar: an event for each visit, with the way there and the runs due."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from django.db.models import Q
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from icalendar import Calendar, Event

from agency.lib.clock import day_start
from agency.templatetags.ui import hhmm
from routing.models import Plan, Route
from routing.models.steps import RideStep, VisitStep, WalkStep, runs_due

_NOT_IN_TEXT = re.compile(r"[\x00-\x09\x0b-\x1f\x7f]")


def plan_calendar(plan: Plan, routes: Sequence[Route], *, everyone: bool = False) -> bytes:
    """The routes' visits, and a cancellation of each one that an earlier version gave the same controllers.

    With `everyone`, the visits of a controller who has no route any more are cancelled too.
    """
    calendar = Calendar()
    calendar.add("prodid", "-//Stopcheck//Plan//EN")
    calendar.add("version", "2.0")
    status = {"draft": "TENTATIVE", "replaced": "CANCELLED"}.get(plan.status, "CONFIRMED")
    written = set()
    for uid, route, step, way_there in _visits(plan, routes):
        calendar.add_component(_event(plan, uid, status, route, step, way_there))
        written.add(uid)
    for _version, earlier in groupby(_earlier_routes(plan, routes, everyone), key=lambda route: route.plan_id):
        for uid, route, step, _way_there in _visits(plan, list(earlier)):
            if "visit" in step and uid not in written:  # a draft's visits have no row, and were given to nobody
                calendar.add_component(_event(plan, uid, "CANCELLED", route, step, []))
                written.add(uid)
    return bytes(calendar.to_ical())


def _earlier_routes(plan: Plan, routes: Sequence[Route], everyone: bool) -> Iterable[Route]:
    if plan.status == Plan.Status.DRAFT:
        return []  # it drops nothing until it is published
    earlier = Route.objects.filter(plan__date=plan.date, plan__version__lt=plan.version)
    if not everyone:
        theirs = Q(controller__in=[route.controller_id for route in routes if route.controller_id])
        earlier = earlier.filter(theirs | Q(controller=None, controller_name__in=[r.controller_name for r in routes]))
    return earlier.order_by("-plan__version", "position")


def _visits(plan: Plan, routes: Sequence[Route]) -> Iterator[tuple[str, Route, VisitStep, list[str]]]:
    """Each visit with its id and the way there. The id is the same in every version, so a newer file replaces it."""
    earlier_there: Counter[tuple[object, ...]] = Counter()
    for route in routes:
        way_there: list[str] = []
        for step in route.steps:
            if step["kind"] != "visit":
                way_there.append(_direction(step))
                continue
            place = (plan.date, route.controller_name, step["stop"]["id"])
            identity = repr((*place, earlier_there[place]) if earlier_there[place] else place)
            earlier_there[place] += 1
            uid = f"{salted_hmac('plan-calendar', identity, algorithm='sha256').hexdigest()[:32]}@stopcheck"
            yield uid, route, step, way_there
            way_there = []


def _event(plan: Plan, uid: str, status: str, route: Route, step: VisitStep, way_there: Sequence[str]) -> Event:
    stop, midnight = step["stop"], day_start(plan.date, plan.feed.timezone)
    due = sorted(runs_due(step), key=lambda run: run["time"])
    runs = [f"{hhmm(run['time'])} {run['line']['name']} {run['headsign']}" for run in due]
    event = Event()
    event.add("uid", uid)
    event.add("sequence", plan.version)
    event.add("dtstamp", plan.created_at.astimezone(datetime.UTC))
    event.add("dtstart", midnight + datetime.timedelta(seconds=step["start"]))
    event.add("dtend", midnight + datetime.timedelta(seconds=step["end"]))
    event.add("status", status)
    event.add("class", "PRIVATE")
    event.add("geo", (stop["lat"], stop["lon"]))
    texts = {
        "summary": f"{stop['name']} ({route.controller_name})",
        "location": f"{stop['name']} ({stop['id']})",
        "description": "\n".join([*way_there, "", _("Runs due:") if runs else _("No run is due"), *runs]).strip(),
    }
    for name, text in texts.items():
        event.add(name, _NOT_IN_TEXT.sub(" ", text))
    return event


def _direction(step: WalkStep | RideStep) -> str:
    words = {"time": hhmm(step["start"]), "origin": step["origin"]["name"], "target": step["target"]["name"]}
    if step["kind"] == "walk":
        return _("%(time)s Walk from %(origin)s to %(target)s") % words
    words |= {"line": step["run"]["line"]["name"], "headsign": step["run"]["headsign"]}
    return _("%(time)s Take %(line)s towards %(headsign)s, from %(origin)s to %(target)s") % words
