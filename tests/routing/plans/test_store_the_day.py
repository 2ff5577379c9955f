"""What a plan on real departures leaves in the database: nearby stops, timed requests, breaks and split shifts."""

import datetime

import pytest

from agency.core.roles import Role
from agency.lib.clock import HOUR, MINUTE, format_time
from agency.models import Controller, Stop, Visit, WeeklyShift
from agency.network.feeds import current_feed
from agency.network.importing import import_feed
from routing.models import Pin, PlanningSettings
from routing.models.steps import runs_watched
from routing.plans import planning
from routing.plans.load_inputs import whole_history
from routing.plans.outdated import changes_since
from routing.plans.parted_stops import part_stops
from routing.plans.pins import set_pin
from tests.feeds import TUESDAY, Feed, town
from tests.routing.plans.days import absent, assert_whole, complain, pin, plan_now, report, route_of, visits_of

WEDNESDAY = TUESDAY + datetime.timedelta(days=1)

pytestmark = pytest.mark.usefixtures("site")


@pytest.fixture
def across(tmp_path):
    """Line 7 calls at a stop 20 m from X."""
    feed = town().stop("across", 0, 20).stop("Far", 3000, 3000).frequent("7", "across Far", every=10)
    import_feed(feed.write(tmp_path / "across.zip"))


def visit_to(stop, plan):
    return next(step for step in visits_of(plan) if step["stop"]["id"] == stop)


def test_a_visit_watches_the_stop_across_the_street_until_a_planner_parts_them(across):
    pin("X")
    step = visit_to("X", plan_now())
    row = Visit.objects.get(pk=step["visit"])
    [nearby] = row.nearby.all()
    assert (nearby.stop.gtfs_id, {run["line"]["id"] for run in nearby.expected}) == ("across", {"7"})
    assert list(Visit.objects.history().filter(for_request=True)) == [row]

    part_stops(row.stop, nearby.stop, None)
    assert not Visit.objects.get(pk=visit_to("X", plan_now())["visit"]).nearby.exists()


def test_a_visit_knows_the_buses_that_bring_and_take_its_controller():
    pin("W4")
    plan = plan_now()
    steps = next(route.steps for route in plan.routes.all() if visit_to("W4", plan) in route.visits)
    at = steps.index(visit_to("W4", plan))
    rides = [[step["run"]["trip_id"], step["run"]["trip_start"]] for step in steps[at - 1 : at + 2] if "run" in step]
    assert rides
    assert all(ride in Visit.objects.get(pk=steps[at]["visit"]).own_runs for ride in rides)


def test_the_runs_watched_are_the_next_days_history_whether_stored_or_previewed(across, monkeypatch):
    plan = plan_now()
    stored = whole_history(WEDNESDAY, current_feed(), PlanningSettings.load()).runs
    assert len(stored[TUESDAY]) == len(runs_watched(visits_of(plan))) == plan.runs_watched > 0

    Visit.objects.all().delete()
    histories, build = [], planning.build_model
    monkeypatch.setattr(
        planning, "build_model", lambda inputs, *rest: histories.append(inputs.history) or build(inputs, *rest)
    )
    (_date, first), _second = planning.preview(TUESDAY, 2, planning.PlanOptions(seconds=0.05, seed=1))
    assert len(histories[1].runs[TUESDAY]) == first.plan.runs_watched > 0


def test_a_pin_with_a_time_holds_the_stop_around_that_run():
    stop, days = Stop.objects.get(gtfs_id="W4"), {"first_date": TUESDAY, "last_date": TUESDAY}
    set_pin(Pin(stop=stop, kind="pin", time_from=datetime.time(10, 30), **days))
    [step] = [step for step in visits_of(plan_now()) if step["requests"]]
    assert step["start"] <= 10.5 * HOUR - 5 * MINUTE < 10.5 * HOUR + 15 * MINUTE <= step["end"]


def test_the_shift_named_for_a_complaint_out_of_reach_does_reach_it():
    complaint = complain("W4", "1", time_from=datetime.time(19, 30))
    [asked] = plan_now().requests
    complaint.refresh_from_db()
    assert (asked["reason"], complaint.left_out_shift) == ("outside_shifts", asked["shift"])

    start, end = (format_time(seconds) for seconds in asked["shift"])
    Controller.objects.first().one_off_shifts.create(date=TUESDAY, start=start, end=end)
    plan_now()
    complaint.refresh_from_db()
    assert complaint.state == "scheduled"


def test_a_long_shift_has_one_break_however_often_it_is_replanned(at):
    WeeklyShift.objects.update(end=datetime.time(16))
    WeeklyShift.objects.filter(controller__name="Controller 2").update(break_minutes=0)
    plan = plan_now()
    assert route_of(plan, 2).breaks == []
    at("10:00")
    [rest] = route_of(plan_now(), 1).breaks
    assert abs(rest["start"] - 12.25 * HOUR) <= 30 * MINUTE
    assert rest["end"] - rest["start"] == 30 * MINUTE
    for now in (rest["start"] + MINUTE, rest["end"] + HOUR):
        at(format_time(now))
        route = route_of(plan_now(), 1)
        assert route.breaks == [rest]
        assert not any(step["start"] < rest["end"] and rest["start"] < step["end"] for step in route.steps)


def test_each_part_of_a_split_shift_is_a_route_that_a_replan_keeps_apart(at):
    controller = Controller.objects.get(name="Controller 1")
    WeeklyShift.objects.create(controller=controller, weekday=1, start=datetime.time(16), end=datetime.time(18))
    first = plan_now()
    morning, evening = first.routes.filter(controller=controller)
    assert (morning.shift_end, evening.shift_start, bool(evening.visits)) == (12 * HOUR, 16 * HOUR, True)
    assert changes_since(first, list(first.routes.all()), []) == []

    for step in morning.visits:
        report(step, "made", actual_start=step["start"], actual_end=step["end"])
    at("14:00")
    second = plan_now(seed=2)
    kept, anew = second.routes.filter(controller=controller)
    assert kept.steps == morning.steps
    assert min(step["start"] for step in anew.steps) >= 16 * HOUR
    assert_whole(second)

    absent("Controller 1", from_time=datetime.time(13))
    assert changes_since(second, list(second.routes.all()), []) == ["The shifts have changed for Controller 1."]


def test_an_imported_visit_neither_starts_the_day_nor_blocks_its_plan():
    survey = Visit.objects.create(
        date=TUESDAY, stop=Stop.objects.first(), start=0, end=900, status="made", origin="survey"
    )
    assert plan_now().resumes_at is None
    survey.refresh_from_db()
    assert survey.status == "made"


def test_stops_are_parted_on_the_page_and_joined_again_in_the_api(across, signed_in, api):
    pin("X")
    plan, client, address = plan_now(), signed_in(Role.PLANNER), "/settings/parted-stops/"
    keys = dict(Stop.objects.values_list("gtfs_id", "pk"))
    assert "20 m" in client.get(address, {"stop": "X", "date": TUESDAY}).text
    assert "never watched together" in client.post(address, {"first": keys["X"], "second": keys["V"]}, follow=True).text
    client.post(address, {"first": keys["across"], "second": keys["X"]})
    assert changes_since(plan, plan.routes.all(), Pin.objects.all()) == [
        "A visit watches two stops that have since been parted."
    ]

    program = api(Role.PLANNER)
    [parting] = program.get("/api/v1/parted-stops/").json()["results"]
    assert {parting["first"], parting["second"]} == {"X", "across"}
    assert program.delete(f"/api/v1/parted-stops/{parting['id']}/").status_code == 204
    assert changes_since(plan, plan.routes.all(), Pin.objects.all()) == []


def test_an_infrequent_line_is_checked_when_one_of_its_runs_is_watched(signed_in):
    when = {"first_date": TUESDAY, "last_date": TUESDAY, "time_from": datetime.time(10, 30)}
    set_pin(Pin(stop=Stop.objects.get(gtfs_id="N4"), kind="pin", least_stay=45, **when))
    plan = plan_now()
    assert "9" in {run["line"]["id"] for step in visits_of(plan) for run in step["expected"] if run["watched"]}
    assert [(line["id"], line["checked"]) for line in plan.infrequent_lines] == [("9", True)]
    timelines = signed_in(Role.PLANNER).get(plan.get_absolute_url()).context["timelines"]
    assert "9" in {line["id"] for timeline in timelines for line in timeline.lines}


def test_the_shift_named_for_a_night_run_is_one_that_the_roster_takes(tmp_path):
    import_feed(town().trip("owl", "1", "X 24:50, E1 24:52").write(tmp_path / "night.zip"))
    complain("X", time_from=datetime.time(0, 50))
    [asked] = plan_now().requests
    assert [format_time(time)[:5] for time in asked["shift"]] == ["23:55", "25:05"]


def test_a_town_with_hourly_buses_gets_a_plan_that_checks_its_line(tmp_path):
    village = Feed().stop("A").stop("B", 600).frequent("H", "A B", every=60, start="6:20", both_ways=False)
    import_feed(village.write(tmp_path / "village.zip"))
    plan = plan_now()
    assert (plan.lines_in_scope, plan.all_lines_checked, plan.all_lines, plan.runs_watched) == (
        0,
        1,
        1,
        2,
    )  # one at each stop
