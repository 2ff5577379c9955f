"""One month, from the operator's report to a corrected statement, in a real browser with a real worker."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.contracts.street import two_operators
from tests.live import PATIENCE, ROOT, browser_page, light_site

pytestmark = pytest.mark.slow

SIGHTINGS = """
from tests.contracts.street import visit
for date in ("2026-11-03", "2026-11-04", "2026-11-05"):
    visit("A", "7:55", "8:26", "8:01", "8:22", date=date)
"""
REPORT = (
    "Cancelled runs\nDate;Line;Departure time;Direction;Cause\n13/11/2026;1;09:00;Stop C;staff\n13/11/2026;1;09:10;;\n"
)
# Every charge, every text at its greatest length, and a correction: the longest letter that there can be.
LONGEST = """
from decimal import Decimal
from contracts.models.terms import Terms
from contracts.notices.sending import send_notice
from contracts.statements.issuing import issue
from tests.contracts.decisions.months import confirm, more_findings
from tests.contracts.street import NOVEMBER, hide_a_run
from tests.contracts.terms.changes import change

def text(length):
    return ("Many Words\\n" * length)[:length]

texts = {field.name: text(field.max_length) for field in Terms._meta.fields if field.blank and field.max_length}
prices = dict.fromkeys(["km_deduction", "punctuality_fine", "tracking_fine", "yearly_cap"], Decimal(500))
change(fine_rule="threshold", punctuality_standard=Decimal(1), tracked_share=Decimal(1), **prices, **texts)
finding = hide_a_run()[1]
others = more_findings(finding, 99)
send_notice(NOVEMBER, None, note=text(2000))
confirm(*others)
issue(NOVEMBER, None, note=text(2000))
confirm(finding)
issue(NOVEMBER, None, note=text(2000), language="it")
"""


@pytest.fixture
def site(tmp_path):
    site = light_site(tmp_path, env={"PYTHONPATH": str(ROOT)})
    site.run("import_gtfs", two_operators().write(tmp_path))
    return site


def download(page, link, path):
    with page.expect_download() as saved:
        page.get_by_role("link", name=link, exact=True).click()
    saved.value.save_as(path)
    return openpyxl.load_workbook(path)


def accept_report(page, path, text):
    path.write_text(text)
    page.goto("/reports/")
    page.get_by_label("Report", exact=True).set_input_files(path)
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Accept").click()


def decide_all(page, response, stock, button):
    page.get_by_label("Operator", exact=True).select_option(label=response)
    page.get_by_role("button", name="Filter").click()
    page.get_by_label("Tick all on this page").check()
    page.get_by_label("Stock wording").select_option(label=stock)
    page.get_by_role("button", name=button).click()


def test_a_month_goes_from_its_report_through_notice_and_reply_to_a_corrected_statement(site, tmp_path):
    site.python(SIGHTINGS)
    with site.up(), browser_page(site) as page:
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto("/contract/terms/")
        page.get_by_label("Contract's reference").fill("C-17/2026")
        page.get_by_label("Clause on hidden misses").fill("Art. 14.2")
        page.get_by_role("button", name="Save the contract").click()
        accept_report(page, tmp_path / "november.csv", REPORT)

        page.goto("/findings/?month=2026-11")
        page.get_by_role("link", name="Draft notice").click()
        page.get_by_role("button", name="Issue the notice").click(timeout=PATIENCE * 1000)
        book = download(page, "Workbook", tmp_path / "notice.xlsx")
        for row, said in enumerate([("Admitted", ""), ("Admitted", ""), ("Contested", "Bus 412 ran.")], 2):
            book["Answers"][f"H{row}"], book["Answers"][f"I{row}"] = said
        book.save(tmp_path / "reply.xlsx")
        page.get_by_label("Spreadsheet").set_input_files(tmp_path / "reply.xlsx")
        page.get_by_role("button", name="Preview").click()
        expect(page.get_by_text("Admitted: 2. Contested: 1. Still unanswered: 0.")).to_be_visible()
        page.get_by_role("button", name="Import the reply").click()

        page.get_by_role("link", name="Decide the findings").click()
        decide_all(page, "Admitted", "The operator has admitted the miss.", "Confirm")
        expect(page.get_by_text("2 findings are confirmed.")).to_be_visible()
        page.get_by_role("link", name="Show all").click()
        page.get_by_role("link", name="Thu 5 Nov, 08:10").click()
        contested = page.url
        expect(page.get_by_text("Bus 412 ran.").first).to_be_visible()
        page.get_by_label("Reason", exact=True).fill("No log came with the answer.")
        page.get_by_role("button", name="Confirm").click()

        page.get_by_role("link", name="Draft statement").click()
        page.get_by_role("button", name="Issue the statement").click()
        expect(page.locator(".charges tfoot")).to_contain_text("€30,150")

        caught = "".join(f"0{day}/11/2026;1;08:10;Stop C;staff\n" for day in (3, 4, 5))
        accept_report(page, tmp_path / "again.csv", REPORT + caught)
        page.goto("/statements/2026-11/")
        expect(page.get_by_text("there is nothing to correct")).to_be_visible(timeout=PATIENCE * 1000)

        page.goto(contested)
        (tmp_path / "log.txt").write_text("412 left at 08:10")
        page.get_by_text("Attach a file").click()
        page.get_by_label("File to attach").set_input_files(tmp_path / "log.txt")
        page.get_by_role("button", name="Attach", exact=True).click()
        expect(page.get_by_role("link", name="log.txt")).to_be_visible()
        page.get_by_label("Grounds for a waiver").fill("The log shows a breakdown on the way.")
        page.get_by_role("button", name="Waive").click()

        page.goto("/statements/2026-11/")
        page.get_by_label("Reason for the correction").fill("One fine is waived.")
        page.get_by_role("button", name="Issue the correction").click()
        assert download(page, "Download xlsx", tmp_path / "statement.xlsx")["Statement"]["D4"].value == 20_300
        page.get_by_role("link", name="Letter").click()
        for expected in ("C-17/2026", "Art. 14.2", "€20,300", "€30,150", "−€9,850", "notice 2026-11/N1"):
            expect(page.locator(".document")).to_contain_text(expected)
        page.go_back()
        page.get_by_role("link", name="Annex").click()
        for expected in ("Bus 412 ran.", "No log came with the answer.", "The log shows a breakdown on the way."):
            expect(page.locator(".document")).to_contain_text(expected)


def test_with_a_hundred_findings_and_the_longest_terms_the_letter_keeps_to_three_pages(site):
    site.python(LONGEST)
    with site.up(), browser_page(site) as page:

        def pages_of(address):
            page.goto(address)
            return len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))

        assert all(1 <= pages_of(f"/statements/2026-11/{version}/print/") <= 3 for version in (1, 2))
        assert pages_of("/statements/2026-11/2/annex/") > 3
        assert page.locator(".case").count() == 100
