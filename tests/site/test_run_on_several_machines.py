"""Real processes that share PostgreSQL and Redis and nothing else: each starts in an empty home, with no secret key."""

import html
import io
import re
import zipfile
from contextlib import ExitStack

import pytest
import requests

from tests.feeds import town
from tests.live import wait_for
from tests.site.server import Server

CHOSEN = "chosen by the test"

pytestmark = [pytest.mark.slow, pytest.mark.long]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with ExitStack() as resources:
        server = Server(tmp_path_factory.mktemp("server"), resources, secret_key="")
        yield server
        print(server.stack.logs())  # pytest shows it if a test fails


def test_a_feed_is_imported_planned_and_calibrated_though_a_worker_is_killed(server, tmp_path):
    with server.writes_held("agency_storedtimetable"):
        upload = server.api["ann"].upload(town().stop("N9", 0, 900).frequent("6", "X N9").write(tmp_path))["id"]
        server.wait_for_writers("agency_storedtimetable")
        server.stack.kill("worker-quick")
    server.start_services()
    server.clock.skip(minutes=2)
    assert server.wait_until_done(upload).attempts == 2
    [feed] = server.values("SELECT max(id) FROM agency_feed")
    assert server.rows("SELECT 1 FROM agency_stop WHERE gtfs_id = 'N9'")
    wait_for(lambda: not server.rows("SELECT 1 FROM agency_storedchunk"))

    plan = server.api["ann"].post("plans/", date="2026-03-05")["id"]
    server.wait_until_done(plan)
    assert server.rows("SELECT feed_id, status FROM routing_plan WHERE job_id = %s", plan) == [(feed, "published")]

    server.api["eve"].post("calibrations/")
    for trial in server.values("SELECT job_id FROM contracts_trial"):
        server.wait_until_done(trial)
    assert server.values("SELECT feed_id FROM contracts_calibration WHERE finished_at IS NOT NULL") == [feed]

    keys = [path.read_text() for path in server.stack.folder.glob("homes/w*/secret_key")]
    assert len(set(keys)) == len(keys) >= 4  # the web server, two workers and the successor had a home each


def test_another_web_server_knows_the_session_and_the_waiting_spreadsheet(server):
    def submit(page, files=None, **answers):
        hidden = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page.text)
        fields = {name: html.unescape(value) for name, value in hidden} | answers
        return browser.post(page.url, fields, files=files, headers={"Origin": server.url})

    password = server.run("web", "stopcheck", "add_user", "cat", "--role=complaints").decode().split()[-1]
    with requests.Session() as browser:
        browser.trust_env, browser.verify = False, str(server.stack.certificate)
        page = submit(browser.get(f"{server.url}/complaints/import/"), username="cat", password=password)
        submit(page, old_password=password, new_password1=CHOSEN, new_password2=CHOSEN)
        page = browser.get(f"{server.url}/complaints/import/")
        question = submit(page, files={"file": ("complaints.csv", "stop,due\nX,04/05/2026")})
        assert "Which is meant?" in question.text

        server.stack.kill("web")
        server.scale("web", 1)
        assert "1 complaint is imported" in submit(question, date_order="dmy").text


def test_a_backup_does_not_hold_the_key_that_the_machines_share(server):
    server.run("web", "stopcheck", "check", "--deploy")  # which reads the key
    [key] = server.values("SELECT value FROM stopcheck_secretkey")
    with zipfile.ZipFile(io.BytesIO(server.run("web", "stopcheck", "backup", "-"))) as backup:
        assert "tables/auth_user.jsonl" in backup.namelist()
        assert [name for name in backup.namelist() if key.encode() in backup.read(name)] == []
