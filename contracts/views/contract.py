"""The page on which a manager edits the contract."""

import copy

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.formats import number_format
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from agency.core.audit import trail_of
from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.models import AuditEntry
from contracts.decisions.amending import amend
from contracts.forms.contract import ContractForm
from contracts.models.contract import Contract
from contracts.models.terms import CAUSES
from contracts.terms.changing import differences, first_open_month
from contracts.terms.editing import contract_in, load_bologna
from contracts.terms.in_force import period_of, periods
from contracts.views.findings import month_or_404

_CHANGES_SHOWN = 10
_SHARES = (
    *("reliability", "threshold_share", "threshold_step", "max_risk", "min_quality"),
    *("punctuality_standard", "tracked_share", "firm_chance", "query_chance"),
)


@allow(Role.MANAGER)
def terms(request: HttpRequest) -> HttpResponse:
    month = month_or_404(request.GET["month"]) if request.GET.get("month") else None
    shown, open_month = period_of(month) if month else periods()[-1], first_open_month()
    as_shown = contract_in(month)
    if month is None and shown.since and (open_month is None or open_month < shown.since):
        month = shown.since  # terms that are yet to come are changed from their own start
    form = ContractForm(
        request.POST if request.method == "POST" else None,
        instance=copy.copy(as_shown),
        initial={"holds_from": f"{month:%Y-%m}" if month else ""},
    )
    if form.is_valid():
        when = {name: form.cleaned_data[name] for name in ("holds_from", "reason")}
        try:
            changed = amend(form.instance, request.user, names=differences(as_shown, form.instance), **when)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            if changed:
                messages.success(
                    request, _("The contract is saved. Saved scenarios keep the figures they were made with.")
                )
            else:
                messages.info(
                    request, _("Nothing was changed. To alter an earlier month, open its own terms and edit those.")
                )
            return redirect("contract")
    context = {
        "form": form,
        "periods": periods(),
        "shown": shown,
        "open_month": open_month,
        "changes": [(entry, _changes(entry)) for entry in trail_of(as_shown)[:_CHANGES_SHOWN]],
    }
    return render(request, "contract/terms.html", context)


@allow(Role.MANAGER)
@require_POST
def bologna(request: HttpRequest) -> HttpResponse:
    try:
        load_bologna(request.user)
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("The contract now has Bologna's figures and fines."))
    return redirect("contract")


def _changes(entry: AuditEntry) -> list[tuple[object, str, str]]:
    labels = {field.name: field.verbose_name for field in Contract._meta.fields}
    changes = entry.detail.get("changes", {})
    return [(labels.get(name, name), _shown(name, old), _shown(name, new)) for name, (old, new) in changes.items()]


def _shown(name: str, value: object) -> str:
    if name in _SHARES and value is not None:
        return _("%(number)s%%") % {"number": number_format(f"{100 * float(str(value)):.8g}")}
    if isinstance(value, list):
        if name == "named_causes":
            value = Contract(named_causes=value).causes.values()
        elif name == "excused_causes":
            value = [str(CAUSES.get(cause, cause)) for cause in value]
        return ", ".join(value) or "–"
    if isinstance(value, float):
        return number_format(f"{value:.8g}")
    return "–" if value in (None, "") else str(value)
