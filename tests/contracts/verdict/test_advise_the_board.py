import re

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from contracts.models.contract import Contract
from contracts.terms.editing import new_scenario
from contracts.verdict.judging import Answer, Grounds
from contracts.verdict.recommendation import recommend
from tests.contracts.verdict.history import own_figures, roster_all_day, watch

pytestmark = pytest.mark.usefixtures("town")

GREEK = re.compile("[\u0370-\u03ff]")


def test_the_page_has_three_sentences_one_table_and_one_chart_before_its_annex(manager):
    own_figures(max_risk=0.05)
    page = manager.get(reverse("scenarios-print"))
    paper, annex = page.text.split('id="annex"')
    today, advice, result = page.context["recommendation"].sentences
    assert "hiding a miss pays on" in today
    assert re.match(r"We recommend fines of €[\d,.]+ and €44,721.3\d, with at least", advice)
    assert "more a year" in result
    assert (paper.count("<table"), paper.count("<canvas"), annex.count("<canvas")) == (1, 1, 0)
    assert not GREEK.search(strip_tags(paper))
    assert GREEK.search(annex)
    assert [column.name for column in page.context["options"].columns] == ["Today", "As recommended", "New fines alone"]


def test_the_cost_to_each_side_is_the_difference_of_the_two_forecasts_within_its_range():
    own_figures()
    advice = recommend(Grounds.load())
    before, after = advice.today, advice.proposed
    assert advice.control_cost.estimate == pytest.approx((after.control.hours - 12) * 146 * 365)
    assert advice.control_cost.high == pytest.approx(1.2 * advice.control_cost.estimate)
    assert advice.operator_cost.estimate == pytest.approx(after.operator_cost_a_year - before.operator_cost_a_year)
    assert all(own.low < own.estimate < own.high for own in (advice.operator_cost, advice.balance, advice.runs_made))
    assert any("Expect bidders" in warning for warning in advice.warnings)
    assert any("would bankrupt the operator" in warning for warning in advice.warnings)


def test_it_recommends_no_change_where_none_is_allowed_or_pays():
    own_figures(max_hidden_fine=10_000, min_quality=0.9999)
    roster_all_day()
    watch()
    advice = recommend(Grounds.load())
    assert not advice.changes_anything
    assert advice.sentences[1] == "We recommend keeping these fines and this control."
    assert advice.warnings == ["This does not keep within all the limits that were set."]


def test_a_manager_can_put_a_saved_scenario_forward(manager):
    own_figures()
    saved = new_scenario(Contract.load())
    saved.name, saved.reported_fine, saved.hidden_fine = "Firm", 600, 50_000
    saved.save()

    def proposed(key):
        return manager.get(reverse("scenarios-print"), {"recommend": key}).context["recommendation"].proposed

    assert (proposed(saved.pk).play.hidden_fine, proposed(saved.pk).answer) == (50_000, Answer.NONE)
    assert proposed("nonsense").play == proposed("").play
