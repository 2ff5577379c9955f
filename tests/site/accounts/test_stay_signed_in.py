from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from agency.core.roles import Role
from stopcheck.celery import app
from stopcheck.tasks import delete_ended_sessions

PAGE = "/account/tokens/"


@pytest.fixture
def wait(monkeypatch):
    def wait(**time):
        later = timezone.now() + timedelta(**time)
        monkeypatch.setattr(timezone, "now", lambda: later)

    return wait


@pytest.mark.parametrize("path", [PAGE, "/api/v1/"])
def test_a_session_in_daily_use_goes_on_and_an_idle_one_ends(signed_in, wait, settings, path):
    planner = signed_in(Role.PLANNER)
    for _day in range(16):
        wait(days=1)
        response = planner.get(path)
        assert response.status_code == 200
        assert response.cookies[settings.SESSION_COOKIE_NAME]["max-age"] == 14 * 24 * 3600
    wait(days=14, minutes=1)
    assert planner.get(PAGE).status_code == 302


def test_a_session_is_written_once_a_day(signed_in, wait):
    planner, writes = signed_in(Role.PLANNER), []
    for _request in range(8):
        wait(hours=6)
        with CaptureQueriesContext(connection) as queries:
            planner.get(PAGE)
        writes.append(sum(query["sql"].startswith('UPDATE "django_session"') for query in queries))
    assert writes == [0, 0, 0, 1, 0, 0, 0, 1]


def test_a_session_that_the_first_release_began_is_renewed_too(signed_in, wait):
    planner = signed_in(Role.PLANNER)
    session = planner.session
    del session["renewed_at"]
    session.save()
    for _visit in range(2):
        wait(days=10)
        assert planner.get(PAGE).status_code == 200


def test_a_stranger_is_given_no_session(client, db, settings):
    assert settings.SESSION_COOKIE_NAME not in client.get("/sign-in/").cookies


def test_ended_sessions_are_deleted_regularly_and_others_are_kept(signed_in, wait):
    signed_in(Role.MANAGER)
    wait(days=10)
    planner = signed_in(Role.PLANNER)
    wait(days=5)
    delete_ended_sessions()
    assert [session.pk for session in Session.objects.all()] == [planner.session.session_key]
    assert delete_ended_sessions.name in {entry["task"] for entry in app.conf.beat_schedule.values()}
