import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from agency.core.roles import Role, grant
from agency.models import AuditEntry
from stopcheck.accounts.users import add_user, reset_password
from stopcheck.first_day.checklist import hide
from stopcheck.models import Account, Token

pytestmark = pytest.mark.django_db


def sign_in(client, username, password, **more):
    return client.post(reverse("login"), {"username": username, "password": password, **more})


@pytest.mark.parametrize("path", ["/", "/api/docs/", "/account/tokens/", "/users/", "/jobs/1/status/"])
def test_a_stranger_is_sent_to_sign_in(client, path):
    assert client.get(path).url == f"/sign-in/?next={path}"


def test_signing_in_leads_back_to_the_page_asked_for_but_never_to_another_site(client):
    ann = add_user("ann", [Role.PLANNER])
    assert sign_in(client, *ann, next="/account/tokens/").url == "/account/tokens/"
    client.post(reverse("logout"))
    assert client.get("/account/tokens/").status_code == 302
    assert sign_in(client, *ann, next="https://example.invalid/").url == "/start/"


@pytest.mark.parametrize(
    ("roles", "page"),
    [
        ([Role.CONTROLLER], "/street/"),
        ([Role.COMPLAINTS], "/complaints/"),
        ([Role.MANAGER], "/contract/"),
        ([Role.CONTROLLER, Role.PLANNER], "/"),
    ],
)
def test_each_role_starts_on_its_own_page(client, roles, page):
    hide()
    ann = add_user("ann", roles)
    Account.objects.update(must_change_password=False)
    assert sign_in(client, *ann, next="/").url == page
    assert client.get(reverse("login")).url == page


def test_guessing_locks_that_account_alone_until_its_password_is_reset(client):
    ann, bob = add_user("ann", [Role.PLANNER]), add_user("bob", [Role.PLANNER])
    assert [sign_in(client, "ann", "guess").status_code for _ in range(5)] == [200, 200, 200, 200, 429]
    assert "Too many attempts" in sign_in(client, *ann).text
    assert sign_in(client, *bob).status_code == 302
    client.logout()
    assert sign_in(client, *reset_password("ann")).status_code == 302


def test_behind_a_proxy_a_lockout_holds_for_the_address_that_the_proxy_saw(settings):
    settings.BEHIND_PROXY = True
    ann = add_user("ann", [Role.PLANNER])
    for number in range(5):
        guesser = Client(headers={"X-Forwarded-For": f"127.0.1.{number}, 127.0.0.2"})
        sign_in(guesser, "ann", "guess")
    assert sign_in(guesser, *ann).status_code == 429
    assert sign_in(Client(headers={"X-Forwarded-For": "127.0.0.3"}), *ann).status_code == 302


@pytest.mark.parametrize(
    ("guessers", "neighbour"),
    [
        ([f"2001:db8:0:1:{number}::1" for number in range(6)], "2001:db8:0:2::1"),
        (["::ffff:127.0.0.2", "127.0.0.2"] * 3, "::ffff:127.0.0.3"),
    ],
)
def test_a_lockout_holds_for_all_the_addresses_of_one_client(settings, guessers, neighbour):
    settings.BEHIND_PROXY = True
    ann = add_user("ann", [Role.PLANNER])
    *five, sixth = (Client(headers={"X-Forwarded-For": address}) for address in guessers)
    for guesser in five:
        sign_in(guesser, "ann", "guess")
    assert sign_in(sixth, *ann).status_code == 429
    assert sign_in(Client(headers={"X-Forwarded-For": neighbour}), *ann).status_code == 302


@pytest.mark.parametrize("username", ["a\0b", "x" * 1000])
def test_an_impossible_username_is_refused_like_any_other(client, username):
    assert sign_in(client, username, "guess").context["form"].errors


def test_a_new_password_must_be_strong(client):
    ann = add_user("ann", [Role.CONTROLLER])
    sign_in(client, *ann)

    def change_to(new):
        fields = {"old_password": ann.password, "new_password1": new, "new_password2": new}
        return client.post(reverse("password_change"), fields)

    assert "too common" in change_to("password123").text
    assert change_to("ring line at dusk").status_code == 302
    assert AuditEntry.objects.filter(action="changed the password").get().username == "ann"
    client.logout()
    assert sign_in(client, "ann", "ring line at dusk").status_code == 302


def test_a_first_or_reset_password_must_be_changed_before_any_page_opens(client):
    def change(old, new):
        fields = {"old_password": old, "new_password1": new, "new_password2": new}
        return client.post("/account/password/?next=/complaints/", fields)

    for new in ("ring line at dusk", "last bus to the depot"):
        given = reset_password("ann") if User.objects.exists() else add_user("ann", [Role.PLANNER])
        sign_in(client, *given)
        assert client.get("/complaints/").url == "/account/password/?next=%2Fcomplaints%2F"
        assert client.post("/account/tokens/", {"name": "Script"}).status_code == 302
        assert not Token.objects.exists()
        assert client.get("/api/v1/lines/").status_code == 200
        assert "differs from the old one" in change(given.password, given.password).text
        assert change(given.password, new).url == "/complaints/"
        client.logout()
        sign_in(client, "ann", new)
        assert client.get("/complaints/").status_code == 200


def test_an_account_from_before_that_rule_keeps_its_password(client):
    grant(User.objects.create_user("ann", password="ring line at dusk"), Role.PLANNER)
    sign_in(client, "ann", "ring line at dusk")
    assert client.get("/complaints/").status_code == 200


def test_sign_ins_and_lockouts_are_audited_but_not_a_name_that_may_be_a_password(client):
    sign_in(client, *add_user("ann", [Role.PLANNER]))
    client.logout()
    for name in ["ann"] * 7 + ["my secret"] * 6:
        sign_in(client, name, "guess")
    entries = AuditEntry.objects.exclude(action="added").values_list("action", "subject", "detail__address")
    assert list(entries) == [("locked out", "ann", "127.0.0.1"), ("signed in", "ann", "127.0.0.1")]
