"""From the operator's report to an issued statement, in a real browser with a real worker."""

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.contracts.street import two_operators
from tests.live import PATIENCE, ROOT, Site, browser_page

pytestmark = pytest.mark.slow

SIGHTINGS = """
from routing.models import PlanningSettings
from tests.contracts.street import visit
PlanningSettings(method="greedy", nightly=False).save()
visit("A", "7:55", "8:36", "8:01", "8:22", date="2026-11-03")
"""
REPORT = (
    "Cancelled runs\nDate;Line;Departure time;Direction;Cause\n03/11/2026;1;09:00;Stop C;staff\n03/11/2026;1;09:10;;\n"
)


def test_a_manager_goes_from_an_upload_to_an_issued_statement(tmp_path):
    site = Site(tmp_path, env={"PYTHONPATH": str(ROOT)})
    site.run("import_gtfs", two_operators().write(tmp_path))
    site.python(SIGHTINGS)
    (tmp_path / "november.csv").write_text(REPORT)
    with site.up(), browser_page(site) as page:
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto("/reports/")
        page.get_by_label("Report", exact=True).set_input_files(tmp_path / "november.csv")
        page.get_by_role("button", name="Preview").click()
        page.get_by_label("the day comes first").check()
        page.get_by_role("button", name="Preview").click()
        expect(page.get_by_text("It could be any of 2 runs")).to_be_visible()
        page.get_by_role("button", name="Accept the report").click()

        page.get_by_role("link", name="Start the review").click(timeout=PATIENCE * 1000)
        expect(page.get_by_text("Controller 1 was there from 07:55:00 to 08:36:00.")).to_be_visible()
        page.get_by_label("Reason").fill("The buses before and after were on time.")
        page.get_by_role("button", name="Confirm").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("08:30")
        page.get_by_label("Reason").fill("It may have come after the controller left.")
        page.get_by_role("button", name="Dismiss").click()

        page.get_by_role("link", name="Draft statement").click()
        page.get_by_role("button", name="Issue the statement").click()
        expect(page.get_by_text("Statement 2026-11/1 is issued.")).to_be_visible()
        expect(page.locator(".charges tfoot")).to_contain_text("€10,150")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download xlsx").click()
        download.value.save_as(tmp_path / "statement.xlsx")
        page.get_by_role("link", name="Print with evidence").click()
        expect(page.get_by_text("The buses before and after were on time.")).to_be_visible()
    assert openpyxl.load_workbook(tmp_path / "statement.xlsx")["Statement"]["D4"].value == 10_150
