from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from agency.core.audit import trail_of
from agency.core.roles import Role, allow
from agency.models import AuditEntry
from contracts.forms.contract import ContractForm
from contracts.models.contract import Contract
from contracts.terms.editing import load_bologna, save_contract
from contracts.views.verdict import control_context  # noqa: F401 (the calibration page takes it from here)

_CHANGES_SHOWN = 10
_SHARES = ("reliability", "threshold_share", "threshold_step", "max_risk", "min_quality")


@allow(Role.MANAGER)
def terms(request: HttpRequest) -> HttpResponse:
    form = ContractForm(request.POST if request.method == "POST" else None, instance=Contract.load())
    if form.is_valid():
        save_contract(form.instance, request.user)
        messages.success(request, _("The contract is saved. Saved scenarios keep the figures they were made with."))
        return redirect("contract")
    changes = [(entry, _changes(entry)) for entry in trail_of(form.instance)[:_CHANGES_SHOWN]]
    return render(request, "contract/terms.html", {"form": form, "changes": changes})


@allow(Role.MANAGER)
@require_POST
def bologna(request: HttpRequest) -> HttpResponse:
    load_bologna(request.user)
    messages.success(request, _("The contract now has Bologna's figures and fines."))
    return redirect("contract")


def _changes(entry: AuditEntry) -> list[tuple[object, str, str]]:
    def shown(name: str, value: object) -> str:
        if name in _SHARES and value is not None:
            return f"{100 * float(str(value)):.8g}%"
        if isinstance(value, list):
            value = ", ".join(value)
        return f"{value:.8g}" if isinstance(value, float) else "–" if value in (None, "") else str(value)

    labels = {field.name: field.verbose_name for field in Contract._meta.fields}
    changes = entry.detail.get("changes", {})
    return [(labels.get(name, name), shown(name, old), shown(name, new)) for name, (old, new) in changes.items()]
