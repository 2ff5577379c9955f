import datetime

import pytest

from agency.core.roles import Role
from agency.lib.clock import format_time
from agency.models import Controller, Stop, Visit, WeeklyShift
from agency.models.absences import Absence, Holiday, OneOffShift
from routing.plans.load_shifts import duties_on, start_roster
from tests.feeds import TUESDAY
from tests.routing.plans.days import absent

WEDNESDAY = TUESDAY + datetime.timedelta(days=1)


@pytest.fixture(autouse=True)
def one(db, at):
    start_roster()
    return Controller.objects.get(name="Controller 1").pk


def hours(date=TUESDAY):
    return [
        f"{duty.controller[-1]} {format_time(duty.start)[:5]}-{format_time(duty.end)[:5]}" for duty in duties_on(date)
    ]


def test_an_absence_takes_a_controller_off_its_days_until_it_is_removed(signed_in, one):
    planner = signed_in(Role.PLANNER)
    typed = {"controller": one, "first_date": TUESDAY, "last_date": WEDNESDAY, "from_time": "11:00", "note": "<b>Flu"}
    assert "&lt;b&gt;Flu" in planner.post("/controllers/absences/add/", typed, follow=True).text
    assert hours() == ["1 09:00-11:00", "2 09:00-15:00"]
    assert hours(WEDNESDAY) == ["2 09:00-15:00"]
    planner.post(f"/controllers/absences/{Absence.objects.get().pk}/remove/")
    assert len(hours(WEDNESDAY)) == 2


def test_a_one_off_shift_replaces_the_weekly_one_and_holds_on_a_holiday(signed_in, one):
    planner = signed_in(Role.PLANNER)
    typed = {"controller": one, "date": TUESDAY, "start": "18:00", "end": "01:00", "latest_start": "19:30"}
    planner.post("/controllers/one-off-shifts/add/", typed)
    assert hours() == ["1 18:00-25:00", "2 09:00-15:00"]
    assert duties_on(TUESDAY)[0].window == 90 * 60
    page = planner.post("/controllers/holidays/add/", {"first_date": TUESDAY}, follow=True).text
    assert "starts by 19:30" in page
    assert (hours(), len(hours(WEDNESDAY))) == (["1 18:00-25:00"], 2)

    absent("Controller 1", from_time=datetime.time(0, 30))
    assert (hours(), duties_on(TUESDAY)[0].window) == (["1 18:00-24:30"], 0)


@pytest.mark.parametrize(
    ("kind", "typed", "cause"),
    [
        ("absences", {"first_date": WEDNESDAY, "last_date": TUESDAY}, "before the first"),
        ("absences", {"first_date": "", "last_date": TUESDAY}, "required"),
        ("one-off-shifts", {"date": TUESDAY, "start": "09:00", "end": "09:10"}, "at least 30 minutes"),
        ("one-off-shifts", {"date": TUESDAY, "start": "23:00", "end": "10:00"}, "overlaps"),
        (
            "one-off-shifts",
            {"date": TUESDAY, "start": "09:00", "end": "12:00", "latest_start": "08:00"},
            "latest start",
        ),
    ],
)
def test_a_mistake_is_named_and_what_was_typed_is_kept(signed_in, api, one, kind, typed, cause):
    typed = {name: value for name, value in typed.items() if value} | {"controller": one}
    page = signed_in(Role.PLANNER).post(f"/controllers/{kind}/add/", typed).text
    assert cause in page
    assert all(f'value="{value}"' in page for value in typed.values())
    answer = api(Role.PLANNER).post(f"/api/v1/{kind}/", typed, format="json")
    assert (answer.status_code, cause in answer.text) == (400, True)
    assert not Absence.objects.exists()
    assert not OneOffShift.objects.exists()


def test_a_second_one_off_shift_on_a_day_is_refused_but_the_first_can_change(signed_in, api, one):
    typed = {"controller": one, "date": TUESDAY, "start": "10:00", "end": "12:00"}
    made = api(Role.PLANNER).post("/api/v1/one-off-shifts/", typed, format="json").json()
    assert "already has a one-off" in signed_in(Role.PLANNER).post("/controllers/one-off-shifts/add/", typed).text
    api(Role.PLANNER).patch(f"/api/v1/one-off-shifts/{made['id']}/", {"end": "13:00"}, format="json")
    assert hours()[0] == "1 10:00-13:00"


def test_a_change_to_a_published_day_points_to_it(signed_in, one):
    Visit.objects.create(date=TUESDAY, stop=Stop.objects.create(gtfs_id="X", lat=0, lon=0), start=0, end=900)
    page = signed_in(Role.PLANNER).post("/controllers/holidays/add/", {"first_date": TUESDAY}, follow=True).text
    assert f'<a href="/day/{TUESDAY}/">Plan {TUESDAY} again' in page


def test_only_planners_change_the_roster_and_controllers_do_not_see_it(signed_in, api):
    assert signed_in(Role.MANAGER).get("/controllers/changes/").status_code == 200
    assert signed_in(Role.MANAGER).post("/controllers/holidays/add/", {"first_date": TUESDAY}).status_code == 403
    assert api(Role.MANAGER).post("/api/v1/holidays/", {"first_date": TUESDAY}).status_code == 403
    assert signed_in(Role.CONTROLLER).get("/controllers/changes/").status_code == 403
    assert api(Role.CONTROLLER).get("/api/v1/absences/").status_code == 403
    assert not Holiday.objects.exists()

    api(Role.PLANNER).post("/api/v1/holidays/", {"first_date": TUESDAY})
    assert [api(Role.MANAGER).get(f"/api/v1/holidays/?date={day}").json()["count"] for day in (TUESDAY, WEDNESDAY)] == [
        1,
        0,
    ]


def test_a_weekly_shift_can_have_a_start_window(signed_in, one):
    typed = {"name": "Controller 1", "active": "on", "start_1": "07:00", "end_1": "13:00", "latest_1": "12:00"}
    planner = signed_in(Role.PLANNER)
    planner.post(f"/controllers/{one}/", typed)
    assert WeeklyShift.objects.get(controller=one).latest_start == datetime.time(12)
    assert 'value="12:00"' in planner.get(f"/controllers/{one}/").text
    assert duties_on(TUESDAY)[0].window == 5 * 3600


def test_two_one_off_shifts_are_a_split_shift_which_an_absence_cuts_short(api, one):
    for start, end in [("21:00", "01:00"), ("06:00", "09:00")]:
        typed = {"controller": one, "date": TUESDAY, "start": start, "end": end}
        assert api(Role.PLANNER).post("/api/v1/one-off-shifts/", typed, format="json").status_code == 201
    assert hours() == ["1 06:00-09:00", "1 21:00-25:00", "2 09:00-15:00"]
    absent("Controller 1", from_time=datetime.time(0, 30))
    assert hours()[:2] == ["1 06:00-09:00", "1 21:00-24:30"]


def test_a_one_off_shift_can_be_worked_beside_the_weekly_one(signed_in, one):
    planner, address = signed_in(Role.PLANNER), "/controllers/one-off-shifts/add/"
    typed = {"controller": one, "date": TUESDAY, "start": "14:00", "end": "23:00", "keep_weekly": "on"}
    assert "cannot be kept: the first part" in planner.post(address, typed).text
    planner.post(address, typed | {"start": "22:10"})
    assert hours() == ["1 09:00-15:00", "1 22:10-23:00", "2 09:00-15:00"]
