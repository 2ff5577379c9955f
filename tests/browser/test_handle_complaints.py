"""A complaint from the call to its closing, with a real plan and a typed-in sheet between."""

import datetime
import re

import pytest
from playwright.sync_api import expect

from tests.feeds import town
from tests.live import browser_page, light_site, sign_in

pytestmark = pytest.mark.slow

TODAY = datetime.datetime.now(datetime.UTC).date()
VILLAGE = "Città <i>Alta</i>"  # the markup must stay text
PLAN = """
from routing.plans.dates import next_plan_date
from routing.plans.planning import PlanOptions, make_plan
make_plan(next_plan_date(), PlanOptions(seconds=0.2))
"""
A_WEEK_PASSES = """
from datetime import timedelta
from django.db.models import F
from agency.models.complaints import Complaint
Complaint.objects.update(counts_from=F("counts_from") - timedelta(7))
visit = Complaint.objects.get(pk=1).visit
visit.date -= timedelta(7)
visit.save()
print(visit.pk)
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("complaints")
    feed = town(first=TODAY - datetime.timedelta(days=30), last=TODAY + datetime.timedelta(days=30))
    next(stop for stop in feed.rows["stops.txt"] if stop["stop_id"] == "V")["stop_name"] = VILLAGE
    site = light_site(folder, method="auto")
    with site.up(feed.write(folder)):
        yield site


def log_by_keyboard(page):
    page.goto("/complaints/add/")
    page.keyboard.type("CITTA 9")
    expect(page.get_by_role("listbox").get_by_role("option")).to_contain_text([VILLAGE])
    page.keyboard.press("Enter")
    expect(page.locator("#chosen-stop")).to_contain_text(VILLAGE)
    expect(page.get_by_label("Line", exact=True)).to_have_value("9")
    for key in ("ArrowDown", "Tab"):
        page.keyboard.press(key)
    page.keyboard.type("Twenty minutes late")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("#1 Late Open")


def enter_takes_no_doubtful_place(page):
    page.goto("/complaints/add/")
    page.keyboard.type("via cittta")
    expect(page.get_by_role("listbox")).to_contain_text("Nothing fits exactly")
    page.keyboard.press("Enter")
    expect(page.get_by_role("listbox")).to_be_visible()
    expect(page.locator("#id_stop")).to_have_value("")
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#chosen-stop")).to_contain_text(VILLAGE)


def the_time_it_happened_lists_runs_and_proposes_the_check(page):
    page.get_by_label("Day it happened").fill(str(TODAY - datetime.timedelta(days=TODAY.weekday() + 7)))
    page.get_by_label("Time it happened").fill("09:05")
    expect(page.locator("#possible-runs")).to_contain_text("No report yet")
    expect(page.get_by_label("At, or from")).to_have_value("09:05")
    expect(page.locator('[name="weekdays"]:checked')).to_have_count(5)


def find_it_again_on_the_map(page):
    page.goto("/complaints/add/?stop=V")  # which puts that stop in the middle of the map
    page.wait_for_selector("#map[data-drawn]")
    page.get_by_role("button", name="Remove the stop").click()
    expect(page.locator("#alike")).not_to_contain_text("#1")
    page.locator("#map").click()
    expect(page.locator("#alike")).to_contain_text("#1 Late")
    expect(page.get_by_label("Line", exact=True).locator("option")).to_have_text(["Any line", "9"])


def import_a_list(page):
    page.goto("/complaints/import/")
    content = b"Stop;Line;Due date\nE2;1;01/02/2099\n"
    page.get_by_label("Spreadsheet").set_input_files({"name": "list.csv", "mimeType": "text/csv", "buffer": content})
    page.get_by_role("button", name="Preview").click()
    page.get_by_label("1 February 2099").check()
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("New complaints: 1.")).to_be_visible()
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("row", name="Stop E2")).to_contain_text("1 Feb 2099")


def type_in_the_sheet(page, visit, arrived, left):
    page.goto(f"/visits/{visit}/sheet/")
    page.get_by_label("Arrived").fill(arrived)
    page.get_by_label("Left", exact=True).fill(left)
    page.get_by_role("table").get_by_label("Passed").first.check()
    page.get_by_label("Note").first.fill("No room to board")
    page.get_by_role("button", name="Save", exact=True).click()
    page.wait_for_url(f"**/visits/{visit}/")


def test_a_complaint_is_logged_planned_checked_and_closed(site):
    password = site.add_user("desk", "complaints")
    with browser_page(site, signed_in=False) as page:
        sign_in(page, site, "desk", password)
        log_by_keyboard(page)
        find_it_again_on_the_map(page)
        enter_takes_no_doubtful_place(page)
        the_time_it_happened_lists_runs_and_proposes_the_check(page)
        import_a_list(page)

        site.python(PLAN)
        page.goto("/complaints/1/")
        expect(page.get_by_role("heading", level=1)).to_contain_text("Scheduled")
        stay = re.search(r"(\d\d:\d\d)–(\d\d:\d\d)", page.get_by_text("A controller is to be at").inner_text())

        page.context.clear_cookies()
        sign_in(page, site, site.username, site.password)
        type_in_the_sheet(page, site.python(A_WEEK_PASSES), *stay.groups())
        page.goto("/complaints/1/")
        expect(page.get_by_role("heading", level=1)).to_contain_text("Checked")
        expect(page.get_by_role("table")).to_contain_text("No room to board")

        page.get_by_label("Upheld", exact=True).check()
        page.get_by_label("Outcome").fill("Answered by letter")
        page.get_by_role("button", name="Close", exact=True).click()
        steps = ["Closed", "Checked by the visit", "Scheduled for", "Logged"]
        expect(page.locator(".history strong")).to_contain_text(steps)

        page.get_by_role("link", name="Reply").click()
        expect(page.get_by_label("Reply")).to_have_value(re.compile("We have upheld"))
        page.get_by_label("Reply").fill("As it was last typed")
        page.emulate_media(media="print")
        expect(page.get_by_role("article")).to_contain_text("As it was last typed")
