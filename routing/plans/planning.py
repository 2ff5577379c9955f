"""Make a day's plan, and keep it."""

import datetime
import secrets
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.jobs.runner import hold
from agency.lib.clock import MINUTE, service_seconds
from agency.lib.progress import Progress, part, silent
from agency.models import Controller, Feed, Job
from agency.network.identity import ids_of
from routing.models import Plan, PlanningSettings, Route
from routing.planner import randomise, warm_up
from routing.planner.build import DayModel, NothingToPlan, build_model
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History
from routing.planner.instance.travel_times import TravelTimes
from routing.planner.solve import DayPlan, plan_day
from routing.plans import publishing
from routing.plans.instances import packed
from routing.plans.load_checks import in_other_ids
from routing.plans.load_inputs import Orders, feed_for, gather_inputs, orders_for, whole_history
from routing.plans.load_shifts import duties_on
from routing.plans.one_route import Whereabouts, day_around
from routing.plans.proposals import Proposal, checked_complaints, closing_proposal, proposal_of, settled_requests
from routing.plans.replanning import DaySoFar, day_so_far

__all__ = [
    "PlanOptions",
    "Proposal",
    "make_plan",
    "model_for",
    "preview",
    "proposal_of",
    "propose",
    "replan_route",
    "store",
]

_ATTEMPTS = 4
# How long after the solve new routes begin: controllers must see them first, and a draft must be published.
_NOTICE, _NOTICE_FOR_A_DRAFT = 3 * MINUTE, 10 * MINUTE
_SECONDS_FOR_ONE_ROUTE = 1  # of the solver, while a controller waits in the street


@dataclass(frozen=True)
class PlanOptions:
    """What may stand in for the roster, the settings and the secret seed."""

    duties: tuple[Duty, ...] | None = None
    seconds: float | None = None
    seed: int | None = None
    requests: bool = True  # whether complaints, pins and bans count
    from_now: bool = False  # whether a day under way goes on from the present time, even with no visit reported
    method: str | None = None


def make_plan(
    date: datetime.date,
    options: PlanOptions | None = None,
    *,
    user: User | None = None,
    job: Job | None = None,
    progress: Progress = silent,
) -> Plan:
    """Plan a day, and store the result as its newest version. If the day moves on meanwhile, plan it again."""
    return _store_when_current(partial(propose, date, options or PlanOptions(), None), user, job, None, progress)


def replan_route(
    date: datetime.date,
    where: Whereabouts,
    *,
    user: User | None = None,
    job: Job | None = None,
    progress: Progress = silent,
) -> Plan:
    """Plan the rest of one controller's route, and publish it at once. The other routes stay as they are."""
    options = PlanOptions(seconds=_SECONDS_FOR_ONE_ROUTE, method="search")

    def propose_route(progress: Progress) -> Proposal:
        return _going_on(date, options, day_around(date, where), None, progress)

    return _store_when_current(propose_route, user, job, True, progress)


def _store_when_current(
    make: Callable[[Progress], Proposal], user: User | None, job: Job | None, publish: bool | None, progress: Progress
) -> Plan:
    for _attempt in range(_ATTEMPTS):
        if job and (stored := Plan.objects.filter(job=job).first()):
            return stored  # its worker died between storing the plan and finishing the job
        proposal = make(part(progress, 0, 0.97))
        progress(0.97, _("Saving the plan"))
        try:
            return store(proposal, user=user, job=job, publish=publish, only_if_current=True)
        except publishing.Stale:
            continue
    raise InputError(_("The day kept changing while it was being planned, so its plan stands. Try again."))


def preview(
    first: datetime.date, days: int, options: PlanOptions, progress: Progress = silent
) -> Iterator[tuple[datetime.date, Proposal | NothingToPlan]]:
    """Plan day after day, each one history for the next, and store nothing."""
    travel_times, met = TravelTimes(), set[int]()
    past: tuple[History, Feed] | None = None  # with the feed whose ids it goes by
    for offset in range(days):
        date = first + datetime.timedelta(days=offset)
        own = options if options.seed is None else replace(options, seed=randomise.day_seed(options.seed, date))
        so_far = DaySoFar.not_begun(_duties(date, options.duties))
        step = part(progress, offset / days, (offset + 1) / days)
        try:
            feed = feed_for(date)
            history, feed_before = past or (whole_history(date, feed, PlanningSettings.load()), feed)
            if feed != feed_before:
                history = in_other_ids(history, ids_of(feed_before), ids_of(feed))
            orders = orders_for(date, feed, without_complaints=met) if options.requests else Orders()
            planned, proposal = _solve(date, feed, own, so_far, orders, history, step, travel_times)
        except NothingToPlan as reason:
            yield date, reason
            continue
        past = planned.history_after(), feed
        met |= {asked["id"] for asked in proposal.plan.requests if asked["kind"] == "complaint" and not asked["reason"]}
        yield date, proposal


def propose(
    date: datetime.date, options: PlanOptions, history: History | None = None, progress: Progress = silent
) -> Proposal:
    """A new version of the day, which keeps what has been done in it."""
    return _going_on(date, options, _so_far(date, options), history, progress)


def _going_on(
    date: datetime.date, options: PlanOptions, so_far: DaySoFar, history: History | None, progress: Progress
) -> Proposal:
    feed = feed_for(date)
    orders = orders_for(date, feed) if options.requests else Orders()
    settled, checked = settled_requests(orders.requests, so_far), checked_complaints(orders.requests, so_far)
    orders = replace(orders, requests=tuple(request for request in orders.requests if request not in settled))
    if so_far.duties:
        _planned, proposal = _solve(date, feed, options, so_far, orders, history, progress)
    elif so_far.published and _loses_visits(so_far, so_far.published):
        proposal = closing_proposal(so_far.published, so_far, orders.requests)
    elif so_far.resumes_at is not None:
        raise NothingToPlan(_("The shifts of %(date)s are over, so there is nothing left to plan.") % {"date": date})
    else:
        raise NothingToPlan(_("No controller has a shift on %(date)s.") % {"date": date})
    plan = proposal.plan
    plan.requests += [*settled.values(), *checked]
    plan.based_on, plan.resumes_at = so_far.published, so_far.resumes_at
    plan.reported_visits = [row.pk for row in so_far.reported]
    return proposal


def model_for(
    date: datetime.date,
    duties: tuple[Duty, ...] | None = None,
    history: History | None = None,
    progress: Progress = silent,
) -> tuple[Feed, DayModel]:
    """The instance of the day's whole shifts as things stand now, and the feed that it comes from."""
    feed, settings = feed_for(date), PlanningSettings.load()
    inputs = gather_inputs(date, feed, settings, _duties(date, duties), history, orders_for(date, feed))
    return feed, build_model(inputs, progress)


def store(
    proposal: Proposal,
    *,
    user: User | None = None,
    job: Job | None = None,
    publish: bool | None = None,
    only_if_current: bool = False,
) -> Plan:
    """Keep a plan as its day's newest version. Unless `publish` says, the settings say whether it is a draft."""
    plan, instance = proposal.plan, packed(proposal.instance, proposal.windows)
    with transaction.atomic():
        publishing.lock_plans()
        if job:
            hold(job)
        if only_if_current and not publishing.is_based_on_the_published(plan):
            raise publishing.Stale(_("Another version has been published since this one was made."))
        if not Feed.objects.filter(pk=plan.feed_id).exists():
            raise InputError(_("The feed was removed while the plan was being made. Plan again."))
        plan.version = 1 + (Plan.objects.filter(date=plan.date).aggregate(last=Max("version"))["last"] or 0)
        plan.created_by, plan.job = user, job
        plan.save()
        instance.plan = plan
        instance.save()
        controllers = set(Controller.objects.values_list("pk", flat=True))
        for route in proposal.routes:
            route.plan = plan
            if route.controller_id not in controllers:
                route.controller_id = None
        Route.objects.bulk_create(proposal.routes)
        if PlanningSettings.load().publish_automatically if publish is None else publish:
            publishing.publish(plan)
    return plan


def _solve(
    date: datetime.date,
    feed: Feed,
    options: PlanOptions,
    so_far: DaySoFar,
    orders: Orders,
    history: History | None,
    progress: Progress,
    travel_times: TravelTimes | None = None,
) -> tuple[DayPlan, Proposal]:
    settings, ids = PlanningSettings.load(), ids_of(feed)
    seconds = settings.solve_seconds if options.seconds is None else options.seconds
    seed = secrets.randbits(63) if options.seed is None else options.seed
    method = options.method or settings.method
    inputs = gather_inputs(date, feed, settings, so_far.duties_by(ids), history, orders)
    inputs = replace(inputs, done=so_far.done(date, ids))
    warm_up.finish(progress)
    model = build_model(inputs, part(progress, 0, 0.25), travel_times)
    planned = plan_day(model, seconds=seconds, seed=seed, method=method, progress=part(progress, 0.25, 1))
    proposal = proposal_of(planned, feed, so_far)
    proposal.plan.settings |= {"solve_seconds": seconds, "method": method}
    return planned, proposal


def _duties(date: datetime.date, stand_ins: tuple[Duty, ...] | None) -> tuple[Duty, ...]:
    return duties_on(date) if stand_ins is None else stand_ins


def _so_far(date: datetime.date, options: PlanOptions) -> DaySoFar:
    zone, settings, duties = feed_for(date).timezone, PlanningSettings.load(), _duties(date, options.duties)
    now = service_seconds(date, timezone.now(), zone)
    notice = settings.solve_seconds + (_NOTICE if settings.publish_automatically else _NOTICE_FOR_A_DRAFT)
    is_under_way = options.from_now and _is_under_way(date, duties, zone, now, notice)
    return day_so_far(date, duties, now=now, notice=notice, is_under_way=is_under_way)


def _is_under_way(date: datetime.date, duties: Sequence[Duty], zone: str, now: int, notice: int) -> bool:
    """A day that is over counts if a plan was there to be followed. One that never had any can be planned whole."""
    published = Route.objects.filter(plan__date=date, plan__status=Plan.Status.PUBLISHED)
    routes = list(published.values_list("shift_start", "shift_end", "plan__created_at"))
    spans = [*((duty.start, duty.end + duty.window) for duty in duties), *((start, end) for start, end, _at in routes)]
    if all(now + notice <= start for start, _end in spans):
        return False
    was_followed = any(service_seconds(date, made, zone) < end for _start, end, made in routes)
    return was_followed or any(now < end for _start, end in spans)


def _loses_visits(so_far: DaySoFar, published: Plan) -> bool:
    """Whether the roster takes visits away from somebody. Stand-ins have no roster."""
    routes = [route for route in published.routes.all() if route.controller_id]
    return sum(len(route.visits) for route in so_far.routes) < sum(len(route.visits) for route in routes)
