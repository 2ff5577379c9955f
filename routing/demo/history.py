"""Generated weeks of plans and visits for the demo city, so that no page starts empty."""

import copy
import datetime
import random
from dataclasses import replace

from django.db import transaction
from django.utils.translation import gettext as _

from agency.lib.clock import MINUTE
from agency.lib.progress import Progress, silent
from agency.models import Feed, Visit
from routing.models import Plan, PlanningSettings
from routing.planner.build import NothingToPlan, build_model
from routing.planner.instance.travel_times import TravelTimes
from routing.planner.randomise import day_seed
from routing.planner.solve import DayPlan, plan_day
from routing.plans.load_inputs import gather_inputs
from routing.plans.load_shifts import duties_on
from routing.plans.planning import Proposal, proposal_of, store
from routing.plans.publishing import lock_plans
from routing.signals import demo_history_made

PAST_DAYS = 35
_FRESH_DAYS = 8  # the last ones. Planning is slow, so the days before them repeat the first week
_SEARCH_SECONDS = 0.1
_SKIPPED_SHARE = 0.04


def generate_history(feed: Feed, today: datetime.date, days: int = PAST_DAYS, progress: Progress = silent) -> bool:
    """Plan the past days and today, and report on the past visits. A day that has a plan is left as it is.

    Returns False if a real feed has replaced the demo meanwhile.
    """
    first = today - datetime.timedelta(days=days)
    travel_times, first_week = TravelTimes(), dict[int, Proposal]()
    for offset in range(days + 1):
        date = first + datetime.timedelta(days=offset)
        progress(0.9 * offset / (days + 1), _("Generating the plan of %(date)s") % {"date": date})
        try:
            if _is_demo(feed) and not Plan.objects.filter(date=date).exists():
                if date.weekday() in first_week and (today - date).days >= _FRESH_DAYS:
                    proposal = first_week[date.weekday()]
                else:
                    proposal = proposal_of(_quick_plan(feed, date, travel_times), feed)
                    first_week.setdefault(date.weekday(), proposal)
                _store(proposal, date, is_past=date < today)
        except NothingToPlan:
            continue
        except Exception:
            if _is_demo(feed):  # otherwise its rows went from under this day
                raise
    if not _is_demo(feed):
        return False
    progress(0.9, _("Generating what the controllers saw"))
    demo_history_made.send(sender=Plan, first=first, last=today - datetime.timedelta(days=1))
    return True


def _is_demo(feed: Feed) -> bool:
    return Feed.objects.filter(pk=feed.pk, is_demo=True).exists()


def _quick_plan(feed: Feed, date: datetime.date, travel_times: TravelTimes) -> DayPlan:
    inputs = gather_inputs(date, feed, PlanningSettings.load(), duties_on(date))
    model = build_model(inputs, travel_times=travel_times)
    return plan_day(model, seconds=_SEARCH_SECONDS, seed=day_seed(0, date), quick=True)


def _store(original: Proposal, date: datetime.date, *, is_past: bool) -> None:
    """Publish a copy on `date`. The demo's timetable is the same every week."""
    proposal = replace(original, plan=copy.deepcopy(original.plan), routes=copy.deepcopy(original.routes))
    proposal.plan.date = date
    if date != original.plan.date:
        proposal.plan.notices.append(
            _("Its routes and prizes repeat those of %(date)s.") % {"date": original.plan.date}
        )
    proposal.plan.notices.insert(0, _("This plan was generated for the demo, with a short search. Nobody worked it."))
    with transaction.atomic():
        lock_plans()
        if Plan.objects.filter(date=date).exists():
            return
        store(proposal, publish=True)
        if is_past:
            _report_visits(date, random.Random(date.toordinal()))


def _report_visits(date: datetime.date, generator: random.Random) -> None:
    """Most visits were made, a little off their planned times."""
    reasons = [_("The bus to the stop did not come."), _("The stop was closed for roadworks."), _("Called away.")]
    visits = list(Visit.objects.filter(date=date, status=Visit.Status.PLANNED).defer("expected"))
    for visit in visits:
        if generator.random() < _SKIPPED_SHARE:
            visit.status = Visit.Status.SKIPPED
            visit.skip_reason = _("%(reason)s (Generated.)") % {"reason": generator.choice(reasons)}
        else:
            visit.status = Visit.Status.MADE
            visit.actual_start = visit.start + generator.randint(0, MINUTE)
            visit.actual_end = visit.end + generator.randint(0, MINUTE // 2)
    Visit.objects.bulk_update(visits, ["status", "skip_reason", "actual_start", "actual_end"])
