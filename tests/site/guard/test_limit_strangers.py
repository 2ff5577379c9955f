import pytest
from django.test import Client
from django.urls import reverse

from agency.core.roles import Role
from stopcheck.http.throttling import SharedRateThrottle, SignInThrottle, StrangerThrottle

pytestmark = pytest.mark.django_db


@pytest.fixture
def two_a_minute(monkeypatch):
    for scope in ("stranger", "sign-in"):
        monkeypatch.setitem(SharedRateThrottle.THROTTLE_RATES, scope, "2/minute")


def statuses(*forwarded):
    return [Client(headers={"X-Forwarded-For": address}).get("/lines/").status_code for address in forwarded]


def test_the_stated_rates_are_the_defaults():
    rates = [(throttle.num_requests, throttle.duration) for throttle in (StrangerThrottle(), SignInThrottle())]
    assert rates == [(600, 60), (60, 60)]


def test_a_stranger_waits_out_the_minute_while_accounts_at_that_address_go_on(
    two_a_minute, client, signed_in, api, monkeypatch
):
    monkeypatch.setattr(SharedRateThrottle, "timer", lambda throttle: 1000.0)
    false_token = {"Authorization": "Token false"}
    assert [client.get("/lines/").status_code, client.get("/api/v1/", headers=false_token).status_code] == [302, 401]
    for refused in (client.get(reverse("login")), client.put("/nowhere/"), client.get("/api/v1/", headers=false_token)):
        assert (refused.status_code, refused["Retry-After"]) == (429, "60")
        assert "one address may send 2 requests a minute" in refused.text
    served = [signed_in(Role.PLANNER).get("/lines/"), api(Role.PLANNER).get("/api/v1/"), client.get("/healthz")]
    assert [response.status_code for response in served] == [200, 200, 200]
    monkeypatch.setattr(SharedRateThrottle, "timer", lambda throttle: 1060.0)
    assert client.get(reverse("login")).status_code == 200


def test_trying_many_usernames_is_limited_too(two_a_minute, client):
    answers = [client.post(reverse("login"), {"username": name, "password": "guess"}) for name in "abc"]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert "try to sign in 2 times a minute" in answers[-1].text


def test_behind_the_proxy_only_the_address_that_it_saw_counts(two_a_minute, settings):
    settings.BEHIND_PROXY, settings.SECRET_KEY = True, "fixed, so that these addresses never share a count"
    assert statuses("127.0.1.1, 127.0.0.2", "::ffff:127.0.0.2", "127.0.1.3, 127.0.0.2") == [302, 302, 429]
    assert statuses("127.0.0.2, 127.0.0.3") == [302]
    assert statuses("2001:db8::1", "2001:db8::2", "2001:db8::3", "2001:db8:0:1::1") == [302, 302, 429, 302]


def test_without_a_proxy_the_header_is_not_believed(two_a_minute):
    assert statuses("127.0.0.2", "127.0.0.3", "127.0.0.4") == [302, 302, 429]
