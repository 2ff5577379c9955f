import datetime

import pytest

from agency.core.roles import Role
from agency.models import Stop
from routing.models import Pin
from routing.plans.pins import pins_on
from tests.feeds import TUESDAY

PINS = f"/day/{TUESDAY}/pins/"
STOP = "a/b 1"
FRIDAY = TUESDAY + datetime.timedelta(days=3)


@pytest.fixture(autouse=True)
def stop(db):
    Stop.objects.create(gtfs_id=STOP, name="<b>Market", search_text="market", lat=44.5, lon=11.3)


def kinds(date):
    return [pin.kind for pin in pins_on(date)]


def test_a_stop_is_found_banned_for_days_and_pinned_for_one(signed_in):
    planner = signed_in(Role.PLANNER)
    assert f'name="ban" value="{STOP}"' in planner.get(f"{PINS}?q=mark").text
    assert "Banned: &lt;b&gt;Market" in planner.post(PINS, {"ban": STOP, "last_date": FRIDAY}, follow=True).text
    for _twice in range(2):
        [shown] = planner.post(PINS, {"pin": STOP}, headers={"Accept": "application/json"}).json()["pins"]
    assert (kinds(TUESDAY), kinds(FRIDAY), Pin.objects.count()) == (["pin"], ["ban"], 2)
    planner.post(shown["remove"])
    assert kinds(TUESDAY) == ["ban"]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"pin": "nowhere"}, "Choose a stop"),
        ({"pin": STOP, "least_stay": 9999}, "480"),
        ({"pin": STOP, "last_date": "2020-01-01"}, "before the first"),
        ({"pin": STOP, "time_to": "09:00"}, "the span starts"),
        ({"ban": STOP, "time_from": "09:00"}, "takes no time"),
        ({"pin": STOP, "weekdays": [5, 6], "last_date": FRIDAY}, "None of those weekdays"),
    ],
)
def test_a_mistake_is_named(signed_in, typed, cause):
    assert cause in signed_in(Role.PLANNER).post(PINS, typed).text
    assert not Pin.objects.exists()


def test_only_planners_pin_and_controllers_learn_nothing(signed_in, api):
    order = {"stop": STOP, "kind": "pin", "first_date": TUESDAY}
    assert signed_in(Role.MANAGER).post(PINS, {"pin": STOP}).status_code == 403
    assert api(Role.MANAGER).post("/api/v1/pins/", order).status_code == 403
    made = api(Role.PLANNER).post("/api/v1/pins/", order).json()
    assert api(Role.MANAGER).get(f"/api/v1/pins/?date={TUESDAY}").json()["results"] == [made]
    assert api(Role.CONTROLLER).get("/api/v1/pins/").status_code == 403
    api(Role.PLANNER).delete(f"/api/v1/pins/{made['id']}/")
    assert kinds(TUESDAY) == []


def test_a_stop_may_be_pinned_at_two_times_and_banned_on_market_days(signed_in, api):
    planner, week = signed_in(Role.PLANNER), {"last_date": TUESDAY + datetime.timedelta(days=6)}
    page = planner.post(PINS, {"pin": STOP, "time_from": "07:00", "time_to": "09:00"} | week, follow=True).text
    assert "07:00–09:00" in page
    order = {"stop": STOP, "kind": "pin", "first_date": TUESDAY, "time_from": "22:30", "weekdays": [4, 1]} | week
    assert api(Role.PLANNER).post("/api/v1/pins/", order, format="json").json()["weekdays"] == [1, 4]
    planner.post(PINS, {"ban": STOP, "weekdays": [4]} | week)

    assert [pin.timing for pin in pins_on(TUESDAY)] == ["07:00–09:00", "22:30, Tue, Fri"]
    assert (kinds(TUESDAY + datetime.timedelta(days=1)), kinds(FRIDAY)) == (["pin"], ["ban"])
    assert api(Role.PLANNER).post("/api/v1/pins/", order | {"kind": "ban"}, format="json").status_code == 400
