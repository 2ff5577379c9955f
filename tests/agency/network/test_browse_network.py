import datetime
from urllib.parse import urljoin

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from agency.core.roles import Role
from agency.models import Controller, Line, Stop, Visit
from tests.feeds import TUESDAY, Feed, tiny, town

AWKWARD_IDS = ["007", "a/b c", "1.5", "50%", "%2F", ".", "..", "a/../b", "/a", "a//b/", "~41", "~", "é?#&", "a\\b"]


def listed(client, route, **query):
    return [row.gtfs_id for row in client.get(reverse(route), query).context["page_obj"]]


def namesakes():
    feed = Feed().stop("n", stop_name="Università").stop("s", 0, 20, stop_name="Università")
    feed.stop("e", 900, stop_name="Straße  Est", stop_code="77").stop("w", -900, stop_name="Ovest 177")
    feed.line("L11", route_short_name="11", route_long_name="Città 2").line("L2", route_short_name="2")
    feed.trip("east", "L11", "n 8:00, e 8:05", trip_headsign="Mare")
    return feed.trip("west", "L2", "s 8:00, w 8:05", trip_headsign="Monte")


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("UNIVERSITA", ["n", "s"]),
        ("est strasse", ["e"]),
        ("università 11", ["n"]),
        ("77", ["e", "w"]),
        ("%", []),
        ("_", []),
    ],
)
def test_stops_are_found_by_words_code_or_line_whatever_the_case_and_accents(load, planner, text, found):
    load(namesakes())
    assert listed(planner, "stops", q=text) == found


def test_the_line_of_that_very_number_comes_first(load, planner):
    load(namesakes().line("L1", route_short_name="1", route_long_name="Porta 2").trip("t", "L1", "n 9:00, e 9:05"))
    assert listed(planner, "lines") == ["L1", "L2", "L11"]
    assert listed(planner, "lines", q="2") == ["L2", "L1", "L11"]
    assert listed(planner, "lines", q="CITTA") == ["L11"]


def test_stops_of_one_name_are_told_apart_by_where_their_buses_go(load, planner):
    load(namesakes())
    _, north, south = planner.get(reverse("stops"), {"q": "univ"}).text.split("<tr data-feature")
    assert "towards Mare" in north
    assert "towards Monte" in south


def test_what_a_new_feed_drops_is_listed_last_and_marked_retired(network, load, planner):
    load(tiny())
    assert listed(planner, "stops")[:4] == ["A", "B", "C", "E1"]
    assert listed(planner, "lines", show="retired") == ["2", "3", "4", "9"]
    assert listed(planner, "stops", show="running") == ["A", "B", "C"]
    assert len(planner.get("/lines/").context["retired"]["features"]) == 4
    for route, gtfs_id in [("line", "2"), ("stop", "N1")]:
        assert "Retired:" in planner.get(reverse(route, args=[gtfs_id])).text


def test_a_mistyped_address_still_shows_the_list(network, planner):
    assert len(listed(planner, "lines", page="x", show="y", operator="z", q="\0")) == 5


def test_every_id_reaches_its_own_page_and_api_address(load, planner, api):
    feed = Feed()
    for number, gtfs_id in enumerate(AWKWARD_IDS):
        feed.stop(gtfs_id, 300 * number).trip(f"t{number}", gtfs_id, [(gtfs_id, "8:00"), ("end", "8:30")])
    load(feed.stop("end", -500))
    client = api(Role.MANAGER)
    for route in ("stop", "line"):
        for gtfs_id in AWKWARD_IDS:
            as_a_browser_sends_it = urljoin("http://testserver/", reverse(route, args=[gtfs_id]))
            assert planner.get(as_a_browser_sends_it).context[route].gtfs_id == gtfs_id
        rows = client.get(f"/api/v1/{route}s/").json()["results"]
        assert {client.get(row["url"]).json()["id"] for row in rows} >= set(AWKWARD_IDS)
    assert reverse("stop", args=["a/b c"]) == "/stops/a/b%20c/"


def test_names_stay_text(load, planner):
    markup = "</script><b>&"
    feed = Feed().stop("A", stop_name=markup).stop("B", 300).line("1", route_long_name=markup)
    load(feed.trip("t", "1", "A 8:00, B 8:05", trip_headsign=markup, direction_id=0), name=markup)
    for address in ("/stops/", "/stops/A/", "/stops/B/", "/lines/", "/lines/1/", "/feeds/"):
        page = planner.get(address).text
        assert "&lt;b&gt;&amp;" in page
        assert "<b>" not in page


def test_a_visit_shows_on_the_pages_of_its_stop_and_its_lines(network, planner):
    visit = Visit.objects.create(date=TUESDAY, stop=Stop.objects.get(gtfs_id="X"), start=32400, end=33600)
    visit.lines.add(Line.objects.get(gtfs_id="1"))
    shown = {page: "09:00–09:20" in planner.get(page).text for page in ("/stops/X/", "/lines/1/", "/lines/2/")}
    assert shown == {"/stops/X/": True, "/lines/1/": True, "/lines/2/": False}


def test_query_counts_do_not_grow_with_the_network(load, planner, api):
    client = api(Role.MANAGER)
    pages = [(planner, page) for page in ("/lines/", "/stops/", "/lines/1/", "/stops/X/", "/controllers/", "/feeds/")]
    pages += [(client, f"/api/v1/{name}/") for name in ("lines", "stops", "visits", "controllers", "geojson/stops")]

    def counts(feed, controllers):
        load(feed.stop("Y", 50).trip("y", "1", "X 5:00, Y 5:05"))
        for number in controllers:
            controller = Controller.objects.create(name=f"Controller {number}")
            controller.shifts.create(weekday=0, start=datetime.time(9), end=datetime.time(15))
            visit = controller.visits.create(date=TUESDAY, stop=Stop.objects.get(gtfs_id="X"), start=0, end=900)
            visit.lines.set(Line.objects.all())
        client.get("/api/v1/")  # a token's first use is written down
        for reader, page in pages:
            with CaptureQueriesContext(connection) as queries:
                assert reader.get(page).status_code == 200
            yield page, len(queries)

    load(Feed().stop("X").stop("Y", 50).trip("y", "1", "X 4:00, Y 4:05"))  # a site with one feed takes a short cut
    small, large = dict(counts(Feed().stop("X"), [1])), dict(counts(town(), [2, 3, 4]))
    assert [page for page in large if large[page] > small[page]] == []


def test_the_network_file_is_sent_again_only_after_a_new_feed(network, load, signed_in):
    client, address = signed_in(Role.CONTROLLER), reverse("network-geojson")
    first = client.get(address)
    assert [feature["properties"]["id"] for feature in first.json()["features"]] == ["1", "2", "3", "4", "9"]
    assert client.get(address, headers={"If-None-Match": first["ETag"]}).status_code == 304

    load(tiny())
    assert len(client.get(address, headers={"If-None-Match": first["ETag"]}).json()["features"]) == 1
    line, *stops = client.get(address, {"stops": 1}).json()["features"]
    assert line["geometry"]["type"] == "MultiLineString"
    assert [stop["properties"]["url"] for stop in stops] == ["/stops/A/", "/stops/B/", "/stops/C/"]
    assert stops[0]["geometry"]["coordinates"] == [11.3, 44.5]
