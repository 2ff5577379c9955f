"""A small generated site with one of everything, written out rather than solved.

    site = build_site(tmp_path)          around the present day, which a test may have set
    site.complaint, site.finding, site.users["planner"]

Each account is named after its role, and its password is PASSWORD.
"""

import datetime
import uuid
from types import SimpleNamespace
from zoneinfo import ZoneInfo

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.utils import timezone

from agency import complaints
from agency.core.roles import Role, grant
from agency.lib.clock import moment
from agency.models import Controller, FeedOverride, Job, Line, Observation, Office, Operator, Stop
from agency.models.absences import Absence, Holiday, OneOffShift
from agency.network.importing import import_feed
from agency.spreadsheets import Choices, write_csv
from agency.tasks import import_upload
from contracts.calibration import running
from contracts.findings.refresh import check_month
from contracts.findings.review import review
from contracts.models.contract import Contract
from contracts.models.findings import Finding
from contracts.quality import surveys
from contracts.reports.preview import read_report
from contracts.reports.store import accept, keep
from contracts.statements.issuing import issue
from contracts.tasks.calibration import measure_pattern
from contracts.terms.editing import new_scenario, save_contract, save_scenario
from routing.models import Pin, Plan
from routing.plans.load_shifts import start_roster
from routing.plans.pins import set_pin
from routing.street.taps import receive
from routing.tasks import plan_routes
from stopcheck.accounts.tokens import make_token
from tests.contracts.lessons import keep_time
from tests.feeds import CENTRE, town
from tests.routing.street.days import publish_routes

PASSWORD = "generated-for-tests"
ZONE = "Europe/Rome"
DAY = datetime.timedelta(days=1)
ACCOUNTS = {**{role.value: [role] for role in Role}, "colleague": [Role.CONTROLLER], "roleless": []}
OWN_STOPS, COLLEAGUES_STOP, DRAFTS_STOP = ("E1", "N3"), "S3", "F2"
_FEED_TEXT = {"agency_name", "stop_id", "stop_name", "route_id", "route_short_name", "trip_id", "trip_headsign"}


def build_site(folder, text=str):
    """`text` rewrites every name, note and id that comes from a feed or a user."""
    today = timezone.localdate(timezone=ZoneInfo(ZONE))
    site = SimpleNamespace(text=text, today=today, past=today - DAY, date=today + DAY)
    _add_accounts(site)
    _add_network(site, folder)
    _add_roster(site)
    site.complaint = add_complaint(site)
    site.visit = add_worked_day(site, site.past)
    site.observation = Observation.objects.filter(visit=site.visit).first()
    _add_plans(site)
    _add_fines(site)
    _add_contract(site)
    _add_jobs(site)
    return site


def add_complaint(site, stop=OWN_STOPS[0]):
    return complaints.log(
        site.users["complaints"],
        stop=Stop.objects.get(gtfs_id=site.text(stop)),
        note=site.text("The bus left early."),
        reference=site.text("C-1"),
        logged_at=moment(site.past, 0, ZONE),
    )


def add_day(site, date, stops=OWN_STOPS, draft=False):
    """Controller 1 rides to the first of `stops` and walks to the second. Returns the planned visits by stop."""
    own = [(site.text(stops[0]), "9:00", "9:50"), (site.text(stops[1]), "10:30", "10:50")]
    names = list(Controller.objects.order_by("pk")[:2])
    for number, controller in enumerate(names, 1):  # publish_routes finds them by these names
        Controller.objects.filter(pk=controller.pk).update(name=f"Controller {number}")
    visits = publish_routes(own, [(site.text(COLLEAGUES_STOP), "9:00", "9:20")], date=date, draft=draft)
    for controller, route in zip(names, Plan.objects.filter(date=date).first().routes.all(), strict=True):
        controller.save()
        way, visit = route.steps[:2]
        way |= {"kind": "ride", "run": visit["expected"][0], "stops": 1, "path": []}
        route.controller_name = controller.name
        route.save()
    return visits


def add_worked_day(site, date):
    """Controller 1 made the first visit, where the third bus never came, and skipped the second."""
    visits = add_day(site, date)
    made, skipped = (visits[site.text(stop)] for stop in OWN_STOPS)

    def tap(visit, kind, time, **fields):
        at = moment(date, time, ZONE).isoformat()
        return {"key": str(uuid.uuid4()), "visit": visit.pk, "kind": kind, "at": at, **fields}

    buses = [
        tap(made, "bus", run["time"] + 30, trip_id=run["trip_id"], trip_start=run["trip_start"])
        for run in made.expected
        if run["trip_id"] != site.text("1-0-0910")
    ]
    buses[0] |= {"note": site.text("Full."), "vehicle": site.text("7")[:40], "did_not_stop": True}
    taps = [tap(made, "start", made.start), *buses, tap(made, "end", made.end)]
    taps.append(tap(skipped, "skip", skipped.start, reason=site.text("Roadworks.")))
    taps.append(tap(made, "bus", made.start, line=site.text("No such line")))
    outcomes = [receipt.outcome for receipt in receive(site.users["controller"], taps)]
    assert outcomes == ["stored"] * (len(taps) - 1) + ["refused"]
    made.refresh_from_db()
    return made


def add_report(site, *dates):
    """The operator owns up to one run on each date, and names one that does not exist."""
    rows = [(date, site.text(trip), "staff") for date in dates for trip in ("1-0-1200", "unknown")]
    preview = read_report(write_csv([("date", "trip_id", "cause"), *rows]), site.text("report.csv"), Choices())
    report = keep(preview, site.users["manager"])
    accept(report, site.users["manager"])
    check_month(site.past.replace(day=1))
    return report


def add_scenario(site, name):
    scenario = new_scenario(Contract.load())
    scenario.name, scenario.note = site.text(name), site.text("For the next tender.")
    scenario.reported_fine, scenario.hidden_fine, scenario.created_by = 600, 50_000, site.users["manager"]
    save_scenario(scenario, site.users["manager"])
    return scenario


def add_calibration(site):
    calibration = running.start(measure_pattern, site.users["manager"])
    for trial in calibration.trials.select_related("job"):
        trial.services, trial.seen, trial.greedy_seen = 500, 20 * trial.hours**0.7, 16 * trial.hours**0.7
        trial.job.status, trial.job.claim = Job.Status.RUNNING, uuid.uuid4()
        trial.job.save()
        running.record(trial.job, trial)
        Job.objects.filter(pk=trial.job_id).update(status=Job.Status.DONE, finished_at=timezone.now(), progress=1)
    calibration.refresh_from_db()
    return calibration


def _add_accounts(site):
    password = make_password(PASSWORD)
    site.users = {name: User.objects.create(username=name, password=password) for name in ACCOUNTS}
    site.secrets = {name: make_token(user, site.text("Script")) for name, user in site.users.items()}
    for name, roles in ACCOUNTS.items():
        grant(site.users[name], *roles)
    site.account = site.users["roleless"]
    site.token = site.users["planner"].tokens.get()


def _add_network(site, folder):
    feed = town(first=site.today - 90 * DAY, last=site.today + 90 * DAY)
    for row in (row for rows in feed.rows.values() for row in rows):
        row |= {column: site.text(row[column]) for column in _FEED_TEXT & row.keys()}
    site.feed = import_feed(feed.write(folder), name=site.text("Generated town"), user=site.users["planner"])
    site.override = FeedOverride.objects.create(feed=site.feed, first_date=site.date, last_date=site.date)
    site.operator, site.line = Operator.objects.get(), Line.objects.get(gtfs_id=site.text("1"))
    site.stop = Stop.objects.get(gtfs_id=site.text(OWN_STOPS[0]))
    Office(name=site.text("Head office"), lat=CENTRE[0], lon=CENTRE[1]).save()


def _add_roster(site):
    start_roster()
    for controller, account in zip(Controller.objects.all(), ("controller", "colleague"), strict=True):
        controller.name, controller.user = site.text(controller.name), site.users[account]
        controller.save()
    site.controller = Controller.objects.get(user=site.users["controller"])
    week, fortnight = ({"first_date": site.today + n * DAY, "last_date": site.today + n * DAY} for n in (7, 14))
    site.absence = Absence.objects.create(controller=site.controller, note=site.text("Training"), **week)
    site.holiday = Holiday.objects.create(name=site.text("Town fair"), **fortnight)
    site.one_off_shift = OneOffShift.objects.create(
        controller=site.controller, date=site.today + 3 * DAY, start=datetime.time(7), end=datetime.time(13)
    )


def _add_plans(site):
    """Tomorrow has a published plan, and a newer draft."""
    site.coming_visits = add_day(site, site.date)
    add_day(site, site.date, stops=(DRAFTS_STOP, OWN_STOPS[1]), draft=True)
    site.draft, site.plan = Plan.objects.filter(date=site.date)
    site.route = site.plan.routes.get(controller=site.controller)
    site.pin = set_pin(Pin(stop=site.stop, kind=Pin.Kind.PIN, first_date=site.date, last_date=site.date))
    site.open_complaint = add_complaint(site, "W2")
    site.survey = surveys.order(site.line, None, None, site.users["planner"])


def _add_fines(site):
    manager = site.users["manager"]
    keep_time()
    site.report = add_report(site, site.past)
    site.finding = Finding.objects.get()
    review(site.finding, Finding.Decision.CONFIRMED, site.text("No bus came."), manager)
    site.scenario = add_scenario(site, "Firm")
    site.statement = issue(site.past.replace(day=1), manager, note=site.text("First issue."))


def _add_contract(site):
    contract = Contract.load()
    contract.people_per_stop += 1
    save_contract(contract, site.users["manager"])
    site.calibration = add_calibration(site)


def _add_jobs(site):
    """An import that was refused, and a nightly plan that crashed."""
    failed = {"status": Job.Status.FAILED, "finished_at": timezone.now(), "error": site.text("It went wrong.")}
    upload = {"upload": "gone", "name": site.text("Winter timetable")}
    site.import_job = Job.objects.create(
        task=import_upload.name, label=import_upload.label, params=upload, user=site.users["planner"], **failed
    )
    day = {"date": str(site.today + 2 * DAY)}
    site.job = Job.objects.create(task=plan_routes.name, label=plan_routes.label, params=day, crashed=True, **failed)
