import datetime

import pytest
from django.db import OperationalError, connection
from django.template.loader import render_to_string
from django.test import Client

from agency.core.roles import Role
from agency.models import Job
from agency.network.importing import import_feed
from tests.feeds import tiny

pytestmark = pytest.mark.django_db


def test_healthz_needs_no_password_host_name_or_https(client, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert client.get("/healthz", headers={"Host": "web.invalid"}).json() == {"status": "ok"}


def test_healthz_fails_with_the_database(client):
    def refuse(*arguments):
        raise OperationalError("gone")

    with connection.execute_wrapper(refuse):
        assert client.get("/healthz").status_code == 503


@pytest.mark.parametrize(
    ("tiles", "source"),
    [
        ("", ""),
        ("/tiles/{z}/{x}/{y}.png", ""),
        ("https://tiles.example:8443/{z}/{x}/{y}.png?key=1", " https://tiles.example:8443"),
        ("https://{s}.tiles.example/{z}/{x}/{y}.png", " https://*.tiles.example"),
    ],
)
def test_pages_may_load_nothing_from_outside_but_tiles(client, settings, tiles, source):
    settings.MAP_TILE_URL = tiles
    policy = client.get("/sign-in/")["Content-Security-Policy"]
    assert policy.startswith(f"default-src 'self'; img-src 'self' data: blob:{source};")
    assert "unsafe" not in policy


def test_times_are_shown_in_the_zone_of_the_feed(signed_in, tmp_path):
    import_feed(tiny(timezone="America/Mexico_City").write(tmp_path))
    job = Job.objects.create(created_at=datetime.datetime(2026, 11, 17, 2, 30, tzinfo=datetime.UTC))
    assert "16 Nov 2026, 20:30" in signed_in(Role.PLANNER).get(job.get_absolute_url()).text


def test_error_pages_say_what_happened(signed_in, client):
    assert "no such page" in client.get("/nowhere/").text
    assert "not for your role" in signed_in(Role.PLANNER).get("/users/").text
    assert "form has expired" in Client(enforce_csrf_checks=True).post("/sign-in/").text
    assert "STOPCHECK_HOSTS" in client.get("/", headers={"Host": "other.invalid"}).text


def test_the_crash_page_needs_no_database(django_assert_num_queries):
    with django_assert_num_queries(0):
        assert "Something went wrong" in render_to_string("500.html")
