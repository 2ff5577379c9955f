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
    """Give each such tap of the visit its wait, and withdraw the wait of one that was undone."""
    for tap in taps:
        if tap.kind == Tap.Kind.NO_SHOW and "since" in tap.values:
            wait = Visit.objects.filter(source_key=f"wait:{tap.key}").first() or _new_wait(visit, tap, user)
            if tap.key in undone and wait.status != Visit.Status.WITHDRAWN:
                wait.status, wait.no_bus_passed = Visit.Status.WITHDRAWN, False
                wait.save(update_fields=["status", "no_bus_passed"])
                audit(user, "undone", wait)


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
