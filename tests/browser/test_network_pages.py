import pytest
from playwright.sync_api import expect

from tests.feeds import CENTRE, tiny, town
from tests.live import PATIENCE, browser_page, light_site

pytestmark = pytest.mark.slow

IMPORT_MS = PATIENCE * 1000


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")
    with light_site(folder).up(town().write(folder)) as site:
        yield site


@pytest.fixture
def page(site):
    with browser_page(site) as page:
        yield page


def open_map(page, address):
    page.goto(address)
    return page.wait_for_selector("#map[data-drawn]")


def test_a_planner_uploads_a_bad_feed_and_then_a_good_one(page, tmp_path):
    page.goto("/feeds/")
    page.get_by_label("GTFS zip file").set_input_files(tiny().without("stops.txt").write(tmp_path / "bad.zip"))
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("alert")).to_contain_text("stops.txt", timeout=IMPORT_MS)
    expect(page.locator("#sending")).to_have_js_property("value", 1)
    expect(page.locator(".feeds > li")).to_have_count(1)

    winter = town().trip("late", "1", "X 23:00, E1 23:02").write(tmp_path / "winter.zip")
    page.get_by_label("GTFS zip file").set_input_files(winter)
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("winter.zip is imported")).to_be_visible(timeout=IMPORT_MS)
    expect(page.locator(".feeds > li").first).to_contain_text("Newest")


def test_a_planner_clicks_drags_and_saves_the_office(page):
    box = open_map(page, "/office/").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] * 0.7
    page.mouse.click(x, y)
    clicked = float(page.get_by_label("Longitude").input_value())
    assert clicked == pytest.approx(CENTRE[1], abs=0.002)

    page.mouse.down()
    page.mouse.move(x + 40, y, steps=4)
    page.mouse.up()
    dragged = page.get_by_label("Longitude").input_value()
    assert float(dragged) > clicked

    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("The office is saved")).to_be_visible()
    assert page.request.get("/api/v1/office/").json()["lon"] == float(dragged)


def test_a_planner_fills_a_controllers_week_in_two_clicks(page):
    page.goto("/controllers/add/")
    page.get_by_label("Name").fill("Controller 9")
    page.get_by_role("button", name="Fill Monday to Friday").click()
    page.get_by_role("button", name="Make Wednesday a day off").click()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("row", name="Controller 9").locator(".shift")).to_have_text(["09:00–15:00"] * 4)


def test_the_maps_draw_the_lines_and_stops(page):
    for address, shapes in [("/lines/", 5), ("/lines/?q=9", 1), ("/stops/?q=x", 25), ("/lines/9/", 3)]:
        assert open_map(page, address).get_attribute("data-drawn") == str(shapes)
    open_map(page, "/stops/V/").click()
    expect(page.locator(".leaflet-popup").get_by_role("link")).to_have_text("Stop V")
