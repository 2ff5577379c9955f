"""The reply to a caller. It says what was found, but never who checked or when, since plans are secret."""

import smtplib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.utils import timezone, translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from agency.complaints.callers import email_of
from agency.complaints.runs import PossibleRun, Recorded, Reported, chosen_run
from agency.complaints.sightings import Sighting, Unseen, sightings_of
from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.models.complaints import Complaint, ComplaintSettings

_LATE, _EARLY = 5, -2  # minutes beyond which a reply speaks of it


class Reply(NamedTuple):
    subject: str
    text: str


def draft_reply(complaint: Complaint, language: str, *, by_name: bool) -> Reply:
    """Until there is a verdict it is an acknowledgement, which is the same whether or not a visit is planned."""
    main = complaint.merged_into or complaint
    with translation.override(language):
        name = complaint.caller_name if by_name else ""
        paragraphs = [_("Dear %(name)s,") % {"name": name} if name else _("Dear passenger,"), _thanks(complaint)]
        if main.state == Complaint.State.CLOSED:
            is_same_occasion = (complaint.stop_id, complaint.happened_on) == (main.stop_id, main.happened_on)
            run = chosen_run(complaint) or (chosen_run(main) if is_same_occasion else None)
            paragraphs += [" ".join(_of_run(run)) if run else "", " ".join(_of_visit(main)), _verdict(main)]
        else:
            paragraphs.append(_("We are looking into it, and will write again when we have an answer."))
        paragraphs.append("\n".join([_("Yours sincerely,"), ComplaintSettings.load().signature]).strip())
        reference = " ".join(complaint.reference.split()) or f"#{complaint.pk}"
        subject = _("Your complaint %(reference)s") % {"reference": reference}
        return Reply(subject, "\n\n".join(filter(None, paragraphs)))


def send_reply(complaint: Complaint, reply: Reply, user: Actor) -> None:
    if not settings.MAIL_IS_SET_UP:
        raise InputError(_("Email is not set up on this site. Copy the reply or print it."))
    if not (address := email_of(complaint)):
        raise InputError(_("The caller's contact holds no email address. Copy the reply or print it."))
    try:
        send_mail(" ".join(reply.subject.split()), reply.text, None, [address])
    except (smtplib.SMTPException, OSError, ValueError) as error:
        raise InputError(_("The reply was not sent: %(cause)s") % {"cause": error}) from None
    mark_replied(complaint, user, by_email=True)


@transaction.atomic
def mark_replied(complaint: Complaint, user: Actor, *, by_email: bool = False) -> None:
    """The text is not kept, since it names the caller."""
    complaint.replied_at = timezone.now()
    complaint.save(update_fields=["replied_at"])
    audit(user, "emailed the reply" if by_email else "replied", complaint)


def _thanks(complaint: Complaint) -> str:
    facts = {"line": complaint.line, "stop": complaint.stop}
    if complaint.stop and complaint.line:
        thanks = _("Thank you for your complaint about line %(line)s at the stop %(stop)s.") % facts
    elif complaint.stop:
        thanks = _("Thank you for your complaint about the buses at the stop %(stop)s.") % facts
    else:
        thanks = _("Thank you for your complaint about line %(line)s.") % facts
    if complaint.happened_on is None:
        return thanks
    when = _("It concerns what happened on %(date)s.") % {"date": date_format(complaint.happened_on, "j F Y")}
    return f"{thanks} {when}"


def _of_run(run: PossibleRun) -> Iterator[str]:
    """Only what the operator itself says. That a run is missing from its record proves nothing."""
    facts = {"time": f"{run.due_at:%H:%M}"}
    late = run.minutes_late
    if run.operator.report == Reported.CANCELLED or run.operator.record == Recorded.CANCELLED:
        yield _("The operator has told us that the bus due at %(time)s was cancelled.") % facts
    elif run.operator.record == Recorded.SKIPPED:
        yield _("By the operator's record, the bus due at %(time)s left out your stop.") % facts
    elif late is not None and late > _LATE:
        yield ngettext(
            "By the operator's record, the bus due at %(time)s passed about %(minutes)d minute late.",
            "By the operator's record, the bus due at %(time)s passed about %(minutes)d minutes late.",
            late,
        ) % {**facts, "minutes": late}
    elif late is not None and late < _EARLY:
        yield ngettext(
            "By the operator's record, the bus due at %(time)s passed about %(minutes)d minute early.",
            "By the operator's record, the bus due at %(time)s passed about %(minutes)d minutes early.",
            -late,
        ) % {**facts, "minutes": -late}
    elif late is not None:
        yield _("By the operator's record, the bus due at %(time)s passed on time.") % facts


def _of_visit(complaint: Complaint) -> Iterator[str]:
    if complaint.visit is None or not (whole_visit := sightings_of(complaint)):
        return
    yield _("We went to see for ourselves.")
    sightings = [sighting for sighting in whole_visit if sighting.is_asked_about] or whole_visit
    if not any(sighting.seen for sighting in sightings):
        sightings = [*sightings, *(sighting for sighting in whole_visit if sighting.due is None)]
    if seen := sum(sighting.seen is not None for sighting in sightings):
        yield ngettext("We saw %(count)d bus.", "We saw %(count)d buses.", seen) % {"count": seen}
    # A bus that was not matched to a run may well be the one that seems to be missing.
    unmatched = sum(sighting.due is None for sighting in whole_visit)
    if complaint.line:
        unmatched += complaint.visit.observations.filter(undone=False, line=None).count()
    if (unseen := sum(sighting.unseen == Unseen.NOT_TICKED for sighting in sightings) - unmatched) > 0:
        yield ngettext(
            "%(count)d bus that was due was not seen while we were there.",
            "%(count)d buses that were due were not seen while we were there.",
            unseen,
        ) % {"count": unseen}
    yield from _of_buses(sightings)


def _of_buses(sightings: Sequence[Sighting]) -> Iterator[str]:
    buses = [sighting.seen for sighting in sightings if sighting.seen]
    delays = [late for sighting in sightings if (late := sighting.minutes_late) is not None]
    too_soon = any(bus.left_early for bus in buses) or min(delays, default=0) < _EARLY
    if (longest := max(delays, default=0)) > _LATE:
        yield ngettext(
            "The longest delay was %(minutes)d minute.", "The longest delay was %(minutes)d minutes.", longest
        ) % {"minutes": longest}
    elif buses and len(delays) == len(buses) and not too_soon:
        yield ngettext("The bus that we saw was on time.", "The buses that we saw were on time.", len(buses))
    if too_soon:
        yield _("A bus left before its time.")
    if any(bus.did_not_stop for bus in buses):
        yield _("A bus passed without stopping.")
    if any(bus.turned_short for bus in buses):
        yield _("A bus did not run to the end of the line.")


def _verdict(complaint: Complaint) -> str:
    if complaint.verdict == Complaint.Verdict.UPHELD:
        return _("We have upheld your complaint, and we are sorry for the trouble that you had.")
    if complaint.verdict == Complaint.Verdict.NOT_UPHELD:
        return _("On what we found, we cannot uphold your complaint. Please tell us if it happens again.")
    return _("We could not establish what happened. Please tell us if it happens again.")
