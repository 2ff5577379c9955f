import pytest
from django.urls import reverse

from agency.core.roles import Role
from agency.models import Controller
from routing.plans.load_shifts import start_roster

MONDAY = {"start_0": "09:00", "end_0": "15:00"}


def add(client, **typed):
    return client.post(reverse("controller-add"), {"name": "Controller 1", "active": "on"} | typed)


def week():
    return [str(shift) for shift in Controller.objects.get().shifts.all()]


def test_a_planner_adds_a_controller_with_day_and_night_shifts(planner):
    add(planner, **MONDAY, start_5="22:00", end_5="02:30")
    assert week() == ["Monday 09:00–15:00", "Saturday 22:00–02:30"]
    assert "10 h 30 min" in planner.get(reverse("controllers")).text


def test_editing_replaces_the_week_and_an_inactive_controller_is_not_on_duty(planner):
    add(planner, **MONDAY)
    address = reverse("controller", args=[Controller.objects.get().pk])
    assert 'value="15:00" id="id_end_0"' in planner.get(address).text
    response = planner.post(address, {"name": "Controller 1", "start_1": "7:00", "end_1": "10:00"}, follow=True)
    assert week() == ["Tuesday 07:00–10:00"]
    assert response.context["on_duty"] == [0] * 7


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"start_0": "09:00"}, "Monday: give both times"),
        ({"start_0": "09:00", "end_0": "03:00"}, "more than 14 hours"),
        ({"start_0": "09:00", "end_0": "09:00"}, "more than 14 hours"),
        ({"start_0": "09:00", "end_0": "09:10"}, "at least 30 minutes"),
        (MONDAY | {"second_start_0": "14:00", "second_end_0": "18:00"}, "must end before the second begins"),
        (MONDAY | {"latest_0": "11:00", "second_start_0": "16:00", "second_end_0": "18:00"}, "however late it starts"),
        (MONDAY | {"second_start_0": "16:00"}, "Monday: give both times"),
        (MONDAY | {"second_start_0": "16:00", "second_end_0": "01:00"}, "come to more than 14 hours"),
        (MONDAY | {"break_0": "200"}, "at most half of its shift"),
        (MONDAY | {"start_6": "23:00", "end_6": "09:30"}, "Sunday: this shift ends after the one on Monday begins"),
    ],
)
def test_an_impossible_shift_is_refused_and_the_form_keeps_the_rest(planner, typed, cause):
    page = add(planner, **typed).text
    assert cause in page
    assert 'value="Controller 1"' in page
    assert not Controller.objects.exists()


def test_an_account_needs_the_controller_role_and_serves_one_controller(planner, user_with):
    account = user_with(Role.CONTROLLER)
    assert "user" in add(planner, user=user_with(Role.MANAGER).pk).context["form"].errors
    add(planner, user=account.pk)
    assert set(add(planner, user=account.pk).context["form"].errors) == {"name", "user"}
    address = reverse("controller", args=[Controller.objects.get(user=account).pk])
    assert planner.post(address, {"name": "Renamed", "user": account.pk}).status_code == 302


def test_the_api_changes_the_week_only_when_it_is_given(api, user_with):
    client, shift = (
        api(Role.PLANNER),
        {"weekday": 0, "start": "09:00:00", "end": "15:00:00", "latest_start": "10:00:00", "break_minutes": None},
    )
    sent = {"name": "Controller 1", "account": user_with(Role.CONTROLLER).username, "shifts": [shift]}
    made = client.post("/api/v1/controllers/", sent, format="json").json()
    assert made == sent | {"id": made["id"], "active": True, "is_stand_in": False}

    def patch(**fields):
        return client.patch(f"/api/v1/controllers/{made['id']}/", fields, format="json")

    assert patch(active=False).json() == made | {"active": False}
    for bad in ([shift, shift], [{"weekday": 1}], [shift | {"weekday": 7}], [shift | {"end": "08:00"}]):
        assert patch(shifts=bad).status_code == 400
    assert "controller role" in patch(account="planner").json()["account"][0]
    assert patch(shifts=[shift | {"weekday": 2}]).json()["shifts"] == [shift | {"weekday": 2}]
    assert week() == ["Wednesday 09:00–15:00"]


def test_a_split_shift_has_two_parts_on_the_page_and_in_the_api(planner, api):
    add(planner, start_0="06:00", end_0="09:30", second_start_0="16:00", second_end_0="19:00", second_break_0="15")
    assert week() == ["Monday 06:00–09:30", "Monday 16:00–19:00"]
    roster = planner.get(reverse("controllers"))
    assert ("6 h 30 min" in roster.text, roster.context["on_duty"][0]) == (True, 1)

    client, address = api(Role.PLANNER), f"/api/v1/controllers/{Controller.objects.get().pk}/"
    shifts = client.get(address).json()["shifts"]
    assert [shift["break_minutes"] for shift in shifts] == [None, 15]
    assert client.patch(address, {"shifts": shifts[::-1]}, format="json").json()["shifts"] == shifts
    third = {"weekday": 0, "start": "11:00", "end": "12:00"}
    assert "two parts" in client.patch(address, {"shifts": [*shifts, third]}, format="json").text


def test_a_stand_in_is_marked_until_a_planner_edits_them(planner, api):
    start_roster()
    first, second = Controller.objects.filter(is_stand_in=True)
    assert "not a real person" in planner.get(reverse("controllers")).text
    planner.post(reverse("controller", args=[first.pk]), {"name": "Early shift", "active": "on"} | MONDAY)
    api(Role.PLANNER).patch(f"/api/v1/controllers/{second.pk}/", {"name": "Late shift"}, format="json")
    assert "tand-in" not in planner.get(reverse("controllers")).text
