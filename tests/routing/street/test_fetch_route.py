import datetime
import re

from agency.core.roles import Role
from tests.conftest import ROOT
from tests.feeds import TUESDAY
from tests.routing.street.days import publish_routes, tap

WEDNESDAY, THURSDAY = (TUESDAY + datetime.timedelta(days=days) for days in (1, 2))


def stops(client, **query):
    day = client.get("/api/v1/street/route/", query).json()["day"]
    return day and [visit["stop_name"] for visit in day["visits"]]


def test_a_controller_gets_only_their_own_published_route(visits, api, signed_in):
    other = visits["S4"]
    publish_routes([("W1", "13:00", "13:20")], draft=True)
    assert stops(api(Role.CONTROLLER), controller=other.controller_id) == ["Stop E1", "Stop N4"]
    assert stops(api(Role.PLANNER), controller=other.controller_id) == ["Stop S4"]
    assert stops(api(Role.PLANNER)) is None

    browser = signed_in(Role.CONTROLLER)
    pages = ["/visits/", f"/visits/{other.pk}/", f"/visits/{other.pk}/sheet/", f"/visits/{visits['E1'].pk}/"]
    assert [browser.get(page).status_code for page in pages] == [403, 404, 404, 200]


def test_a_night_route_stays_past_midnight_and_then_the_next_one_shows(visits, api, set_time):
    publish_routes([("X", "24:10", "24:40")], date=WEDNESDAY)
    publish_routes([("W1", "9:00", "9:20")], date=THURSDAY)
    set_time("0:20", THURSDAY)
    assert stops(api(Role.CONTROLLER)) == ["Stop X"]
    set_time("6:00", THURSDAY)
    assert stops(api(Role.CONTROLLER)) == ["Stop W1"]


def test_the_page_that_a_phone_keeps_is_the_same_for_everyone(visits, signed_in):
    assert signed_in(Role.CONTROLLER).get("/street/").content == signed_in(Role.PLANNER).get("/street/").content


def test_the_worker_keeps_every_file_of_the_page(visits, signed_in):
    client = signed_in(Role.CONTROLLER)
    linked = re.findall(r'"(/static/[^"#]+)', client.get("/street/").text)
    modules = [f"/static/js/street/{file.name}" for file in (ROOT / "static/js/street").iterdir()]
    assert {*linked, *modules} <= set(re.findall(r'"(/static/[^"]+)"', client.get("/street/worker.js").text))


def test_the_office_finds_visits_and_refused_taps(visits, send, signed_in, set_time):
    send(tap(visits["E1"], "skip", "9:00"), tap(visits["N4"], "bus", "10:05", line="<b>"))
    set_time("9:00", WEDNESDAY)
    client = signed_in(Role.COMPLAINTS)

    def found(**query):
        return {visit.stop.gtfs_id for visit in client.get("/visits/", query).context["page_obj"]}

    assert found() == {"E1", "N4", "S4"}
    assert found(status="unreported") == {"N4", "S4"}
    assert found(q="n4") == {"N4"}
    assert found(date="soon") == set()
    assert "There is no line “&lt;b&gt;”" in client.get("/visits/").text
