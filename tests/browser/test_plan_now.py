"""The main job in a real browser, against a real server and worker."""

import datetime
import re

import pytest
from playwright.sync_api import expect

from tests.feeds import town
from tests.live import PATIENCE, Site, browser_page

TODAY = datetime.datetime.now(datetime.UTC).date()
LIT = re.compile("is-lit")
MARKUP = " <i>& Co</i>"  # must stay text

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan-now")
    feed = town(first=TODAY - datetime.timedelta(days=30), last=TODAY + datetime.timedelta(days=30))
    for stop in feed.rows["stops.txt"]:
        stop["stop_name"] += MARKUP
    site = Site(folder)
    site.python("from routing.models import PlanningSettings as S; S(solve_seconds=2, nightly=False).save()")
    with site.up(feed.write(folder)):
        yield site


def wait_for_routes(page):
    expect(page.locator(".visit-marker").first).to_be_visible(timeout=PATIENCE * 1000)


def test_plan_now_ends_with_the_routes_on_the_map(site):
    with browser_page(site) as page:
        wait_for_routes(page)  # of the plan that the first start queued
        page.get_by_role("link", name="Next day").click()
        expect(page.get_by_role("heading", name="No plan for this day")).to_be_visible()

        page.get_by_role("button", name="Plan now").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        wait_for_routes(page)

        for kind, shape in [("visit", ".visit-marker"), ("ride", "path.route-ride"), ("walk", "path.route-walk")]:
            expect(page.locator(shape)).to_have_count(page.locator(f".step-{kind}").count())
        assert page.locator("path.route-ride").count() > 0
        expect(page.locator(".office-marker")).to_be_visible()
        expect(page.locator(".leaflet-network-pane canvas")).to_be_attached()

        page.get_by_role("button", name="Plan now").click()
        expect(page.locator("summary", has_text="Version 2")).to_be_visible(timeout=PATIENCE * 1000)
        wait_for_routes(page)


def test_the_map_and_the_timelines_follow_each_other(site):
    with browser_page(site) as page:
        wait_for_routes(page)
        route = page.locator(".timeline", has=page.locator(".step-visit")).last
        row = route.locator(".step-visit").last
        marker = page.locator(".visit-marker", has_text=re.compile(f"^{row.locator('.step-mark').inner_text()}$"))
        popup = page.locator(".leaflet-popup-content").last

        marker.press("Enter")
        expect(row).to_have_attribute("aria-current", "step")
        expect(row).to_be_in_viewport()
        expect(popup).to_contain_text(MARKUP)

        row.locator(".step-title").press("ArrowUp")
        expect(page.locator(".step[aria-current] .step-title")).to_be_focused()
        expect(marker).not_to_have_class(LIT)
        page.keyboard.press("ArrowDown")
        expect(marker).to_have_class(LIT)
        page.keyboard.press("Escape")
        expect(page.locator(".leaflet-popup")).to_have_count(0)

        page.get_by_role("group", name="Routes to show").get_by_title(route.locator("h3").inner_text()).click()
        expect(page.locator(".timeline:visible")).to_have_count(1)
        expect(page.locator(".visit-marker")).to_have_count(route.locator(".step-visit").count())


def test_the_page_fits_a_phone(site):
    with browser_page(site, viewport={"width": 360, "height": 740}) as page:
        wait_for_routes(page)
        assert page.evaluate("() => document.documentElement.scrollWidth") == 360

        page.locator(".step-visit .step-title").last.click()
        expect(page.locator(".leaflet-popup")).to_be_in_viewport()

        expect(page.get_by_role("link", name="All plans")).to_be_hidden()
        page.get_by_role("button", name="Menu").click()
        page.get_by_role("link", name="All plans").click()
        expect(page.get_by_role("heading", name="All plans")).to_be_visible()
