import datetime

import pytest
from django.core.management import call_command

from agency.complaints import edit
from agency.errors import InputError
from agency.lib.clock import HOUR, MINUTE, format_time
from agency.models import Stop, Visit, WeeklyShift
from agency.models.absences import Holiday
from routing import cdp
from routing.models import Plan, PlanningSettings
from routing.plans import instances, planning
from routing.plans.instances import stored_instance
from routing.tasks import request_plan
from tests.feeds import TUESDAY
from tests.routing.plans.days import (
    absent,
    assert_whole,
    complain,
    pin,
    plan_now,
    report,
    route_of,
    stops_of,
    visits_of,
)

pytestmark = pytest.mark.usefixtures("site")


def steps_after(route, step):
    return route.steps[[other.get("visit") for other in route.steps].index(step["visit"]) + 1 :]


def test_finished_and_started_visits_stay_and_each_goes_on_from_there(at):
    first = plan_now()
    made, started = route_of(first, 1).visits[0], route_of(first, 2).visits[0]
    now = made["end"] + 20 * MINUTE
    report(made, "made", actual_start=made["start"], actual_end=now)
    report(started, "started", actual_start=now)
    Visit.objects.get(pk=made["visit"]).lines.clear()  # the stay was too short after all
    at(format_time(now))
    second = plan_now(seed=2)

    assert_whole(second)
    assert steps_after(route_of(second, 1), made)[0]["start"] >= now
    assert steps_after(route_of(second, 2), started)[0]["start"] >= now + started["end"] - started["start"]
    for route in second.routes.all():
        assert route.steps[-1]["target"]["id"] is None
        assert route.steps[-1]["end"] <= 12 * HOUR
    first.refresh_from_db()
    assert (first.status, second.based_on) == ("replaced", first)
    assert Visit.objects.filter(status="withdrawn").exists()

    instance = stored_instance(TUESDAY)
    assert {line.id for line in instance.lines if not line.prize} == {line["id"] for line in started["lines"]}
    nodes = {stop.id: node for node, stop in enumerate(instance.stops, 1)}
    too_close = {other for step in (made, started) for other in instance.conflicts[nodes[step["stop"]["id"]]]}
    assert too_close
    assert too_close.isdisjoint(nodes[stop] for stop in stops_of(second))


def test_someone_on_a_bus_rides_on_and_unreported_visits_stay(at):
    pin("W4")
    pin("F3")
    first = plan_now()
    route, index = max(
        ((route, index) for route in first.routes.all() for index, step in enumerate(route.steps) if "run" in step),
        key=lambda found: found[0].steps[found[1]]["start"] * (found[1] < len(found[0].steps) - 2),
    )
    at(format_time(route.steps[index]["start"] - 3 * MINUTE))
    second = plan_now(seed=2)
    assert route.steps[index]["start"] < second.resumes_at <= route.steps[index]["end"]
    assert second.routes.get(position=route.position).steps[: index + 1] == route.steps[: index + 1]
    assert {"W4", "F3"} <= set(stops_of(second))
    assert_whole(second)


def test_an_absent_controller_keeps_only_what_they_reported(at):
    first = plan_now()
    made = route_of(first, 1).visits[0]
    report(made, "made", actual_start=made["start"], actual_end=made["end"])
    absent("Controller 1")
    at("10:45")
    second = plan_now()
    assert route_of(second, 1).visits == [made]
    assert_whole(second)


def test_when_everyone_leaves_the_rest_is_withdrawn_and_complaints_reopen(at):
    first = plan_now()
    for number in (1, 2):
        absent(f"Controller {number}", from_time=datetime.time(10, 15))
    complaint = complain("F3")
    at("10:20")
    second = plan_now()
    assert visits_of(second) == [step for step in visits_of(first) if step["end"] <= 10.25 * HOUR] != []
    assert_whole(second)
    complaint.refresh_from_db()
    assert (complaint.state, complaint.left_out_reason) == ("open", "no_time")


def test_a_holiday_withdraws_a_published_day():
    plan_now()
    Holiday.objects.create(first_date=TUESDAY, last_date=TUESDAY)
    assert not plan_now().routes.exists()
    assert not Visit.objects.history().exists()
    with pytest.raises(InputError, match="No controller has a shift"):
        plan_now()


def test_a_shift_that_is_over_is_left_and_one_to_come_keeps_its_drawn_start(at):
    later = {"start": datetime.time(13), "end": datetime.time(17), "latest_start": datetime.time(16)}
    WeeklyShift.objects.filter(controller__name="Controller 2").update(**later)
    first = plan_now()
    drawn = route_of(first, 2)
    assert 13 * HOUR < drawn.shift_start == drawn.shift_end - 4 * HOUR <= 16 * HOUR
    unvisited = next(stop for stop in ("F3", "F2", "S4", "S3", "W4", "W3") if stop not in stops_of(first))
    complaint = complain(unvisited, urgency=3)
    at("12:30")
    second = plan_now(seed=2)
    assert route_of(second, 1).steps == route_of(first, 1).steps
    assert (route_of(second, 2).shift_start, route_of(second, 2).shift_end) == (drawn.shift_start, drawn.shift_end)
    complaint.refresh_from_db()
    assert complaint.visit.controller.name == "Controller 2"

    at("21:00")
    with pytest.raises(InputError, match="are over"):
        plan_now()


def test_a_skipped_stop_is_not_tried_again(at):
    pin("F3")
    skipped = next(step for step in visits_of(plan_now()) if step["stop"]["id"] == "F3")
    report(skipped, "skipped")
    second = plan_now()
    assert "F3" not in stops_of(second)
    assert [asked["reason"] for asked in second.requests] == ["visited"]


def test_plan_now_starts_from_the_present_but_the_command_plans_whole_shifts(at, run_jobs):
    at("10:00")
    request_plan(TUESDAY)
    run_jobs()
    assert min(step["start"] for route in Plan.objects.get().routes.all() for step in route.steps) > 10 * HOUR

    call_command("plan", "--date", str(TUESDAY))
    whole = Plan.objects.published().get()
    assert (whole.resumes_at, route_of(whole, 1).shift_start) == (None, 9 * HOUR)

    report(made := visits_of(whole)[0], "made")
    call_command("plan", "--date", str(TUESDAY), "--shifts", "180,180")
    assert made in visits_of(Plan.objects.published().get())
    assert_whole(Plan.objects.published().get())


@pytest.mark.parametrize("meanwhile", ["report", "replan"])
def test_what_happens_during_the_solve_is_neither_lost_nor_doubled(at, monkeypatch, meanwhile):
    to_come = route_of(plan_now(), 1).visits[2]
    at("09:05")
    solve = planning.plan_day

    def interrupted(*args, **kwargs):
        monkeypatch.setattr(planning, "plan_day", solve)
        if meanwhile == "report":
            report(to_come, "started", actual_start=to_come["start"])
        else:
            pin("F3")
            plan_now(seed=3)
        return solve(*args, **kwargs)

    monkeypatch.setattr(planning, "plan_day", interrupted)
    last = plan_now(seed=2)
    assert last == Plan.objects.published().get()
    if meanwhile == "report":
        assert to_come in visits_of(last)
    else:
        assert (last.version, "F3" in stops_of(last)) == (3, True)
    rows = Visit.objects.history().values_list("pk", flat=True)
    assert sorted(step["visit"] for step in visits_of(last)) == sorted(rows)


def test_a_visit_that_overruns_the_shift_leaves_only_the_way_back(at):
    last = route_of(plan_now(), 1).visits[-1]
    report(last, "started", actual_start=12 * HOUR - 10 * MINUTE)
    WeeklyShift.objects.filter(controller__name="Controller 2").update(end=datetime.time(14))
    PlanningSettings.objects.update(method="auto")
    at("11:52")
    second = plan_now(seconds=0.3)
    assert route_of(second, 1).visits[-1] == last
    assert route_of(second, 1).steps[-1].get("target", last["stop"])["id"] in (None, "X")
    assert route_of(second, 2).visits[-1]["start"] > 11 * HOUR
    assert_whole(second)


def test_a_controller_who_began_a_withdrawn_visit_goes_on_from_there(at):
    begun = route_of(plan_now(), 1).visits[0]
    pin(begun["stop"]["id"], "ban")
    assert begun["stop"]["id"] not in stops_of(plan_now())
    report(begun, "started", actual_start=begun["start"])
    at(format_time(begun["start"] + MINUTE))
    third = plan_now()
    assert route_of(third, 1).visits[0] == begun
    assert_whole(third)


def test_a_complaint_that_moves_while_its_visit_is_near_is_planned_anew(at):
    complaint = complain("E1")
    visit = next(step for step in visits_of(plan_now()) if step["requests"])
    edit(complaint, None, stop=Stop.objects.get(gtfs_id="F3"))
    pin("F3", "ban")
    at(format_time(visit["start"]))
    second = plan_now()
    assert visit in visits_of(second)
    assert [asked["reason"] for asked in second.requests] == ["banned"]
    complaint.refresh_from_db()
    assert (complaint.state, complaint.left_out_reason) == ("open", "banned")


def test_a_large_instance_of_a_replan_comes_back_whole(at, monkeypatch):
    monkeypatch.setattr(instances, "MOST_STOPS_KEPT_WHOLE", 5)
    at(format_time(route_of(plan_now(), 1).visits[0]["start"]))
    second = plan_now()
    assert second.stored_instance.journey_times["first_legs"]
    assert not cdp.faults(stored_instance(TUESDAY), cdp.Solution.from_json(second.solution))
