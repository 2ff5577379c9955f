"""The misses for which the operator claims a cause that excuses, and a manager's rejection of such a claim."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.lib.clock import format_time
from contracts.checking.runs import RunKey
from contracts.core.locking import lock_fines
from contracts.core.months import days_of
from contracts.decisions.dossiers import runs_meant_by
from contracts.models.reports import ReportRow
from contracts.models.statements import RejectedExcuse
from contracts.reports.store import cancellations, late_admissions
from contracts.terms.in_force import terms_for


@dataclass(frozen=True)
class Admission:
    """A run that the operator gives as cancelled."""

    run: RunKey
    row: ReportRow
    is_late: bool
    claims_excuse: bool  # a cause that is first given after closing excuses nothing
    rejection: RejectedExcuse | None

    @property
    def is_excused(self) -> bool:
        return self.claims_excuse and self.rejection is None


def admissions_in(month: datetime.date) -> list[Admission]:
    """In time or late, by date and start."""
    days, excusing = days_of(month), terms_for(month).excused_causes
    late = late_admissions(month)
    rows = cancellations(days) | late
    rejections = {
        RunKey(each.date, each.trip_id, each.trip_start): each
        for each in RejectedExcuse.objects.filter(date__range=(days[0], days[-1]))
    }
    # A later report may name the same miss by its twin.
    of_twins = {run: rejection for run, rejection in rejections.items() if run not in rows}
    found = []
    for run, row in sorted(rows.items(), key=lambda item: (item[0].date, item[0].start, item[0].trip_id)):
        claims = row.cause in excusing and run not in late
        twin = next((twin for twin in runs_meant_by(row) if twin in of_twins), None)
        rejection = (rejections.get(run) or (of_twins.pop(twin) if twin else None)) if claims else None
        found.append(Admission(run, row, run in late, claims, rejection))
    return found


def excuses_in(month: datetime.date) -> list[Admission]:
    return [admission for admission in admissions_in(month) if admission.claims_excuse]


@transaction.atomic
def reject(runs: Collection[RunKey], reason: str, user: Actor) -> None:
    """Fine these runs as reported misses, whatever cause is claimed for them."""
    lock_fines()
    if not reason.strip():
        raise InputError(_("Give the reason for rejecting the excuse."))
    for claim in _claims(runs):
        rejection = claim.rejection or RejectedExcuse(
            date=claim.run.date, trip_id=claim.run.trip_id, trip_start=claim.run.start
        )
        rejection.reason, rejection.decided_by = reason.strip(), user.get_username() if user else ""
        rejection.save()
        audit(user, "rejected", rejection, cause=claim.row.cause, reason=rejection.reason)


@transaction.atomic
def allow(runs: Collection[RunKey], user: Actor) -> None:
    """Take back the rejection of these runs' excuses."""
    lock_fines()
    for claim in _claims(runs):
        if claim.rejection:
            audit(user, "allowed", claim.rejection, cause=claim.row.cause)
            claim.rejection.delete()


def _claims(runs: Collection[RunKey]) -> list[Admission]:
    if not runs:
        raise InputError(_("Tick at least one run."))
    months = {run.date.replace(day=1) for run in runs}
    claims = {claim.run: claim for month in months for claim in excuses_in(month)}
    for run in runs:
        if run not in claims:
            about = {"trip": run.trip_id, "date": run.date, "start": format_time(run.start)}
            raise InputError(_("No report claims an excuse for trip %(trip)s at %(start)s on %(date)s.") % about)
    return [claims[run] for run in dict.fromkeys(runs)]
