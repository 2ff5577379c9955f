"""Takes the manual's pictures on the generated demo city, each as the role whose guide shows it.

`bin/screenshots [FOLDER]` runs this. With a folder, the city is kept there and used again.
"""

import argparse
import tempfile
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from tests.live import ROOT, Site, browser_page, sign_in

PICTURES = ROOT / "docs/pictures"
DESK = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}

WAIT_FOR_JOBS = """
import time
from agency.models import Job
deadline = time.monotonic() + 200
while (busy := Job.objects.filter(finished_at=None).exists()) and time.monotonic() < deadline:
    time.sleep(1)
print("busy" if busy else "\\n".join(Job.objects.filter(status="failed").values_list("error", flat=True)))
"""
SUREST_FINDING = """
from contracts.models.findings import Finding
print(Finding.objects.filter(state="open").order_by("-chance").first().get_absolute_url())
"""
A_COMPLAINT = """
from agency.models.complaints import Complaint
complaint = Complaint.objects.filter(stop__isnull=False, line__isnull=False).earliest("pk")
print(complaint.stop.name)
"""


def save(page, name):
    page.wait_for_load_state("networkidle")
    page.mouse.move(0, 0)
    page.wait_for_timeout(1000)  # maps and charts draw themselves with an animation
    page.screenshot(path=PICTURES / f"{name}.png")


@contextmanager
def signed_in_as(site, role, screen=DESK):
    """A page of an account that has this role alone."""
    known = site.run("reset_password", role, check=False)
    password = known.stdout.split()[-1] if known.returncode == 0 else site.add_user(role, role)
    with browser_page(site, signed_in=False, locale="en-GB", **screen) as page:
        sign_in(page, site, role, password)
        page.reload()  # without the notice about the new password
        yield page


def planner(site):
    with signed_in_as(site, "planner") as page:
        page.goto("/")
        save(page, "day")
        page.set_viewport_size({"width": 1400, "height": 1000})  # for the whole width of the grid
        page.goto("/coverage/")
        save(page, "coverage")


def complaints_staff(site):
    with signed_in_as(site, "complaints") as page:
        page.goto("/complaints/add/")
        page.locator("#id_find").fill(site.python(A_COMPLAINT))
        page.locator("#suggestions [role=option]").first.click()
        save(page, "complaint")


def controller(site):
    with signed_in_as(site, "controller", PHONE) as page:
        page.goto("/street/?practice")
        expect(page.locator("#dock button").first).to_be_visible()
        save(page, "phone-arrive")
        page.get_by_role("button", name="Start the visit").tap()
        save(page, "phone-visit")


def manager(site):
    with signed_in_as(site, "manager") as page:
        page.goto(site.python(SUREST_FINDING))
        save(page, "finding")
        page.goto("/contract/")
        save(page, "verdict")


def administrator(site):
    with signed_in_as(site, "administrator") as page:
        page.goto("/start/")
        save(page, "checklist")


def wait_for_history(site):
    """The first plan, the generated weeks and the plan made on them are jobs, each queued before the last one ends."""
    while (failures := site.python(WAIT_FOR_JOBS)) == "busy":
        print("The demo city's history is still being generated.", flush=True)
    assert not failures, failures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="where to keep the demo city")
    kept = parser.parse_args().folder
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        site = Site(kept.resolve() if kept else scratch, env={"STOPCHECK_WEB_PROCESSES": "1"}, empty=True)
        with site.up():
            wait_for_history(site)
            for role in (planner, complaints_staff, controller, manager, administrator):
                role(site)


if __name__ == "__main__":
    main()
