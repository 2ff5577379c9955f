import datetime

import pyotp
import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from agency.core.roles import Role, grant
from agency.models import AuditEntry
from stopcheck.accounts import second_factor
from stopcheck.accounts.users import change_access, reset_password

PASSWORD = "ring line at dusk"


@pytest.fixture
def wait(monkeypatch):
    """`wait(seconds)` moves the clock on. Otherwise it stands still."""
    clock = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: clock[0])
    return lambda seconds: clock.insert(0, clock[0] + datetime.timedelta(seconds=seconds))


@pytest.fixture
def ann(db, wait):
    user = User.objects.create_user("ann", password=PASSWORD)
    grant(user, Role.MANAGER)
    return user


@pytest.fixture
def secret(ann, wait):
    secret = second_factor.new_secret()
    assert second_factor.turn_on(ann, secret, code_of(secret))
    wait(30)
    return secret


def code_of(secret):
    return pyotp.TOTP(secret).at(timezone.now())


def after_the_password(**fields):
    client = Client()
    client.post("/sign-in/", {"username": "ann", "password": PASSWORD, **fields})
    return client


def is_in(client):
    pages, api = (client.get(path).status_code == 200 for path in ("/jobs/", "/api/v1/lines/"))
    assert pages == api
    return pages


def test_a_role_that_needs_one_is_signed_out_and_sets_it_up_before_anything_opens(ann, signed_in):
    before = after_the_password()
    signed_in(Role.ADMINISTRATOR).post("/users/", {"roles": ["manager"]})
    assert not is_in(before)
    client, elsewhere = after_the_password(), after_the_password()
    assert not is_in(client)
    address = client.get("/jobs/").url
    secret = client.post(address, {"begin": ""}).context["secret"]
    assert "This code is wrong" in client.post(address, {"code": "12345"}).text
    assert client.post(address, {"code": code_of(secret)}).url == "/jobs/"
    assert is_in(client)
    assert elsewhere.get("/jobs/", follow=True).request["PATH_INFO"] == "/sign-in/"
    assert secret not in str(list(AuditEntry.objects.values()))


def test_gaining_a_role_that_needs_one_signs_the_user_out(ann, user_with):
    user_with(Role.ADMINISTRATOR)
    second_factor.require_of([Role.PLANNER])
    client = after_the_password()
    assert is_in(client)
    change_access(ann, [Role.PLANNER], is_active=True, email="")
    assert not is_in(client)


def test_the_password_alone_opens_nothing_and_a_code_works_once(secret, wait):
    client, thief = after_the_password(), after_the_password()
    assert not is_in(client)
    assert client.post("/sign-in/code/?next=/jobs/", {"code": code_of(secret)}).url == "/jobs/"
    assert is_in(client)
    assert "has been used" in thief.post("/sign-in/code/", {"code": code_of(secret)}).text
    assert not is_in(thief)


def test_guessing_codes_locks_the_account_though_the_password_is_right(secret):
    answers = [after_the_password().post("/sign-in/code/", {"code": "guess"}).status_code for _ in range(4)]
    client = after_the_password()
    answers.append(client.post("/sign-in/code/", {"code": "guess"}).status_code)
    assert answers == [200, 200, 200, 200, 429]
    assert client.post("/sign-in/code/", {"code": code_of(secret)}).status_code == 429
    assert not is_in(client)


@pytest.mark.parametrize("meanwhile", ["six minutes pass", "the password is reset"])
def test_the_second_step_lapses(secret, wait, meanwhile):
    client = after_the_password()
    if meanwhile == "six minutes pass":
        wait(360)
    else:
        reset_password("ann")
    assert client.post("/sign-in/code/", {"code": code_of(secret)}).url == "/sign-in/"
    assert not is_in(client)


def test_a_reset_removes_it_only_when_asked_to(ann, secret, signed_in):
    call_command("reset_password", "ann")
    signed_in(Role.ADMINISTRATOR).post(f"/users/{ann.pk}/reset-password/")
    assert second_factor.has_second_factor(ann)
    call_command("reset_password", "ann", "--second-factor")
    assert not second_factor.has_second_factor(ann)


def test_an_administrator_who_requires_one_of_their_own_role_is_asked_to_sign_in_again(signed_in):
    answer = signed_in(Role.ADMINISTRATOR).post("/users/", {"roles": ["administrator"]}, follow=True)
    assert (answer.status_code, answer.request["PATH_INFO"]) == (200, "/sign-in/")
