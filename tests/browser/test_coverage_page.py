"""From a published plan to the coverage page and the lines' ridership, in a real browser."""

import datetime

import pytest
from playwright.sync_api import expect

from tests.feeds import town
from tests.live import PATIENCE, browser_page, light_site

TODAY = datetime.datetime.now(datetime.UTC).date()
MARKUP = " <i>& Co</i>"  # must stay text

pytestmark = pytest.mark.slow


def enter_the_ridership(page):
    page.goto("/ridership/")
    page.get_by_label("Passengers a year on line 1").fill("250000")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Entered for 1 of 5")).to_be_visible()
    page.get_by_role("link", name="Import").click()
    content = b"Line;Passengers\n2;1.200.000\n"
    page.get_by_label("Spreadsheet").set_input_files({"name": "list.csv", "mimeType": "text/csv", "buffer": content})
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("Entered for 2 of 5")).to_be_visible()


def test_a_published_plan_colours_the_map(tmp_path):
    feed = town(first=TODAY - datetime.timedelta(days=30), last=TODAY + datetime.timedelta(days=30))
    for stop in feed.rows["stops.txt"]:
        stop["stop_name"] += MARKUP
    site = light_site(tmp_path)
    with site.up(feed.write(tmp_path)), browser_page(site) as page:
        expect(page.locator(".visit-marker").first).to_be_visible(timeout=PATIENCE * 1000)
        page.get_by_role("link", name="Coverage").click()
        expect(page.get_by_text("There is no visit up to this date")).to_be_visible(timeout=PATIENCE * 1000)
        expect(page.get_by_label("Never (24)")).to_be_checked()

        page.get_by_label("Up to").fill(str(TODAY + datetime.timedelta(days=6)))
        page.get_by_role("button", name="Show", exact=True).click()
        expect(page.locator(".stat", has_text="Lines checked")).to_contain_text("of 5")
        expect(page.locator("table.runs tbody tr")).to_have_count(5)
        expect(page.locator(".reach")).to_contain_text("Every day: 06:00–09:00, 15:00–22:00")
        expect(page.locator("table.hours .shade-4").first).to_be_visible()
        the_map = page.locator("#map")
        expect(the_map).to_have_attribute("data-drawn", "24")
        assert page.evaluate("() => Chart.getChart('trend').data.datasets[1].data.at(-1)") == 1

        the_map.click()  # stop X is in the middle of the town
        expect(page.locator(".leaflet-popup")).to_contain_text(MARKUP)
        page.get_by_label("3 to 9 days").uncheck()
        expect(the_map).not_to_have_attribute("data-drawn", "24")

        coverage = page.url
        enter_the_ridership(page)

        page.set_viewport_size({"width": 360, "height": 740})
        page.goto(coverage)
        assert page.evaluate("() => document.documentElement.scrollWidth") == 360
