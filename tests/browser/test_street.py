"""A controller's day on a phone, against a real server."""

import datetime
import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser import access
from tests.feeds import town
from tests.live import Site, browser_page, sign_in

NOW = datetime.datetime.now(datetime.UTC)
ZONE = f"Etc/GMT{NOW.hour - 12:+d}"  # where it is now just past noon
PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}
PASSWORD = "a long test password"

SET_UP = f"""
from django.contrib.auth.models import User
from django.utils import timezone
from agency.lib.clock import format_time
from agency.network.feeds import today
from agency.network.importing import import_feed
from agency.core.roles import grant
from routing.models import PlanningSettings
from routing.street.day import seconds_into
from routing.street.taps import receive
from tests.routing.stored_plans import link
from tests.routing.street.days import publish_routes
from datetime import timedelta
from pathlib import Path
from uuid import uuid4

PlanningSettings(method="greedy", nightly=False).save()
import_feed(Path("feed.zip"))
after = lambda minutes: format_time((seconds_into(today()) // 60 + minutes) * 60)
first = [("E1", after(0), after(20)), ("N4", after(30), after(50)), ("W1", after(60), after(80))]
forgotten = publish_routes(first, [("S4", after(-40), after(-20))], date=today())["S4"]
for number in (1, 2):
    user = User.objects.create_user(f"controller{{number}}", password="{PASSWORD}")
    grant(user, "controller")
    link(user, f"Controller {{number}}")
long_ago = timezone.now() - timedelta(minutes=40)
receive(user, [{{"key": str(uuid4()), "visit": forgotten.pk, "kind": "start", "at": long_ago}}])
"""
REPLAN = """
from agency.network.feeds import today
from tests.routing.street.days import publish_routes
publish_routes([("F3", "16:00", "16:20")], [("S3", "16:00", "16:20"), ("S2", "16:30", "16:50")], date=today())
"""
STORED = """
import json
from agency.models import Observation, Visit
from routing.street.day import seconds_into
visits = Visit.objects.exclude(status__in=["planned", "withdrawn"])
buses = Observation.objects.filter(undone=False).order_by("time", "pk")
print(json.dumps({
    "visits": sorted(visits.values_list("stop__gtfs_id", "status", "skip_reason", "no_bus_passed")),
    "overstay": [visit.actual_end - visit.end for visit in visits.filter(no_bus_passed=True)],
    "buses": [[bool(bus.trip_id), bus.did_not_stop, bus.vehicle, bus.cleanliness] for bus in buses],
    "last_line": buses.last().line.gtfs_id,
    "ages": [seconds_into(bus.visit.date) - bus.time for bus in buses],
}))
"""

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("street"))
    days = datetime.timedelta(days=9)
    feed = town(first=NOW.date() - days, last=NOW.date() + days, timezone=ZONE)
    for stop in feed.rows["stops.txt"]:
        stop["stop_name"] += " <i>&"  # must stay text
    feed.write(site.folder)
    site.python(SET_UP)
    with site.up():
        yield site


def press(page, name):
    page.get_by_role("button", name=name, exact=True).tap()


def sign_out(page):
    press(page, "Route")
    press(page, "Sign out")
    page.wait_for_url(re.compile("/sign-in/"))


def answer(page, dialog, choice):
    """By keyboard, in a dialog that passes axe."""
    expect(page.get_by_role("dialog", name=dialog)).to_be_visible()
    assert not access.serious_findings(page)
    access.press(page, choice)


def press_when_rested(page, name):
    expect(page.locator("#dock")).not_to_have_attribute("inert", "")
    access.press(page, name)


def work_every_dialog_by_keyboard(page):
    """The controller forgot to end a visit at which nothing passed, and skips the last stop in advance."""
    title = page.locator("h1")
    access.press(page, "End the visit")
    answer(page, "Are you still at the stop?", "I left at")
    answer(page, "Did any pass?", "No bus passed")
    expect(title).to_contain_text("Stop S3")
    expect(title).to_be_focused()

    access.press(page, re.compile("^Route$"))
    answer(page, "The day's route", "Stop S2")
    press_when_rested(page, "Skip")
    answer(page, "Why skip this visit?", "Not safe to stay")
    expect(title).to_contain_text("Stop S3")

    press_when_rested(page, "Start the visit")
    press_when_rested(page, "Bus not on the list")
    answer(page, "Which line was it?", "Another or unknown line")
    access.press(page, "Unknown line")
    access.write(page, "Vehicle number", "77")
    answer(page, "Line ? at", "Done")
    expect(page.locator("#content .is-seen")).to_contain_text("· 77")
    assert not access.serious_findings(page)

    # The bus's Undo gives way to that of the visit's start, which a double tap must not reach.
    page.get_by_role("button", name="Undo").dblclick()
    expect(page.locator("#content .is-seen")).to_have_count(0)


def test_a_day_in_the_street_survives_a_lost_connection_a_replan_and_a_shared_phone(site):
    with browser_page(site, signed_in=False) as desk:
        # A context of its own, since refused requests are console errors and here they are expected.
        phone, crashes = desk.context.browser.new_context(base_url=site.url, **PHONE), []
        phone.on("weberror", lambda error: crashes.append(error.error))
        phone.add_init_script("{ const real = Date.now; Date.now = () => real() - 3 * 3600 * 1000; }")
        page = phone.new_page()
        title, status, unseen = page.locator("h1"), page.get_by_role("status"), page.locator("[data-do=passed]")
        sign_in(page, site, "controller1", PASSWORD)
        expect(title).to_have_text("Stop E1 <i>&")
        page.evaluate("() => navigator.serviceWorker.ready")

        phone.set_offline(True)
        press(page, "Start the visit")
        unseen.first.tap()
        unseen.first.tap()
        press(page, "Undo")
        page.locator("#content .is-seen").tap()
        page.get_by_label("Did not stop").tap()
        page.get_by_role("group", name="Cleanliness").get_by_label("4").tap()
        page.get_by_label("Vehicle number").fill("5521")
        press(page, "Done")
        page.reload()
        expect(page.locator("#content .is-seen")).to_contain_text("did not stop · 5521")
        expect(status).to_have_text("7 taps to send")
        assert page.evaluate("() => document.documentElement.scrollWidth") == 360
        box = page.get_by_role("button", name="End the visit").bounding_box()
        assert (box["height"] >= 60, box["y"] > 550) == (True, True)

        second_tab = phone.new_page()
        second_tab.goto("/street/")
        press(second_tab, "Bus not on the list")
        second_tab.locator("#services button").last.tap()
        expect(page.locator("#content .is-seen")).to_have_count(2)
        press(page, "End the visit")
        expect(title).to_contain_text("Stop N4")
        press(page, "Skip")
        press(page, "Not safe to stay")
        page.evaluate("""async () => {
            const { enqueue, newKey, queue } = await import("/static/js/street/store.js");
            const [first] = queue();
            enqueue({ ...first, label: "A broken tap", tap: { ...first.tap, key: newKey(), kind: "dance" } });
        }""")

        site.python(REPLAN)
        phone.clear_cookies()
        phone.set_offline(False)
        expect(page.get_by_text("Sign in again to send your taps")).to_be_visible()
        second_tab.close()

        sign_in(page, site, "controller2", PASSWORD)
        expect(title).to_contain_text("Stop S4")
        expect(page.get_by_text("12 taps wait on this phone")).to_be_visible()
        work_every_dialog_by_keyboard(page)
        expect(status).to_have_text("All sent")
        sign_out(page)
        phone.set_offline(True)
        page.goto("/street/")
        expect(title).to_have_text("No route on this phone")
        phone.set_offline(False)

        # The server stores the taps, but its answer is lost.
        page.route("**/street/taps/", lambda route: (route.fetch(), route.abort()), times=1)
        sign_in(page, site, "controller1", PASSWORD)
        page.evaluate("() => dispatchEvent(new Event('online'))")
        expect(status).to_have_text("All sent")
        expect(title).to_contain_text("Stop F3")
        expect(page.get_by_text("Not accepted: A broken tap")).to_be_visible()

        stored = json.loads(site.python(STORED + REPLAN.replace("F3", "F2")))
        page.evaluate("() => dispatchEvent(new Event('online'))")
        expect(title).to_contain_text("Stop F2")
        expect(page.get_by_text("Your route has changed.")).to_be_visible()

        phone.set_offline(True)
        page.evaluate("() => { const wrong = Date.now; Date.now = () => wrong() + 24 * 3600 * 1000; }")
        page.evaluate("() => dispatchEvent(new Event('pageshow'))")
        expect(page.get_by_text("This day is over")).to_be_visible()
        expect(page.get_by_role("button", name="Start the visit")).to_be_disabled()
        assert not crashes

    assert stored["visits"] == [
        ["E1", "made", "", False],
        ["S2", "skipped", "Not safe to stay", False],
        ["S3", "started", "", False],
        ["S4", "made", "", True],
    ]
    assert stored["overstay"] == [0]
    assert stored["buses"] == [[True, True, "5521", 4], [False, False, "", None]]
    assert stored["last_line"] == "4"
    assert all(-5 < age < 900 for age in stored["ages"])  # though the phone's clock is three hours slow


def stage(page, change):
    """Keep the practice route as the real one, after `change` has altered its `day`. `at(5)` is in five minutes."""
    page.evaluate(f"""async () => {{
        const state = (await import("/static/js/street/practice.js")).practiceState();
        const {{ day }} = state, at = (minutes) => day.visits[1].start + 60 * (minutes - 7);
        {change}
        localStorage.clear();
        (await import("/static/js/street/store.js")).keepState(state);
        dispatchEvent(new Event("pageshow"));
    }}""")


FIRST_VISIT_MADE = """
    day.visits[0].stay_taps = [{ key: "a", kind: "start", time: at(-20) }, { key: "b", kind: "end", time: at(-12) }];
"""
SPLIT_SHIFT = """
    const [out, stay, ride, ...later] = day.steps, office = out.origin;
    const home = { ...out, origin: out.target, target: office, start: at(5), end: at(9) };
    for (const step of [ride, ...later, ...day.visits.slice(1)]) {
        Object.assign(step, { start: step.start + 7200, end: step.end + 7200 });
    }
    day.steps = [out, stay, home, { ...out, start: ride.start - 240, end: ride.start }, ride, ...later];
    day.breaks = [{ start: ride.end, end: ride.end + 60, stop: ride.target }];
"""


def test_the_phone_shows_pauses_and_takes_no_wait_that_cannot_be_true(site):
    with browser_page(site, signed_in=False) as desk:
        phone = desk.context.browser.new_context(base_url=site.url, timezone_id=ZONE, **PHONE)
        page = phone.new_page()
        sign_in(page, site, "controller1", PASSWORD)
        expect(page.get_by_role("status")).to_have_text("All sent")
        phone.set_offline(True)

        stage(page, SPLIT_SHIFT)
        press(page, "Start the visit")
        expect(page.locator(".next-leg")).to_contain_text(re.compile("Walk to the office.*in [345] min"))
        stage(page, SPLIT_SHIFT + FIRST_VISIT_MADE)
        expect(page.locator(".leg")).to_contain_text(["the office", "Off duty", "Walk to", "Board at", "Break"])

        stage(
            page,
            FIRST_VISIT_MADE
            + 'day.visits[1].whereabouts = [{ key: "c", kind: "missed", stop: "market", time: at(-4) }];',
        )
        since = page.get_by_label("I have watched this stop since")
        press(page, "My bus did not come")
        proposed = datetime.datetime.combine(NOW, datetime.time.fromisoformat(since.input_value()))
        for minutes in (-1, 10):  # before the bus that they missed, and in the future
            since.fill(f"{proposed + datetime.timedelta(minutes=minutes):%H:%M}")
            press(page, "None has passed since then")
            expect(since).to_be_visible()
        since.fill(f"{proposed:%H:%M}")
        press(page, "None has passed since then")
        expect(page.get_by_text("Ways on from Practice Market")).to_be_visible()

        stage(page, FIRST_VISIT_MADE + "day.breaks = [{ start: at(-12), end: at(-4), stop: day.steps[0].target }];")
        press(page, "My bus did not come")
        expect(since).to_have_value("")
        press(page, "Keep waiting")

        stage(page, "state.day = null; state.off_today = true;")
        expect(page.locator("h1")).to_have_text("You are off today")
        assert page.evaluate("() => document.documentElement.scrollWidth") == 360
