import datetime

import pytest
from django.core.management import call_command

from agency.core.roles import Role
from agency.models import Line, Operator, Stop, Visit
from tests.feeds import TUESDAY, position


@pytest.fixture
def client(network, api):
    return api(Role.PLANNER)


def ids(client, name, **query):
    return [row["id"] for row in client.get(f"/api/v1/{name}/", query).json()["results"]]


def test_lines_and_stops_can_be_filtered_searched_and_paged(client):
    assert ids(client, "lines", stop="X") == ["1", "2", "4"]
    assert ids(client, "lines", operator="op", page_size=2, page=2) == ["3", "4"]
    assert ids(client, "stops", line="9") == ["N4", "V"]
    assert ids(client, "stops", search="STOP f", line="4") == ["F1", "F2", "F3"]


def test_stops_near_a_place_come_nearest_first_with_their_distance(client):
    near = "{},{}".format(*position(200, 0))
    stops = client.get("/api/v1/stops/", {"near": near}).json()["results"]
    assert {stop["id"]: stop["distance"] for stop in stops} == pytest.approx({"X": 200, "E1": 400}, abs=3)
    assert ids(client, "stops", near=near, radius=900, line="1") == ["X", "E1", "W1"]
    for bad in ("44.5", "a,b", "nan,11", "95,11"):
        assert "near" in client.get("/api/v1/stops/", {"near": bad}).json()


def test_geojson_takes_the_same_filters(client):
    for name, query, found in [("stops", {"line": "9"}, ["N4", "V"]), ("lines", {"stop": "V"}, ["9"])]:
        features = client.get(f"/api/v1/geojson/{name}/", query).json()["features"]
        assert [feature["properties"]["id"] for feature in features] == found


def test_a_planner_changes_only_what_does_not_come_from_the_feed(client):
    client.patch("/api/v1/stops/X/", {"own_value": 4.5, "name": "Other", "lat": 0}, format="json")
    client.patch("/api/v1/lines/1/", {"passengers": 90_000, "retired": True}, format="json")
    client.patch("/api/v1/operators/op/", {"in_contract": False, "name": "Other"}, format="json")
    assert Stop.objects.values_list("own_value", "name", "lat").get(gtfs_id="X") == (4.5, "Stop X", 44.5)
    assert Line.objects.values_list("passengers", "retired").get(gtfs_id="1") == (90_000, False)
    assert Operator.objects.values_list("in_contract", "name").get() == (False, "Town Buses")
    for bad in (-1, "nan", "much"):
        assert client.patch("/api/v1/stops/X/", {"own_value": bad}, format="json").status_code == 400


def test_visits_can_be_found_by_date_stop_and_line(client):
    early, late = (
        Visit.objects.create(date=date, stop=Stop.objects.get(gtfs_id=stop), start=86_100, end=87_000)
        for date, stop in [(TUESDAY, "X"), (TUESDAY + datetime.timedelta(1), "V")]
    )
    early.lines.add(Line.objects.get(gtfs_id="2"))
    assert ids(client, "visits") == [late.pk, early.pk]
    assert ids(client, "visits", date_to=TUESDAY) == ids(client, "visits", line="2") == [early.pk]
    assert ids(client, "visits", stop="V") == [late.pk]
    visit = client.get(f"/api/v1/visits/{early.pk}/").json()
    assert (visit["stop"], visit["lines"], visit["end"]) == ("X", ["2"], "24:10:00")


def test_the_openapi_schema_is_valid_and_has_no_warnings(db, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "schema.yml")
    assert "/api/v1/office/" in (tmp_path / "schema.yml").read_text()
