from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.models import Job
from agency.network.feeds import current_feed
from contracts.calibration import running
from contracts.game.fitting import Fit
from contracts.models.calibration import Calibration, Count, Trial
from contracts.models.contract import Contract
from contracts.tasks.calibration import measure_pattern
from contracts.verdict.judging import Grounds
from contracts.views.verdict import control_context

_EARLIER_SHOWN = 10


@allow(Role.MANAGER)
@require_safe
def calibration(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """One calibration, by default the latest."""
    shown = Calibration.objects.first() if pk is None else get_object_or_404(Calibration, pk=pk)
    contract = Contract.load()
    context: dict[str, Any] = {"calibration": shown, "contract": contract, "feed": current_feed()}
    if shown:
        context["status"] = running.status_of(shown)
        context["others"] = Calibration.objects.exclude(pk=shown.pk)[:_EARLIER_SHOWN]
    if shown and shown.finished_at:
        context |= _results(shown, contract) | control_context(Grounds.load(contract))
    return render(request, "contract/calibration.html", context)


@allow(Role.MANAGER)
@require_POST
def start(request: HttpRequest) -> HttpResponse:
    try:
        return redirect(running.start(measure_pattern, request.user))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("calibration")


@allow(Role.MANAGER)
@never_cache
def status(request: HttpRequest, pk: int) -> JsonResponse:
    """All its jobs as one, in the shape that job.js follows. The page itself reports the parts that failed."""
    whole = running.status_of(get_object_or_404(Calibration, pk=pk))
    state = Job.Status.DONE if not whole.is_running else Job.Status.RUNNING if whole.progress else Job.Status.QUEUED
    return JsonResponse({"status": state, "progress": whole.progress, "message": whole.message})


@allow(Role.MANAGER)
@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Calibration, pk=pk)
    running.retry(measure_pattern, shown, request.user)
    return redirect(shown)


@allow(Role.MANAGER)
@require_POST
def adopt(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Calibration, pk=pk)
    try:
        running.adopt(shown, request.user)
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("The contract now uses this curve, and this count of runs a day."))
    return redirect(shown)


def _results(shown: Calibration, contract: Contract) -> dict[str, Any]:
    trials = sorted(shown.trials.all(), key=lambda trial: (trial.hours, -len(trial.shifts)))
    by_kind = {
        kind: [trial.count(watched=shown.counts_runs_watched) for trial in trials if trial.kind == kind]
        for kind in Trial.Kind.values
    }
    fits = {kind: shown.curve(kind) for kind in ("nightly", "ceiling")}
    hours = [step * trials[-1].hours / 48 for step in range(49)]
    return {
        "trials": by_kind,
        "fits": {
            kind: {"fit": fit, "k": fit and fit.k(contract.control_hour_cost), "objection": running.objection(fit)}
            for kind, fit in fits.items()
        },
        "example": _example(fits["nightly"], by_kind["nightly"]),
        "chart": {
            "points": {
                kind: [{"x": trial.hours, "y": trial.share, "controllers": len(trial.shifts)} for trial in some]
                for kind, some in by_kind.items()
            },
            "curves": {
                kind: [{"x": x, "y": fit.share(x)} for x in hours[1:]] if fit else [] for kind, fit in fits.items()
            },
            "needed": float(contract.reported_fine / contract.hidden_fine),
        },
    }


def _example(fit: Fit | None, trials: list[Count]) -> dict[str, float] | None:
    """The curve in one sentence, at a middling total of hours."""
    hours = trials[len(trials) // 2].hours
    if fit is None:
        return None
    return {"hours": hours, "share": fit.share(hours), "runs": fit.services_per_day, "doubling": 2**fit.alpha - 1}
