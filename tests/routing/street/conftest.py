import pytest
from django.utils import timezone

from agency.core.roles import Role
from agency.network.importing import import_feed
from tests.feeds import town
from tests.routing.stored_plans import link
from tests.routing.street.days import at, publish_routes


@pytest.fixture(scope="session")
def town_zip(tmp_path_factory):
    return town().write(tmp_path_factory.mktemp("street"))


@pytest.fixture
def set_time(monkeypatch):
    return lambda *when: monkeypatch.setattr(timezone, "now", lambda: at(*when))


@pytest.fixture
def visits(town_zip, user_with, set_time):
    """At noon on TUESDAY. The signed-in controller has the visits at E1 and N4, and another has that at S4."""
    set_time("12:00")
    import_feed(town_zip)
    visits = publish_routes([("E1", "9:00", "9:30"), ("N4", "10:00", "10:20")], [("S4", "9:00", "9:20")])
    link(user_with(Role.CONTROLLER))
    return visits


@pytest.fixture
def send(api, visits):
    """`send(tap, ...)` posts the controller's taps, and returns each one's outcome."""
    client = api(Role.CONTROLLER)

    def send(*taps, **batch):
        response = client.post("/api/v1/street/taps/", {"taps": taps, **batch}, format="json")
        assert response.status_code == 200
        for visit in visits.values():
            visit.refresh_from_db()
        return [receipt["outcome"] for receipt in response.json()["receipts"]]

    return send
