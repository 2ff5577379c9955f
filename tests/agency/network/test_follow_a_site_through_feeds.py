"""A site in use goes through a feed with new ids, and one that deals the old ids out anew."""

import copy
import datetime
from types import SimpleNamespace

import pytest

from agency.core.roles import Role
from agency.lib.clock import moment
from agency.models import Feed, Observation, Office, Visit
from agency.models.complaints import Complaint
from agency.network.feeds import today
from agency.network.identity import ids_of
from agency.network.ridership import set_passengers
from agency.spreadsheets import Choices, write_csv
from contracts.findings.refresh import check_month
from contracts.models.contract import Contract
from contracts.models.findings import CheckedRun
from contracts.reports.preview import read_report
from contracts.reports.store import accept, keep
from contracts.statements.drafting import draft
from routing.models import Pin, PlanningSettings
from routing.plans.instances import stored_instance
from routing.plans.load_inputs import gather_inputs
from routing.plans.load_shifts import start_roster
from routing.plans.pins import set_pin
from routing.plans.planning import PlanOptions, make_plan
from tests.agency.network.exports import city, line, new_ids, per_direction, reused_ids, stop
from tests.feeds import CENTRE

DAY = datetime.timedelta(days=1)


def plan(date):
    return make_plan(date, PlanOptions(seconds=0.05, seed=1))


def next_tuesday():
    return today() + ((1 - today().weekday()) % 7 or 7) * DAY


@pytest.fixture
def site(load, django_user_model):
    """Only line 1 is in the contract. Yesterday a controller saw its buses at Birch, but for one that is reported."""
    site = SimpleNamespace(past=today() - DAY, date=next_tuesday())
    load(city())
    Feed.objects.update(imported_at=moment(site.past - 40 * DAY, 0, "Europe/Rome"))
    Office(name="Office", lat=CENTRE[0], lon=CENTRE[1]).save()
    start_roster()
    site.line, site.birch, site.cedar = line("1"), stop("Birch"), stop("Cedar")
    set_passengers({site.line.pk: 1_250_000}, None)
    contract = Contract.load()
    contract.name_lines(["R1"])
    contract.save()
    site.complaint = Complaint.objects.create(stop=site.birch, line=site.line)
    set_pin(Pin(stop=site.cedar, kind=Pin.Kind.PIN, first_date=site.date, last_date=site.date + 7 * DAY))

    hours = {"start": 8 * 3600 - 300, "end": 9 * 3600, "actual_start": 8 * 3600 - 300, "actual_end": 9 * 3600}
    site.visit = Visit.objects.create(stop=site.birch, date=site.past, status=Visit.Status.MADE, **hours)
    site.visit.lines.set([site.line])
    for direction, minute in ((0, 0), (1, 0), (1, 20), (0, 40), (1, 40)):
        start = 8 * 3600 + minute * 60
        run = {"trip_id": f"T1-{direction}-08{minute:02}", "trip_start": start}
        Observation.objects.create(visit=site.visit, line=site.line, time=start + 120 * (1 + direction), **run)
    manager = django_user_model.objects.create(username="the manager")
    report = write_csv([("date", "line", "departure_time", "direction"), (site.past, "1", "08:20", 0)])
    accept(keep(read_report(report, "report.csv", Choices()), manager), manager)
    site.plan = plan(site.date)
    return site


def judged(site):
    statement = draft(check_month(site.past.replace(day=1)))
    runs = CheckedRun.objects.order_by("trip_id").values_list("line", "trip_id", "verdict")
    return list(runs), statement["total"], statement["reported_charge"]


@pytest.mark.parametrize("export", [new_ids, reused_ids, per_direction])
def test_everything_follows_the_real_line_and_stop(site, load, signed_in, export):
    before, steps = judged(site), copy.deepcopy([route.steps for route in site.plan.routes.all()])
    assert before[0]
    assert before[2]["count"] == 1
    feed = load(export())
    ids = ids_of(feed)
    line_id, birch_id, cedar_id = ids.line_id[site.line.pk], ids.stop_id[site.birch.pk], ids.stop_id[site.cedar.pk]

    assert judged(site) == before
    assert [route.steps for route in site.plan.routes.all()] == steps
    assert [kept.id for kept in stored_instance(site.date).lines] == ["R1"]

    inputs = gather_inputs(site.date, feed, PlanningSettings.load(), ())
    assert dict(inputs.passengers) == {line_id: 1_250_000}
    assert {route for route, pk in ids.line_pk.items() if pk != site.line.pk} == inputs.other_lines

    visited = {step["stop"]["id"] for route in plan(site.date).routes.all() for step in route.visits}
    assert {birch_id, cedar_id} <= visited
    planned = Visit.objects.filter(date=site.date).exclude(status=Visit.Status.WITHDRAWN)
    assert {site.birch, site.cedar} <= {visit.stop for visit in planned}
    assert {checked for visit in planned for checked in visit.lines.all()} == {site.line}

    planner = signed_in(Role.PLANNER)
    complaint = planner.get(f"/api/v1/complaints/{site.complaint.pk}/").json()
    assert (complaint["line"], complaint["stop"]) == (line_id, birch_id)
    visits = planner.get("/api/v1/visits/", {"stop": birch_id}).json()["results"]
    assert site.visit.pk in [visit["id"] for visit in visits]
    assert site.visit in planner.get(stop("Birch").get_absolute_url()).context["visits"]
    assert planner.get(f"/api/v1/lines/{line_id}/").json()["passengers"] == 1_250_000
