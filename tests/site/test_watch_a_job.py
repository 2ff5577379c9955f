import pytest
from django.urls import reverse

from agency.models import Job
from agency.roles import Role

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
