"""What users stored with a release opens whole: its home, and its backup on either database."""

import datetime
import json
import os
import tarfile
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import requests

from tests import servers
from tests.live import ROOT, Site, wait_for
from tests.release import RELEASES, breaks, load
from tests.site.helpers import query

pytestmark = pytest.mark.slow

# Django adds rows to these for each new model.
GROWING_TABLES = {"auth_permission", "django_content_type"}

READ_AND_WORK = """
import json
from agency.core.database import migrate
from agency.models import Feed
from routing.models import Plan
from tests.release.contents import read_contents, run_queued_jobs

migrate()
contents = read_contents(json.loads({site!r}))
contents["jobs"] = run_queued_jobs()
contents["feeds"] = list(Feed.objects.values_list("name", flat=True))
contents["dates"] = [str(plan.date) for plan in Plan.objects.published()]
print(json.dumps(contents))
"""


def site_at_the_time_of(release, folder, **env):
    """An empty site, with a clock that goes on from the moment when the release stopped."""
    made_at = datetime.datetime.fromisoformat(load(release / "site.json")["made_at"])
    clock = folder / "clock"
    clock.write_text(str((made_at - datetime.datetime.now(datetime.UTC)).total_seconds()))
    path = os.pathsep.join([str(ROOT / "tests/site/movable_clock"), str(ROOT)])
    return Site(folder, empty=True, env={"PYTHONPATH": path, "TEST_CLOCK_FILE": str(clock), **env})


def unpack_home(release, site):
    with tarfile.open(release / "home.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Debian 12's Python has none
        archive.extractall(site.folder)


def waiting_jobs(contents):
    return [pk for pk, job in contents["rows"]["agency_job"].items() if job["status"] == "queued"]


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(scope="module", params=["home", "backup on SQLite", "backup on PostgreSQL"])
def opened(request, release, tmp_path_factory):
    """What the release read from its site `then`, and what today's code reads `now`."""
    with ExitStack() as stack:
        url = stack.enter_context(servers.postgresql(by_socket=True)) if "PostgreSQL" in request.param else ""
        site = site_at_the_time_of(release, tmp_path_factory.mktemp("release"), DATABASE_URL=url)
        then = load(release / "contents.json.gz")
        if request.param == "home":
            unpack_home(release, site)
        else:
            site.run("restore", release / "backup.zip")
            then["rows"]["django_session"] = {}  # a backup holds none
        now = json.loads(site.python(READ_AND_WORK.format(site=(release / "site.json").read_text())))
    return SimpleNamespace(site=load(release / "site.json"), then=then, now=now)


def test_every_row_is_there_with_every_value(opened):
    then, now = opened.then["rows"], opened.now["rows"]
    assert list(breaks.in_data(then, now)) == []
    assert [table for table in then.keys() - GROWING_TABLES if now[table].keys() != then[table].keys()] == []


@pytest.mark.parametrize("part", ["timetables", "instances", "answers", "pages"])
def test_the_stored_records_read_as_they_did(opened, part):
    assert list(breaks.in_data(opened.then[part], opened.now[part])) == []


def test_the_queued_jobs_run(opened):
    assert {pk: opened.now["jobs"][pk] for pk in waiting_jobs(opened.then)} == {
        pk: ["done", ""] for pk in waiting_jobs(opened.then)
    }
    assert opened.site["queued_feed"] in opened.now["feeds"]
    assert opened.site["queued_plan_date"] in opened.now["dates"]


def test_the_home_starts_with_its_waiting_messages_and_its_users_still_signed_in(release, tmp_path):
    site = site_at_the_time_of(release, tmp_path, STOPCHECK_WEB_PROCESSES="1")
    unpack_home(release, site)
    waiting = ", ".join(waiting_jobs(load(release / "contents.json.gz")))
    with site.up():
        assert site.password is None  # it is no new site
        with requests.Session() as browser:
            browser.trust_env = False
            cookies = {"stopcheck_session": load(release / "site.json")["session"]}
            assert browser.get(f"{site.url}/plans/", cookies=cookies, allow_redirects=False).status_code == 200
        wait_for(lambda: not query(site, f"SELECT id FROM agency_job WHERE id IN ({waiting}) AND finished_at IS NULL"))
    assert query(site, f"SELECT DISTINCT status, error FROM agency_job WHERE id IN ({waiting})") == [("done", "")]
