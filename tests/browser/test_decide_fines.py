"""From a calibration to a comparison of three scenarios and its export, with a real worker and browser."""

import datetime
from contextlib import contextmanager

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.feeds import town
from tests.live import PATIENCE, browser_page, light_site, wait_for

TODAY = datetime.datetime.now(datetime.UTC).date()
SCENARIOS = {"Gentle": (60, 9000), "Firm <i>& fair</i>": (600, 50_000), "Too close": (4000, 5000)}

pytestmark = pytest.mark.slow


@contextmanager
def before_the_sliders_script(page):
    """As on a slow line: the next page is used before its script has arrived."""
    held = []
    page.route("**/sliders.js", lambda route: held.append(route), times=1)
    yield
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
    page.wait_for_load_state()


def test_a_manager_calibrates_compares_three_scenarios_and_exports_them(tmp_path):
    feed = town(first=TODAY - datetime.timedelta(days=30), last=TODAY + datetime.timedelta(days=30))
    site = light_site(tmp_path, env={"STOPCHECK_CALIBRATION_DAYS": "1"}, method="auto")
    with site.up(feed.write(tmp_path)), browser_page(site) as page:
        page.set_default_timeout(PATIENCE * 1000)
        page.get_by_role("link", name="Calibration").click()
        page.get_by_role("button", name="Calibrate").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        page.get_by_role("button", name="Use this curve in the contract").click()
        expect(page.get_by_text("The contract uses this curve")).to_be_visible()
        expect(page.get_by_role("region", name="Ceiling").get_by_role("row")).to_have_count(13)

        with before_the_sliders_script(page):
            page.get_by_role("link", name="Compare fines").click()
            page.get_by_label("Slide the reported fine").press("Home")
        expect(page.get_by_label("Fine for a reported miss", exact=True)).to_have_value("1")
        outcome = page.locator("#outcome")
        expect(outcome).to_contain_text("spend nothing and make no run")
        for name, (reported_fine, hidden_fine) in SCENARIOS.items():
            page.get_by_label("Fine for a hidden miss", exact=True).fill(str(hidden_fine))
            page.get_by_label("Fine for a reported miss", exact=True).fill(str(reported_fine))
            page.get_by_label("Name of the scenario").fill(name)
            page.get_by_role("button", name="Save as a scenario").click()
            expect(page.get_by_text(f"“{name}” is saved")).to_be_visible()
        with before_the_sliders_script(page):
            page.reload(wait_until="commit")
            page.get_by_role("button", name="Too close", exact=True).click()
        expect(outcome).to_contain_text("Hiding pays on every run")

        page.get_by_label("Baseline").select_option(label="Gentle")
        page.get_by_role("button", name="Compare").click()
        expect(page.get_by_role("row", name="For a reported miss").first).to_contain_text("+€540")

        with page.expect_download() as export:
            page.get_by_role("link", name="Export to Excel").click()
        export.value.save_as(tmp_path / "export.xlsx")
        header, *rows = load_workbook(tmp_path / "export.xlsx")["Differences"].values
        assert header[3:] == ("Contract now", *SCENARIOS, "Best fines")
        assert next(row for row in rows if row[2] == "f")[3:7] == (90, None, 540, 3940)

        page.get_by_role("link", name="Page for the board").click()
        page.get_by_role("combobox", name="Recommend").select_option(label="Firm <i>& fair</i>")
        page.get_by_role("button", name="Show").click()
        expect(page.get_by_text("We recommend fines of €600 and €50,000")).to_be_visible()
        wait_for(lambda: page.evaluate("Object.keys(window.Chart?.instances ?? {}).length") == 1)
