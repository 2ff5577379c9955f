"""A part of planning that fails leaves a usable plan, and everyone who relies on the plan is told."""

import datetime
import json
from zoneinfo import ZoneInfo

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from agency.core.roles import Role
from routing.models import Plan, PlanningSettings
from routing.plans.failures import failure_notices, plans_with_failures
from stopcheck.alerts.finding import current_alerts
from tests.feeds import TUESDAY
from tests.routing.plans.days import assert_whole, plan_now, visits_of
from tests.routing.stored_plans import link, store_plan

NO_DRAW = "the operator may be able to predict"
NO_SEARCH = "The search on real departures failed"
SEARCH = "routing.journeys.fitting.search.Search.improved"
NO_PROOF = "Working out the ceiling failed"
DAY = datetime.timedelta(days=1)

pytestmark = pytest.mark.usefixtures("site")


def broken(*arguments, **options):
    raise RuntimeError("a secret cause")


def alerts():
    return [alert for alert in current_alerts() if alert.kind == "failed-parts"]


@pytest.mark.parametrize(
    ("method", "function", "parts", "words"),
    [
        ("search", SEARCH, ["fitting"], NO_SEARCH),
        ("auto", "routing.cdp.auto.pack", ["knapsack", "bound"], NO_PROOF),
    ],
)
def test_a_failed_part_is_on_the_page_in_the_api_and_in_an_alert(
    monkeypatch, caplog, signed_in, api, method, function, parts, words
):
    PlanningSettings.objects.update(method=method)
    with monkeypatch.context() as patch:
        patch.setattr(function, broken)
        plan = plan_now(seconds=0.5)
    assert_whole(plan)
    assert visits_of(plan)
    assert "RuntimeError: a secret cause" in caplog.text

    for role in (Role.PLANNER, Role.MANAGER):
        page = signed_in(role).get(plan.get_absolute_url()).text
        assert page.count(words) == 1
        assert "secret cause" not in page
    client = api(Role.MANAGER)
    document = client.get(reverse("api-plan-detail", args=[plan.pk])).json()
    [listed] = client.get(reverse("api-plan-list")).json()["results"]
    assert document["failed_parts"] == listed["failed_parts"] == parts
    assert words in document["notices"][-1]
    [alert] = alerts()
    assert (words in alert.detail, alert.url) == (True, plan.get_absolute_url())
    assert words in signed_in(Role.PLANNER).get(reverse("jobs")).text

    assert plan_now().failed_parts == []
    assert alerts() == []


def test_the_plan_command_tells_of_a_failed_part(monkeypatch, tmp_path, capsys):
    PlanningSettings.objects.update(method="search")
    monkeypatch.setattr(SEARCH, broken)
    call_command("plan", f"--date={TUESDAY}", "--days=1", "--seconds=0.05", f"--out={tmp_path}")
    assert NO_SEARCH in " ".join(capsys.readouterr().err.split())
    assert json.loads((tmp_path / f"{TUESDAY}.json").read_text())["failed_parts"] == ["fitting"]


def test_a_failed_proof_is_not_blamed_on_the_settings(signed_in):
    stages = [{"name": "knapsack", "seconds": 0.1, "prize": 1250, "bound": None}]
    client = signed_in(Role.MANAGER)
    unproved = client.get(store_plan(stages=stages, status=Plan.Status.DRAFT).get_absolute_url()).text
    failed = client.get(store_plan(stages=stages, failed_parts=["knapsack"]).get_absolute_url()).text
    assert ["The automatic method" in page for page in (unproved, failed)] == [True, False]
    assert [">Failed<" in page for page in (unproved, failed)] == [False, True]


def test_a_controller_is_not_told(signed_in, api, user_with):
    plan = store_plan(failed_parts=["draw"])
    link(user_with(Role.CONTROLLER))
    assert NO_DRAW not in signed_in(Role.CONTROLLER).get(plan.get_absolute_url()).text
    for url in (reverse("api-plan-list"), reverse("api-plan-detail", args=[plan.pk])):
        response = api(Role.CONTROLLER).get(url)
        assert (response.status_code, "failed_parts" in response.text) == (200, False)


def test_each_effect_is_told_once_and_an_unknown_part_is_told_too():
    proof, other = failure_notices(["bound", "branch", "a later part"])
    assert NO_PROOF in proof
    assert "A step of planning failed" in other


def test_only_plans_in_use_raise_an_alert_and_only_until_their_day_is_over(at):
    def found():
        return list(plans_with_failures(timezone.now().astimezone(ZoneInfo("Europe/Rome"))))

    failed = {"failed_parts": ["draw"]}
    store_plan(status=Plan.Status.REPLACED, **failed)
    published = store_plan(**failed)
    store_plan(status=Plan.Status.DRAFT, **failed)
    newest = store_plan(status=Plan.Status.DRAFT, **failed)
    store_plan(TUESDAY + DAY)
    made_for_the_past = store_plan(TUESDAY - 7 * DAY, **failed)
    assert found() == [made_for_the_past, published, newest]
    at("23:59")
    assert found() == [published, newest]
    at("00:00", 1)
    assert found() == []
