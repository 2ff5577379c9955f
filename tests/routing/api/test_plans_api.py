import datetime

import jsonschema
import pytest
from drf_spectacular.generators import SchemaGenerator

from agency.core.roles import Role
from agency.models import Job
from routing.exports.plan_json import plan_document
from routing.models import Plan, PlanningSettings
from tests.feeds import TUESDAY
from tests.routing.stored_plans import link, open_site, store_plan

PLANS = "/api/v1/plans/"


@pytest.fixture(autouse=True)
def site(db, tmp_path, monkeypatch):
    open_site(tmp_path, monkeypatch)


def strict(schema):
    """An OpenAPI schema as a JSON Schema that also refuses undocumented fields."""
    if isinstance(schema, list):
        return [strict(part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    converted = {key: strict(value) for key, value in schema.items()}
    if schema.get("type") == "object":
        converted["additionalProperties"] = False
    return converted | {"type": [schema["type"], "null"]} if schema.get("nullable") else converted


def test_plans_are_listed_latest_first_with_paging_and_filters(api):
    store_plan(status=Plan.Status.REPLACED)
    for days in range(3):
        store_plan(TUESDAY + datetime.timedelta(days=days))
    client = api(Role.MANAGER)

    def found(query):
        return [(plan["date"][-2:], plan["version"]) for plan in client.get(f"{PLANS}?{query}").json()["results"]]

    assert found("") == [("19", 1), ("18", 1), ("17", 2), ("17", 1)]
    assert found("page_size=3&page=2") == [("17", 1)]
    assert found("date=2026-11-17&status=published") == [("17", 2)]
    assert found("date_from=2026-11-18&date_to=2026-11-18") == [("18", 1)]
    assert "date" in client.get(f"{PLANS}?date=soon").json()


def test_a_plan_is_given_as_its_plan_file(api):
    plan = store_plan()
    document = api(Role.COMPLAINTS).get(f"{PLANS}{plan.pk}/").json()
    assert document == {"id": plan.pk, "version": 1, "status": "published", **plan_document(plan)}


def test_the_secret_seed_is_never_given(api):
    plan, client = store_plan(), api(Role.ADMINISTRATOR)
    for url in [PLANS, f"{PLANS}{plan.pk}/", f"{PLANS}{plan.pk}/geojson/"]:
        response = client.get(url)
        assert response.status_code == 200
        assert str(plan.seed) not in response.text


def test_geojson_draws_a_ride_along_its_shape_from_stop_to_stop(api):
    plan = store_plan(stops=["Market"])
    features = api(Role.MANAGER).get(f"{PLANS}{plan.pk}/geojson/").json()["features"]
    by_step = {feature["properties"].get("step"): feature for feature in features}
    assert by_step[None]["geometry"] == {"type": "Point", "coordinates": [11.3, 44.5]}
    assert by_step[0]["properties"]["from"] is None
    assert by_step[3]["properties"]["to"] is None
    assert by_step[1]["geometry"]["coordinates"] == [[11.3, 44.501], [11.3, 44.505], [11.31, 44.51]]
    assert by_step[2]["properties"] == {
        "route": 0,
        "step": 2,
        "controller": "Controller 1",
        "kind": "visit",
        "start": "09:19:00",
        "end": "09:49:00",
        "stop": "id of Market",
        "stop_name": "Market",
        "minutes": 30,
        "runs_due": 2,
    }


def test_a_controller_gets_only_their_own_published_route(api, user_with):
    link(user_with(Role.CONTROLLER), "Controller 2")
    client, own = api(Role.CONTROLLER), store_plan()
    hidden = [store_plan(status=Plan.Status.DRAFT), store_plan(TUESDAY + datetime.timedelta(days=1), stops=["Market"])]
    assert [plan["id"] for plan in client.get(PLANS).json()["results"]] == [own.pk]
    for suffix in ["", "geojson/"]:
        body = client.get(f"{PLANS}{own.pk}/{suffix}").text
        assert "Cemetery" in body
        assert "Market" not in body
        assert [client.get(f"{PLANS}{plan.pk}/{suffix}").status_code for plan in hidden] == [404, 404]
    assert client.get("/api/v1/plan-jobs/").status_code == 403


def test_a_stranger_gets_nothing(client):
    assert client.get(PLANS).status_code == 401


@pytest.mark.parametrize("role", [Role.MANAGER, Role.COMPLAINTS, Role.CONTROLLER])
def test_only_planners_ask_for_plans(api, role):
    assert api(role).post(PLANS, {"date": "2026-11-17"}).status_code == 403
    assert not Job.objects.exists()


def test_a_bad_date_is_refused_by_name(api):
    response = api(Role.PLANNER).post(PLANS, {"date": "2026-02-30"}, format="json")
    assert (response.status_code, list(response.json())) == (400, ["date"])


def test_a_job_that_cannot_plan_says_why(api, run_jobs):
    client = api(Role.PLANNER)
    url = client.post(PLANS, {"date": "2030-01-01"}, format="json")["Location"]
    run_jobs()
    job = client.get(url).json()
    assert (job["status"], job["plan"]) == ("failed", None)
    assert "outside the feed's calendar" in job["error"]


def test_a_requested_plan_is_followed_to_routes_that_match_the_schema(api, run_jobs):
    PlanningSettings(solve_seconds=1).save()
    client = api(Role.PLANNER)
    response = client.post(PLANS, {}, format="json")
    assert (response.status_code, response.json()["status"], response.json()["date"]) == (202, "queued", "2026-11-17")
    run_jobs()
    job = client.get(response["Location"]).json()
    assert (job["status"], job["error"]) == ("done", "")
    assert client.get(job["plan"]).json()["services_checked"] > 0

    paths = SchemaGenerator().get_schema(public=True)["paths"]
    for suffix in ["", "geojson/"]:
        schema = paths[f"{PLANS}{{id}}/{suffix}"]["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        jsonschema.validate(client.get(job["plan"] + suffix).json(), strict(schema))
