"""See that a site that has just started has a plan to show."""

from django.utils.translation import gettext as _

from agency.feeds import current_feed, feed_in_force
from routing.dates import next_plan_date, why_not_tomorrow
from routing.models import Plan
from routing.roster import start_roster
from routing.tasks import plan_job, request_plan


def prepare_first_plan() -> list[str]:
    """Queue the next plan unless it is made or on its way. Returns what the user should be told."""
    if current_feed() is None:
        return []
    notices = [why_not_tomorrow()]
    if start_roster():
        notices.append(_("Two controllers working 09:00 to 15:00 were added. Change them on the Controllers page."))
    date = next_plan_date()
    job = plan_job(date)
    planned = Plan.objects.filter(date=date, feed=feed_in_force(date)).exists()
    if not planned and (job is None or job.finished_at):
        request_plan(date)
        notices.append(_("The plan for %(date)s is being made.") % {"date": date})
    return [notice for notice in notices if notice]
