import secrets
from collections.abc import Sequence
from functools import lru_cache

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from agency.core.responses import download
from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.network.feeds import today
from agency.spreadsheets import XLSX_TYPE
from contracts.forms.contract import LimitsForm
from contracts.forms.scenarios import FinesForm, ScenarioForm
from contracts.models.contract import Contract, Scenario
from contracts.terms.editing import delete_scenario, new_scenario, save_contract, save_scenario
from contracts.verdict import charts as chart_data
from contracts.verdict.comparison import NOW, Comparison, compare, stated_limits
from contracts.verdict.control import Control
from contracts.verdict.evidence import Observed
from contracts.verdict.judging import Grounds
from contracts.verdict.workbook import comparison_workbook

_SHOWN_AT_FIRST = 5


@allow(Role.MANAGER)
def scenarios(request: HttpRequest) -> HttpResponse:
    contract = Contract.load()
    posted = request.POST if request.method == "POST" else None
    sets_limits = posted is not None and "limits" in posted
    limits = LimitsForm(posted if sets_limits else None, instance=Contract.load())
    fines = {"reported_fine": contract.reported_fine, "hidden_fine": contract.hidden_fine}
    form = ScenarioForm(None if sets_limits else posted, instance=new_scenario(contract), initial=fines)
    if limits.is_valid():
        save_contract(limits.instance, request.user, "set limits")
        return redirect(f"{request.get_full_path()}#comparison")
    if form.is_valid():
        form.instance.created_by_id = request.user.pk
        try:
            save_scenario(form.instance, request.user)
        except InputError as error:
            form.add_error("name", str(error))
        else:
            messages.success(request, _("The scenario “%(name)s” is saved.") % {"name": form.instance.name})
            return redirect(_also_showing(request, form.instance))
    view = secrets.token_hex(8)
    comparison = chosen_comparison(request, Grounds(contract, *_facts_for(view)))
    parameters = contract.assumptions().parameters()
    context = {
        "contract": contract,
        "comparison": comparison,
        "form": form,
        "limits": limits,
        "verdict": comparison.columns[0].verdict,
        "enough": comparison.columns[0].with_enough_control,
        "view": view,
        "saved": Scenario.objects.select_related("created_by"),
        "shown": [column.key for column in comparison.columns],
        "slider_range": [max(0.01, chart_data.least_fine(parameters)), parameters.retender_cost],
    }
    return render(request, "contract/scenarios.html", context)


@allow(Role.MANAGER)
@require_safe
def try_fines(request: HttpRequest) -> JsonResponse:
    """What the sliders ask at each move. The curve is half the work, so they ask for it only once at rest."""
    contract = Contract.load()
    form = FinesForm(request.GET, instance=new_scenario(contract))
    if not form.is_valid():
        return JsonResponse({"html": render_to_string("contract/wrong_fines.html", {"form": form})})
    view, hidden_fine = request.GET.get("view"), float(form.instance.hidden_fine)
    grounds = Grounds(contract, *_facts_for(view)) if view else Grounds.load(contract)
    verdict = grounds.judge(float(form.instance.reported_fine), hidden_fine)
    html = render_to_string("contract/tried.html", {"verdict": verdict, "enough": grounds.with_enough_control(verdict)})
    curve = chart_data.fine_curve(grounds.assumptions, hidden_fine) if "curve" in request.GET else None
    return JsonResponse({"html": html, "curve": curve})


@allow(Role.MANAGER)
@require_safe
def charts(request: HttpRequest) -> JsonResponse:
    contract = Contract.load()
    assumptions = contract.assumptions()
    return JsonResponse(
        {
            "map": chart_data.utility_map(assumptions, chosen_comparison(request, Grounds.load(contract))),
            "sensitivity": chart_data.sensitivity(assumptions.parameters()),
            "curve": chart_data.fine_curve(assumptions, float(contract.hidden_fine)),
            "fines": [float(contract.reported_fine), float(contract.hidden_fine)],
        }
    )


@allow(Role.MANAGER)
@require_safe
def workbook(request: HttpRequest) -> HttpResponse:
    contract = Contract.load()
    data = comparison_workbook(chosen_comparison(request, Grounds.load(contract)), stated_limits(contract))
    return download(data, f"scenarios-{today()}.xlsx", XLSX_TYPE)


@allow(Role.MANAGER)
@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    scenario = get_object_or_404(Scenario, pk=pk)
    delete_scenario(scenario, request.user)
    messages.success(request, _("The scenario “%(name)s” is deleted.") % {"name": scenario.name})
    return redirect("scenarios")


def chosen_comparison(request: HttpRequest, grounds: Grounds) -> Comparison:
    """Of the scenarios that the address names, or else of the latest."""
    saved = list(Scenario.objects.all())
    if "baseline" in request.GET or "show" in request.GET:
        chosen = [scenario for scenario in saved if str(scenario.pk) in request.GET.getlist("show")]
    else:
        chosen = saved[-_SHOWN_AT_FIRST:]
    return compare(grounds, chosen, request.GET.get("baseline", NOW))


@lru_cache(maxsize=8)
def _facts_for(view: str) -> tuple[Control, Sequence[Observed]]:
    """Read once for each `view` of the page: four weeks of visits are too slow to read at each move of a slider."""
    grounds = Grounds.load()
    return grounds.control, grounds.months


def _also_showing(request: HttpRequest, scenario: Scenario) -> str:
    query = request.GET.copy()
    if query:
        query.appendlist("show", str(scenario.pk))
    return reverse("scenarios", query=query)
