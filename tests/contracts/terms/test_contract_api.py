import pytest

from agency.core.audit import trail_of
from agency.core.roles import Role
from contracts.models.contract import Contract


@pytest.fixture
def client(api):
    return api(Role.MANAGER)


def test_the_game_takes_any_fines_and_parameters(client):
    best = client.get("/api/v1/contract/game/").json()
    assert (best["f"], best["F"], best["control_hours"]) == pytest.approx((1103.58, 109_463.94, 2.646), abs=0.01)
    given = client.get("/api/v1/contract/game/?reported_fine=1500&hidden_fine=5000").json()
    assert (given["regime"], given["t"]) == ("hides_all", 0)
    assert client.get("/api/v1/contract/game/?retender_cost=100000&max_risk=0.04").json()["F"] == pytest.approx(20_000)


@pytest.mark.parametrize(
    ("query", "field"),
    [("alpha=2", "alpha"), ("k=nan", "k"), ("hidden_fine=5", "detail"), ("max_risk=0", "detail")],
)
def test_the_game_names_what_is_wrong(client, query, field):
    response = client.get(f"/api/v1/contract/game/?{query}")
    assert (response.status_code, list(response.json())) == (400, [field])


def test_terms_change_with_a_trail_and_move_the_equilibrium(client):
    changes = {"reported_fine": "300", "max_hidden_fine": "20000", "excused_causes": ["traffic"]}
    assert client.patch("/api/v1/contract/terms/", changes, format="json").status_code == 200
    assert set(trail_of(Contract.load()).get().detail["changes"]) == set(changes)
    assert client.get("/api/v1/contract/equilibrium/").json()["p"] == 0.03
    assert client.get("/api/v1/contract/optimum/").json()["F"] == 20_000
    for wrong in ({"reliability": 90}, {"service_cost": "inf"}, {"hidden_fine": "1e6"}, {"max_control_hours": 0}):
        assert list(client.patch("/api/v1/contract/terms/", wrong, format="json").json()) == list(wrong)


def test_scenarios_are_saved_listed_and_deleted(client):
    fields = {"name": "High", "reported_fine": "150", "hidden_fine": "150000"}
    saved = client.post("/api/v1/scenarios/", fields).json()
    assert saved["equilibrium"]["agency_utility"] == pytest.approx(9.774, abs=1e-3)
    assert list(client.post("/api/v1/scenarios/", fields).json()) == ["name"]
    assert client.get("/api/v1/scenarios/").json()["results"] == [saved]
    assert client.delete(f"/api/v1/scenarios/{saved['id']}/").status_code == 204


def test_other_staff_may_not_read_them(api):
    paths = ("contract/terms", "contract/game", "scenarios", "calibrations")
    planner = api(Role.PLANNER)
    assert {planner.get(f"/api/v1/{path}/").status_code for path in paths} == {403}
