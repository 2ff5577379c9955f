import numpy as np
import pytest

from agency.core.roles import Role
from agency.models import Controller, Visit
from routing.models import Plan, PlanningSettings, StoredInstance
from routing.plans import instances
from routing.plans.load_shifts import stand_in_duties
from routing.plans.planning import PlanOptions, Proposal, preview, propose, store
from routing.plans.publishing import publish_draft
from tests.feeds import TUESDAY
from tests.routing.plans.days import absent, assert_whole, complain, pin, plan_now, report, stops_of, visits_of

pytestmark = pytest.mark.usefixtures("site")

DAY = f"/day/{TUESDAY}/"


def by_hand():
    PlanningSettings.objects.update(publish_automatically=False)


def test_a_draft_changes_nothing_until_a_planner_publishes_it(signed_in, user_with):
    by_hand()
    Controller.objects.filter(name="Controller 1").update(user=user_with(Role.CONTROLLER))
    met, unmet = complain("F3", "4", category="late"), complain("S4", "1")
    draft, controller, planner = plan_now(), signed_in(Role.CONTROLLER), signed_in(Role.PLANNER)
    assert not Visit.objects.exists()
    assert "You have no route" in controller.get(DAY).text
    assert signed_in(Role.MANAGER).post(f"/plans/{draft.pk}/publish/").status_code == 403

    for _twice in range(2):
        page = planner.post(f"/plans/{draft.pk}/publish/", follow=True).text
    assert_whole(draft)
    for complaint in (met, unmet):
        complaint.refresh_from_db()
    assert (met.state, met.visit.stop.gtfs_id) == ("scheduled", "F3")
    assert (unmet.state, unmet.left_out_reason) == ("open", "no_service")
    for words in (f"For complaint #{met.pk}: Late", "No run is due there", "Never covered before", "for lines"):
        assert words in page
    own = controller.get(DAY).text
    assert 'href="/street/"' in own
    assert "Stop S4</a>" not in own
    assert "Never covered" not in own


def test_the_instance_of_a_day_is_that_of_the_draft_that_was_published_last():
    by_hand()
    first, second = plan_now(), plan_now(duties=stand_in_duties([90]))
    assert instances.stored_instance(TUESDAY).shifts == (90,)
    for draft in (second, first):
        publish_draft(draft)
    assert instances.stored_instance(TUESDAY).shifts == (180, 180)


def test_visits_that_stay_keep_their_rows():
    rows = [step["visit"] for step in visits_of(plan_now())]
    assert [step["visit"] for step in visits_of(plan_now())] == rows
    assert Visit.objects.count() == len(rows)


@pytest.mark.parametrize("since", ["a report", "time"])
def test_a_stale_draft_is_refused_and_the_published_plan_stands(at, api, signed_in, since):
    published = plan_now()
    by_hand()
    draft = plan_now(seed=2)
    if since == "a report":
        report(visits_of(published)[0], "made")
    else:
        at("10:30")
    assert "cannot be published" in signed_in(Role.PLANNER).get(draft.get_absolute_url()).text
    assert api(Role.PLANNER).post(f"/api/v1/plans/{draft.pk}/publish/").status_code == 400
    assert Plan.objects.published().get() == published
    assert_whole(published)

    fresh = plan_now(seed=2)
    assert api(Role.PLANNER).post(f"/api/v1/plans/{fresh.pk}/publish/").json()["status"] == "published"
    assert_whole(fresh)
    assert api(Role.PLANNER).post(f"/api/v1/plans/{published.pk}/publish/").status_code == 400


def test_the_page_says_what_has_changed_until_the_day_is_planned_again(signed_in, api):
    planner, banned = signed_in(Role.PLANNER), min(stops_of(plan_now()), key=lambda stop: stop == "F3")
    assert planner.get(DAY).context["changes"] == []
    pin(banned, "ban")
    absent("Controller 2")
    complaint = complain("F3")
    assert planner.get(DAY).context["changes"] == [
        "The shifts have changed for Controller 2.",
        "Pins or bans have changed.",
        "1 more complaint is waiting.",
    ]
    plan = plan_now()
    assert banned not in stops_of(plan)
    report(visits_of(plan)[0], "skipped")
    page = planner.get(DAY)
    assert page.context["changes"] == []
    assert ">Skipped</a>" in page.text

    explained = api(Role.MANAGER).get(f"/api/v1/plans/{plan.pk}/visits/").json()
    assert explained[0]["status"] == "skipped"
    assert [visit["complaints"] for visit in explained if visit["stop"] == "F3"] == [[complaint.pk]]
    assert sum(visit["prize"] + visit["line_prize"] for visit in explained) == plan.scheduled_prize


def test_a_preview_meets_a_complaint_once():
    complain("F3")
    days = [outcome for _date, outcome in preview(TUESDAY, 2, PlanOptions(seconds=0.05))]
    assert [len(day.plan.requests) for day in days if isinstance(day, Proposal)] == [1, 0]


def test_a_large_instance_is_stored_without_its_journey_times_and_comes_back_whole(monkeypatch):
    monkeypatch.setattr(instances, "MOST_STOPS_KEPT_WHOLE", 5)
    proposal = propose(TUESDAY, PlanOptions(seconds=0.05))
    store(proposal)
    assert len(StoredInstance.objects.get().data) < len(proposal.instance.to_bytes())
    assert np.array_equal(instances.stored_instance(TUESDAY).travel, proposal.instance.travel)
