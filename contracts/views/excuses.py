"""The excuses that the operator claims in a month."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods

from agency.core.roles import Role, allow
from agency.errors import InputError
from contracts.decisions import excuses as claimed
from contracts.forms.statements import ExcusesForm
from contracts.terms.in_force import terms_for
from contracts.views.findings import PAGE_SIZE, month_or_404


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.MANAGER)
def excuses(request: HttpRequest, month: str) -> HttpResponse:
    first_day = month_or_404(month)
    claims, causes = claimed.excuses_in(first_day), terms_for(first_day).causes
    form, ticked = ExcusesForm(request.POST if request.method == "POST" else None), request.POST.getlist("row")
    if form.is_valid():
        runs = [claim.run for claim in claims if str(claim.row.pk) in ticked]
        try:
            if form.cleaned_data["decision"] == "reject":
                claimed.reject(runs, form.cleaned_data["reason"], request.user)
                done = ngettext("%(count)d excuse is rejected.", "%(count)d excuses are rejected.", len(runs))
            else:
                claimed.allow(runs, request.user)
                done = ngettext("%(count)d excuse is allowed.", "%(count)d excuses are allowed.", len(runs))
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, done % {"count": len(runs)})
            return redirect(request.get_full_path())
    cause, day = request.GET.get("cause", ""), request.GET.get("date", "")
    shown = [
        (claim, causes.get(claim.row.cause), str(claim.row.pk) in ticked)
        for claim in claims
        if cause in ("", claim.row.cause) and day in ("", claim.run.date.isoformat())
    ]
    context = {
        "month": first_day,
        "form": form,
        "has_claims": bool(claims),
        "causes": [(key, name) for key, name in causes.items() if any(claim.row.cause == key for claim in claims)],
        "page_obj": Paginator(shown, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "fines/excuses.html", context)
