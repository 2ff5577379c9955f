"""What has changed since a plan was made, so that a planner knows to plan the day again."""

from collections.abc import Sequence

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from agency.complaints import to_plan
from agency.lib.clock import service_seconds
from agency.models import Office
from agency.network.identity import ids_of
from routing.models import PartedStops, Pin, Plan, Route
from routing.plans.load_shifts import duties_on
from routing.plans.replanning import paired


def changes_since(plan: Plan, routes: Sequence[Route], pins: Sequence[Pin]) -> list[str]:
    """Only what a new version could still act on."""
    now = service_seconds(plan.date, timezone.now(), plan.feed.timezone)
    if routes and all(route.shift_end <= now for route in routes):
        return []
    changes = []
    if names := _roster_changes(plan, routes, now):
        changes.append(_("The shifts have changed for %(names)s.") % {"names": ", ".join(names)})
    if (office := Office.objects.first()) and (office.lat, office.lon) != (plan.office_lat, plan.office_lon):
        changes.append(_("These routes do not start at the office as it is now set."))

    considered = {(asked["kind"], asked["id"]) for asked in plan.requests}
    considered |= {
        (asked["kind"], asked["id"]) for route in routes for step in route.visits for asked in step.get("requests", ())
    }
    pinned = {("pin", pin.pk) for pin in pins if pin.kind == Pin.Kind.PIN}
    banned = {ids_of(plan.feed).stop_id.get(pin.stop_id) for pin in pins if pin.kind == Pin.Kind.BAN}
    to_come = {
        step["stop"]["id"] for route in routes for step in route.visits if step["start"] >= _open_from(plan, now)
    }
    if pinned != {("pin", asked["id"]) for asked in plan.requests if asked["kind"] == "pin"} or banned & to_come:
        changes.append(_("Pins or bans have changed."))
    if _watches_parted_stops(plan, routes, _open_from(plan, now)):
        changes.append(_("A visit watches two stops that have since been parted."))
    if count := sum(("complaint", complaint.pk) not in considered for complaint in to_plan(plan.date)):
        waiting = ngettext("%(count)s more complaint is waiting.", "%(count)s more complaints are waiting.", count)
        changes.append(waiting % {"count": count})
    return changes


def _watches_parted_stops(plan: Plan, routes: Sequence[Route], since: int) -> bool:
    ids = ids_of(plan.feed).stop_id
    parted = [{ids.get(first), ids.get(second)} for first, second in PartedStops.objects.values_list("first", "second")]
    visits = (step for route in routes for step in route.visits if step["start"] >= since)
    return any(
        {step["stop"]["id"], place["stop"]["id"]} in parted for step in visits for place in step.get("nearby", ())
    )


def _open_from(plan: Plan, now: int) -> int:
    return max(now, plan.resumes_at or 0)


def _roster_changes(plan: Plan, routes: Sequence[Route], now: int) -> list[str]:
    rostered = [route for route in routes if route.controller_id is not None]
    if routes and not rostered:
        return []  # stand-ins were asked for
    since, names = _open_from(plan, now), []
    for route, duty in paired(rostered, duties_on(plan.date)):
        if route and duty:
            ends_differ = max(duty.end, since) != max(route.shift_end, since)
            if ends_differ or max(duty.start, since) != max(route.shift_start, since):
                names.append(route.controller_name)
        elif route and any(step["start"] >= since or plan.resumes_at is None for step in route.visits):
            names.append(route.controller_name)
        elif duty and duty.end > since:
            names.append(duty.controller)
    return list(dict.fromkeys(names))
