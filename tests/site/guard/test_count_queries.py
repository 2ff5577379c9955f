import datetime

from django.contrib.auth.models import User

from agency.core.roles import Role, grant
from agency.models import Controller, FeedOverride, Stop
from agency.models.absences import Absence, Holiday, OneOffShift
from agency.staff.roster import Hours, set_week
from contracts.findings.review import review
from contracts.models.findings import Finding
from contracts.statements.issuing import issue
from routing.models import Pin
from routing.tasks import request_plan
from stopcheck.accounts.tokens import make_token
from tests.site.guard.routes import readable
from tests.site.guard.table import API, TABLE
from tests.whole_site import DAY, add_calibration, add_complaint, add_report, add_scenario, add_worked_day

HOURS = Hours(datetime.time(9), datetime.time(15))


def grow(site):
    """Two more of nearly everything, and another month."""
    earlier = [site.past - days * DAY for days in (1, 30)]
    for number, date in enumerate(earlier, 3):
        add_worked_day(site, date)
        add_complaint(site), add_complaint(site, "X"), add_scenario(site, f"Scenario {number}")
        user = User.objects.create(username=f"controller{number}")
        grant(user, Role.CONTROLLER)
        make_token(user, "Phone")
        controller = Controller.objects.create(name=f"Controller {number}", user=user)
        set_week(controller, {weekday: [HOURS] for weekday in range(7)})
        later = site.today + 10 * number * DAY
        request_plan(later, site.users["planner"])
        Holiday.objects.create(first_date=later, last_date=later)
        Absence.objects.create(controller=controller, first_date=later, last_date=later)
        OneOffShift.objects.create(controller=controller, date=later + DAY, **HOURS._asdict())
        FeedOverride.objects.create(feed=site.feed, first_date=later, last_date=later)
        stop = Stop.objects.get(gtfs_id=f"W{number}")
        Pin.objects.create(stop=stop, kind=Pin.Kind.BAN, first_date=site.date, last_date=site.date)
    add_calibration(site)
    add_report(site, site.past, earlier[0])
    for finding in Finding.objects.filter(state=Finding.State.OPEN):
        review(finding, Finding.Decision.CONFIRMED, "No bus came.", site.users["manager"])
    issue(site.statement.month, site.users["manager"], note="Another day.")


def test_no_page_or_api_list_takes_more_queries_as_the_data_grows(site, visitor):
    administrator = visitor("administrator")
    paths = [path for name, path in readable(site) if name not in API or not TABLE[name].record]
    before = {path: len(administrator.get(path).queries) for path in paths if administrator.get(path)}
    grow(site)
    grown = {}
    for path in paths:
        # The first request after a change may work a month out again.
        if all((after := len(administrator.get(path).queries)) > before[path] for _attempt in range(2)):
            grown[path] = (before[path], after)
    assert grown == {}
