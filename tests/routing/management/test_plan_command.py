import datetime
import json
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

from agency.models import Controller, Office, Visit
from agency.network.importing import import_feed
from routing import cdp
from routing.models import Plan, PlanningSettings
from routing.plans.load_checks import history_before
from tests.feeds import TUESDAY, town

WEDNESDAY = TUESDAY + datetime.timedelta(days=1)


def plan(*flags, date=TUESDAY):
    call_command("plan", "--date", str(date), "--seconds", "0.2", *map(str, flags))


def checker(datasets, name, *paths):
    return subprocess.run([sys.executable, datasets / "tools" / name, *paths], capture_output=True, text=True)


def visited(document):
    return {step["stop"] for route in document["routes"] for step in route["steps"] if step["kind"] == "visit"}


def test_a_plan_is_stored_published_and_written(town_site, tmp_path):
    plan("--out", tmp_path / "new" / "folder", "--seed", 7)
    document, stored = json.loads((tmp_path / "new/folder/2026-11-17.json").read_text()), Plan.objects.get()
    assert (stored.status, stored.seed, stored.feed) == ("published", 7, town_site)
    assert stored.lines_checked == stored.lines_in_scope == 4
    assert stored.prize >= stored.greedy_prize > 0
    assert [route["controller"] for route in document["routes"]] == ["Controller 1", "Controller 2"]
    assert visited(document) == set(Visit.objects.values_list("stop__gtfs_id", flat=True))


def test_planning_again_adds_a_version_and_replaces_the_planned_visits(town_site):
    plan()
    plan("--shifts", "60")
    assert list(Plan.objects.values_list("version", "status")) == [(2, "published"), (1, "replaced")]
    assert Visit.objects.history().count() == len(Plan.objects.published().get().routes.get().visits)
    assert len(set(Plan.objects.values_list("seed", flat=True))) == 2


def test_history_holds_earlier_visits_that_were_not_skipped(town_site):
    plan()
    skipped, *others = Visit.objects.all()
    Visit.objects.filter(pk=skipped.pk).update(status=Visit.Status.SKIPPED)
    assert history_before(TUESDAY).stops == {}
    assert history_before(WEDNESDAY).stops == {visit.stop.gtfs_id: TUESDAY for visit in others}
    assert set(history_before(WEDNESDAY).lines) == {line.gtfs_id for visit in others for line in visit.lines.all()}


def test_a_preview_stores_nothing_and_each_day_is_history_for_the_next(town_site, tmp_path):
    PlanningSettings.objects.update(runs_weight=0)  # history leaves the mean worth of runs as it is
    plan("--days", 2, "--shifts", "180", "--out", tmp_path)
    first, second = (json.loads((tmp_path / f"{date}.json").read_text()) for date in (TUESDAY, WEDNESDAY))
    assert second["prize"] < 0.8 * first["prize"]
    assert (first["routes"][0]["shift_start"], first["routes"][0]["shift_end"]) == ("09:00:00", "12:00:00")
    assert not Plan.objects.exists()
    assert not Visit.objects.exists()


def test_a_preview_passes_over_days_that_cannot_be_planned(town_site, tmp_path, capsys):
    plan("--days", 2, "--out", tmp_path, date="2027-12-31")
    assert [path.name for path in tmp_path.glob("*.json")] == ["2027-12-31.json"]
    assert "2028-01-01 is outside the feed's calendar" in capsys.readouterr().err


def test_without_an_office_or_a_roster_it_says_what_stands_in(town_site, capsys):
    Office.objects.all().delete()
    Controller.objects.all().delete()
    plan()
    said = capsys.readouterr().err
    assert "central stop, Stop X" in said
    assert "no controllers yet" in said


def test_an_expired_feed_plans_its_nearest_weekday_and_says_so(db, tmp_path, capsys):
    import_feed(town(first=datetime.date(2016, 7, 1), last=datetime.date(2016, 7, 31)).write(tmp_path))
    call_command("plan", "--seconds", "0.2")
    assert Plan.objects.get().date == datetime.date(2016, 7, 29)
    assert "The feed has expired" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--date", "17/11/2026"], "not a date"),
        (["--date", "2030-01-01"], "2026-01-01 to 2027-12-31"),
        (["--shifts", "3h"], "whole minutes"),
        (["--shifts", "0"], "from 1 to 1440"),
        (["--shifts", "10"], "No visit fits a shift"),
        (["--days", "0"], "--days"),
        (["--seconds", "nan"], "--seconds"),
        (["--seed", "-1"], "--seed"),
    ],
)
def test_bad_flags_name_their_cause_and_store_nothing(town_site, flags, message):
    with pytest.raises(CommandError, match=message):
        plan(*flags)
    assert not Plan.objects.exists()


def test_without_a_feed_it_asks_for_one(db):
    with pytest.raises(CommandError, match="Import a GTFS feed"):
        call_command("plan")


def test_the_exported_instance_is_the_one_behind_the_stored_plan(town_site, tmp_path):
    plan("--shifts", "120")
    call_command("export_instance", "--date", str(TUESDAY), "--out", tmp_path / "day.json.gz")
    instance, stored = cdp.read_instance(tmp_path / "day.json.gz"), Plan.objects.get()
    assert instance.shifts == (120,)
    assert cdp.prize_of(instance, stored.solution["routes"]) == stored.prize


@pytest.mark.parametrize(("city", "date"), [("bari", "2026-11-17"), ("ferrara_tper", "2026-11-04")])
def test_the_independent_checkers_accept_a_real_city(db, datasets, tmp_path, city, date):
    feed = datasets / "feeds" / f"{city}.zip"
    import_feed(feed)
    plan("--shifts", "180,360", "--seed", 1, "--out", tmp_path, date=date)
    verdict = checker(datasets, "check_plan.py", feed, tmp_path / f"{date}.json")
    assert verdict.returncode == 0, verdict.stdout
    assert Plan.objects.get().runs_watched > Plan.objects.get().greedy_runs_watched

    instance, solution = tmp_path / "instance.json", tmp_path / "solution.json"
    call_command("export_instance", "--date", date, "--out", instance)
    call_command("solve", instance, "--out", solution, "--seconds", "0.5")
    verdict = checker(datasets, "check_solution.py", instance, solution)
    assert verdict.returncode == 0, verdict.stdout
