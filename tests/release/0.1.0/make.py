"""Writes this folder's files with the code of release 0.1.0, which is commit e6868ef.

Run it in a checkout of that commit, with that checkout's environment: `PYTHONPATH=. python PATH/TO/make.py`.
"""

import ast
import datetime
import gzip
import importlib
import inspect
import json
import os
import sys
import tarfile
import tempfile
import uuid
from pathlib import Path
from unittest import mock

import django

HERE = Path(__file__).resolve().parent
DAY = datetime.timedelta(days=1)

WHOLE_PACKAGES = [
    "agency.gtfs",
    "contracts.game",
    "routing.cdp",
    "routing.cdp.cpsat",
    "routing.cdp.search",
    "routing.journeys",
]
ALSO_IN_THE_DOCS = [
    "agency.errors:InputError",
    "routing.cdp.requirements:reach_of",
    "routing.cdp.result:Logbook",
    "routing.cdp.bound.options:Options",
    "routing.cdp.pool:Pool",
]
ENTRY_POINTS = ["stopcheck.cli:main", "stopcheck.wsgi:application"]


def main():
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder, "home")
        os.environ.update(STOPCHECK_HOME=str(home), DJANGO_SETTINGS_MODULE="stopcheck.settings")
        os.environ.update(DATABASE_URL="", REDIS_URL="", TILE_URL="")
        sys.path.append(str(HERE.parent))
        django.setup()

        from contents import read_contents

        site = make_site(Path(folder))
        (HERE / "site.json").write_text(json.dumps(site, indent=1) + "\n")
        keep_site(home)
        contents = read_contents(site)
        check(contents)
        write("contents.json.gz", contents)
        write("interface.json.gz", describe_interface())


def make_site(folder):
    from agency.database import migrate

    from tests.whole_site import build_site

    migrate()
    site = build_site(folder)
    add_accounts(site)
    add_dismissed_finding(site)
    add_solved_plans(site)
    add_alert()
    add_queued_jobs(site, folder)
    return what_to_read(site)


def add_accounts(site):
    """With a session, a failed attempt to sign in, and the rows that only Django's own tools write."""
    from agency.roles import Role, grant
    from axes.models import AccessAttempt, AccessAttemptExpiration, AccessFailureLog
    from django.contrib.auth.models import Group, Permission, User
    from django.test import Client
    from django.utils import timezone
    from stopcheck.tokens import make_token

    from tests.whole_site import PASSWORD

    user = User.objects.create_user("everything", "everything@agency.example", PASSWORD, first_name='Città "50%" 🚌')
    grant(user, *Role)
    site.secret = make_token(user, "Generated")
    client = Client(SERVER_NAME="localhost")
    client.post("/sign-in/", {"username": "roleless", "password": "mistyped"})
    client.post("/sign-in/", {"username": "planner", "password": PASSWORD})
    site.session = client.cookies["stopcheck_session"].value
    AccessAttemptExpiration.objects.create(access_attempt=AccessAttempt.objects.get(), expires_at=timezone.now() + DAY)
    AccessFailureLog.objects.create(username="roleless", ip_address="127.0.0.1")
    permission = Permission.objects.get(codename="view_stop")
    site.account.user_permissions.add(permission)
    Group.objects.get(name=Role.PLANNER).permissions.add(permission)


def add_dismissed_finding(site):
    """On another day of the same month. The statement is then issued again, so that it has two versions."""
    from contracts.review import review

    from contracts.models.findings import Finding
    from contracts.statements.issuing import issue
    from tests.whole_site import add_report, add_worked_day

    day, manager = site.past - DAY, site.users["manager"]
    assert day.month == site.past.month, "run this on a later day of the month"
    add_worked_day(site, day)
    site.report = add_report(site, day, site.past)
    site.dismissed = Finding.objects.get(date=day)
    review(site.dismissed, Finding.Decision.DISMISSED, "The stop was closed.", manager)
    site.second_statement = issue(day.replace(day=1), manager, note="Second issue.")


def add_solved_plans(site):
    """The second keeps its instance as a large city's plan does: without the journey times."""
    from agency.ridership import set_passengers
    from routing.planning import make_plan

    from routing.models import PlanningSettings

    PlanningSettings(solve_seconds=1, nightly=False).save()
    set_passengers({site.line.pk: 1_200_000}, site.users["planner"])
    site.solved = [make_plan(site.today + 2 * DAY, user=site.users["planner"])]
    with mock.patch("routing.instances.MOST_STOPS_KEPT_WHOLE", 0):
        site.solved.append(make_plan(site.today + 3 * DAY, user=site.users["planner"]))


def add_alert():
    """The workers have stopped, which is why jobs are waiting."""
    from agency.queues import QUEUES
    from django.utils import timezone

    from stopcheck.alerts import workers
    from stopcheck.alerts.finding import current_alerts
    from stopcheck.models import OpenAlert, RollCall

    for queue in QUEUES:
        workers.answer(queue)
    RollCall.objects.update(answered_at=timezone.now() - DAY)
    for alert in current_alerts():
        OpenAlert.objects.create(key=alert.key, noticed_at=timezone.now())


def add_queued_jobs(site, folder):
    """One of each task. The calibration has a single pattern left to measure."""
    from django.core.files.uploadedfile import SimpleUploadedFile
    from django.utils import timezone

    from agency.jobs import enqueue
    from agency.models import Job
    from agency.tasks import request_import
    from contracts.calibration import running
    from contracts.tasks.calibration import measure_pattern
    from contracts.tasks.reports import request_comparison
    from routing.first_run import make_demo_history
    from routing.tasks import request_plan
    from tests.feeds import town

    planner, manager = site.users["planner"], site.users["manager"]
    request_plan(site.today + 4 * DAY, planner)
    request_comparison(site.past.replace(day=1), manager)
    enqueue(make_demo_history, {"feed": site.feed.pk})
    for trial in running.start(measure_pattern, manager).trials.exclude(kind="ceiling", shifts=[180]):
        trial.services, trial.seen, trial.greedy_seen = 500, 20 * trial.hours**0.7, 16 * trial.hours**0.7
        trial.job.status, trial.job.claim = Job.Status.RUNNING, uuid.uuid4()
        trial.job.save()
        running.record(trial.job, trial)
        Job.objects.filter(pk=trial.job_id).update(status=Job.Status.DONE, finished_at=timezone.now(), progress=1)
    feed = town(first=site.today + 30 * DAY, last=site.today + 200 * DAY).write(folder / "spring.zip")
    request_import(SimpleUploadedFile(feed.name, feed.read_bytes()), "Generated spring timetable", planner)


def what_to_read(site):
    """Each page comes with words of the stored records that it must show."""
    from django.utils import timezone

    from tests.whole_site import PASSWORD

    month, plan = f"{site.past:%Y-%m}", site.solved[0]
    stops = [visit["stop"]["name"] for route in plan.routes.all() for visit in route.visits]
    pages = {
        "/": [],
        "/feeds/": ["Generated town"],
        "/lines/1/": [],
        "/stops/E1/": [site.stop.name],
        "/office/": ["Head office"],
        "/controllers/": [site.controller.name],
        "/controllers/changes/": ["Training", "Town fair"],
        "/complaints/": [],
        f"/complaints/{site.complaint.pk}/": ["The bus left early."],
        "/ridership/": [],
        "/plans/": [],
        f"/day/{site.date}/": [],
        f"/day/{site.date}/pins/": [site.stop.name],
        f"/day/{site.past}/": [site.stop.name],
        f"/day/{plan.date}/": stops,
        f"/plans/{plan.pk}/sheets/": stops,
        f"/plans/{plan.pk}.csv": stops,
        f"/plans/{plan.pk}.geojson": stops,
        f"/plans/{plan.pk}.ics": ["BEGIN:VEVENT"],
        "/settings/": [],
        "/visits/": [],
        f"/visits/{site.visit.pk}/": ["Full."],
        "/visits/surveys/": [],
        "/coverage/": [],
        "/contract/": [],
        "/scenarios/": ["Firm"],
        f"/calibration/{site.calibration.pk}/": [],
        f"/reports/{site.report.pk}/": ["report.csv"],
        f"/reports/{site.report.pk}/file/": ["1-0-1200"],
        "/findings/": [],
        f"/findings/{site.finding.pk}/": ["No bus came."],
        f"/findings/{site.dismissed.pk}/": ["The stop was closed."],
        "/statements/": [],
        f"/statements/{month}/": [],
        f"/statements/{month}/1/": ["First issue."],
        f"/statements/{month}/2/print/": ["Second issue."],
        f"/statements/{month}/1/xlsx/": ["xl/workbook.xml"],
        "/quality/": [],
        "/users/": ["colleague"],
        "/audit/": [],
        "/jobs/": [],
        f"/jobs/{site.job.pk}/": ["It went wrong."],
    }
    lists = ["feeds", "lines", "stops", "controllers", "absences", "complaints", "pins", "visits", "observations"]
    records = {
        "plans": [site.plan, site.draft, *site.solved],
        "reports": [site.report],
        "findings": [site.finding, site.dismissed],
        "statements": [site.statement, site.second_statement],
    }
    return {
        "made_at": timezone.now().isoformat(),
        "password": PASSWORD,
        "token": site.secret,
        "session": site.session,
        "planned_dates": [str(plan.date) for plan in site.solved],
        "queued_plan_date": str(site.today + 4 * DAY),
        "queued_feed": "Generated spring timetable",
        "pages": {"everything": pages, "controller": {"/street/": []}},
        "api": [
            *(f"/api/v1/{name}/" for name in lists),
            *(f"/api/v1/{name}/{row.pk}/" for name, rows in records.items() for row in rows),
        ],
    }


def keep_site(home):
    from django.db import connection

    from stopcheck.backup import save_to

    (HERE / "backup.zip").unlink(missing_ok=True)
    save_to(HERE / "backup.zip")
    connection.close()
    with tarfile.open(HERE / "home.tar.xz", "w:xz") as archive:
        archive.add(home, "home", filter=without_owner)


def without_owner(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def check(contents):
    """The release itself must show all that later ones are asked to."""
    fine = {"status": 200, "signed_in": True, "missing": []}
    faults = [
        *(f"{table} is empty" for table, rows in contents["rows"].items() if not rows),
        *(f"{address} does not answer" for address, answer in contents["answers"].items() if answer is None),
        *(f"{address}: {page}" for address, page in contents["pages"].items() if page != fine),
    ]
    assert not faults, faults


def describe_interface():
    import interface

    names = {f"{name}:{each}" for name in WHOLE_PACKAGES for each in importlib.import_module(name).__all__}
    names |= {*ALSO_IN_THE_DOCS, *ENTRY_POINTS, *imported_by_benchmarks()}
    return {
        "api": interface.describe_api(),
        "pages": interface.describe_pages(),
        "commands": interface.describe_commands(),
        "tasks": interface.describe_tasks(),
        "python": {name: interface.describe_name(name) for name in sorted(names)},
    }


def imported_by_benchmarks():
    """Of a module that a benchmark imports whole, the attributes that it uses."""
    from interface import OWN_PACKAGES

    for path in Path("benchmarks").glob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        uses = [(ast.unparse(node.value), node.attr) for node in nodes if isinstance(node, ast.Attribute)]
        imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith(OWN_PACKAGES)]
        for module, name in ((node.module, alias.name) for node in imports for alias in node.names):
            thing = getattr(__import__(module, fromlist=[name]), name)
            if inspect.ismodule(thing):
                yield from (f"{module}.{name}:{used}" for owner, used in uses if owner == name and hasattr(thing, used))
            else:
                yield f"{module}:{name}"


def write(name, facts):
    (HERE / name).write_bytes(gzip.compress(json.dumps(facts, indent=1, sort_keys=True).encode(), mtime=0))


if __name__ == "__main__":
    main()
