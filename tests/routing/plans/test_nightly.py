import datetime
from zoneinfo import ZoneInfo

import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from agency.models import Feed, Job, WeeklyShift
from agency.network.feeds import today
from agency.network.importing import import_feed, was_replaced
from agency.tasks import request_import
from routing.first_run import prepare_first_plan
from routing.models import Plan, PlanningSettings
from routing.plans.dates import next_plan_date, why_not_tomorrow
from routing.plans.planning import PlanOptions, make_plan
from routing.tasks import request_plan, tick
from tests import feeds
from tests.feeds import TUESDAY, town

ROME = ZoneInfo("Europe/Rome")


@pytest.fixture
def at(town_site, monkeypatch):
    """`at("2026-11-16 22:00")` sets the local time, long after the feed was imported."""
    Feed.objects.update(imported_at=datetime.datetime(2026, 1, 1, tzinfo=ROME))

    def at(local, plus_minutes=0):
        now = datetime.datetime.fromisoformat(local).replace(tzinfo=ROME).astimezone(datetime.UTC)
        monkeypatch.setattr(timezone, "now", lambda: now + datetime.timedelta(minutes=plus_minutes))

    return at


def queued():
    return [job.params["date"] for job in Job.objects.order_by("pk")]


def test_the_plan_is_queued_at_the_set_time_and_only_once(at, run_jobs):
    at("2026-11-16 21:59")
    tick()
    assert queued() == []
    for minutes in (0, 1, 2, 200):
        at("2026-11-16 22:00", minutes)
        tick()
        run_jobs()
    assert queued() == ["2026-11-17"]
    assert Plan.objects.published().get().date == TUESDAY


@pytest.mark.parametrize(("start", "dates"), [("2026-03-28", [29, 30]), ("2026-10-24", [25, 26])])
def test_a_time_that_a_clock_change_skips_or_repeats_plans_once(at, start, dates):
    PlanningSettings.objects.update(nightly_time=datetime.time(2, 30))
    for minutes in range(0, 40 * 60, 20):
        at(f"{start} 18:00", minutes)
        tick()
    assert queued() == [f"{start[:8]}{day}" for day in dates]


def test_after_downtime_it_catches_up_on_the_day_itself(at):
    at("2026-11-17 07:30")
    tick()
    assert queued() == ["2026-11-17"]


def test_it_does_not_catch_up_on_shifts_that_are_over_or_being_followed(at):
    at("2026-11-17 15:00")
    tick()
    make_plan(TUESDAY, PlanOptions(seconds=0.1))
    at("2026-11-17 10:00")
    tick()
    assert queued() == []


def test_nothing_is_queued_when_it_is_off_or_nobody_works(at):
    at("2026-11-16 22:00")
    PlanningSettings.objects.update(nightly=False)
    tick()
    PlanningSettings.objects.update(nightly=True)
    WeeklyShift.objects.filter(weekday=TUESDAY.weekday()).delete()
    tick()
    assert queued() == []
    assert next_plan_date() == datetime.date(2026, 11, 18)


def test_an_expired_feed_gets_its_nearest_worked_weekday_once(at, run_jobs):
    WeeklyShift.objects.filter(weekday=4).delete()
    for night in ("2028-02-01 22:00", "2028-02-02 22:00"):
        at(night)
        tick()
        run_jobs()
    assert queued() == ["2027-12-30"]


def test_a_stray_service_does_not_hide_that_a_feed_has_ended(db, tmp_path):
    feed = town(first=datetime.date(2016, 7, 1), last=datetime.date(2016, 7, 31))
    feed.service("stray", today() - datetime.timedelta(days=9), today() + datetime.timedelta(days=30))
    import_feed(feed.trip("stray", "1", "X 8:00, E1 8:05", service_id="stray").write(tmp_path))
    assert next_plan_date() == datetime.date(2016, 7, 29)
    assert "next to no runs of the contract in the coming week" in why_not_tomorrow()


def test_a_town_with_hourly_buses_is_planned_tomorrow(db, tmp_path):
    feed = feeds.Feed(first=today(), last=today() + datetime.timedelta(days=30)).stop("A").stop("B", 900, 0)
    import_feed(feed.frequent("1", "A B", every=60).write(tmp_path))
    assert (next_plan_date(), why_not_tomorrow()) == (today() + datetime.timedelta(days=1), "")


def test_a_night_that_crashes_is_tried_three_times(at):
    for minutes, jobs in [(0, 1), (5, 1), (10, 2), (20, 3), (60, 3)]:
        at("2026-11-16 22:00", minutes)
        tick()
        assert len(queued()) == jobs
        Job.objects.filter(finished_at=None).update(status="failed", crashed=True, finished_at=timezone.now())


def test_a_first_upload_gets_controllers_and_a_plan(run_jobs, tmp_path):
    PlanningSettings(solve_seconds=1).save()
    with town().write(tmp_path).open("rb") as file:
        request_import(SimpleUploadedFile("town.zip", file.read()), "", AnonymousUser())
    run_jobs()
    assert Plan.objects.get().routes.count() == 2


def test_restarting_with_a_replaced_feed_is_recognised(db, tmp_path):
    old, new = town().write(tmp_path / "old.zip"), town().stop("New", 9, 9).write(tmp_path / "new.zip")
    import_feed(old)
    assert not was_replaced(old)
    assert not was_replaced(new)
    import_feed(new)
    assert was_replaced(old)


def test_pressing_plan_now_twice_queues_one_job(town_site):
    assert request_plan(TUESDAY) == request_plan(TUESDAY)


def test_a_job_that_runs_again_after_storing_its_plan_stores_no_second(town_site, run_jobs):
    request_plan(TUESDAY)
    run_jobs()
    Job.objects.update(status=Job.Status.QUEUED)
    [job] = run_jobs()
    assert job.result["plan"] == Plan.objects.get().pk


def test_a_first_start_adds_controllers_and_queues_one_plan(db, tmp_path):
    import_feed(town().write(tmp_path))
    assert any("Two controllers" in notice for notice in prepare_first_plan())
    prepare_first_plan()
    tick()
    assert queued() == [next_plan_date().isoformat()]
