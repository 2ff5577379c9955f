import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.urls import reverse
from rest_framework.throttling import UserRateThrottle

from agency.core.roles import Role
from stopcheck.models import Token

pytestmark = pytest.mark.django_db

LINES = "/api/v1/lines/"


def test_a_token_is_shown_once_stored_as_a_hash_and_works_until_revoked(signed_in, client):
    planner = signed_in(Role.PLANNER)
    secret = planner.post(reverse("tokens"), {"name": "GIS"}).context["secret"]
    assert secret not in planner.get(reverse("tokens")).text
    assert secret not in str(list(Token.objects.values()))

    assert client.get(LINES, headers={"Authorization": f"Token {secret}"}).status_code == 200
    token = Token.objects.get(last_used_at__isnull=False)
    assert signed_in(Role.MANAGER).post(reverse("token-revoke", args=[token.pk])).status_code == 404
    planner.post(reverse("token-revoke", args=[token.pk]))
    assert client.get(LINES, headers={"Authorization": f"Token {secret}"}).status_code == 401


def test_a_token_stops_with_its_user(api):
    program = api(Role.PLANNER)
    User.objects.update(is_active=False)
    assert program.get(LINES).status_code == 401


@pytest.mark.parametrize("path", ["/api/v1/", LINES, "/api/schema/"])
def test_a_stranger_gets_nothing_and_a_session_will_do(client, signed_in, path):
    assert client.get(path).status_code == 401
    assert signed_in(Role.PLANNER).get(path).status_code == 200


def test_too_many_requests_are_told_when_to_come_back(api, monkeypatch):
    monkeypatch.setitem(UserRateThrottle.THROTTLE_RATES, "user", "2/minute")
    program = api(Role.PLANNER)
    answers = [program.get(LINES) for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert int(answers[-1]["Retry-After"]) > 0


def test_the_openapi_file_is_valid_and_names_the_token(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "api.yaml")
    assert "tokenAuth" in (tmp_path / "api.yaml").read_text()
