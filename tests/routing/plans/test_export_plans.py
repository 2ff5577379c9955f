import csv
import datetime
import io

import pytest
from icalendar import Calendar

from agency.core.roles import Role
from routing.models import Plan
from tests.routing.stored_plans import link, open_site, store_plan, store_plan_with_runs

AWKWARD = '=1+1, "Côte"; <b>\r\nEND:VEVENT'


@pytest.fixture(autouse=True)
def site(db, tmp_path, monkeypatch):
    open_site(tmp_path, monkeypatch)


def test_names_stay_text_in_every_export(signed_in):
    plan, client = store_plan(stops=[AWKWARD]), signed_in(Role.MANAGER)
    rows = list(csv.DictReader(io.StringIO(client.get(f"/plans/{plan.pk}.csv").content.decode("utf-8-sig"))))
    assert [row["kind"] for row in rows] == ["walk", "ride", "visit", "walk"]
    assert (rows[2]["stop_name"], rows[2]["start"], rows[2]["runs_due"]) == (f"'{AWKWARD}", "09:19:00", "2")

    [event] = Calendar.from_ical(client.get(f"/plans/{plan.pk}.ics").content).walk("VEVENT")
    assert event["summary"] == AWKWARD.replace("\r", " ") + " (Controller 1)"
    assert event.decoded("dtstart") == datetime.datetime(2026, 11, 17, 8, 19, tzinfo=datetime.UTC)
    assert "09:07 Take 13 towards Harbour" in event["description"]

    sheet = client.get(f"/routes/{plan.routes.get().pk}/sheet/").text
    assert "&lt;b&gt;" in sheet
    assert "<b>" not in sheet
    assert all(time in sheet for time in ("<td>09:29</td>", "<td>≈09:39</td>"))


def test_a_controller_exports_only_their_own_published_route(signed_in, api, user_with):
    link(user_with(Role.CONTROLLER), "Controller 2")
    plan, draft = store_plan(), store_plan(status=Plan.Status.DRAFT)
    pages, token = signed_in(Role.CONTROLLER), api(Role.CONTROLLER)
    for client, url in [
        *((pages, url) for url in ("/plans/{}.csv", "/plans/{}.ics", "/plans/{}/sheets/")),
        *((token, url) for url in ("/api/v1/plans/{}/csv/", "/api/v1/plans/{}/calendar/")),
    ]:
        text = client.get(url.format(plan.pk), headers={"Accept": "text/*"}).text
        assert ("Cemetery" in text, "Market" in text) == (True, False)
        assert client.get(url.format(draft.pk)).status_code == 404
    for url in ("/routes/{}/sheet/", "/routes/{}.ics"):
        routes = [*plan.routes.all(), *draft.routes.all()]
        assert [pages.get(url.format(route.pk)).status_code for route in routes] == [404, 200, 404, 404]


def test_a_controller_gets_no_totals_of_the_whole_plan(api, user_with):
    link(user_with(Role.CONTROLLER))
    plan, client = store_plan(), api(Role.CONTROLLER)
    [listed] = client.get("/api/v1/plans/").json()["results"]
    assert listed.keys() == {"id", "url", "geojson", "date", "version", "status", "created_at", "feed"}
    assert client.get(listed["url"]).json().keys() == {"id", "version", "status", "date", "office", "routes"}
    assert client.get(f"/api/v1/plans/{plan.pk}/visits/").status_code == 403


def test_every_export_has_the_nearby_stops_and_the_break(api):
    client, address = api(Role.MANAGER), f"/api/v1/plans/{store_plan_with_runs(stops=['Market']).pk}/"
    document = client.get(address).json()
    [route] = document["routes"]
    assert (document["runs_watched"], round(document["scheduled_gain_over_greedy"], 3)) == (212, 0.009)
    assert route["breaks"] == [{"stop": "id of Market", "start": "09:49:00", "end": "10:19:00"}]
    assert route["steps"][1]["line"] == "L 13/b"
    due = {"line": "L 13/a", "trip_id": "T12", "trip_start": "08:50:00", "time": "09:33:00"}
    assert route["steps"][2]["nearby"] == [{"stop": "402", "expected": [due]}]

    rows = list(csv.DictReader(io.StringIO(client.get(f"{address}csv/").content.decode("utf-8-sig"))))
    assert [row["kind"] for row in rows] == ["walk", "ride", "visit", "break", "walk"]
    assert [rows[2][name] for name in ("nearby_stop_ids", "runs_due_nearby", "runs_watched")] == ["402", "1", "2"]

    features = {each["properties"]["kind"]: each for each in client.get(f"{address}geojson/").json()["features"]}
    assert features["nearby"]["geometry"]["coordinates"] == [11.31, 44.5102]
    assert (features["nearby"]["properties"]["step"], features["break"]["properties"]["minutes"]) == (2, 30)


def test_a_plan_of_the_first_release_has_the_new_fields_empty(api):
    document = api(Role.MANAGER).get(f"/api/v1/plans/{store_plan().pk}/").json()
    route = document["routes"][0]
    assert (document["runs_watched"], route["breaks"], route["steps"][2]["nearby"]) == (None, [], [])
    assert route["steps"][1]["line"] == "L 13/a"
