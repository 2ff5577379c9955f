"""Each limit at its real value, as docs/limits.md states it."""

import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from agency.core.roles import Role
from agency.models import Controller
from stopcheck.http.throttling import SharedRateThrottle
from tests.live import ROOT
from tests.site.guard.oversize import MB, written

REFUSALS = {
    "feed size": "feed.zip is larger than the limit of 500 MB",
    "feed unpacked": "the limit is 2000 MB",
    "feed rows": "stop_times.txt has more than the limit of 20,000,000 rows",
    "feed line": "stop_times.txt, line 2: a quotation mark is opened and never closed, or a value is far too long",
    "feed stops": "stops.txt has more than the limit of 100,000 rows",
    "feed lines": "routes.txt has more than the limit of 20,000 rows",
    "feed runs": "more than the limit of 2,000,000 runs",
    "feed calls": "The limit is 20,000,000",
    "sheet size": "larger than the limit of 50 MB",
    "sheet unpacked": "larger than the limit of 250 MB",
    "sheet rows": "more than 500,000 rows",
    "sheet cells": "more than 20,000,000 cells",
    "sheet line": "line 2: this line is too long",
    "instance unpacked": "larger than the limit of 1000 MB",
    "instance stops": "at most 25000 stops",
    "instance shifts": "at most 100 shifts",
}
UPLOAD = "multipart/form-data; boundary=x"


def test_a_file_past_a_limit_is_refused_within_a_cap_on_memory_and_time(tmp_path):
    command, environment = [sys.executable, "-m", "tests.site.guard.oversize", tmp_path], {"OPENBLAS_NUM_THREADS": "1"}
    capped = subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True)
    assert capped.returncode == 0, capped.stderr
    said = json.loads(capped.stdout)
    assert {name: words if words in said[name] else said[name] for name, words in REFUSALS.items()} == REFUSALS


def post_of_size(client, path, size, kind):
    """It has no body, so a view that tried to read one would fail."""
    return client.generic("POST", path, content_type=kind, CONTENT_LENGTH=str(size), CONTENT_TYPE=kind)


def test_too_large_a_request_is_refused_unread(signed_in, api, client):
    planner, program = signed_in(Role.PLANNER), api(Role.PLANNER)
    for sender, path, size, kind, words in [
        (planner, reverse("feeds"), 501 * MB, UPLOAD, "limit of 500 MB"),
        (program, reverse("api-feed-list"), 501 * MB, UPLOAD, "limit of 500 MB"),
        (planner, reverse("complaint-add"), 3 * MB, "application/x-www-form-urlencoded", "at most 2.6 MB"),
        (program, reverse("api-complaint-list"), 3 * MB, "application/json", "at most 2.6 MB"),
        (client, reverse("login"), 3 * MB, UPLOAD, "Sign in before sending a file"),
    ]:
        response = post_of_size(sender, path, size, kind)
        assert (response.status_code, words in response.text) == (413, True), path


@pytest.mark.django_db
def test_commands_keep_the_same_limits(tmp_path):
    large = written(tmp_path / "large", b"PK", 1000 * MB + 1)
    for arguments, words in [
        (["import_gtfs", large], "limit of 500 MB"),
        (["import_report", large], "limit of 50 MB"),
        (["solve", large, "--out", tmp_path / "out"], "limit of 1000 MB"),
        (["plan", "--date", "2026-11-17", "--shifts", "60," * 101, "--out", tmp_path], "limit is 100 shifts"),
    ]:
        with pytest.raises(CommandError, match=words):
            call_command(*arguments)
    large.unlink()


def test_a_hundred_controllers_may_be_active_and_no_more(signed_in, api):
    Controller.objects.bulk_create(Controller(name=f"Controller {number}") for number in range(1, 100))
    planner, program, controllers = signed_in(Role.PLANNER), api(Role.PLANNER), reverse("api-controller-list")
    last = program.post(controllers, {"name": "Last"}, format="json").json()
    spare = program.post(controllers, {"name": "Spare", "active": False}, format="json").json()
    assert program.patch(f"{controllers}{last['id']}/", {"active": True}, format="json").status_code == 200
    for refused in (
        program.post(controllers, {"name": "Extra"}, format="json"),
        program.patch(f"{controllers}{spare['id']}/", {"active": True}, format="json"),
        planner.post(reverse("controller-add"), {"name": "Extra", "active": "on"}),
    ):
        assert "The limit is 100 active controllers" in refused.text
    assert Controller.objects.filter(active=True).count() == 100


def test_pages_and_the_api_each_take_1200_requests_a_minute_from_an_account(signed_in, api, user_with, monkeypatch):
    monkeypatch.setattr(SharedRateThrottle, "timer", lambda throttle: 1000.0)
    request = SimpleNamespace(user=user_with(Role.PLANNER))
    for counter, client, path in [
        ("pages", signed_in(Role.PLANNER), "/lines/"),
        ("api", api(Role.PLANNER), "/api/v1/"),
    ]:
        earlier = SharedRateThrottle()
        earlier.counter = counter
        assert all(earlier.allow_request(request, None) for _ in range(1199))
        last, refused = client.get(path), client.get(path)
        assert (last.status_code, refused.status_code, refused["Retry-After"]) == (200, 429, "60")
    assert signed_in(Role.MANAGER).get("/lines/").status_code == 200
