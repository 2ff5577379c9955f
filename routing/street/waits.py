"""A wait for a bus that did not come, kept as a visit so that it is evidence like any other.

The controller looked for that bus alone, so the visit lists its run only and says nothing of other lines.
"""

from collections.abc import Collection, Sequence
from uuid import UUID

from django.contrib.auth.models import User

from agency.core.audit import audit
from agency.models import Visit
from agency.models.observations import Tap


def update_waits(visit: Visit, taps: Sequence[Tap], undone: Collection[UUID | None], user: User) -> None:
    """Give each such tap of the visit its wait. That of a tap which is undone, or repeated later, is withdrawn."""
    reports = [tap for tap in taps if tap.kind == Tap.Kind.NO_SHOW and "since" in tap.values]
    standing = [tap for tap in reports if tap.key not in undone]
    for tap in reports:
        wait = Visit.objects.filter(source_key=f"wait:{tap.key}").first() or _new_wait(visit, tap, user)
        holds = tap in standing and not any(_takes_in(later, tap) for later in standing[standing.index(tap) + 1 :])
        if holds == (wait.status == Visit.Status.WITHDRAWN):
            wait.status, wait.no_bus_passed = Visit.Status.MADE if holds else Visit.Status.WITHDRAWN, holds
            wait.save(update_fields=["status", "no_bus_passed"])
            audit(user, "recorded" if holds else "undone", wait)


def _takes_in(later: Tap, earlier: Tap) -> bool:
    """Whether it is the same wait, grown longer. As two, one controller's word would count as two witnesses'."""
    places = {
        (tap.values["stop_id"], tap.values["line_id"], tap.values["run"]["direction"]) for tap in (later, earlier)
    }
    return len(places) == 1 and later.values["since"] <= earlier.values["since"]


def _new_wait(visit: Visit, tap: Tap, user: User) -> Visit:
    since, until = tap.values["since"], tap.values["time"]
    wait = Visit.objects.create(
        date=visit.date,
        stop_id=tap.values["stop_id"],
        controller_id=visit.controller_id,
        origin=Visit.Origin.WAIT,
        source_key=f"wait:{tap.key}",
        status=Visit.Status.MADE,
        start=since,
        end=until,
        actual_start=since,
        actual_end=until,
        no_bus_passed=True,
        expected=[tap.values["run"]],
    )
    wait.lines.add(tap.values["line_id"])
    audit(user, "recorded", wait)
    return wait
