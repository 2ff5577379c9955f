"""The services of docker-compose.yml, as real processes. Nothing is lost or doubled, and the plan still arrives."""

import datetime
import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import redis
import requests
from celery import Celery

from tests.feeds import town
from tests.live import wait_for
from tests.site.server import API_RATE, SERVICES, Server

pytestmark = [pytest.mark.slow, pytest.mark.long]

PLANS = "routing_planningsettings"  # whoever stores a plan locks this table's row first


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    with ExitStack() as resources:
        yield Server(tmp_path_factory.mktemp("server"), resources)


@pytest.fixture
def server(shared_server):
    shared_server.start_services()
    yield shared_server
    print(shared_server.stack.logs())  # pytest shows it if the test fails
    shared_server.change_settings(method="greedy", nightly=False, nightly_time=datetime.time(22))


@pytest.fixture
def browser(server):
    with requests.Session() as session:
        session.trust_env, session.verify = False, str(server.stack.certificate)
        yield session


def day_after(server, days):
    return server.clock.now().date() + datetime.timedelta(days=days)


def next_day(server):
    """Move on to a day that no test has used, and return the day after it."""
    server.clock.set(f"{day_after(server, 2)} 12:00")
    return day_after(server, 1)


def ask_for_plan(server, date, planner="ann"):
    return server.api[planner].post("plans/", date=str(date))["id"]


def assert_planned(server, date, versions=1):
    """The day has that many plans, and its visits are those of the last, which is the published one."""
    plans = server.rows("SELECT version, status FROM routing_plan WHERE date = %s ORDER BY version", date)
    assert plans == [*((version, "replaced") for version in range(1, versions)), (versions, "published")]
    routes = (
        "SELECT steps FROM routing_route JOIN routing_plan plan ON plan.id = plan_id WHERE date = %s AND version = %s"
    )
    steps = [step for route in server.values(routes, date, versions) for step in route if step["kind"] == "visit"]
    visits = server.values("SELECT id FROM agency_visit WHERE date = %s AND status = 'planned' ORDER BY id", date)
    assert visits
    assert visits == sorted(step["visit"] for step in steps)


def night_jobs(server, date):
    return server.values("SELECT id FROM agency_job WHERE params ->> 'date' = %s", str(date))


def test_the_services_are_healthy_and_serve_the_site_over_tls(server, browser):
    for service in SERVICES:
        wait_for(lambda: server.stack.is_healthy(service))  # noqa: B023
    page = browser.get(server.url, headers={"X-Forwarded-Proto": "http"})
    assert (page.status_code, page.url) == (200, f"{server.url}/sign-in/?next=/")
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert [cookie.secure for cookie in browser.cookies] == [True]
    assert browser.get(f"{server.url}/static/js/job.js").ok


def test_djangos_deployment_check_finds_nothing(server):
    assert b"no issues (0 silenced)" in server.run("web", "stopcheck", "check", "--deploy", "--fail-level=WARNING")


def test_all_web_processes_count_a_users_requests_together(server):
    with ThreadPoolExecutor(4) as threads:
        answers = threads.map(lambda _: server.api["robot"].send("GET", "operators/"), range(API_RATE + 5))
        assert sorted(answer.status_code for answer in answers) == [200] * API_RATE + [429] * 5


def test_all_web_processes_count_wrong_passwords_together_whatever_address_is_claimed(server, browser):
    def guess(number):
        fields = {"username": "eve", "password": "guess", "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        headers = {"Origin": server.url, "X-Forwarded-For": f"127.0.1.{number}", "Connection": "close"}
        return browser.post(f"{server.url}/sign-in/", fields, headers=headers).status_code

    browser.get(f"{server.url}/sign-in/")
    assert [guess(number) for number in range(5)] == [200, 200, 200, 200, 429]


@pytest.mark.parametrize(
    ("date", "moments"),
    [
        ("2026-03-29", ["01:59+01:00", "03:00+02:00", "03:30+02:00"]),  # 02:30 never comes
        ("2026-10-25", ["02:29+02:00", "02:30+02:00", "02:00+01:00", "02:30+01:00"]),  # it comes twice
    ],
)
def test_a_night_on_which_the_clocks_change_is_planned_once(server, date, moments):
    before, due, *later = moments
    server.rows("UPDATE stopcheck_rollcall SET answered_at = '2026-01-01'")  # another test's clock may have been ahead
    server.clock.set(f"{date} {before}")
    server.change_settings(nightly_time=datetime.time(2, 30), nightly=True)
    server.wait_for_checks()
    assert night_jobs(server, date) == []

    server.clock.set(f"{date} {due}")
    [job] = wait_for(lambda: night_jobs(server, date))
    server.wait_until_done(job)
    for moment in later:
        server.clock.set(f"{date} {moment}")
        server.wait_for_checks()
    assert night_jobs(server, date) == [job]
    assert_planned(server, date)


def test_two_beats_make_one_nightly_plan(server):
    date = next_day(server)
    server.scale("beat", 2)
    server.clock.set(f"{day_after(server, 0)} 22:00")
    server.change_settings(nightly=True)
    [job] = wait_for(lambda: night_jobs(server, date))
    server.wait_until_done(job)
    server.wait_for_checks(4)
    assert night_jobs(server, date) == [job]
    assert_planned(server, date)


def test_a_feed_imported_during_a_solve_does_not_wait_for_it_and_spoils_nothing(server, tmp_path):
    date = next_day(server)
    feed_of_plans = "SELECT feed_id FROM routing_plan WHERE date = %s ORDER BY version"
    [old_feed] = server.values("SELECT max(id) FROM agency_feed")
    with server.writes_held(PLANS):
        job = ask_for_plan(server, date)
        server.wait_for_writers(PLANS)
        server.wait_until_done(server.api["ann"].upload(town().frequent("5", "X F3").write(tmp_path))["id"])
        assert server.job(job).status == "running"
    server.wait_until_done(job)
    assert_planned(server, date)

    server.wait_until_done(ask_for_plan(server, date))
    assert_planned(server, date, versions=2)
    assert server.values(feed_of_plans, date) == [old_feed, *server.values("SELECT max(id) FROM agency_feed")]


def test_an_import_killed_half_way_changes_nothing_and_is_done_again(server, tmp_path):
    date = next_day(server)
    network = "SELECT (SELECT count(*) FROM agency_feed), count(*) FROM agency_stop WHERE NOT retired"
    [(feeds, stops)] = server.rows(network)
    with server.writes_held("agency_storedtimetable"):  # the last thing that an import writes
        job = server.api["ann"].upload(town().stop("N9", 0, 900).frequent("6", "X N9").write(tmp_path))["id"]
        server.wait_for_writers("agency_storedtimetable")
        server.stack.kill("worker-quick")
    assert server.rows(network) == [(feeds, stops)]

    server.start_services()
    server.clock.skip(minutes=2)
    assert server.wait_until_done(job).attempts == 2
    assert server.rows(network) == [(feeds + 1, stops + 1)]
    server.wait_until_done(ask_for_plan(server, date))
    assert_planned(server, date)


def test_a_plan_asked_for_while_redis_is_down_arrives_when_it_is_back(server):
    date = next_day(server)
    server.stop_redis()
    try:
        job = ask_for_plan(server, date)
        assert server.job(job).status == "queued"
    finally:
        server.start_redis()
    assert server.wait_until_done(job).attempts == 1
    assert_planned(server, date)


def test_a_plan_arrives_though_redis_is_emptied_of_its_message(server):
    first = next_day(server)
    second = first + datetime.timedelta(days=1)
    with redis.Redis("127.0.0.1", server.redis_port) as broker, server.writes_held(PLANS):
        busy = ask_for_plan(server, first)
        server.wait_for_writers(PLANS)
        lost = ask_for_plan(server, second)
        assert any(b"plan_routes" in message for message in broker.lrange("solves", 0, -1))
        broker.flushall()
    server.wait_until_done(busy)
    server.clock.skip(minutes=2)
    assert server.wait_until_done(lost).attempts == 1
    assert_planned(server, first)
    assert_planned(server, second)


def test_two_workers_share_the_work_and_never_double_it(server):
    """Three faults in one test, because a second worker is slow to start."""
    server.scale("worker-solves", 2)
    deliver_a_task_again_and_again(server)
    replan_as_two_planners_at_once(server)
    calibrate_on_both_workers(server)


def deliver_a_task_again_and_again(server):
    date = next_day(server)
    with Celery(broker=f"redis://127.0.0.1:{server.redis_port}/0", set_as_current=False) as sender:

        def deliver():
            sender.send_task("routing.tasks.plan_routes", [job], queue="solves")
            server.wait_for_checks(queue="solves")

        with server.writes_held(PLANS):
            job = ask_for_plan(server, date)
            deliver()
            server.wait_for_writers(PLANS)
            deliver()
        server.wait_until_done(job)
        deliver()
    assert server.job(job).attempts == 1
    assert_planned(server, date)


def replan_as_two_planners_at_once(server):
    date = day_after(server, 1)
    with server.writes_held(PLANS):
        anns = ask_for_plan(server, date, "ann")
        server.wait_for_writers(PLANS)
        bobs = ask_for_plan(server, date, "bob")
        server.wait_for_writers(PLANS, count=2)
    server.wait_until_done(anns)
    server.wait_until_done(bobs)
    assert_planned(server, date, versions=3)


def calibrate_on_both_workers(server):
    trials = "FROM agency_job WHERE task LIKE '%measure_pattern'"
    server.api["eve"].post("calibrations/")
    wait_for(lambda: server.values(f"SELECT count(*) {trials} AND status = 'running'") == [2])
    server.rows(f"UPDATE agency_job SET status = 'failed' WHERE status = 'queued' AND id IN (SELECT id {trials})")
    for job in server.values(f"SELECT id {trials} AND status = 'running'"):
        server.wait_until_done(job)


def test_a_worker_killed_in_mid_solve_is_reported_once_and_its_successor_makes_the_plan(server, browser):
    def silence_is_noticed():
        return server.rows("SELECT 1 FROM stopcheck_openalert WHERE key LIKE 'silent%'")

    def mails():
        return [mail for mail in server.inbox if "work has stopped" in mail["Subject"]]

    date = next_day(server)
    server.wait_for_checks(queue="solves")
    wait_for(lambda: not silence_is_noticed())  # the clock's jump looks like one
    server.change_settings(method="search")
    with server.writes_held(PLANS):
        job = ask_for_plan(server, date)
        wait_for(lambda: server.job(job).progress >= 0.24)  # from here on it is in the solver
        server.stack.kill("worker-solves")
    server.change_settings(method="greedy")
    assert not server.stack.is_healthy("worker-solves")

    server.inbox.clear()
    server.clock.skip(minutes=6)
    server.wait_for_checks()
    wait_for(silence_is_noticed)
    assert [browser.get(f"{server.url}/healthz{part}").status_code for part in ("", "/workers")] == [200, 503]
    server.clock.skip(minutes=2)
    wait_for(mails)

    server.start_services()
    assert server.wait_until_done(job).attempts == 2
    assert_planned(server, date)
    assert browser.get(f"{server.url}/healthz/workers").ok
    [mail] = mails()
    assert mail["To"] == "ann@agency.example, bob@agency.example"
    assert "The worker for plans has been silent" in mail.get_content()


def test_a_running_site_is_backed_up_through_a_pipe_but_not_restored_over(server):
    backup = server.run("web", "stopcheck", "backup", "-")
    manifest = json.loads(zipfile.ZipFile(io.BytesIO(backup)).read("manifest.json"))
    assert manifest["tables"]["auth_user"]["rows"] == len(server.api)

    refusal = server.stack.run("web", "stopcheck", "restore", "-", "--replace", input=backup)
    assert refusal.returncode == 1
    assert b"Stopcheck is running on this database" in refusal.stderr
