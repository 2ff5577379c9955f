"""Planning TUESDAY in the town, and reading the result."""

from itertools import pairwise

from django.utils import timezone

from agency.models import Controller, Line, Stop, Visit
from agency.models.absences import Absence
from agency.models.complaints import Complaint
from routing.models import Pin, Plan
from routing.plans.pins import set_pin
from routing.plans.planning import PlanOptions, make_plan
from tests.feeds import TUESDAY


def plan_now(seed=1, **options):
    plan = make_plan(TUESDAY, PlanOptions(**{"seconds": 0.05, "seed": seed, "from_now": True} | options))
    Plan.objects.filter(pk=plan.pk).update(created_at=timezone.now())  # the field's default ignores the test's clock
    return Plan.objects.get(pk=plan.pk)


def complain(stop=None, line=None, **fields):
    stop, line = Stop.objects.filter(gtfs_id=stop).first(), Line.objects.filter(gtfs_id=line).first()
    return Complaint.objects.create(stop=stop, line=line, **fields)


def pin(stop, kind="pin"):
    return set_pin(Pin(stop=Stop.objects.get(gtfs_id=stop), kind=kind, first_date=TUESDAY, last_date=TUESDAY))


def absent(name, **fields):
    controller = Controller.objects.get(name=name)
    return Absence.objects.create(controller=controller, first_date=TUESDAY, last_date=TUESDAY, **fields)


def report(step, status, **fields):
    Visit.objects.filter(pk=step["visit"]).update(status=status, **fields)


def route_of(plan, number):
    return plan.routes.get(controller_name=f"Controller {number}")


def visits_of(plan):
    return [step for route in plan.routes.all() for step in route.visits]


def stops_of(plan):
    return [step["stop"]["id"] for step in visits_of(plan)]


def assert_whole(plan):
    """Each step starts where and after the last one ended, and the day's visits are exactly the plan's."""
    for route in plan.routes.all():
        for before, after in pairwise(route.steps):
            assert before.get("stop", before.get("target"))["id"] == after.get("stop", after.get("origin"))["id"]
            assert before["end"] <= after["start"]
    assert len(set(stops_of(plan))) == len(stops_of(plan))
    rows = Visit.objects.filter(date=plan.date).exclude(status="withdrawn")
    assert sorted(step["visit"] for step in visits_of(plan)) == sorted(rows.values_list("pk", flat=True))
