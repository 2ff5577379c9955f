import pytest

from agency.core.roles import Role
from contracts.decisions.excuses import excuses_in
from contracts.statements.issuing import issue
from tests.contracts.decisions.months import total
from tests.contracts.street import NOVEMBER, report
from tests.contracts.terms.changes import change

PAGE = "/statements/2026-11/excuses/"
ROWS = ("2026-11-17,1-0-0900,strike", "2026-11-17,1-0-0910,strike", "2026-11-17,1-0-0920,staff")


@pytest.fixture(autouse=True)
def claimed(network):
    change(excused_causes=["strike", "force_majeure"])
    report(*ROWS)


def test_one_excuse_is_rejected_and_stays_so_under_another_cause(manager):
    assert total() == 150
    given = {"row": excuses_in(NOVEMBER)[0].row.pk, "decision": "reject"}
    assert "Give the reason" in manager.post(PAGE, given).text
    assert "1 excuse is rejected." in manager.post(PAGE, {**given, "reason": "It ended at 8."}, follow=True).text
    report("2026-11-17,1-0-0900,force majeure", *ROWS[1:])
    statement = issue(NOVEMBER, None)
    assert statement.total == 300
    assert "“Force majeure” is rejected. It ended at 8." in manager.get(f"{statement.get_absolute_url()}annex/").text
    manager.post(PAGE, {"row": excuses_in(NOVEMBER)[0].row.pk, "decision": "allow"})
    assert total() == 150


def test_the_api_lists_rejects_and_allows(api):
    client, run = api(Role.MANAGER), {"date": "2026-11-17", "trip_id": "1-0-0910", "trip_start": "09:10:00"}
    assert client.post("/api/v1/excuses/reject/", {**run, "reason": "No strike."}).status_code == 204
    listed = client.get("/api/v1/excuses/?month=2026-11").json()["results"]
    assert listed[1] == {**run, "cause": "strike", "excused": False, "reason": "No strike."}
    assert (listed[0]["excused"], total()) == (True, 300)
    for wrong in ({"trip_id": "1-0-0920", "trip_start": "09:20:00"}, {"trip_start": "soon"}):
        assert client.post("/api/v1/excuses/reject/", {**run, **wrong, "reason": "No."}).status_code == 400
    client.post("/api/v1/excuses/allow/", run)
    assert total() == 150
