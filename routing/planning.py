"""Make a day's plan, and keep it."""

import datetime
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.feeds import current_feed
from agency.jobs import hold
from agency.models import Controller, Feed, Job
from agency.progress import Progress, part, silent
from routing import cdp
from routing.describe import describe_lines, describe_route
from routing.gather import feed_for, gather_inputs, history_before
from routing.model.build import DayModel, NothingToPlan, build_model
from routing.model.day_plan import DayPlan, plan_day
from routing.model.duty import Duty
from routing.model.history import History
from routing.models import Plan, PlanningSettings, Route, StoredInstance
from routing.publishing import lock_plans, publish
from routing.roster import duties_on


@dataclass(frozen=True)
class PlanOptions:
    """What may stand in for the roster, the settings and the secret seed."""

    duties: tuple[Duty, ...] | None = None
    seconds: float | None = None
    seed: int | None = None


@dataclass(frozen=True)
class Proposal:
    """A plan that is not stored yet."""

    plan: Plan
    routes: Sequence[Route]
    instance: cdp.Instance


def make_plan(
    date: datetime.date,
    options: PlanOptions | None = None,
    *,
    user: User | None = None,
    job: Job | None = None,
    progress: Progress = silent,
) -> Plan:
    """Plan a day, and publish the result as its newest version."""
    proposal = propose(date, options or PlanOptions(), progress=part(progress, 0, 0.97))
    progress(0.97, _("Saving the plan"))
    return store(proposal, user=user, job=job)


def preview(
    first: datetime.date, days: int, options: PlanOptions, progress: Progress = silent
) -> Iterator[tuple[datetime.date, Proposal | NothingToPlan]]:
    """Plan day after day, each one history for the next, and store nothing."""
    history = history_before(first)
    for offset in range(days):
        date = first + datetime.timedelta(days=offset)
        try:
            proposal = propose(date, options, history, part(progress, offset / days, (offset + 1) / days))
        except NothingToPlan as reason:
            yield date, reason
            continue
        visits = [visit for route in proposal.routes for visit in route.visits]
        stops = [visit["stop"]["id"] or "" for visit in visits]
        history = history.after(date, stops, (line["id"] for visit in visits for line in visit["lines"]))
        yield date, proposal


def propose(
    date: datetime.date, options: PlanOptions, history: History | None = None, progress: Progress = silent
) -> Proposal:
    feed, model = model_for(date, options.duties, history, part(progress, 0, 0.25))
    settings = PlanningSettings.load()
    seconds = settings.solve_seconds if options.seconds is None else options.seconds
    seed = secrets.randbits(63) if options.seed is None else options.seed
    planned = plan_day(model, seconds=seconds, seed=seed, method=settings.method, progress=part(progress, 0.25, 1))
    plan = _plan_row(planned, feed)
    if (current := current_feed()) and current != feed and current.first_date <= date <= current.last_date:
        notice = _("This day is planned on %(feed)s, which is in force for it. The Feeds page can override that.")
        plan.notices.append(notice % {"feed": feed.name})
    plan.settings = {**asdict(model.inputs.rules), **asdict(model.inputs.travel), "solve_seconds": seconds}
    routes = [
        Route(
            position=position,
            controller_id=duty.controller_id,
            controller_name=duty.controller,
            shift_start=duty.start,
            shift_end=duty.end,
            steps=describe_route(model, route),
        )
        for position, (duty, route) in enumerate(zip(model.inputs.duties, planned.itinerary.routes, strict=True))
    ]
    return Proposal(plan, routes, model.instance)


def model_for(
    date: datetime.date,
    duties: tuple[Duty, ...] | None = None,
    history: History | None = None,
    progress: Progress = silent,
) -> tuple[Feed, DayModel]:
    """The day's instance as things stand now, and the feed that it comes from."""
    feed = feed_for(date)
    inputs = gather_inputs(date, feed, PlanningSettings.load(), duties_on(date) if duties is None else duties, history)
    return feed, build_model(inputs, progress)


def stored_instance(date: datetime.date) -> cdp.Instance | None:
    """The instance behind the day's newest plan."""
    stored = StoredInstance.objects.filter(plan__date=date).order_by("-plan__version").first()
    return cdp.Instance.from_bytes(bytes(stored.data)) if stored else None


def store(proposal: Proposal, *, user: User | None = None, job: Job | None = None) -> Plan:
    plan, instance = proposal.plan, proposal.instance.to_bytes()
    with transaction.atomic():
        lock_plans()
        if job:
            hold(job)
            if stored := Plan.objects.filter(job=job).first():
                return stored  # its worker died between storing the plan and finishing the job
        if not Feed.objects.filter(pk=plan.feed_id).exists():
            raise InputError(_("The feed was removed while the plan was being made. Plan again."))
        plan.version = 1 + (Plan.objects.filter(date=plan.date).aggregate(last=Max("version"))["last"] or 0)
        plan.created_by, plan.job = user, job
        plan.save()
        StoredInstance.objects.create(plan=plan, data=instance)
        controllers = set(Controller.objects.values_list("pk", flat=True))
        for route in proposal.routes:
            route.plan = plan
            if route.controller_id not in controllers:
                route.controller_id = None
        Route.objects.bulk_create(proposal.routes)
        publish(plan)
    return plan


def _plan_row(planned: DayPlan, feed: Feed) -> Plan:
    model, solution, itinerary = planned.model, planned.result.solution, planned.itinerary
    lines = describe_lines(model, itinerary.solution)
    greedy = planned.greedy_itinerary
    return Plan(
        date=model.inputs.date,
        feed=feed,
        seed=planned.seed,
        office_lat=model.office[0],
        office_lon=model.office[1],
        solution=solution.to_json(),
        stages=[asdict(stage) for stage in planned.result.stages],
        trace=[list(moment) for moment in planned.result.trace],
        lines=lines,
        notices=list(model.notices),
        prize=solution.prize,
        bound=solution.bound,
        scheduled_prize=itinerary.solution.prize,
        services_checked=itinerary.services_checked,
        services_in_scope=sum(line.service.runs for line in model.lines if line.service.frequent),
        lines_checked=sum(line["checked"] for line in lines),
        lines_in_scope=len(lines),
        greedy_prize=planned.greedy.prize,
        greedy_scheduled_prize=greedy.solution.prize,
        greedy_services_checked=greedy.services_checked,
        greedy_lines_checked=sum(line["checked"] for line in describe_lines(model, greedy.solution)),
    )
