"""A planner's replan in the middle of a day: one controller falls ill, and an urgent complaint comes in."""

import datetime
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.feeds import town
from tests.live import PATIENCE, browser_page, light_site

MORNING = """
from agency.models import Stop, Visit
from agency.models.complaints import Complaint
for name in ("Controller 1", "Controller 2"):
    visit = Visit.objects.filter(date="{date}", controller__name=name).earliest("start")
    visit.status, visit.actual_start, visit.actual_end = "made", visit.start, visit.end
    visit.save()
unvisited = Stop.objects.exclude(visits__date="{date}").exclude(gtfs_id="V").first()
Complaint.objects.create(stop=unvisited, urgency=3)
print(unvisited.name)
"""

pytestmark = pytest.mark.slow


def zone_where_it_is_past_eleven():
    hours_ahead = (11 - datetime.datetime.now(datetime.UTC).hour + 11) % 24 - 11
    return f"Etc/GMT{-hours_ahead:+d}"


def test_a_replan_keeps_the_morning_and_gives_the_complaint_to_whoever_is_left(tmp_path):
    zone = zone_where_it_is_past_eleven()
    today, month = datetime.datetime.now(ZoneInfo(zone)).date(), datetime.timedelta(days=30)
    feed = town(first=today - month, last=today + month, timezone=zone)
    site = light_site(tmp_path)

    with site.up(feed.write(tmp_path)), browser_page(site) as page:
        site.run("plan", "--date", today)
        stop = site.python(MORNING.format(date=today))
        page.goto(f"/day/{today}/")
        first, second = (page.locator(".timeline", has_text=f"Controller {number}") for number in (1, 2))
        made = first.locator(".step-visit").first.inner_text()
        expect(page.get_by_text("1 more complaint is waiting")).to_be_visible()

        second.get_by_role("link", name="Mark absent").click()
        page.get_by_role("button", name="Save").click()
        page.get_by_role("link", name="again, since its routes are already published").click()
        expect(page.get_by_text("The shifts have changed for Controller 2")).to_be_visible()
        page.get_by_role("button", name="Plan now").click()

        expect(page.get_by_text("Replanned from")).to_be_visible(timeout=PATIENCE * 1000)
        expect(page.locator("[data-outdated]")).to_be_hidden()
        expect(page.locator(".stat", has_text="Complaints met")).to_contain_text("1 of 1")
        assert first.locator(".step-visit").first.inner_text() == made
        expect(first.locator(".step-visit", has_text="For complaint")).to_contain_text(stop)
        expect(first.locator(".step-end")).to_contain_text("Back at the office")
        expect(second.locator(".step-visit")).to_have_count(1)
        expect(page.locator(".visit-marker")).to_have_count(page.locator(".step-visit").count())

        expect(page.get_by_text("on mean travel times")).to_be_hidden()
        page.get_by_text("How good is this plan?").click()
        expect(page.get_by_text("Nothing is proved", exact=True)).to_be_visible()
