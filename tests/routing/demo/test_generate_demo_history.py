import datetime

import pytest
from django.utils import timezone

from agency.models import Job, Visit
from agency.network.importing import import_feed
from routing.demo import history as demo
from routing.first_run import make_demo_history, prepare_first_plan
from routing.models import Plan
from routing.plans.load_shifts import start_roster
from routing.signals import demo_history_made
from routing.tasks import plan_routes
from tests.feeds import town
from tests.routing.stored_plans import MONDAY_NOON

TODAY = MONDAY_NOON.date()
DAY = datetime.timedelta(days=1)


@pytest.fixture
def feed(db, tmp_path, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: MONDAY_NOON)
    feed = import_feed(town().write(tmp_path), demo=True)
    start_roster()
    return feed


@pytest.fixture
def announced():
    spans = []

    def note(first, last, **kwargs):
        spans.append((first, last))

    demo_history_made.connect(note)
    yield spans
    demo_history_made.disconnect(note)


def test_past_visits_are_reported_and_todays_are_left_to_make(feed, announced, monkeypatch):
    monkeypatch.setattr(demo, "_SKIPPED_SHARE", 0.3)
    assert demo.generate_history(feed, TODAY, days=3)
    assert announced == [(TODAY - 3 * DAY, TODAY - DAY)]
    assert [plan.date for plan in Plan.objects.published()] == [TODAY - days * DAY for days in range(4)]
    assert all("generated" in plan.notices[0] for plan in Plan.objects.all())
    past = Visit.objects.filter(date__lt=TODAY)
    assert {visit.status for visit in past} == {"made", "skipped"}
    assert all(visit.actual_start < visit.actual_end for visit in past.filter(status="made"))
    assert {visit.status for visit in Visit.objects.filter(date=TODAY)} == {"planned"}


def test_running_again_fills_only_the_missing_days(feed):
    demo.generate_history(feed, TODAY, days=1)
    before = set(Visit.objects.values_list("pk", "status", "actual_start"))
    demo.generate_history(feed, TODAY, days=2)
    assert Plan.objects.count() == 3
    assert set(Visit.objects.filter(date__gte=TODAY - DAY).values_list("pk", "status", "actual_start")) == before


def test_a_real_feed_that_arrives_meanwhile_gets_no_generated_history(feed, announced, tmp_path, monkeypatch):
    quick_plan = demo._quick_plan

    def overtaken(feed, date, travel_times):
        planned = quick_plan(feed, date, travel_times)
        if date == TODAY - DAY:
            import_feed(town().stop("NEW").write(tmp_path / "real.zip"))
        return planned

    monkeypatch.setattr(demo, "_quick_plan", overtaken)
    assert not demo.generate_history(feed, TODAY, days=2)
    assert (Plan.objects.count(), Visit.objects.count(), announced) == (0, 0, [])


def test_the_history_is_queued_once_behind_the_first_plan(feed):
    prepare_first_plan()
    prepare_first_plan()
    assert [job.task for job in Job.objects.order_by("pk")] == [plan_routes.name, make_demo_history.name]


def test_the_middle_weeks_repeat_the_first_with_visits_of_their_own(feed, monkeypatch):
    monkeypatch.setattr(demo, "_FRESH_DAYS", 1)
    demo.generate_history(feed, TODAY, days=8)
    first, repeat = (Plan.objects.get(date=TODAY - days * DAY) for days in (8, 1))
    steps = [[step for route in plan.routes.all() for step in route.visits] for plan in (first, repeat)]
    assert [step["stop"] for step in steps[0]] == [step["stop"] for step in steps[1]]
    assert {step["visit"] for step in steps[1]} == set(
        Visit.objects.filter(date=repeat.date).values_list("pk", flat=True)
    )
    assert str(first.date) in repeat.notices[-1]
