"""A planner's round: pin and ban stops on the map, plan again, publish the draft, and replan for an absence."""

import datetime

import pytest
from playwright.sync_api import expect

from tests.feeds import town
from tests.live import PATIENCE, browser_page, light_site

TODAY = datetime.datetime.now(datetime.UTC).date()

pytestmark = pytest.mark.slow


def replan_for_an_absence(page):
    date, names = page.get_by_label("Go to a date").input_value(), page.locator("h3", has_text="Controller")
    expect(names).to_have_text(["Controller 1", "Controller 2"])
    page.goto("/controllers/changes/")
    page.get_by_role("link", name="Add an absence").click()
    page.get_by_role("combobox", name="Controller").select_option(label="Controller 2")
    page.get_by_label("First day").fill(date)
    page.get_by_role("button", name="Save").click()
    page.locator(f"a[href='/day/{date}/']").click()
    expect(page.get_by_text("The shifts have changed for Controller 2")).to_be_visible()

    page.get_by_role("button", name="Plan now").click()
    expect(page.locator("summary", has_text="Version 3")).to_be_visible(timeout=PATIENCE * 1000)
    page.get_by_role("button", name="Publish").click()
    expect(page.locator(".page-header .cluster").get_by_text("Published")).to_be_visible()
    expect(names).to_have_text(["Controller 1"])
    page.locator("summary", has_text="Version 3").click()
    page.get_by_role("link", name="Version 2").click()
    expect(names).to_have_text(["Controller 1", "Controller 2"])
    page.get_by_role("link", name="See the published plan").click()


def open_the_sheet_to_print(page):
    expect(page.locator(".step-visit").first).to_contain_text("Stand here")
    runs = page.locator(".runs-due li").count()
    page.locator("summary", has_text="Export").click()
    page.get_by_role("link", name="Sheets to print").click()
    page.emulate_media(media="print")
    expect(page.get_by_role("heading", level=2)).to_have_text(["Controller 1"])
    expect(page.locator(".sheet-visit tbody strong")).to_have_count(runs)
    expect(page.get_by_role("button", name="Print")).to_be_hidden()


def test_pins_and_bans_from_the_map_shape_the_next_draft_which_is_then_published(tmp_path):
    feed = town(first=TODAY - datetime.timedelta(days=30), last=TODAY + datetime.timedelta(days=30))
    for stop in feed.rows["stops.txt"]:
        stop["stop_name"] += " <i>&</i>"  # must stay text
    site = light_site(tmp_path, publish_automatically=False)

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

        replan_for_an_absence(page)
        open_the_sheet_to_print(page)
