import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from openpyxl import load_workbook

from contracts.models.calibration import Calibration
from contracts.models.contract import Contract, Scenario

PAGE = "/scenarios/"


def row(comparison, label):
    return next(cells for _title, rows in comparison.results for measure, cells in rows if measure.label == label)


def test_a_saved_scenario_keeps_its_figures_when_the_contract_changes(manager):
    manager.post(PAGE, {"name": "High", "reported_fine": "150", "hidden_fine": "150000"})
    Contract(service_cost=50, retender_cost=100_000, currency="USD").save()
    page = manager.get(PAGE)
    now, saved, _best = row(page.context["comparison"], "Balance for a run")
    assert (saved.text, saved.difference) == ("€9.77", None)
    assert now.text.startswith("$")
    assert "Saved when the contract had other figures" in page.text


def test_differences_are_from_the_chosen_baseline(manager, scenario):
    first, _hidden, third = scenario("A", 300, 9000), scenario("B", 400, 9000), scenario("C", 600, 50_000)
    comparison = manager.get(PAGE, {"show": [first.pk, third.pk, "x"], "baseline": first.pk}).context["comparison"]
    assert [column.name for column in comparison.columns] == ["Contract now", "A", "C", "Best fines"]
    assert [cell.change for cell in row(comparison, "For a reported miss")] == ["−€150", "", "+€300", "+€803.58"]
    assert [cell.verdict for cell in row(comparison, "Runs made")] == ["worse", "", "better", "better"]


def test_a_scenario_needs_possible_fines_and_a_name_of_its_own(manager, scenario):
    scenario("A", 300, 9000)
    response = manager.post(PAGE, {"name": "A", "reported_fine": "700", "hidden_fine": "600"})
    assert set(response.context["form"].errors) == {"name", "reported_fine"}
    assert 'value="700"' in response.text
    manager.post(reverse("scenario-delete", args=[Scenario.objects.get().pk]))
    assert not Scenario.objects.exists()


def test_the_sliders_get_sentences_or_the_cause(manager):
    def ask(reported_fine, hidden_fine, **more):
        fines = {"reported_fine": reported_fine, "hidden_fine": hidden_fine, **more}
        return manager.get(reverse("scenarios-try"), fines).json()

    assert "Hiding pays on every run" in ask(1500, 5000)["html"]
    assert "spend nothing" in ask(5, 10_000)["html"]
    assert ask(1500, 5000)["curve"] is None
    assert ask(1500, 5000, curve="")["curve"][-1] == pytest.approx([5000, 0.9952, 0], abs=1e-4)
    assert "below the cost of tendering again" in ask(5, 300_000)["html"]
    assert "Enter a number" in ask("NaN", 10)["html"]


def test_limits_add_the_best_fines_within_them_or_say_why_not(manager):
    comparison = manager.post(PAGE, {"limits": "", "max_risk": "1", "max_control_hours": "5"}, follow=True).context[
        "comparison"
    ]
    limited = comparison.columns[-2].outcome
    assert (limited.play.hidden_fine, limited.control_hours) == pytest.approx((20_000, 5), rel=1e-4)

    page = manager.post(PAGE, {"limits": "", "max_control_hours": "1", "min_quality": "99.99"}, follow=True)
    assert "No fines get 99.99% of the runs made" in page.text
    assert "Most control hours a day: 1 h." in manager.get(reverse("scenarios-print")).text
    assert list(manager.post(PAGE, {"limits": "", "max_risk": "101"}).context["limits"].errors) == ["max_risk"]


def test_the_charts_show_every_regime_and_what_moves_the_best_fines(manager):
    charts = manager.get(reverse("scenarios-charts")).json()
    cells = [cell for cells in charts["map"]["cells"] for cell in cells if cell]
    assert {regime for _band, regime in cells} == {"interior", "no_investment", "hides_all"}
    assert {band for band, _regime in cells} == set(range(6))
    tendering = next(moves for moves in charts["sensitivity"] if moves["label"] == "Tendering again")
    assert tendering["hidden_fine"] == pytest.approx([-0.2, 0.2])


def test_exports_hold_numbers_as_numbers_and_names_as_text(manager, scenario):
    scenario("=1+1 <b>", 150, 150_000)
    book = load_workbook(io.BytesIO(manager.get(reverse("scenarios-xlsx")).content))
    assert (book["Comparison"]["E1"].value, book["Comparison"]["E1"].data_type) == ("=1+1 <b>", "s")
    values, differences = ({cells[1]: cells[3:] for cells in book[name].values} for name in book.sheetnames[:2])
    assert values["Misses reported"] == pytest.approx((0.9859, 0.9987, 0.9829), abs=1e-4)
    assert differences["For a hidden miss"] == (None, 140_000, 99_463.94)
    assert "=1+1 &lt;b&gt;" in manager.get(reverse("scenarios-print")).text


def test_the_board_is_told_which_figures_are_bolognas(manager):
    def exports():
        book = load_workbook(io.BytesIO(manager.get(reverse("scenarios-xlsx")).content))
        return manager.get(reverse("scenarios-print")).text, str(list(book["Assumptions"].values))

    assert all("those of Bologna" in text and "measured in Bologna" in text for text in exports())
    Contract(service_cost=40).save()
    assert all("those of Bologna" not in text and "measured in Bologna" in text for text in exports())
    measured = Calibration.objects.create(feed_name="Winter", dates=[], seconds=1, hour_cost=146)
    Contract(service_cost=40, calibration=measured).save()
    assert all("Bologna" not in text and "measured on “Winter”" in text for text in exports())


def test_more_scenarios_take_no_more_queries(manager, scenario):
    def queries():
        with CaptureQueriesContext(connection) as made:
            manager.get(PAGE)
        return len(made)

    scenario("First", 100, 9000)
    few = queries()
    for number in range(6):
        scenario(f"Other {number}", 100, 9000)
    assert queries() == few
