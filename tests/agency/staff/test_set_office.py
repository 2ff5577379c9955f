import pytest

from agency.core.roles import Role
from agency.models import AuditEntry, Office
from tests.feeds import position


def test_a_planner_sets_and_then_moves_the_one_office(network, planner):
    planner.post("/office/", {"lat": "44.501", "lon": "11.301"})
    page = planner.post("/office/", {"name": "Depot", "lat": "44,5", "lon": " 11,3 "}, follow=True).text
    assert list(Office.objects.values_list("name", "lat", "lon")) == [("Depot", 44.5, 11.3)]
    assert "Stop X" in page


@pytest.mark.parametrize(
    ("lat", "lon", "cause"),
    [
        (*position(-4900, 0), "2.5 km from the nearest stop, Stop W4"),
        (11.3, 44.5, "seem to be swapped"),
        (-44.5, -168.7, "km from the nearest stop"),
        (91, 11.3, "less than or equal to 90"),
        ("nan", 11.3, "Enter a number"),
    ],
)
def test_a_place_that_controllers_cannot_walk_from_is_refused(network, planner, api, lat, lon, cause):
    Office(lat=44.5, lon=11.3).save()
    page = planner.post("/office/", {"lat": lat, "lon": lon}).text
    assert cause in page
    assert f'value="{lat}"' in page
    assert api(Role.PLANNER).put("/api/v1/office/", {"lat": lat, "lon": lon}, format="json").status_code == 400
    assert Office.objects.values_list("lat", "lon").get() == (44.5, 11.3)


def test_an_office_that_a_new_feed_left_behind_is_pointed_out(network, planner):
    Office(lat=41.1, lon=16.8).save()
    assert "no stop within a walk" in planner.get("/office/").text


def test_the_api_sets_the_office(network, api):
    client, office = api(Role.PLANNER), {"name": "Depot", "lat": 44.501, "lon": 11.301}
    assert client.get("/api/v1/office/").status_code == 404
    client.put("/api/v1/office/", office, format="json")
    assert client.get("/api/v1/office/").json() == office


def test_each_move_of_the_office_is_in_the_audit_trail(network, planner, api, signed_in):
    planner.post("/office/", {"lat": "44.501", "lon": "11.301"})
    for _time in range(2):
        api(Role.PLANNER).put("/api/v1/office/", {"lat": 44.5, "lon": 11.301}, format="json")
    assert AuditEntry.objects.filter(subject_type="agency.office").count() == 2
    assert "44.501 → 44.5" in signed_in(Role.MANAGER).get("/audit/").text
