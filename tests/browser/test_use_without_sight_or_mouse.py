"""Every page under axe-core and the Tab key, and each office role's main task without a mouse."""

import datetime
import html
import re
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urljoin, urlsplit

import pyotp
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import resolve
from playwright.sync_api import expect

from contracts.models.findings import Finding
from contracts.models.statements import Statement
from contracts.statements.document import Document
from routing.models import Pin
from stopcheck.accounts import second_factor
from tests.browser.access import keep_axe_at_hand, press, serious_findings, tab_to, write
from tests.live import ROOT, browser_page
from tests.site.guard.table import add_records
from tests.whole_site import PASSWORD, build_site

pytestmark = pytest.mark.slow

TEMPLATES = ROOT / "templates"
# A heading, a sentence and a link, like 404.html. No link leads to them.
NOT_LINKED = {"400.html", "403.html", "403_csrf.html", "404.html", "500.html", "registration/locked.html"}
NOT_LINKED |= {"users/password.html"}
PHONE = {"width": 360, "height": 740}
DESK = {"width": 1400, "height": 900}
DRAWN_LATER = {"[data-routes]": ".visit-marker", "#api-docs": ".opblock-tag", ".street": "h1"}
TAB_WALK = Path(__file__).with_name("tab_walk.js").read_text()


@pytest.fixture
def site(live_server, transactional_db, tmp_path):
    site = build_site(tmp_path)
    site.url = live_server.url
    return site


def pages_of(site, account, *addresses):
    """Follows links, and keeps one address for each route. Returns the templates that each address shows."""
    client, waiting, routes, pages = Client(), list(addresses), set(), {}
    if account:
        client.force_login(site.users[account])
    for address in waiting:
        route = resolve(urlsplit(address).path).route
        if address in pages or (route in routes and address not in addresses) or route.startswith("api/v1/"):
            continue
        routes.add(route)
        response = client.get(address, follow=True)
        if response.status_code == 200 and response["Content-Type"].startswith("text/html"):
            pages[address] = {template.name for template in response.templates}
            links = re.findall(r'<a [^>]*href="([/?](?!api/schema)[^"#]*)', response.text)
            waiting += [urljoin(address, html.unescape(link)) for link in links]
    return pages


def pages_behind_a_form(site):
    """The answers that no link leads to, by an address at which to show each."""
    stranger, manager, secret = Client(), Client(), second_factor.new_secret()
    manager.force_login(site.users["manager"])
    assert second_factor.turn_on(site.account, secret, pyotp.TOTP(secret).now())
    # A statement of the first release has no letter.
    first = {name: site.statement.document[name] for name in Document.__required_keys__}
    first["hidden"] = [case | {"evidence": site.finding.evidence} for case in first["hidden"]]
    old = Statement.objects.create(month=datetime.date(2020, 1, 1), version=1, currency="EUR", total=1, document=first)
    return {
        "/code/": stranger.post("/sign-in/", {"username": site.account.username, "password": PASSWORD}, follow=True),
        "/columns/": manager.post("/reports/", {"file": SimpleUploadedFile("own.csv", b"when,what\n1,2\n")}),
        "/first-statement/": manager.get(f"{old.get_absolute_url()}print/"),
    }


def serve(page, address, text):
    page.route(f"**{address}", lambda route: route.fulfill(body=text, content_type="text/html"))


def session_of(site, account):
    client = Client()
    if account:
        client.force_login(site.users[account])
    return [{"name": name, "value": cookie.value, "url": site.url} for name, cookie in client.cookies.items()]


def page_templates():
    whole = re.compile(r"{% block content %}|<body")
    return {str(path.relative_to(TEMPLATES)) for path in TEMPLATES.rglob("*.html") if whole.search(path.read_text())}


def out_of_reach(page):
    """Controls that Tab never reaches, or that do not show when they have the focus."""
    for _ in range(page.evaluate(TAB_WALK)):
        page.keyboard.press("Tab")
    return page.evaluate("() => window.tabWalkFaults()")


def faults_of(page, address):
    page.goto(address)
    for frame, content in DRAWN_LATER.items():
        if page.locator(frame).count():
            page.locator(content).first.wait_for()
    faults = serious_findings(page) + out_of_reach(page)
    page.set_viewport_size(PHONE)
    page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    faults += serious_findings(page, runOnly=["scrollable-region-focusable"])
    if page.evaluate("() => document.documentElement.scrollWidth") > PHONE["width"]:
        faults.append("wider than a phone")
    page.set_viewport_size(DESK)
    return [f"{address}: {fault}" for fault in faults]


@pytest.mark.long
def test_every_page_passes_axe_answers_to_tab_and_fits_a_phone(site):
    day, unplanned = f"/day/{site.date}/", f"/day/{site.today + datetime.timedelta(5)}/"
    month = f"{site.past:%Y-%m}"
    past = (f"/findings/{site.finding.pk}/", f"/statements/{month}/", f"/visits/{site.visit.pk}/")
    add_records(site)
    others = (
        f"/statements/{month}/excuses/",
        f"/notices/{site.notice.pk}/",
        f"/complaints/{site.complaint.pk}/reply/",
        f"/records/imports/{site.record_import.pk}/",
        "/records/runs/",
        f"/feeds/{site.feed.pk}/match/?line={site.line.pk}",
    )
    tours = {
        None: pages_of(site, None, "/sign-in/"),
        "administrator": pages_of(site, "administrator", day, unplanned, *past, *others),
        "controller": {day: set()},
    }
    answers = pages_behind_a_form(site)
    sessions, faults = {account: session_of(site, account) for account in tours}, []
    with browser_page(site, signed_in=False) as page:
        keep_axe_at_hand(page)
        for account, pages in tours.items():
            page.context.add_cookies(sessions[account])
            faults += [fault for address in pages for fault in faults_of(page, address)]
        shown = {name for pages in tours.values() for names in pages.values() for name in names}
        for address, response in answers.items():
            serve(page, address, response.text)
            faults += faults_of(page, address)
            shown |= {template.name for template in response.templates}
        faults += [f"{name} was never shown" for name in page_templates() - shown - NOT_LINKED]
        assert not faults, "\n".join(faults)


def sign_in(page, account):
    page.context.clear_cookies()
    page.goto("/sign-in/")
    write(page, "Username", account)
    write(page, "Password", PASSWORD + "\n")
    page.wait_for_url(lambda url: "/sign-in/" not in url)


def pin_a_stop_and_publish(page, site):
    sign_in(page, "planner")
    page.goto(f"/day/{site.date}/?version={site.draft.version}")
    press(page, "Publish")
    expect(page.get_by_text("The plan is published")).to_be_visible()
    press(page, "Find a stop", "link")
    write(page, "Stop name, code or line", "W1\n")
    press(page, "Ban Stop W1")
    expect(page.get_by_role("button", name="Remove Stop W1")).to_be_visible()


def filter_and_close_a_complaint(page):
    sign_in(page, "complaints")
    tab_to(page, page.locator("select[data-submit-on-change]").first)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowUp")
    assert "?" not in page.url, "looking through a list must not leave the page"
    with page.expect_navigation():
        page.keyboard.press("Enter")
    tab_to(page, page.locator("tbody a").first)
    page.keyboard.press("Enter")
    write(page, "Outcome", "Answered by letter")
    press(page, re.compile("^Close"))
    expect(page.get_by_role("heading", level=1)).to_contain_text("Closed")


def try_fines_and_dismiss_a_finding(page, site):
    sign_in(page, "manager")
    press(page, "Try other fines", "link")
    tab_to(page, page.get_by_label("Slide the reported fine"))
    page.keyboard.press("Home")
    expect(page.locator("#outcome")).to_contain_text("spend nothing and make no run")
    page.goto(f"/findings/{site.finding.pk}/")
    write(page, "Reason", "It came after the visit")
    with page.expect_navigation():
        press(page, "Dismiss")


def test_each_office_role_does_its_main_task_by_keyboard(site):
    with browser_page(site, signed_in=False) as page:
        pin_a_stop_and_publish(page, site)
        filter_and_close_a_complaint(page)
        try_fines_and_dismiss_a_finding(page, site)
    assert Pin.objects.get(stop__gtfs_id="W1").kind == Pin.Kind.BAN
    assert Finding.objects.get(pk=site.finding.pk).decision == Finding.Decision.DISMISSED


def test_the_audit_finds_what_is_serious_and_nothing_less():
    with browser_page(SimpleNamespace(url=None), signed_in=False) as page:
        keep_axe_at_hand(page)
        page.goto("data:text/html,<html lang=en><title>T</title><h3></h3><input><p style='color:silver'>Faint")
        assert {finding.split()[0] for finding in serious_findings(page)} == {"color-contrast", "label"}
