"""Taps that say where a controller is when they have left their route, and the new route that follows."""

import datetime
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.lib.clock import DAY, MINUTE
from agency.models import Stop, Visit
from agency.models.observations import Tap
from agency.network.feeds import feed_in_force, timetable_of
from agency.network.identity import ids_on
from routing.models.steps import DueRun
from routing.tasks import request_route

KINDS = (Tap.Kind.MISSED, Tap.Kind.NO_SHOW, Tap.Kind.HERE)

_STILL_THERE = datetime.timedelta(minutes=3)  # an older tap was made offline, and they have gone on by themselves
_LONGEST_LEAD = 30 * MINUTE  # of a wait, before its bus is due: a mistyped hour must not accuse a morning's buses


def read_whereabouts(visit: Visit, kind: str, data: dict[str, Any], time: int) -> dict[str, Any]:
    """The values of a tap that names a stop, or None for the office. `time` is the tap's own."""
    if "stop" not in data:
        raise InputError(_("It does not say at which stop it was made."))
    ids = ids_on(visit.date)
    if data["stop"] is not None and data["stop"] not in ids.stop_pk:
        raise InputError(_("There is no stop “%(stop)s”.") % {"stop": data["stop"][:100]})
    values = {"time": time, "stop": data["stop"], "stop_id": ids.stop_pk.get(data["stop"])}
    values |= {name: data[name] for name in ("trip_id", "trip_start") if name in data}
    if kind == Tap.Kind.NO_SHOW and data.get("since") is not None:
        run = _run_at_stop(visit.date, data)
        if not data["since"] < time or time < run["time"]:
            raise InputError(_("The wait must have begun before it was tapped, and the bus must have been due."))
        since = max(data["since"], run["time"] - _LONGEST_LEAD)
        values |= {"since": since, "run": run, "line_id": ids.line_pk[run["line"]["id"]]}
    return values


def replan_from(tap: Tap, user: User) -> None:
    """Ask for a new route from where the tap was made, unless the controller has moved on since."""
    visit = tap.visit
    if "stop" not in tap.values or visit is None or visit.controller is None:
        return
    if visit.was_withdrawn:
        return  # a planner has given them another route meanwhile
    later = Tap.objects.filter(visit__controller=visit.controller, visit__date=visit.date, refusal="", at__gt=tap.at)
    if tap.at > timezone.now() - _STILL_THERE and not later.exists():
        stop = Stop.objects.filter(pk=tap.values["stop_id"]).first()
        request_route(visit.date, visit.controller, stop, tap.values["time"], user)


def _run_at_stop(date: datetime.date, data: dict[str, Any]) -> DueRun:
    """The run as the timetable has it, so that a phone cannot invent one."""
    feed = feed_in_force(date)
    if feed is None or data["stop"] is None:
        raise InputError(_("Its run does not call at that stop."))
    timetable = timetable_of(feed, date)
    day = timetable.day(date, overnight=True)
    calls = day.calls_at(timetable.stop_index[data["stop"]], 0, 2 * DAY)
    for call in sorted(calls, key=lambda call: abs(day.call_departure[call] - data["since"])):  # a loop calls twice
        run = day.call_run[call]
        trip, line = day.run_trip[run], timetable.lines[day.run_line[run]]
        if (timetable.trip_ids[trip], day.run_start[run]) == (data.get("trip_id"), data.get("trip_start")):
            return {
                "line": {"id": line.id, "name": line.name, "colour": line.colour},
                "trip_id": timetable.trip_ids[trip],
                "trip_start": int(day.run_start[run]),
                "day": int(day.run_day[run]),
                "direction": int(timetable.trip_direction[trip]),
                "headsign": timetable.trip_headsigns[trip],
                "exact": bool(day.run_exact[run]),
                "time": int(day.call_departure[call]),
                "estimated": bool(day.call_estimated[call]),
            }
    raise InputError(_("Its run does not call at that stop."))
