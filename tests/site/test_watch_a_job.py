import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from agency.core.roles import Role
from agency.models import Job

pytestmark = pytest.mark.django_db


def test_the_status_tells_where_to_go_next(signed_in):
    job = Job.objects.create(status="done", progress=1, result={"url": "/day/", "private": 1})
    answer = signed_in(Role.MANAGER).get(reverse("job-status", args=[job.pk])).json()
    assert answer == {"status": "done", "progress": 1, "message": "", "error": "", "url": "/day/"}


def test_an_error_stays_text(signed_in):
    job = Job.objects.create(status="failed", error="Unknown stop <b>7</b>")
    assert "Unknown stop &lt;b&gt;7" in signed_in(Role.PLANNER).get(job.get_absolute_url()).text


@pytest.mark.parametrize("route", ["job", "job-status"])
def test_a_controller_sees_only_their_own_jobs(signed_in, user_with, route):
    own, other = Job.objects.create(user=user_with(Role.CONTROLLER)), Job.objects.create()
    client = signed_in(Role.CONTROLLER)
    assert [client.get(reverse(route, args=[job.pk])).status_code for job in (own, other)] == [200, 404]


@pytest.mark.parametrize(("role", "status"), [(Role.PLANNER, "queued"), (Role.MANAGER, "failed")])
def test_only_a_planner_retries_the_schedulers_job(signed_in, role, status):
    job = Job.objects.create(status="failed", crashed=True)
    signed_in(role).post(reverse("job-retry", args=[job.pk]))
    assert Job.objects.get().status == status


def test_the_list_offers_to_retry_what_crashed_and_is_for_the_office(signed_in):
    crashed = Job.objects.create(label="Plan", status="failed", crashed=True, params={"date": "2026-11-17"})
    Job.objects.create(label="Import", status="failed", error="No <b>stops</b>")
    Job.objects.create(label="Calibration", status="done")
    page = signed_in(Role.PLANNER).get(reverse("jobs"), {"status": "failed"})
    assert [job for job, may_retry in page.context["rows"] if may_retry] == [crashed]
    assert all(text in page.text for text in ("17 November 2026", "No &lt;b&gt;stops", "Failed (2)"))
    assert page.text.count("Try again") == 1
    assert "Calibration #" not in page.text
    assert "Try again" not in signed_in(Role.MANAGER).get(reverse("jobs"), {"status": "?"}).text
    assert signed_in(Role.CONTROLLER).get(reverse("jobs")).status_code == 403


def test_the_list_takes_no_more_queries_as_it_grows(signed_in, user_with, django_assert_num_queries):
    client = signed_in(Role.PLANNER)
    Job.objects.create()
    with CaptureQueriesContext(connection) as few:
        client.get(reverse("jobs"))
    count = len(few)
    Job.objects.bulk_create(Job(user=user_with(Role.MANAGER), crashed=True) for _ in range(40))
    with django_assert_num_queries(count):
        client.get(reverse("jobs"))
