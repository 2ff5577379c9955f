import os
import signal
import socket

import pytest

from tests.feeds import tiny
from tests.live import Site, wait_for
from tests.site.helpers import current_town, fetch, query, services, survivors

pytestmark = pytest.mark.slow

FIRST_JOB = "SELECT status, attempts FROM agency_job WHERE id = 1"
ROLL_CALL = "SELECT answered_at FROM stopcheck_rollcall WHERE queue = 'quick'"


def wait_for_first_job(site, status, attempts):
    wait_for(lambda: query(site, FIRST_JOB) in ([(status, attempts)], [("failed", attempts)]))
    assert query(site, FIRST_JOB) == [(status, attempts)]


@pytest.mark.long
def test_the_first_plan_arrives_despite_a_stop_a_killed_worker_and_a_killed_site(tmp_path):
    site = Site(tmp_path, empty=True)
    current_town(tmp_path)

    with site.up("feed.zip"):
        assert '"ok"' in fetch(f"{site.url}/healthz")
        wait_for_first_job(site, "running", 1)
        groups = services(site)
        assert len(groups) == 4
        assert site.stop(signal.SIGTERM) == 0
    assert query(site, FIRST_JOB) == [("queued", 0)]
    wait_for(lambda: not survivors(groups), 10)
    assert site.password in site.output

    with site.up():
        wait_for_first_job(site, "running", 1)
        os.kill(next(pid for pid, command in services(site).items() if "=solves" in command), signal.SIGKILL)
        wait_for_first_job(site, "running", 2)
        assert "The worker for plans stopped" in site.output
        groups = services(site)
        site.stop(signal.SIGKILL)
    wait_for(lambda: not survivors(groups), 10)
    assert site.password not in site.output
    assert "reset_password admin" in site.output

    site.env["STOPCHECK_SWEEP_SECONDS"] = "1"
    with site.up():
        called = query(site, ROLL_CALL)
        second = site.run("up", "--port", 0, check=False)
        assert second.returncode == 1
        assert f"already running on port {site.url.rpartition(':')[2]}" in second.stderr
        wait_for_first_job(site, "done", 3)
        wait_for(lambda: query(site, ROLL_CALL) > called)  # only beat calls the roll
        assert site.stop(signal.SIGINT) == 0
    assert query(site, "SELECT count(*) FROM routing_plan WHERE job_id = 1") == [(1,)]
    assert "Traceback" not in site.output


def test_a_busy_port_is_one_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        result = Site(tmp_path).run("up", "--port", port, check=False)
    assert result.returncode == 1
    [message] = result.stderr.splitlines()
    assert f"port {port}: it is already in use" in message


def test_a_bad_feed_is_one_message_and_spends_no_password(tmp_path):
    site = Site(tmp_path)
    result = site.run("up", tiny().without("stops.txt").write(tmp_path), "--port", 0, check=False)
    assert (result.returncode, result.stdout) == (1, "")
    [message] = result.stderr.splitlines()
    assert "stops.txt" in message
    assert query(site, "SELECT count(*) FROM auth_user") == [(0,)]
