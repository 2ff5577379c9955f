import datetime

import pytest
from django.contrib.auth.models import User
from django.core.exceptions import ImproperlyConfigured
from django.urls import reverse
from django.utils import timezone

from agency.core.roles import Role, grant
from agency.jobs.queues import QUICK, SOLVES
from agency.models import Feed, Job, WeeklyShift
from agency.network.importing import import_feed
from routing.models import Plan
from routing.plans.load_shifts import start_roster
from routing.tasks import request_plan
from stopcheck import environment
from stopcheck.alerts import workers
from stopcheck.alerts.finding import current_alerts
from stopcheck.alerts.watch import mail_alerts
from stopcheck.models import Account
from tests import servers
from tests.feeds import TUESDAY, tiny
from tests.routing.stored_plans import store_plan
from tests.site.remote import ROME


@pytest.fixture
def at(db, tmp_path, monkeypatch):
    """`at("11-16 22:00")` sets the local time, in 2026, and returns what planners are told then."""
    import_feed(tiny(last=datetime.date(2026, 12, 31)).write(tmp_path))
    Feed.objects.update(imported_at=datetime.datetime(2026, 1, 1, tzinfo=ROME))
    start_roster()

    def at(local):
        now = datetime.datetime.fromisoformat(f"2026-{local}").replace(tzinfo=ROME).astimezone(datetime.UTC)
        monkeypatch.setattr(timezone, "now", lambda: now)
        return " ".join(f"{alert.title} {alert.detail}" for alert in current_alerts())

    return at


@pytest.fixture
def planner(user_with):
    for role in (Role.PLANNER, Role.MANAGER):
        User.objects.filter(pk=user_with(role).pk).update(email=f"{role}@agency.example")


def test_a_missing_plan_is_told_from_soon_after_the_nightly_time_until_the_shifts_end(at):
    times = ["11-16 22:10", "11-16 22:20", "11-17 14:59", "11-17 15:00"]
    assert ["Tuesday 17 November has no published plan" in at(time) for time in times] == [False, True, True, False]


def test_a_missing_plan_comes_with_its_cause(at):
    request_plan(TUESDAY)
    assert "still being made" in at("11-16 23:00")
    Job.objects.update(status="failed", error="No visit fits a shift.")
    assert "failed: No visit fits a shift." in at("11-16 23:00")
    store_plan(TUESDAY, stops=[""], status=Plan.Status.DRAFT)
    assert "still a draft" in at("11-16 23:00")
    Plan.objects.update(status=Plan.Status.PUBLISHED)
    assert at("11-16 23:00") == ""


def test_a_day_that_nobody_works_needs_no_plan(at):
    WeeklyShift.objects.filter(weekday=TUESDAY.weekday()).delete()
    assert at("11-16 23:00") == ""


def test_the_end_of_the_feed_is_told_a_week_ahead(at):
    assert at("12-23 18:00") == ""
    assert at("12-24 18:00").startswith("The timetable ends on 31 December 2026.")
    Feed.objects.update(last_date=datetime.date(2026, 12, 20))
    assert at("12-24 12:00").startswith("The timetable ended on 20 December 2026.")


def test_a_worker_is_silent_if_it_neither_answers_nor_works(at, client):
    at("11-16 18:00")
    workers.expect_answers()
    assert at("11-16 18:05") == ""
    assert "No worker has been heard since 16 November, 18:00" in at("11-16 18:06")
    workers.answer(QUICK)
    assert "worker for plans has been silent" in at("11-16 18:06")
    assert client.get("/healthz/workers").status_code == 503
    Job.objects.create(queue=SOLVES, status="running", heartbeat_at=timezone.now())
    assert at("11-16 18:07") == ""
    assert client.get("/healthz/workers").status_code == 200


def test_only_planners_see_the_banner(at, signed_in):
    at("11-16 23:00")
    pages = [signed_in(role).get(reverse("tokens")).text for role in (Role.PLANNER, Role.MANAGER, Role.CONTROLLER)]
    assert ["has no published plan" in page for page in pages] == [True, False, False]


def test_lasting_trouble_is_mailed_once_and_again_if_it_comes_back(at, planner, mailoutbox, settings):
    def mails_after(*times):
        for time in times:
            at(f"11-16 {time}")
            mail_alerts()
        return len(mailoutbox)

    settings.SITE_URL = "https://stopcheck.agency.example"
    at("11-16 17:00")
    workers.expect_answers()
    assert [mails_after("18:00", "18:01"), mails_after("18:02"), mails_after("18:03", "19:00")] == [0, 1, 1]
    for queue in (QUICK, SOLVES):
        workers.answer(queue)
    assert [mails_after("19:01"), mails_after("20:00", "20:02")] == [1, 2]
    assert (mailoutbox[0].subject, mailoutbox[0].to) == (
        "Stopcheck: Background work has stopped",
        ["planner@agency.example"],
    )
    assert "https://stopcheck.agency.example/jobs/" in mailoutbox[0].body


def test_each_planner_is_mailed_in_their_own_language(at, planner, mailoutbox):
    colleague = User.objects.create(username="paola", email="paola@agency.example")
    grant(colleague, Role.PLANNER)
    Account.objects.create(user=colleague, language="it")
    for time in ("11-16 23:00", "11-16 23:05"):
        at(time)
        mail_alerts()
    assert {mail.to[0]: mail.subject for mail in mailoutbox} == {
        "paola@agency.example": "Stopcheck: Nessun piano pubblicato per martedì 17 novembre",
        "planner@agency.example": "Stopcheck: Tuesday 17 November has no published plan",
    }


def test_a_mail_that_could_not_be_sent_is_sent_later(at, planner, mailoutbox, settings):
    working = settings.EMAIL_BACKEND
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", servers.free_port()
    for time in ("11-16 23:00", "11-16 23:05"):
        at(time)
        mail_alerts()
    settings.EMAIL_BACKEND = working
    mail_alerts()
    assert [mail.subject for mail in mailoutbox] == ["Stopcheck: Tuesday 17 November has no published plan"]


def test_the_mail_servers_address_is_read_whole(monkeypatch):
    monkeypatch.setenv("EMAIL_URL", "smtp+tls://ann%40agency.example:p%2Fw@mail.agency.example")
    assert list(environment.mail().values()) == ["mail.agency.example", 587, "ann@agency.example", "p/w", True, False]
    monkeypatch.setenv("EMAIL_URL", "mail.agency.example")
    with pytest.raises(ImproperlyConfigured, match="EMAIL_URL must start with smtp://"):
        environment.mail()
