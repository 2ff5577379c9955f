"""A planner's round: pin and ban stops on the map, plan again, and publish the draft."""

import datetime

import pytest
from playwright.sync_api import expect

from tests.feeds import town
from tests.live import PATIENCE, Site, browser_page

TODAY = datetime.datetime.now(datetime.UTC).date()
SETTINGS = "solve_seconds=1, method='greedy', nightly=False, publish_automatically=False"

pytestmark = pytest.mark.slow


def test_pins_and_bans_from_the_map_shape_the_next_draft_which_is_then_published(tmp_path):
    feed = town(first=TODAY - datetime.timedelta(days=30), last=TODAY + datetime.timedelta(days=30))
    for stop in feed.rows["stops.txt"]:
        stop["stop_name"] += " <i>&</i>"  # must stay text
    site = Site(tmp_path)
    site.python(f"from routing.models import PlanningSettings as S; S({SETTINGS}).save()")

    with site.up(feed.write(tmp_path)), browser_page(site) as page:
        visited, popup = page.locator(".step-visit .stop-id"), page.locator(".leaflet-popup-content").last
        expect(page.locator(".visit-marker").first).to_be_visible(timeout=PATIENCE * 1000)
        banned = visited.first.inner_text()
        assert "V" not in visited.all_inner_texts()
        expect(page.get_by_text("Pins or bans have changed")).to_be_hidden()

        page.locator(".step-visit .step-title").first.click()
        popup.get_by_role("button", name="Ban this stop").click()
        expect(page.locator(".pin-marker-ban")).to_be_visible()
        page.get_by_role("button", name="Pin or ban stops").click()
        page.locator("[data-stop='V']").dispatch_event("click")  # the village lies outside the routes' frame
        expect(popup).to_contain_text("Stop V <i>&</i>")
        popup.get_by_role("button", name="Pin this stop").click()
        expect(page.locator(".pin-marker-pin")).to_be_attached()
        expect(page.get_by_text("Pins or bans have changed")).to_be_visible()

        page.get_by_role("button", name="Plan now").click()
        expect(page.locator("summary", has_text="Version 2")).to_be_visible(timeout=PATIENCE * 1000)
        expect(page.locator(".step-visit", has_text="Pinned by a planner")).to_contain_text("Stop V")
        assert banned not in visited.all_inner_texts()
        expect(page.get_by_text("This is a draft")).to_be_visible()

        page.get_by_role("button", name="Publish").click()
        expect(page.locator(".page-header .cluster").get_by_text("Published")).to_be_visible()
        page.locator("summary", has_text="Export").click()
        with page.expect_download() as download:
            page.get_by_role("link", name="CSV").click()
        assert "Stop V <i>&</i>" in download.value.path().read_text()
