import pytest
from django.urls import reverse

from agency.core.roles import Role

LISTS = ["/lines/", "/stops/", "/feeds/", "/office/", "/controllers/", "/settings/"]
PAGES = [*LISTS, "/lines/1/", "/stops/X/"]
ACTIONS = ["/lines/1/", "/stops/X/", "/feeds/", "/feeds/overrides/", "/feeds/overrides/1/remove/", "/feeds/operators/"]
ACTIONS += ["/office/", "/controllers/add/", "/controllers/1/", "/settings/"]
API_LISTS = ["feeds", "imports", "operators", "lines", "stops", "geojson/lines", "geojson/stops", "controllers"]
API_LISTS += ["visits"]
API_WRITES = [("post", "feeds"), ("patch", "operators/op"), ("patch", "lines/1"), ("patch", "stops/X")]
API_WRITES += [("put", "office"), ("post", "controllers")]


@pytest.mark.parametrize("role", [Role.MANAGER, Role.COMPLAINTS])
def test_office_staff_may_look_but_not_change(network, signed_in, api, role):
    browser, client = signed_in(role), api(role)
    assert {browser.get(page).status_code for page in PAGES} == {200}
    assert {browser.post(action).status_code for action in ACTIONS} == {403}
    assert {client.get(f"/api/v1/{name}/").status_code for name in API_LISTS} == {200}
    assert {getattr(client, verb)(f"/api/v1/{name}/").status_code for verb, name in API_WRITES} == {403}


def test_a_controller_gets_only_the_network_file(network, signed_in, api):
    browser, client = signed_in(Role.CONTROLLER), api(Role.CONTROLLER)
    assert {browser.get(page).status_code for page in PAGES} == {403}
    assert {browser.post(action).status_code for action in ACTIONS} == {403}
    assert {client.get(f"/api/v1/{name}/").status_code for name in [*API_LISTS, "office"]} == {403}
    assert browser.get(reverse("network-geojson")).status_code == 200


def test_everything_needs_a_sign_in(network, client):
    for page in [*PAGES, reverse("network-geojson")]:
        assert client.get(page).url.startswith(reverse("login"))
    assert {client.get(f"/api/v1/{name}/").status_code for name in API_LISTS} == {401}


def test_every_page_opens_before_the_first_feed(planner):
    assert {planner.get(page).status_code for page in LISTS} == {200}
    assert planner.get(reverse("network-geojson")).json() == {"type": "FeatureCollection", "features": []}
