"""Draft, issue, read and export monthly statements."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from agency.core.responses import download
from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.spreadsheets import XLSX_TYPE
from contracts.core.months import months_with_records
from contracts.core.sent import sent_at
from contracts.decisions.dossiers import dossiers_in
from contracts.decisions.partial_reports import operators_without_report, partial_reports
from contracts.forms.statements import IssueForm
from contracts.models.findings import Finding, MonthCheck
from contracts.models.reports import ReportPeriod
from contracts.models.statements import Statement
from contracts.notices.sending import is_running, lower_fine_in_notice, not_yet_put
from contracts.reports.closing import closed_at
from contracts.statements.document import substance
from contracts.statements.drafting import draft
from contracts.statements.issuing import as_issued_today, issue
from contracts.statements.letters import blanks_for_statement
from contracts.statements.readiness import ready_check, request_readying
from contracts.statements.workbook import workbook
from contracts.terms.in_force import terms_for
from contracts.views.findings import month_or_404


@require_safe
@allow(Role.MANAGER)
def statements(request: HttpRequest) -> HttpResponse:
    issued = list(Statement.objects.defer("document"))
    reported = set(ReportPeriod.objects.filter(in_force=True).values_list("month", flat=True))
    months = [
        {"month": month, "reported": month in reported, "issued": [each for each in issued if each.month == month]}
        for month in months_with_records()
    ]
    return render(request, "fines/statements.html", {"months": months})


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.MANAGER)
def statement_draft(request: HttpRequest, month: str) -> HttpResponse:
    first_day = month_or_404(month)
    last = Statement.objects.filter(month=first_day).defer("document").first()
    form = IssueForm(request.POST if request.method == "POST" else None, correcting=last is not None)
    if form.is_valid():
        try:
            issued = issue(first_day, request.user, **form.cleaned_data)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("Statement %(number)s is issued.") % {"number": issued})
            return redirect(issued)
    context: dict[str, object] = {"month": first_day, "last": last, "form": form}
    if check := ready_check(first_day):
        document = draft(check)
        if (part := request.GET.get("preview")) in ("statement", "annex"):
            unsaved = as_issued_today(first_day, document, last)
            context |= {"statement": unsaved, "document": unsaved.document, "is_draft": True, "back": request.path}
            return render(request, f"fines/letters/{part}.html", context)
        context |= {"document": document, "digest": substance(document), **_before_issuing(check)}
    else:
        context["job"] = request_readying(first_day, request.user)
    return render(request, "fines/draft.html", context)


@require_safe
@allow(Role.MANAGER)
def statement(request: HttpRequest, month: str, version: int) -> HttpResponse:
    context = _statement_context(month, version)
    statement = context["statement"]
    check = None if context["later"] else ready_check(statement.month)
    context["outdated"] = check is not None and substance(draft(check)) != statement.digest
    return render(request, "fines/statement.html", context)


@require_safe
@allow(Role.MANAGER)
def statement_print(request: HttpRequest, month: str, version: int, part: str = "statement") -> HttpResponse:
    """The letter or its annex. A statement of the first release is one document, and prints as it did."""
    context = _statement_context(month, version)
    template = f"fines/letters/{part}.html" if "letter" in context["document"] else "fines/statement_print.html"
    return render(request, template, {**context, "back": context["statement"].get_absolute_url()})


@require_safe
@allow(Role.MANAGER)
def statement_workbook(request: HttpRequest, month: str, version: int) -> HttpResponse:
    statement = get_object_or_404(Statement, month=month_or_404(month), version=version)
    return download(workbook(statement), f"statement-{month}-{version}.xlsx", XLSX_TYPE)


def _statement_context(month: str, version: int) -> dict[str, Any]:
    statement = get_object_or_404(Statement, month=month_or_404(month), version=version)
    versions = Statement.objects.filter(month=statement.month).defer("document")
    return {
        "statement": statement,
        "month": statement.month,
        "document": statement.document,
        "earlier": versions.filter(version=version - 1).first(),
        "later": versions.filter(version__gt=version).first(),
    }


def _before_issuing(check: MonthCheck) -> dict[str, object]:
    """What would weaken the statement in an appeal."""
    month = check.month
    dossiers, is_first = dossiers_in(month), sent_at(month) is None
    confirmed = [each for each in dossiers if each.finding.state == Finding.State.CONFIRMED]
    undecided = [each for each in dossiers if each.finding.state in (*Finding.WAITING, Finding.State.QUERY)]
    return {
        "closes_early": is_first and is_running(month),
        "not_reported": operators_without_report(check) if is_first else [],
        "admitted": sum(bool(each.admitted_late) for each in undecided),
        "partial_reports": [] if closed_at(month) or is_running(month) else partial_reports(month),
        "blanks": blanks_for_statement(terms_for(month)),
        "unsent": sum(not each.admitted_late for each in not_yet_put(month, confirmed)),
        "fine_in_notice": lower_fine_in_notice(month),
        "awaited": sum(each.response == "awaited" for each in confirmed),
        "contested_since": sum(each.answered_since_decision for each in confirmed),
    }
