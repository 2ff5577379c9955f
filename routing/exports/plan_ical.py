"""A plan as iCalendar: an event for each visit, with the way there and the runs due."""

import datetime
import re
from collections.abc import Sequence

from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from icalendar import Calendar, Event

from agency.lib.clock import day_start
from agency.templatetags.ui import hhmm
from routing.models import Plan, Route
from routing.models.steps import RideStep, VisitStep, WalkStep

_NOT_IN_TEXT = re.compile(r"[\x00-\x09\x0b-\x1f\x7f]")


def plan_calendar(plan: Plan, routes: Sequence[Route]) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//Stopcheck//Plan//EN")
    calendar.add("version", "2.0")
    for route in routes:
        way_there: list[str] = []
        for step in route.steps:
            if step["kind"] == "visit":
                calendar.add_component(_event(plan, route, step, way_there))
                way_there = []
            else:
                way_there.append(_direction(step))
    return bytes(calendar.to_ical())


def _event(plan: Plan, route: Route, step: VisitStep, way_there: Sequence[str]) -> Event:
    stop, midnight = step["stop"], day_start(plan.date, plan.feed.timezone)
    runs = [f"{hhmm(run['time'])} {run['line']['name']} {run['headsign']}" for run in step["expected"]]
    # The same visit has the same id in every version, so importing a newer one does not double it.
    identity = repr((plan.date, route.controller_name, stop["id"]))
    event = Event()
    event.add("uid", f"{salted_hmac('plan-calendar', identity, algorithm='sha256').hexdigest()[:32]}@stopcheck")
    event.add("sequence", plan.version)
    event.add("dtstamp", plan.created_at.astimezone(datetime.UTC))
    event.add("dtstart", midnight + datetime.timedelta(seconds=step["start"]))
    event.add("dtend", midnight + datetime.timedelta(seconds=step["end"]))
    event.add("status", {"draft": "TENTATIVE", "replaced": "CANCELLED"}.get(plan.status, "CONFIRMED"))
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
