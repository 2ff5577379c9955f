from decimal import Decimal

import pytest
from django.urls import reverse

from agency.core.audit import trail_of
from agency.core.roles import Role
from agency.models import Operator
from agency.network.feeds import current_feed
from agency.signals import demo_ending, demo_started
from contracts.forms.contract import ContractForm
from contracts.game import Assumptions
from contracts.models.calibration import Calibration
from contracts.models.contract import Contract, Scenario
from contracts.terms.wording import about, figure, hours, money, share
from routing.coverage.territory import territory_around
from routing.models import PlanningSettings
from routing.planner.build import build_model
from routing.plans.load_inputs import gather_inputs
from routing.plans.load_shifts import stand_in_duties
from tests.routing.stored_plans import TUESDAY, open_site


def save(client, **changes):
    typed = {field.name: field.value() for field in ContractForm(instance=Contract.load())}
    data = {name: "" if value is None else value for name, value in {**typed, **changes}.items()}
    return client.post(reverse("contract-terms"), data)


def test_a_new_site_shows_bolognas_equilibrium_in_plain_figures(manager):
    page = manager.get(reverse("contract")).text
    for expected in ("figures of Bologna", "€29.59", "92.31%", "98.59%", "€21,170,000", "4 h 35 min"):
        assert expected in page
    assert "Hiding pays on every run" in page  # it has no controller yet
    assert "€1,103.58" in manager.get(reverse("scenarios")).text


def test_saving_the_form_untouched_changes_nothing(manager):
    assert save(manager).status_code == 302
    assert Contract.load().assumptions() == Assumptions()
    assert not trail_of(Contract.load())


def test_figures_in_the_managers_terms_give_the_parameters_and_leave_a_trail(manager):
    save(manager, currency="chf", service_cost="40", reliability="95", headway_minutes="20", threshold_share="99.25")
    contract = Contract.load()
    parameters = contract.assumptions().parameters()
    assert (parameters.beta, parameters.welfare_loss) == pytest.approx((2.995732 / 40, 45.5))
    assert contract.threshold_share == Decimal("0.9925")
    assert contract.predicted_quality() == pytest.approx(1 - 40 / 2.995732 / 150)
    assert trail_of(contract).get().detail["changes"]["currency"] == ["EUR", "CHF"]
    assert "CHF\N{NO-BREAK SPACE}150" in manager.get(reverse("contract")).text
    assert "EUR → CHF" in manager.get(reverse("contract-terms")).text

    manager.post(reverse("contract-bologna"))
    assert Contract.load().assumptions() == Assumptions()


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("hidden_fine", "200000", "below the cost of tendering again"),
        ("reported_fine", "20000", "at most the fine for a hidden miss"),
        ("reliability", "100", "99.9999"),
        ("service_cost", "0", "above 0"),
        ("service_cost", "", "required"),
        ("alpha", "1.2", "below 1"),
        ("k", "nan", "Enter a number"),
        ("services_per_day", "0", "above 0"),
        ("currency", "€", "three capital letters"),
    ],
)
def test_an_impossible_figure_is_marked_and_what_was_typed_stays(manager, field, value, cause):
    response = save(manager, people_per_stop="4.75", **{field: value})
    assert list(response.context["form"].errors) == [field]
    assert cause in response.context["form"].errors[field][0]
    assert 'value="4.75"' in response.text
    assert not Contract.objects.exists()


def test_the_contract_covers_its_operators_lines_or_those_that_it_names(manager, tmp_path, monkeypatch):
    open_site(tmp_path, monkeypatch)
    assert Contract.load().covered_line_ids() == {"1", "2", "3", "4", "9"}
    save(manager, line_ids=["1", "9"])
    assert Contract.load().covered_line_ids() == {"1", "9"}
    Operator.objects.update(in_contract=False)
    assert Contract.load().covered_line_ids() == set()


def test_planning_keeps_to_the_lines_that_the_contract_names(manager, tmp_path, monkeypatch):
    open_site(tmp_path, monkeypatch)
    assert territory_around(TUESDAY).lines == {"1", "2", "3", "4"}
    save(manager, line_ids=["2", "9"])
    inputs = gather_inputs(TUESDAY, current_feed(), PlanningSettings.load(), stand_in_duties([90]))
    assert [line.id for line in build_model(inputs).instance.lines] == ["2"]
    assert territory_around(TUESDAY).lines == {"2"}


def test_the_demo_brings_scenarios_and_takes_away_only_its_own(scenario):
    demo_started.send(sender=None)
    assert Scenario.objects.count() == 3
    scenario("Mine", 300, 9000)
    measured = Calibration.objects.create(is_demo=True, dates=[], seconds=1, hour_cost=1)
    Contract(calibration=measured, curve_exponent=0.5, services_per_day=10, value_of_time=9).save()
    demo_ending.send(sender=None)
    assert [saved.name for saved in Scenario.objects.all()] == ["Mine"]
    assert Contract.load().assumptions() == Assumptions(value_of_time=9)
    assert not Calibration.objects.exists()


def test_only_managers_reach_the_contracts_pages(signed_in):
    planner = signed_in(Role.PLANNER)
    pages = ["contract", "contract-terms", "contract-bologna", "calibration", "calibration-start", "scenarios"]
    urls = [reverse(name) for name in (*pages, *(f"scenarios-{end}" for end in ("try", "charts", "print", "xlsx")))]
    rows = ("scenario-delete", "calibration-adopt", "calibration-retry", "calibration-status")
    assert {planner.post(url).status_code for url in (*urls, *(reverse(name, args=[1]) for name in rows))} == {403}


def test_figures_keep_the_digits_that_matter():
    amounts = [money(amount, "EUR") for amount in (0, -1e-12, 0.0026, 0.05, -1.5, 29.594, 1103.58)]
    assert amounts == ["€0", "€0", "€0.0026", "€0.05", "−€1.50", "€29.59", "€1,104"]
    assert [share(value) for value in (0, 0.00017, 0.015, 0.99997, 1)] == ["0%", "0.017%", "1.5%", "99.997%", "100%"]
    assert [hours(value) for value in (0, 0.001, 2.646, 1e4)] == ["0 min", "under 1 min", "2 h 39 min", "10,000 h"]
    assert [about(value) for value in (0.532, 35.4)] == ["0.53", "35"]
    assert [figure(value) for value in (0, 0.10734, 12.0, 168_449.2)] == ["0", "0.107", "12", "168,449"]
