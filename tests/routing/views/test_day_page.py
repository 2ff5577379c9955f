import datetime
import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django.utils.html import strip_tags

from agency.complaints import close
from agency.core.roles import Role
from agency.models import Job, Office, Stop, WeeklyShift
from agency.models.complaints import Complaint
from agency.network.importing import import_feed
from routing.models import Plan
from routing.tasks import request_plan
from tests.feeds import TUESDAY, town
from tests.routing.stored_plans import MONDAY_NOON, link, open_site, store_plan, store_plan_with_runs

DAY = "/day/2026-11-17/"


@pytest.fixture
def site(db, tmp_path, monkeypatch):
    open_site(tmp_path, monkeypatch)


@pytest.fixture
def planner(site, signed_in):
    return signed_in(Role.PLANNER)


@pytest.fixture
def controller(site, signed_in, user_with):
    link(user_with(Role.CONTROLLER))
    return signed_in(Role.CONTROLLER)


def read(client, url=DAY):
    response = client.get(url, follow=True)
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(response.text)).split())


def test_home_is_tomorrow_for_office_staff(planner):
    assert planner.get("/").url == DAY


def test_the_date_switcher_goes_to_the_date_picked(planner):
    assert planner.get("/?date=2026-12-01").url == "/day/2026-12-01/"


@pytest.mark.parametrize("text", ["2026-02-30", "9999-12-31", "0001-01-01", "soon"])
def test_an_impossible_date_is_refused(planner, text):
    assert planner.get(f"/day/{text}/").status_code == 404
    assert f"“{text}” is not a date" in read(planner, f"/?date={text}")


def test_the_timeline_says_what_to_board_and_where_to_stand(planner):
    store_plan()
    page = read(planner)
    for words in [
        "09:00 Walk from the office to Town Hall 4 min",
        "Take 13 towards Harbour 7 stops Board at Town Hall at 09:07 (3 min wait) Get off at Market at 09:19",
        "A1 Market id of Market Stand here 09:19–09:49 · 30 min",
        "2 runs due 09:29 13 Harbour ≈09:39 13 Harbour",
        "09:58 Back at the office",
        "B1 Cemetery",
    ]:
        assert words in page


def test_a_stays_length_agrees_with_the_times_shown(planner):
    route = store_plan(stops=["Market"]).routes.get()
    route.steps[2]["start"] += 50
    route.save()
    assert "09:19–09:49 · 30 min" in read(planner)


def test_the_page_leads_with_runs_lines_complaints_and_when_each_is_back(planner):
    asked = {"kind": "complaint", "label": "Late", "place": "Market", "urgency": 1}
    store_plan_with_runs(requests=[asked | {"id": 1, "reason": ""}, asked | {"id": 2, "reason": "no_time"}])
    top, folded = read(planner).split("How good is this plan?")
    for words in ["Runs watched 212 of 1,900", "Lines checked 1 of 4", "Complaints met 1 of 2", "A Controller 1 10:28"]:
        assert words in top
    for jargon in ["prize", "greedy", "ceiling"]:
        assert (jargon in top.lower(), jargon in folded.lower()) == (False, True)


def test_a_plan_of_the_first_release_claims_no_runs_watched(planner):
    store_plan()
    page = read(planner)
    assert "Runs due at the visits 164" in page
    assert "watched" not in page
    assert "164 due" in read(planner, "/plans/")


def test_the_timeline_has_nearby_stops_and_breaks(planner):
    store_plan_with_runs(stops=["Market"])
    page = read(planner)
    for words in [
        "1 visit · 2 runs watched",
        "Also watch Across the street (402)",
        "3 runs due",
        "At Across the street (402): 09:33 13 Harbour 09:49 Break until 10:19 Near Market 10:19 Walk to the office",
    ]:
        assert words in page


def test_the_notice_about_the_office_goes_once_it_is_set(planner):
    store_plan(notices=["No office is set, so the routes start and end at a central stop, Stop X."])
    assert read(planner).count("No office is set") == 1
    Office(lat=44.51, lon=11.3).save()
    page = read(planner)
    assert "No office is set" not in page
    assert "These routes do not start at the office as it is now set" in page


def test_a_complaint_left_out_names_the_shift_that_would_reach_it_until_it_is_closed(planner):
    complaint = Complaint.objects.create(stop=Stop.objects.first())
    asked = {"kind": "complaint", "id": complaint.pk, "label": "Late", "place": "Market", "urgency": 1}
    store_plan(requests=[asked | {"reason": "outside_shifts", "span": [81_000, 81_000], "shift": [79_200, 88_200]}])
    page = read(planner)
    assert "Market, 22:30 Nobody works at the time of its run. A shift from 22:00 to 00:30 would reach it." in page
    assert "1 complaint or pin is left out" in page
    link = html.unescape(re.search(r'href="([^"]+)">Add that shift', planner.get(DAY).text)[1])
    assert all(f'value="{value}"' in planner.get(link).text for value in ("2026-11-17", "22:00", "00:30"))

    close(complaint, None, "Answered by phone")
    assert "is left out" not in read(planner)


def test_a_route_without_visits_says_so(planner):
    plan = store_plan()
    plan.routes.update(steps=[])
    assert "No visit fits into this shift" in read(planner)
    assert len(planner.get(f"/plans/{plan.pk}.geojson").json()["features"]) == 1


def test_names_stay_text(planner):
    store_plan(stops=["<b>Market</b>"])
    assert "<b>" not in planner.get(DAY).text
    assert "<b>Market</b>" in read(planner)


def test_routes_past_z_still_have_labels_of_their_own(planner):
    store_plan(stops=[f"Stop {number}" for number in range(1, 29)])
    page = read(planner)
    assert "Z1 Stop 26" in page
    assert "AB1 Stop 28" in page


def test_the_published_version_is_shown_unless_another_is_asked_for(planner):
    store_plan(stops=["Old Gate"], status=Plan.Status.REPLACED)
    store_plan(stops=["Market"])
    store_plan(stops=["New Gate"], status=Plan.Status.DRAFT)
    assert "A1 Market" in read(planner)
    earlier = read(planner, DAY + "?version=1")
    assert "A1 Old Gate" in earlier
    assert "Version 1 is not the one that the controllers follow" in earlier
    assert planner.get(DAY + "?version=4").status_code == 404


def test_a_plan_on_an_earlier_feed_is_flagged(planner, tmp_path):
    store_plan()
    assert "another feed" not in read(planner)
    import_feed(town().frequent("5", "X F1").write(tmp_path / "newer.zip"))
    assert "another feed" in read(planner)


@pytest.mark.parametrize("url", [DAY, "/plans/"])
def test_queries_do_not_grow_with_plans_or_routes(planner, user_with, url):
    def queries():
        planner.get(url)
        with CaptureQueriesContext(connection) as captured:
            planner.get(url)
        return len(captured)

    store_plan(created_by=user_with(Role.PLANNER))
    few = queries()
    for _ in range(4):
        Plan.objects.update(status=Plan.Status.REPLACED)
        store_plan(stops=list("ABCDEF"), created_by=user_with(Role.PLANNER))
    assert queries() == few


def test_without_a_feed_the_page_asks_for_one(signed_in):
    page = read(signed_in(Role.PLANNER), "/")
    assert "Import a feed" in page
    assert "Plan now" not in page


def test_a_day_outside_the_feed_names_the_feeds_dates(planner):
    assert "runs from 1 January 2026 to 31 December 2027" in read(planner, "/day/2030-01-01/")


def test_a_day_without_service_says_so(signed_in, tmp_path, monkeypatch):
    holiday = town().file("calendar_dates.txt", "service_id,date,exception_type\ndaily,20261117,2")
    open_site(tmp_path, monkeypatch, holiday)
    page = read(signed_in(Role.PLANNER))
    assert "No runs on this day" in page
    assert "Go to Wednesday 18 November" in page


def test_a_day_without_shifts_says_so(planner):
    WeeklyShift.objects.filter(weekday=TUESDAY.weekday()).delete()
    assert "Nobody works on this day" in read(planner)


def test_an_expired_feed_is_announced_on_the_day_that_stands_in(signed_in, tmp_path, monkeypatch):
    open_site(tmp_path, monkeypatch, town(last=datetime.date(2026, 6, 30)))
    page = read(signed_in(Role.PLANNER), "/")
    assert "Tuesday 30 June 2026" in page
    assert "The feed has expired" in page


def test_plan_now_queues_one_job_and_shows_its_progress(planner):
    planner.post(DAY + "plan/")
    page = planner.post(DAY + "plan/", follow=True).text
    job = Job.objects.get()
    assert job.params == {"date": "2026-11-17"}
    assert f'data-job="/jobs/{job.pk}/status/"' in page
    assert "data-job=" not in planner.get("/day/2026-11-18/").text


def test_a_failure_shows_its_cause_until_the_day_is_planned(planner):
    request_plan(TUESDAY)
    Job.objects.update(status=Job.Status.FAILED, error="No stop can be reached.", finished_at=MONDAY_NOON)
    page = read(planner)
    assert "No stop can be reached." in page
    assert "Plan now" in page
    store_plan(created_at=MONDAY_NOON + datetime.timedelta(minutes=1))
    assert "No stop can be reached." not in read(planner)


@pytest.mark.parametrize("role", [Role.MANAGER, Role.COMPLAINTS, Role.CONTROLLER])
def test_only_planners_plan(site, signed_in, role):
    client = signed_in(role)
    assert "Plan now" not in read(client)
    assert client.post(DAY + "plan/").status_code == 403
    assert not Job.objects.exists()


def test_a_stranger_is_sent_to_sign_in(site, client):
    plan = store_plan()
    for url in ["/", DAY, "/plans/", f"/plans/{plan.pk}.geojson"]:
        assert client.get(url).url.startswith("/sign-in/")


def test_a_controller_sees_their_own_route_alone(controller):
    plan = store_plan(notices=["For planners."])
    for url in [DAY, f"/plans/{plan.pk}.geojson"]:
        body = controller.get(url).text
        assert "Market" in body
        for secret in ["Cemetery", "Controller 2", "For planners.", "greedy"]:
            assert secret not in body
    assert controller.get("/plans/").status_code == 403


@pytest.mark.parametrize("status", [Plan.Status.DRAFT, Plan.Status.REPLACED])
def test_a_controller_sees_no_unpublished_plan(controller, status):
    plan = store_plan(status=status)
    assert "You have no route on this day" in read(controller)
    assert controller.get(DAY + "?version=1").status_code == 404
    assert controller.get(f"/plans/{plan.pk}.geojson").status_code == 404


def test_an_account_without_a_controller_sees_no_route(site, signed_in):
    store_plan()
    page = read(signed_in(Role.CONTROLLER))
    assert "not linked to a controller" in page
    assert "Market" not in page


def test_a_controllers_home_moves_on_when_their_shift_ends(controller, monkeypatch):
    store_plan(MONDAY_NOON.date())
    store_plan(TUESDAY)
    assert controller.get("/").url == "/day/2026-11-16/"
    monkeypatch.setattr(timezone, "now", lambda: MONDAY_NOON + datetime.timedelta(hours=3, minutes=1))
    assert controller.get("/").url == DAY


def test_the_list_of_plans_filters_and_pages(planner):
    for days in range(35):
        store_plan(TUESDAY + datetime.timedelta(days=days), stops=[])
    assert "31–35 of 35" in read(planner, "/plans/?page=2")
    narrowed = read(planner, "/plans/?date_from=2026-11-18&date_to=2026-11-18")
    assert "Wed 18 Nov 2026" in narrowed
    assert "17 Nov" not in narrowed
    assert "19 Nov" not in narrowed
    assert "No plan matches" in read(planner, "/plans/?status=draft")
    assert "Enter a valid date" in read(planner, "/plans/?date_from=soon")
