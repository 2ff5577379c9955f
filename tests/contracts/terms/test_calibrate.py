import datetime

import pytest
from django.urls import reverse

from agency.core.roles import Role
from agency.errors import InputError
from agency.models import Job, Office, Operator, Visit
from agency.network.feeds import current_feed
from contracts.calibration import measuring, running
from contracts.calibration.days import usual_days
from contracts.models.calibration import Calibration, Trial
from contracts.models.contract import Contract
from contracts.tasks.calibration import measure_pattern
from routing.journeys import Network
from routing.models import Plan, PlanningSettings
from tests.routing.stored_plans import TUESDAY, open_site

NIGHTLY, CEILING = Trial.Kind.NIGHTLY, Trial.Kind.CEILING


@pytest.fixture
def town(db, tmp_path, monkeypatch):
    open_site(tmp_path, monkeypatch)
    PlanningSettings(solve_seconds=1).save()
    measuring.forget_travel_times()


@pytest.fixture
def counting(town, monkeypatch):
    """In place of planning, a trial watches `counting[kind](hours)` of 1,000 runs."""
    curves = {NIGHTLY: lambda hours: 10 * hours**0.6, CEILING: lambda hours: 20 * hours**0.7}

    def measure(trial, progress):
        trial.runs, trial.watched, trial.greedy_watched = 1000, curves[trial.kind](trial.hours), 10
        trial.services, trial.seen, trial.greedy_seen = 800, 5 * trial.hours**0.5, 10

    monkeypatch.setattr(measuring, "measure", measure)
    return curves


def calibrate(client):
    client.post(reverse("calibration-start"))
    return Calibration.objects.first()


def runs_of(model, line_ids):
    lines = model.inputs.timetable.lines
    return sum(lines[line].id in line_ids for line in model.day.run_line[model.day.run_day == 0])


def watched_by_the_clock(planned, line_ids):
    """From 2 minutes early to 5 late lies in a visit, at its stop or one within sight."""
    day, lines = planned.model.day, planned.model.inputs.timetable.lines
    return len(
        {
            day.call_run[call]
            for stay in planned.itinerary.stays
            for call in (*stay.calls, *(call for other in stay.nearby for call in other.calls))
            if stay.start + 120 <= day.call_departure[call] <= stay.end - 300
            and lines[day.run_line[day.call_run[call]]].id in line_ids
        }
    )


def test_real_plans_count_each_run_watched_on_the_contracts_lines_once(town, run_jobs, monkeypatch, settings):
    settings.CALIBRATION_DAYS = 2
    monkeypatch.setattr(running, "PATTERNS", {NIGHTLY: [[90], [90, 90]], CEILING: [[90], [90, 90]]})
    Contract(line_ids=["2", "9"]).save()
    matrices, itineraries = [], []
    mean_minutes, plan_day = Network.mean_minutes, measuring.plan_day
    monkeypatch.setattr(Network, "mean_minutes", lambda *a, **k: matrices.append(1) or mean_minutes(*a, **k))
    monkeypatch.setattr(measuring, "plan_day", lambda *a, **k: itineraries.append(plan_day(*a, **k)) or itineraries[-1])

    calibration = running.start(measure_pattern, None)
    assert [job.error for job in run_jobs()] == [""] * 4

    def of_line_2(planned):
        day, line = planned.model.day, [line.id for line in planned.model.inputs.timetable.lines].index("2")
        calls = [call for route in planned.itinerary.routes for step in route for call in getattr(step, "calls", ())]
        return len({run for run in day.call_run[calls] if day.run_line[run] == line})

    seen = [of_line_2(planned) for planned in itineraries]
    trials = list(calibration.trials.all())
    assert [trial.seen for trial in trials] == [sum(seen[:2]) / 2, sum(seen[2:4]) / 2, *seen[4:]]
    assert {trial.services for trial in trials} == {150}  # both ways, every 12 minutes for 15 hours
    assert min(seen[4:]) > 0
    watched = [watched_by_the_clock(planned, {"2", "9"}) for planned in itineraries]
    assert [trial.watched for trial in trials] == [sum(watched[:2]) / 2, sum(watched[2:4]) / 2, *watched[4:]]
    assert min(watched) > 0
    assert {trial.runs for trial in trials} == {runs_of(itineraries[0].model, {"2", "9"})} != {150}
    assert itineraries[0].model.inputs.rules == PlanningSettings.load().rules()
    assert not any(line.prize for line in itineraries[-1].model.instance.lines)
    assert itineraries[1].model.inputs.history.stops  # the first day's visits
    assert itineraries[1].model.inputs.history.runs
    assert len(matrices) == 1
    assert not Plan.objects.exists()
    assert not Visit.objects.exists()


def test_an_office_out_of_reach_gives_no_curve_and_says_so(town, manager, run_jobs, monkeypatch):
    monkeypatch.setattr(running, "PATTERNS", {NIGHTLY: [[20]], CEILING: [[20]]})
    Office(lat=10, lon=10).save()
    running.start(measure_pattern, None)
    run_jobs()
    assert "Too few of the plans saw a bus" in manager.get(reverse("calibration")).text


def test_adopting_takes_the_nightly_curve_and_not_the_ceiling(counting, manager, run_jobs):
    Contract(alpha=0.3, control_hour_cost=50).save()
    calibration = calibrate(manager)
    assert calibrate(manager) == calibration  # it is still running
    assert "has not finished" in manager.post(reverse("calibration-adopt", args=[calibration.pk]), follow=True).text
    run_jobs()

    page = manager.post(reverse("calibration-adopt", args=[calibration.pk]), follow=True).text
    for expected in ("The contract uses this curve", "0.6000", "0.7000", "4 × 6 h", "measured from 3 to 24"):
        assert expected in page
    assumptions = Contract.load().assumptions()
    parameters = assumptions.parameters()
    assert (parameters.alpha, assumptions.services_per_day) == (pytest.approx(0.6), 1000)
    assert parameters.k * assumptions.budget_of(12) ** parameters.alpha == pytest.approx(10 * 12**0.6 / 1000)


def test_a_curve_with_alpha_over_1_is_explained_and_refused(counting, manager, run_jobs):
    counting[NIGHTLY] = lambda hours: hours**1.2
    calibration = calibrate(manager)
    run_jobs()
    page = manager.post(reverse("calibration-adopt", args=[calibration.pk]), follow=True).text
    assert "needs α between 0 and 1, but this curve has 1.200" in page
    assert "Use this curve" not in page
    assert Contract.load().calibration is None


def test_a_failed_part_is_reported_and_retried_alone(counting, manager, run_jobs):
    def fail_at_24(hours):
        if hours == 24:
            raise InputError("Out of luck.")
        return hours

    usual, counting[NIGHTLY] = counting[NIGHTLY], fail_at_24
    calibration = calibrate(manager)
    status = reverse("calibration-status", args=[calibration.pk])
    assert manager.get(status).json()["status"] == "queued"
    run_jobs()
    assert manager.get(status).json()["progress"] == 27 / 32
    assert "shifts of 6–6–6–6 hours: Out of luck." in manager.get(reverse("calibration")).text

    counting[NIGHTLY] = usual
    manager.post(reverse("calibration-retry", args=[calibration.pk]))
    assert [job.status for job in run_jobs()] == [Job.Status.DONE]
    assert Calibration.objects.get().finished_at


def test_it_plans_the_coming_weekdays_and_needs_a_line_that_runs(town, manager):
    days = usual_days(current_feed(), 5)
    assert days == [TUESDAY + datetime.timedelta(days=offset) for offset in (0, 1, 2, 3, 6)]
    Contract(line_ids=["9"]).save()
    assert usual_days(current_feed(), 5) == days  # an infrequent line will do
    Operator.objects.update(in_contract=False)
    assert "has a run in" in manager.post(reverse("calibration-start"), follow=True).text


def test_a_calibration_of_the_first_release_says_what_it_counted_and_can_be_adopted(counting, manager, run_jobs):
    calibration = calibrate(manager)
    run_jobs()
    calibration.refresh_from_db()
    calibration.fits = {name: calibration.fits[name] for name in ("format", "nightly", "ceiling")}
    calibration.save()
    Trial.objects.update(runs=None, watched=None, greedy_watched=None)

    page = manager.post(reverse("calibration-adopt", args=[calibration.pk]), follow=True).text
    assert "An earlier release measured this" in page
    assert "Runs due" in page
    assert (Contract.load().curve_exponent, Contract.load().services_per_day) == (pytest.approx(0.5), 800)


def test_without_a_feed_it_asks_for_one(manager):
    assert "no feed yet" in manager.post(reverse("calibration-start"), follow=True).text


def test_the_api_calibrates_and_adopts(counting, api, run_jobs):
    client = api(Role.MANAGER)
    started = client.post("/api/v1/calibrations/")
    assert (started.status_code, started.json()["is_running"], started.json()["nightly"]) == (202, True, None)
    run_jobs()
    url = f"/api/v1/calibrations/{started.json()['id']}/"
    done = client.get(url).json()
    assert (done["progress"], done["ceiling_watched"]["alpha"], done["ceiling"]["alpha"]) == pytest.approx(
        (1, 0.7, 0.5)
    )
    assert (done["counts_runs_watched"], done["trials"][0]["runs"], done["trials"][0]["services"]) == (True, 1000, 800)
    assert client.post(f"{url}adopt/").json()["parameters"]["k"] == pytest.approx(done["nightly_watched"]["k"])
