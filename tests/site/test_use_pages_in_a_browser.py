from types import SimpleNamespace

import pytest
from django.db import connection
from playwright.sync_api import expect

from agency.core.roles import Role
from agency.models import Job
from stopcheck.accounts.users import add_user
from tests.live import browser_page

pytestmark = pytest.mark.slow

expect.set_options(timeout=30_000)


@pytest.fixture
def page(live_server, monkeypatch):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    with browser_page(SimpleNamespace(url=live_server.url, **add_user("ann", [Role.PLANNER])._asdict())) as page:
        yield page
        connection.close()  # under that loop Django opens another one, which would outlive the test


def test_a_jobs_page_follows_it_through_a_crash_and_a_retry_to_its_result(page):
    page.goto(Job.objects.create(label="Import", task="test", queue="test").get_absolute_url())
    expect(page.get_by_role("status")).to_have_text("Waiting for its turn…")

    Job.objects.update(status="running", progress=0.5, message="Reading <b>stops</b>")
    expect(page.get_by_role("status")).to_have_text("Reading <b>stops</b>")
    expect(page.get_by_role("progressbar")).to_have_js_property("value", 0.5)

    Job.objects.update(status="failed", error="It broke.", crashed=True)
    expect(page.get_by_role("alert")).to_have_text("It broke.")
    page.get_by_role("button", name="Try again").click()
    expect(page.get_by_role("progressbar")).to_be_visible()

    Job.objects.update(status="done", result={"url": "/account/tokens/"})
    expect(page.get_by_role("heading", level=1)).to_have_text("API tokens")


def test_the_api_reference_can_try_a_request_under_the_content_security_policy(page):
    page.goto("/api/docs/")
    page.locator('.opblock-tag[data-tag="lines"]').click()
    page.locator('.opblock-get [data-path="/api/v1/lines/"]').click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"count": 0')
