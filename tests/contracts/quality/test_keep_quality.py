import datetime

import pytest
from django.utils import timezone

from agency.models import Job
from contracts.findings.review import review
from contracts.models.findings import Finding
from contracts.models.records import MeasuredMonth
from contracts.quality.monthly import month_quality
from contracts.tasks.records import measure_stale
from stopcheck.celery import app
from tests.contracts.street import NOVEMBER, hide_a_run, report, visit

pytestmark = pytest.mark.usefixtures("network")


def missed():
    seen = month_quality(NOVEMBER).running.seen
    return seen.sample - seen.count, seen.sample


def test_a_decision_changes_the_runs_made_and_not_the_sample():
    _visit, finding = hide_a_run()
    assert missed() == (1, 3)
    review(finding, Finding.Decision.DISMISSED, "It was diverted.", None)
    assert missed() == (0, 3)
    review(finding, Finding.Decision.CONFIRMED, "It was not.", None)
    assert missed() == (1, 3)


def test_the_claim_of_a_running_month_is_a_share_of_the_days_reported(monkeypatch):
    noon = datetime.datetime(2026, 11, 21, 12, tzinfo=datetime.UTC)
    monkeypatch.setattr(timezone, "now", lambda: noon)
    report(*(f"2026-11-{day:02},1-0-0900,staff" for day in range(1, 21)))
    assert month_quality(NOVEMBER).running.claimed == pytest.approx(1 - 20 / (20 * 25))


def test_the_page_shows_what_is_stored_and_leaves_the_measuring_to_one_job(manager, run_jobs):
    hide_a_run()
    assert "contracts.quality.measure_stale" in {entry["task"] for entry in app.conf.beat_schedule.values()}
    measure_stale()
    run_jobs()
    assert "Measuring the month" not in manager.get("/quality/").text
    visit("A", "9:25", "9:46", "9:31", "9:41")
    for _again in range(2):
        page = manager.get("/quality/").text
    assert all(words in page for words in ("From 1 visit.", "from before the latest changes"))
    assert len(run_jobs()) == 1
    assert "From 2 visits." in manager.get("/quality/").text


def test_a_month_that_has_not_changed_is_not_measured_again(run_jobs):
    hide_a_run()
    month_quality(NOVEMBER)
    MeasuredMonth.objects.update(measured_at=timezone.now() - datetime.timedelta(days=1))
    measure_stale()
    assert not Job.objects.exists()
