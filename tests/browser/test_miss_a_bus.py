"""A controller who leaves the planned route, on a phone, against a real server and worker."""

import datetime
import json
import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser import access
from tests.browser.test_street import NOW, PASSWORD, PHONE, ZONE, press
from tests.feeds import town
from tests.live import Site, browser_page, sign_in

SET_UP = f"""
from pathlib import Path
from django.contrib.auth.models import User
from agency.core.roles import grant
from agency.lib.clock import format_time
from agency.network.feeds import today
from agency.network.importing import import_feed
from routing.models import PlanningSettings, Route
from routing.street.day import seconds_into
from routing.street.guides import make_missing_guides
from tests.routing.stored_plans import link
from tests.routing.street.days import _runs_due, publish_routes

PlanningSettings(solve_seconds=1, nightly=False).save()
import_feed(Path("feed.zip"))
now = seconds_into(today()) // 60 * 60
after = lambda minutes: format_time(now + 60 * minutes)
stays = [("E1", after(-1), after(20)), ("N4", after(50), after(110)), ("W1", after(130), after(190))]
publish_routes(stays, date=today())
route = Route.objects.get()
*_earlier, bus = _runs_due(today(), "E1", now - 3600, now)
route.steps[2] |= dict(kind="ride", run=bus, start=now + 60, stops=3, path=[])
route.save()
make_missing_guides()
user = User.objects.create_user("controller1", password="{PASSWORD}")
grant(user, "controller")
link(user, "Controller 1")
"""
SHEET = """
from django.urls import reverse
from routing.models import Route
print(reverse("route-sheet", args=[Route.objects.get().pk]))
"""
STORED = """
import json
from agency.models import Observation
from agency.models.observations import Tap
from routing.models import Plan, Route
steps = Route.objects.get(plan__status="published").steps
print(json.dumps({
    "taps": list(Tap.objects.values_list("kind", "refusal")),
    "vehicles": list(Observation.objects.values_list("vehicle", flat=True)),
    "version": Plan.objects.published().get().version,
    "goes on from": steps[2]["origin"]["id"],
}))
"""

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("street"), env={"STOPCHECK_WEB_PROCESSES": "1"})
    days = datetime.timedelta(days=9)
    town(first=NOW.date() - days, last=NOW.date() + days, timezone=ZONE).write(site.folder)
    site.python(SET_UP)
    with site.up():
        yield site


@pytest.fixture
def page(site):
    with browser_page(site, signed_in=False) as desk:
        phone, crashes = desk.context.browser.new_context(base_url=site.url, **PHONE), []
        phone.on("weberror", lambda error: crashes.append(error.error))
        page = phone.new_page()
        sign_in(page, site, "controller1", PASSWORD)
        yield page
    assert not crashes


def when_rested(page, name):
    expect(page.locator("#dock")).not_to_have_attribute("inert", "")
    press(page, name)


def test_every_page_of_a_printed_sheet_has_the_name_the_date_and_its_number(site, page, tmp_path):
    page.goto(site.python(SHEET))
    date = page.locator(".back-link").inner_text().strip()
    page.pdf(path=tmp_path / "sheet.pdf", format="A6", landscape=True)
    text = subprocess.run(["pdftotext", "-layout", tmp_path / "sheet.pdf", "-"], capture_output=True, text=True).stdout
    pages = [" ".join(words.split()).replace(" / ", "/") for words in text.split("\f")[:-1]]
    assert len(pages) > 1
    for number, words in enumerate(pages, 1):
        assert [part in words for part in ("Controller 1", date, f"{number}/{len(pages)}")] == [True] * 3, words


def test_practice_goes_through_every_question_and_stores_nothing(site, page):
    expect(page.locator("h1")).to_have_text("Stop E1")
    kept = page.evaluate("() => Object.keys(localStorage).sort()")
    page.goto("/street/?practice")
    when_rested(page, "Start the visit")
    page.locator("[data-do=passed]").first.tap()
    page.evaluate("() => { const real = Date.now; Date.now = () => real() + 60_000; }")
    when_rested(page, "End the visit")
    expect(page.locator("h1")).to_have_text("Practice Station")
    expect(page.get_by_text("Complaint: Did not stop · Line 2")).to_be_visible()
    press(page, "My bus did not come")
    assert not access.serious_findings(page)
    press(page, "None has passed since then")
    expect(page.locator(".alternative")).to_have_count(3)

    when_rested(page, "Skip")
    press(page, "Could not get there in time")
    expect(page.locator("h1")).to_have_text("Practice Park")
    expect(page.get_by_text("Ways on from Practice Market")).to_be_visible()

    when_rested(page, "Start the visit")
    page.evaluate("() => { const real = Date.now; Date.now = () => real() + 43 * 60_000; }")
    page.locator("[data-do=passed]").first.tap()
    when_rested(page, "End the visit")
    expect(page.get_by_role("dialog", name="3 buses are not tapped")).to_be_visible()
    press(page, "Some were not recorded")
    expect(page.locator("h1")).to_have_text("That is all for today")
    assert page.evaluate("() => Object.keys(localStorage).sort()") == kept
    assert json.loads(site.python(STORED))["taps"] == []


def test_a_missed_bus_gives_other_ways_offline_and_a_new_route_online(site, page):
    expect(page.get_by_text("Stand on the side where buses head").first).to_be_visible()
    assert page.get_by_role("link", name="Navigate").first.get_attribute("href").startswith("geo:")
    page.context.set_offline(True)
    when_rested(page, "Start the visit")
    expect(page.locator(".next-leg")).to_contain_text("Your next bus, from this stop")
    page.locator("[data-do=passed]").first.tap()
    press(page, "Vehicle")
    page.keyboard.type("4107\n")
    expect(page.locator("#content .is-seen")).to_contain_text("4107")
    when_rested(page, "End the visit")
    press(page, "I missed it")
    expect(page.get_by_text("Ways on from Stop E1")).to_be_visible()
    expect(page.locator(".alternative").first).to_contain_text("Arrives at")
    assert not access.serious_findings(page)

    page.context.set_offline(False)
    expect(page.get_by_text("Your route has changed.")).to_be_visible(timeout=120_000)
    assert json.loads(site.python(STORED)) == {
        "taps": [[kind, ""] for kind in ("start", "bus", "amend", "end", "missed")],
        "vehicles": ["4107"],
        "version": 2,
        "goes on from": "E1",
    }
