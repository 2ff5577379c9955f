"""Generated history for benchmarks/load.py, which runs these functions in the site's shell.

Four weeks are written through the models, and SQL repeats them further and further back.
"""

import copy
import datetime
import json
import random
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from django.contrib.auth.models import User
from django.db import connection, models, transaction
from django.test import Client
from django.urls import reverse

from agency import complaints
from agency.core.roles import Role, grant
from agency.lib.clock import MINUTE, format_time, moment
from agency.lib.geo import project
from agency.models import AuditEntry, Controller, Feed, FeedOverride, Line, Observation, Stop, Visit
from agency.models.complaints import Complaint
from agency.models.observations import Tap
from agency.models.visits import NearbyStop
from agency.network.feeds import timetable_of, today
from agency.spreadsheets import Choices, write_csv
from benchmarks.load_record import write_record
from contracts.checking.runs import Run
from contracts.checking.simulation import Delays, SimulatedDay, simulate_day
from contracts.core.months import days_of, months_with_records
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.models.notices import Notice
from contracts.notices.sending import send_notice
from contracts.records.importing import import_record
from contracts.reports.preview import read_report
from contracts.reports.store import accept, keep
from contracts.statements.issuing import issue
from routing.coverage.preparing import prepare_report
from routing.models import Plan, PlanningSettings, Route
from routing.models.steps import VisitStep
from routing.plans.dates import next_plan_date
from routing.plans.load_shifts import start_roster
from routing.plans.planning import PlanOptions, Proposal, propose, store
from routing.plans.publishing import publish
from stopcheck.accounts.tokens import make_token

BLOCK_DAYS = 28
_COMPLAINTS_A_DAY, _OPEN_COMPLAINTS = 3, 20
_SIGHT_METRES = 40
_STRIDE = 100_000  # between the ids of one block and the next
_REPEATED = (Plan, Route, Visit, Visit.lines.through, NearbyStop, Tap, Observation, Complaint, AuditEntry)
_SEEN = ("time", "direction", "trip_id", "trip_start")
_DAY = datetime.timedelta(days=1)


def fill(blocks: int, roles: list[str], out: str) -> None:
    """The history, a real plan for the next day, and an account for each of `roles`. Writes what a visitor needs."""
    start_roster()
    PlanningSettings(nightly=False, method="search").save()  # so that no solve starts while pages are timed
    rng, timetable = random.Random(1), timetable_of(Feed.objects.all()[0])
    proposal = propose(next_plan_date(), PlanOptions(seconds=0.3, seed=1))
    dates = [today() - back * _DAY for back in range(BLOCK_DAYS, -1, -1)]
    *past, present = [simulate_day(timetable, date, Delays(), seed=1, missed=0.01) for date in dates]
    with transaction.atomic():
        for day in past:
            _publish(proposal, day, rng)
            _work(day, rng)
    repeat(1, blocks)
    _publish(proposal, present, rng)
    store(proposal, publish=True)
    for stop in rng.sample(list(Stop.objects.all()), _OPEN_COMPLAINTS):
        complaints.log(None, stop=stop, note="Generated.")
    month = _last_month()
    lived = {date: past[(date - dates[0]).days % BLOCK_DAYS] for date in days_of(month)}
    _report(lived)
    with tempfile.TemporaryDirectory() as folder:
        import_record([(path, path.name) for path in write_record(Path(folder), lived)])
    for other in months_with_records()[:13]:  # those in the trend of service quality
        check_month(other)
    send_notice(month, None)
    issue(month, None)
    settle()
    Path(out).write_text(json.dumps({"accounts": _accounts(roles), **_addresses(proposal.plan, month)}))


def settle() -> None:
    """What the scheduler of a running site would have done by now."""
    prepare_report()


def adopt_newest_feed(out: str) -> None:
    """Put it in force for last month too, and publish the plan just made on it. Writes the pages' addresses again."""
    feed, month = Feed.objects.all()[0], _last_month()
    FeedOverride.objects.create(feed=feed, first_date=month, last_date=feed.last_date)
    plan = Plan.objects.get(feed=feed)
    if plan.status == Plan.Status.DRAFT:
        publish(plan)
    check_month(month)
    settle()
    Path(out).write_text(json.dumps(_addresses(plan, month)))


def _last_month() -> datetime.date:
    return (today().replace(day=1) - _DAY).replace(day=1)


def repeat(first: int, blocks: int) -> None:
    """Copy the first four weeks until there are `blocks` of them."""
    with connection.cursor() as cursor:
        for pragma in ("journal_mode=OFF", "synchronous=OFF", "foreign_keys=OFF", "cache_size=-200000"):
            cursor.execute(f"PRAGMA {pragma}")
        with transaction.atomic():
            for model in _REPEATED:
                table, fields = model._meta.db_table, model._meta.concrete_fields
                columns = ", ".join(f'"{field.column}"' for field in fields)
                for block in range(first, blocks):
                    values = ", ".join(_moved(field, block) for field in fields)
                    cursor.execute(f"INSERT INTO {table} ({columns}) SELECT {values} FROM {table} WHERE id < {_STRIDE}")


def _moved(field: Any, block: int) -> str:
    """A column's value in SQL, so many blocks earlier."""
    column, earlier = f'"{field.column}"', f"'-{block * BLOCK_DAYS} days'"
    if field.primary_key or field.related_model in _REPEATED:
        return f"{column} + {block * _STRIDE}"
    if field.name == "key":
        return f"printf('%032x', id + {block * _STRIDE})"
    if isinstance(field, models.DateField):
        return f"{'datetime' if isinstance(field, models.DateTimeField) else 'date'}({column}, {earlier})"
    return column


def _publish(proposal: Proposal, day: SimulatedDay, rng: random.Random) -> None:
    """The real plan's visits, each moved to a stop drawn by how busy it is, with the stops within sight of that."""
    xy = project(day.timetable.stop_lat, day.timetable.stop_lon)
    plan = copy.deepcopy(proposal.plan)
    plan.date, plan.version = day.day.date, 1
    plan.save()
    for route in copy.deepcopy(proposal.routes):
        route.plan, route.steps = plan, route.visits
        for step in route.steps:
            stop = rng.choice(day.day.call_stop)
            near = np.flatnonzero(np.hypot(*(xy - xy[stop]).T) <= _SIGHT_METRES)
            step.update(_watched_at(stop, step, day))
            step["nearby"] = [_watched_at(other, step, day) for other in near if other != stop]
            step["lines"] = list({due["line"]["id"]: due["line"] for due in step["expected"]}.values())
        route.save()
    publish(plan)


def _watched_at(index: int, visit: VisitStep, day: SimulatedDay) -> Any:
    stop = day.timetable.stops[index]
    return {
        "stop": {"id": stop.id, "name": stop.name, "lat": stop.lat, "lon": stop.lon},
        "expected": [_due(run, bus.time) for bus, run in day.passing(stop.id, visit["start"], visit["end"])],
    }


def _due(run: Run, time: int) -> Any:
    line = {"id": run.line_id, "name": run.line_id, "colour": ""}
    trip = {"trip_id": run.key.trip_id, "trip_start": run.key.start, "day": 0, "direction": run.direction}
    return {"line": line, **trip, "headsign": run.headsign, "exact": True, "time": time, "estimated": False}


def _work(day: SimulatedDay, rng: random.Random) -> None:
    """Every visit was made. Each bus has its tap, its observation and its entry in the audit trail."""
    date, lines = day.day.date, dict(Line.objects.values_list("gtfs_id", "pk"))
    noon, visits = moment(date, 720 * MINUTE, day.timetable.timezone), Visit.objects.filter(date=date)
    visits.update(status=Visit.Status.MADE, actual_start=models.F("start"), actual_end=models.F("end"))
    buses = [
        (visit, {"line_id": lines[due["line"]["id"]], "stop_id": stop} | {name: due[name] for name in _SEEN})
        for visit in visits
        for stop, expected in [(None, visit.expected), *visit.nearby.values_list("stop", "expected")]
        for due in expected
    ]
    Tap.objects.bulk_create(Tap(visit=visit, kind="bus", at=noon, received_at=noon, values=bus) for visit, bus in buses)
    seen = Observation.objects.bulk_create(Observation(visit=visit, recorded_at=noon, **bus) for visit, bus in buses)
    entry = {"at": noon, "action": "recorded", "subject_type": "agency.observation", "subject": f"{date}: generated"}
    AuditEntry.objects.bulk_create(
        AuditEntry(**entry, subject_id=row.pk, detail=bus) for row, (_visit, bus) in zip(seen, buses, strict=True)
    )
    for visit in rng.sample(list(visits), _COMPLAINTS_A_DAY):
        complaints.close(complaints.log(None, stop=visit.stop, note="Generated.", logged_at=noon), None)


def _report(days: dict[datetime.date, SimulatedDay]) -> None:
    rows = [
        (date, run.key.trip_id, format_time(run.key.start), "Canceled", cause)
        for date, day in days.items()
        for run, cause in day.reported.items()
    ]
    header = ("service_date", "trip_id_scheduled", "schedule_trip_start", "schedule_relationship", "cause")
    accept(keep(read_report(write_csv([header, *rows]), "generated.csv", Choices())))


def _accounts(roles: list[str]) -> list[dict[str, Any]]:
    """Each is signed in, and has a token. A controller also has a visit of today to report on."""
    accounts = []
    for number, role in enumerate(roles):
        user, browser = User.objects.create(username=f"{role}{number}"), Client()
        grant(user, Role(role))
        browser.force_login(user)
        cookie = browser.cookies.output(attrs=[], header="").strip().partition(";")[0]
        account: dict[str, Any] = {"role": role, "cookie": cookie}
        if role == Role.CONTROLLER:
            controller = Controller.objects.filter(user=None)[0]
            controller.user = user
            controller.save()
            account["visit"] = controller.visits.filter(date=today())[0].pk
        accounts.append(account | {"token": make_token(user, "Load")})
    return accounts


def _addresses(plan: Plan, month: datetime.date) -> dict[str, Any]:
    visit = Visit.objects.filter(status=Visit.Status.MADE, lines__isnull=False)[0]
    in_month = {"month": f"{month:%Y-%m}"}
    office = {
        "Day": reverse("day", args=[plan.date]),
        "Day's sheets": reverse("plan-sheets", args=[plan.pk]),
        "Day's map": reverse("plan-geojson", args=[plan.pk]),
        "All plans": reverse("plans"),
        "Complaints": reverse("complaints"),
        "Visits": reverse("visits"),
        "Visit": visit.get_absolute_url(),
        "Coverage": reverse("coverage"),
        "Coverage, API": reverse("api-coverage-runs"),
        "Feed changes": reverse("feed-changes", args=[plan.feed_id]),
        "Lines": reverse("lines"),
        "Line": reverse("line", args=[visit.lines.all()[0].gtfs_id]),
        "Stops": reverse("stops"),
        "Stop": reverse("stop", args=[visit.stop.gtfs_id]),
    }
    managers = {
        "Contract": reverse("contract"),
        "Scenarios": reverse("scenarios"),
        "Findings": reverse("findings", query=in_month),
        "Finding": reverse("finding", args=[Finding.objects.filter(month=month)[0].pk]),
        "Hidden share": reverse("hidden-share", query=in_month),
        "Operator's record": reverse("records", query=in_month),
        "Notices": reverse("notices"),
        "Notice": reverse("notice", args=[Notice.objects.get().pk]),
        "Statement": reverse("statement", args=[in_month["month"], 1]),
        "Service quality": reverse("quality", query=in_month),
        "Audit trail": reverse("audit"),
    }
    street = {"Phone's route": reverse("api-street-route")}
    return {
        "stop": visit.stop.gtfs_id,
        "plan_date": plan.date.isoformat(),
        "running_month": reverse("quality", query={"month": f"{today():%Y-%m}"}),
        "pages": {"planner": office, "manager": managers, "controller": street},
    }
