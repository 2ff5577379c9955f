import datetime

import pytest
from django.urls import reverse

from agency.models import Visit, WeeklyShift
from contracts.models.contract import Contract
from contracts.terms.editing import save_contract
from contracts.verdict.control import Basis
from contracts.verdict.doubts import Reason
from contracts.verdict.judging import Answer, Grounds
from contracts.verdict.remedies import lines_where_hiding_pays, remedies_for
from tests.contracts.verdict.history import EVERYWHERE, RUNS_A_DAY, own_figures, roster_all_day, watch

pytestmark = pytest.mark.usefixtures("town")

BUT_LINE_2_AT_8 = [cell for cell in EVERYWHERE if cell != ("2", 8)]


def reasons(verdict):
    return {doubt.reason for doubt in verdict.doubts}


def test_it_is_green_when_every_line_and_hour_is_watched_enough(manager):
    own_figures()
    roster_all_day()
    watch()
    verdict = Grounds.load().verdict
    assert (verdict.answer, verdict.tone, verdict.doubts) == (Answer.NONE, "success", [])
    assert (verdict.control.runs, verdict.control.hours) == pytest.approx((RUNS_A_DAY, 12))
    assert verdict.play.quality == pytest.approx(0.9231, abs=1e-4)
    assert "Where hiding pays" not in manager.get(reverse("contract")).text


def test_enough_hours_in_all_do_not_make_up_for_hours_that_no_shift_reaches(manager):
    own_figures()
    watch([cell for cell in EVERYWHERE if 8 <= cell[1] <= 14])
    grounds = Grounds.load()
    verdict, remedies = grounds.verdict, remedies_for(grounds, grounds.verdict)
    assert verdict.control.share > verdict.share_needed
    assert (verdict.answer, verdict.tone) == (Answer.MOST, "error")
    assert verdict.exposed == pytest.approx(9 / 15, abs=0.03)
    assert (remedies.by_fine, remedies.never_watched) == (None, pytest.approx(verdict.exposed))
    assert (remedies.hours_suffice, remedies.by_roster.answer) == (True, Answer.NONE)
    assert "Every day: 06:00–09:00, 15:00–" in manager.get(reverse("contract")).text


def test_a_day_off_is_a_day_on_which_hiding_pays():
    own_figures()
    roster_all_day()
    WeeklyShift.objects.filter(weekday=6).delete()
    watch(days=[ago for ago in range(1, 15) if ago % 7 != 1])  # yesterday was a Sunday
    assert Grounds.load().verdict.exposed == pytest.approx(1 / 7)


def test_it_names_the_line_and_hour_and_the_least_fine_that_closes_it(manager):
    own_figures()
    roster_all_day()
    watch(BUT_LINE_2_AT_8, days=range(2, 15))
    watch(days=[1])  # one of its 280 runs
    grounds = Grounds.load()
    (row,) = lines_where_hiding_pays(grounds.verdict)
    assert (row.line.name, [hour for hour, own in row.bands.items() if own.exposed]) == ("2", [8])
    assert (row.bands[8].share, row.total.exposed) == pytest.approx((1 / 280, 20))
    remedies = remedies_for(grounds, grounds.verdict)
    assert (remedies.by_fine.play.hidden_fine, remedies.by_fine.answer) == (150 * 280, Answer.NONE)
    watched, lacking = grounds.control.share * RUNS_A_DAY, 20 * (0.015 - 1 / 280)
    hours_for = [(runs / 5) ** (1 / 0.7236) for runs in (watched, watched + lacking)]
    assert remedies.added_hours == pytest.approx(hours_for[1] - hours_for[0])
    assert "€42,000" in manager.get(reverse("contract")).text

    own_figures(max_risk=0.01)  # which allows 20,000
    assert "or break your limits" in manager.get(reverse("contract")).text


def test_only_the_visits_made_count_once_controllers_report():
    own_figures()
    roster_all_day()
    watch(status=Visit.Status.PLANNED)
    verdict = Grounds.load().verdict
    assert (verdict.control.basis, verdict.answer, verdict.tone) == (Basis.PLANS, Answer.NONE, "warning")

    Visit.objects.filter(pk=Visit.objects.first().pk).update(status=Visit.Status.MADE)
    control = Grounds.load().control
    assert (control.basis, control.share) == (Basis.VISITS, pytest.approx(control.planned_share / 14))


def test_a_few_days_single_out_no_line():
    own_figures()
    roster_all_day()
    watch(BUT_LINE_2_AT_8, days=[1, 2])
    verdict = Grounds.load().verdict
    assert (verdict.answer, reasons(verdict), lines_where_hiding_pays(verdict)) == (Answer.NONE, {Reason.FEW_DAYS}, [])


def test_without_visits_the_roster_gives_an_estimate_and_without_a_roster_nothing_is_watched():
    own_figures()
    roster_all_day()
    verdict = Grounds.load().verdict
    assert verdict.control.share == pytest.approx(5 * 12**0.7236 / RUNS_A_DAY)
    assert (verdict.tone, reasons(verdict)) == ("warning", {Reason.NO_VISITS})

    WeeklyShift.objects.all().delete()
    grounds = Grounds.load()
    assert grounds.verdict.answer is Answer.ALL
    hours = (0.015 * RUNS_A_DAY / 5) ** (1 / 0.7236)
    assert remedies_for(grounds, grounds.verdict).added_hours == pytest.approx(hours)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"reported_fine": 100}, Reason.BELOW_BASIC_COST),
        ({"reported_fine": 5}, Reason.BELOW_BASIC_COST),
        ({"reported_fine": 2000, "hidden_fine": 100_000}, Reason.FAR_ABOVE_BASIC_COST),
        ({"fine_rule": "threshold"}, Reason.THRESHOLD),
        ({"yearly_cap": 100_000}, Reason.YEARLY_CAP),
        ({"services_per_day": 6000}, Reason.OTHER_RUNS_A_DAY),
    ],
)
def test_a_forecast_that_leaves_the_figures_is_never_green(manager, changes, reason):
    own_figures(**changes)
    roster_all_day()
    watch()
    page = manager.get(reverse("contract"))
    verdict = page.context["verdict"]
    assert (verdict.answer, reasons(verdict)) == (Answer.NONE, {reason})
    assert "goes beyond what your figures support" in page.text
    assert "-success" not in page.text


def test_fines_that_have_yet_to_start_are_told_from_this_months(manager):
    own_figures(hidden_fine=200)
    roster_all_day()
    watch([cell for cell in EVERYWHERE if cell[0] != "9"])
    contract = Contract.load()
    contract.hidden_fine = 10_000
    save_contract(contract, None, holds_from=datetime.date(2027, 1, 1))
    page = " ".join(manager.get(reverse("contract")).text.split())
    assert "hold from January 2027. This month's fines are €150 and €200, at which hiding pays on 100%" in page
