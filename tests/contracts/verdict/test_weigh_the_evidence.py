import datetime

import pytest
from django.urls import reverse

from agency.core.audit import trail_of
from agency.core.roles import Role
from contracts.models.contract import Contract
from contracts.terms.editing import save_contract
from contracts.verdict.doubts import Reason
from contracts.verdict.judging import Grounds
from tests.contracts.verdict.history import observe, own_figures, roster_all_day, watch

BETA = 0.086673


@pytest.fixture(autouse=True)
def _enough_control(town):
    own_figures()
    roster_all_day()
    watch()


def test_months_that_agree_with_the_forecast_leave_it_green():
    observe(9, reported=0.076, hidden=0.002, error=0.01)
    observe(10, reported=0.076, hidden=0, error=0.01)
    grounds = Grounds.load()
    predicted, measured = grounds.evidence.in_all.predicted, grounds.evidence.in_all.measured
    assert predicted.missed == pytest.approx([by / (BETA * 150) for by in (1, 0.8, 1.2)], rel=1e-4)
    assert measured.missed == pytest.approx((0.077, 0.076, 0.077 + 0.01 / 2**0.5))
    assert (measured.reported.high, grounds.verdict.tone, grounds.evidence.refit) == (1, "success", None)


def test_hiding_that_the_controllers_measured_overrules_a_green_forecast(manager):
    observe(10, reported=0.05, hidden=0.03, error=0.01)
    page = manager.get(reverse("contract"))
    assert page.context["evidence"].in_all.measured.reported == pytest.approx((5 / 8, 5 / 9, 5 / 7))
    assert [doubt.reason for doubt in page.context["verdict"].doubts] == [Reason.OTHER_REPORTS_MEASURED]
    assert "55.56% to 71.43%" in page.text
    assert "-success" not in page.text


def test_a_refit_takes_each_month_at_its_own_fines_and_then_predicts_what_was_measured(manager):
    observe(9, reported=0.04, hidden=0, error=0.004)
    observe(10, reported=0.02, hidden=0, error=0.004)
    contract = Contract.load()
    contract.reported_fine = 300
    save_contract(contract, None, holds_from=datetime.date(2026, 10, 1))
    assert "Refit from these months" in manager.get(reverse("contract")).text

    page = manager.post(reverse("contract-refit"), follow=True)
    assert Contract.load().beta == pytest.approx(1 / (0.04 * 150))
    assert [month.predicted.missed.estimate for month in page.context["evidence"].months] == pytest.approx([0.02, 0.04])
    assert "Refit from these months" not in page.text
    assert "beta" in trail_of(contract).first().detail["changes"]


def test_no_refit_follows_from_months_in_which_no_miss_is_certain(manager, api):
    assert "nothing to refit" in manager.post(reverse("contract-refit"), follow=True).text
    observe(10, reported=0, hidden=0, error=0.01)
    assert manager.get(reverse("contract")).context["evidence"].in_all.measured.reported is None
    assert api(Role.MANAGER).post("/api/v1/contract/refit/").status_code == 400
    assert Contract.load().beta is None


def test_the_api_offers_the_refit_and_makes_it(api):
    observe(10, reported=0.02, hidden=0.005, error=0.005)
    client = api(Role.MANAGER)
    offered = client.get("/api/v1/contract/verdict/").json()["evidence"]["refitted_beta"]
    assert list(offered.values()) == pytest.approx([1 / (150 * missed) for missed in (0.025, 0.03, 0.02)])
    assert client.post("/api/v1/contract/refit/").json()["beta"] == offered["estimate"]
