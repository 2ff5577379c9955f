import datetime
from dataclasses import asdict, replace
from decimal import Decimal

import pytest

from agency.core.roles import Role
from agency.models import Line, Visit
from agency.network.delays import learnt_delays
from contracts.checking.learning import Count
from contracts.findings.refresh import check_month
from contracts.models.findings import Experience, Finding
from tests.contracts.lessons import PUNCTUAL, keep_time
from tests.contracts.street import NOVEMBER, hide_a_run, report, visit

pytestmark = pytest.mark.usefixtures("network")


def test_the_api_gives_the_share_as_runs_and_as_fines_not_paid(api):
    hide_a_run()
    month = api(Role.MANAGER).get("/api/v1/hidden-share/2026-11/").json()
    hidden = month["hidden"]
    assert (hidden["reported"], hidden["buses_seen"]) == (2, 2)
    assert hidden["share"]["estimate"] == pytest.approx((1 - 2 / 3) * (1 - 2 / hidden["scheduled"]), abs=0.01)
    for end in ("estimate", "low", "high"):
        assert hidden["runs"][end] == round(hidden["share"][end] * hidden["scheduled"])
        assert Decimal(hidden["fines_not_paid"][end]) == 150 * hidden["runs"][end]
    assert [line["line"] for line in month["lines"]] == ["1"]
    assert [each["month"] for each in api(Role.MANAGER).get("/api/v1/hidden-share/").json()["results"]] == ["2026-11"]


def test_the_page_sets_it_beside_the_claim_and_leaves_out_visits_for_complaints(signed_in):
    hide_a_run()
    manager = signed_in(Role.MANAGER)
    assert "The visits suggest that it hides another" in manager.get("/findings/").text
    page = manager.get("/findings/hidden/").text
    assert all(
        text in page for text in ("Runs made, by the operator", "Too few buses to say", "Honest only when watched?")
    )
    Visit.objects.update(for_request=True)
    check_month(NOVEMBER)
    assert "Nothing to estimate from yet" in manager.get("/findings/hidden/").text


@pytest.mark.parametrize(("checks", "is_warned"), [(3000, False), (50, True)])
def test_a_manager_is_warned_while_controllers_may_overlook_more_than_is_assumed(manager, checks, is_warned):
    keep_time()
    Experience.objects.update(lessons=asdict(replace(PUNCTUAL, overlooked=Count(0.0005 * checks, checks))))
    _visit, finding = hide_a_run()
    assert finding.firm
    assert ("hear the operator before you confirm" in manager.get("/findings/").text) == is_warned
    Finding.objects.update(state=Finding.State.DISMISSED)
    assert "hear the operator before you confirm" not in manager.get("/findings/").text


def test_the_delays_that_are_learnt_reach_the_planner():
    report("2026-11-17,1-0-0900,staff")
    check_month(NOVEMBER)
    assert learnt_delays() is None
    times = [f"{hour}:{tens}3" for hour in (8, 9) for tens in range(6)]
    for day in range(20):
        visit("A", "7:55", "10:05", *times, date=NOVEMBER + datetime.timedelta(day))
    Experience.objects.all().delete()
    check_month(NOVEMBER)
    assert learnt_delays()[Line.objects.get(gtfs_id="1").pk, 8].median == pytest.approx(180, abs=45)
