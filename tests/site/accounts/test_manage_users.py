import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.urls import reverse

from agency.core.roles import OFFICE_STAFF, Role, has_role, roles_of
from stopcheck.accounts.users import add_user, make_first_administrator

pytestmark = pytest.mark.django_db


def test_the_first_administrator_is_made_once_and_takes_over_no_account():
    add_user("Admin", [Role.CONTROLLER])
    first = make_first_administrator()
    assert first.username == "admin2"
    assert User.objects.get(username="admin2").check_password(first.password)
    assert make_first_administrator() is None


def test_an_administrator_may_do_all_and_a_controller_is_not_office_staff(user_with):
    assert all(has_role(user_with(Role.ADMINISTRATOR), role) for role in Role)
    assert not has_role(user_with(Role.CONTROLLER), *OFFICE_STAFF)


def test_the_commands_add_a_user_and_reset_a_lost_password(capsys):
    call_command("add_user", "ann", "--role=planner", "--role=manager")
    first = capsys.readouterr().out.split()[-1]
    call_command("reset_password", "ann")
    ann = User.objects.get()
    assert roles_of(ann) == {Role.PLANNER, Role.MANAGER}
    assert ann.check_password(capsys.readouterr().out.split()[-1])
    assert not ann.check_password(first)


@pytest.mark.parametrize(("name", "cause"), [("ANN", "already a user"), ("a b", "valid username")])
def test_a_taken_or_malformed_name_is_refused(name, cause):
    add_user("ann", [Role.PLANNER])
    with pytest.raises(CommandError, match=cause):
        call_command("add_user", name, "--role=planner")


def test_an_administrator_adds_a_user_and_later_shuts_them_out(signed_in):
    client = signed_in(Role.ADMINISTRATOR)
    page = client.post(reverse("user-add"), {"username": "ann", "roles": ["planner"]})
    ann = User.objects.get(username="ann")
    assert ann.check_password(page.context["credentials"].password)
    assert "no-store" in page["Cache-Control"]

    client.post(reverse("user", args=[ann.pk]), {"roles": ["manager"]})
    ann = User.objects.get(username="ann")
    assert roles_of(ann) == {Role.MANAGER}
    assert not has_role(ann, Role.MANAGER)
    assert "May not sign in" in client.get(reverse("users")).text


def test_the_last_administrator_cannot_step_down(signed_in, user_with):
    address = reverse("user", args=[user_with(Role.ADMINISTRATOR).pk])
    page = signed_in(Role.ADMINISTRATOR).post(address, {"roles": ["planner"], "is_active": "on"})
    assert "only administrator" in page.text
    assert roles_of(User.objects.get()) == {Role.ADMINISTRATOR}


@pytest.mark.parametrize("role", sorted(set(Role) - {Role.ADMINISTRATOR}))
def test_nobody_else_manages_users(signed_in, user_with, role):
    own = [user_with(role).pk]
    client = signed_in(role)
    for route, arguments in [("users", []), ("user-add", []), ("user", own), ("user-reset-password", own)]:
        assert client.post(reverse(route, args=arguments)).status_code == 403
