import pytest

from agency.core.roles import Role
from agency.lib.clock import format_time
from agency.models.complaints import Complaint
from contracts.checking.tallies import LineTally
from contracts.quality.monthly import Running
from tests.routing.street.conftest import send, set_time, town_zip, visits  # noqa: F401
from tests.routing.street.days import listed, publish_routes, tap


@pytest.fixture
def surveyed(send):  # noqa: F811
    """An hour at W3, where one bus of line 1 fails to come, and short stays that see lines 2 and 9."""
    planned = publish_routes([("W3", "9:02", "10:03"), ("S3", "10:10", "10:35"), ("V", "10:36", "11:00")])
    for visit in planned.values():
        taps = [tap(visit, "start", format_time(visit.start)), tap(visit, "end", format_time(visit.end))]
        for position, run in enumerate(visit.expected):
            is_late = run["trip_id"] == "9-0-1030"
            if run["trip_id"] != "1-0-0920":
                time = format_time(run["time"] + 480 * is_late)
                taps.append(tap(visit, "bus", time, **listed(visit, position), did_not_stop=is_late))
        assert set(send(*taps)) == {"stored"}


def test_a_month_is_measured_from_the_taps(surveyed, api):
    month = api(Role.MANAGER).get("/api/v1/quality/2026-11/").json()
    lines = {line["line"]: line for line in month["lines"]}
    waits = {place["direction"]: place["waits"]["excess_minutes"] for place in lines["1"]["places"]}
    assert waits == {0: pytest.approx(1.667, abs=0.0005), 1: 0}
    assert lines["1"]["running"]["seen"]["sample"] - lines["1"]["running"]["seen"]["count"] == 1
    assert (lines["2"]["waits"]["excess_minutes"], lines["2"]["waits"]["short_stays"]) == (None, 2)
    assert (lines["9"]["punctuality"]["late"], lines["9"]["did_not_stop"]["count"]) == (1, 1)
    assert (month["visits"], month["running"]["claimed"]) == (3, None)
    assert month["predicted"] == pytest.approx(0.9231, abs=0.001)
    assert api(Role.MANAGER).get("/api/v1/quality/November/").status_code == 400


def test_managers_see_the_figures_with_their_samples_and_the_caveat(surveyed, signed_in, run_jobs):
    client = signed_in(Role.MANAGER)
    assert "Measuring the month" in client.get("/quality/").text
    run_jobs()
    for words in ("not a random sample", "not measurable", "2 stays, all too short", "No report for this month"):
        assert words in client.get("/quality/").text
    assert "1.67 min" in client.get("/quality/lines/1/").text
    assert "is not a month" in client.get("/quality/?month=soon").text
    assert "Nothing to measure" in client.get("/quality/?month=2020-01").text
    assert signed_in(Role.PLANNER).get("/quality/").status_code == 403


def test_the_page_opens_on_a_new_site(signed_in):
    assert "Nothing to measure" in signed_in(Role.MANAGER).get("/quality/").text


def test_the_claim_leaves_out_lines_with_no_report():
    running = Running.of([LineTally(1000, 10, 180, 20), LineTally(500, None, 90, 10)])
    assert (running.claimed, running.seen.value, running.claim_is_above_interval) == (0.99, 0.9, True)


@pytest.mark.usefixtures("visits")
def test_a_planner_orders_a_survey_stay_of_at_least_four_headways(signed_in, api):
    client, address = signed_in(Role.PLANNER), "/visits/surveys/order/1/"
    assert address in client.get("/visits/surveys/").text
    assert "at least 40 minutes" in client.post(address, {"minutes": 30}).text
    for _click in range(2):
        assert client.post(address, {"minutes": 60}).status_code == 302
    assert api(Role.PLANNER).post("/api/v1/surveys/", {"line": "2", "stop": "X"}).json()["minutes"] == 75
    ordered = Complaint.objects.filter(survey=True).values_list("line__gtfs_id", "least_stay")
    assert sorted(ordered) == [("1", 60), ("2", 75)]
    assert signed_in(Role.MANAGER).post(address, {"minutes": 60}).status_code == 403
