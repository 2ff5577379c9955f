"""One finding: its evidence, the operator's answer, and the manager's decision."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from agency.core.audit import trail_of
from agency.core.responses import download
from agency.core.roles import Role, allow
from agency.errors import InputError
from contracts.decisions import deciding
from contracts.decisions.dossiers import dossier_of
from contracts.decisions.partial_reports import reports_short_of
from contracts.forms.findings import AnswerForm, AttachmentForm, ReviewForm, WaiverForm
from contracts.models.findings import Finding
from contracts.models.notices import Attachment
from contracts.notices import answers
from contracts.reports.store import unmatched_rows
from contracts.terms.in_force import terms_for

# Whatever an operator sends is saved by the browser, and never opened as a page of this site.
UNKNOWN_TYPE = "application/octet-stream"


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.MANAGER)
def finding(request: HttpRequest, pk: int) -> HttpResponse:
    finding = _finding(pk)
    form = ReviewForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        given, following = form.cleaned_data, _following(finding)
        decision, seen = Finding.Decision(given["decision"]), {finding.pk: given["fingerprint"]}
        try:
            deciding.decide(seen, decision, request.user, reason=given["reason"], stock=given["stock"])
        except InputError as error:
            form.add_error(None, str(error))
        else:
            facts = {"decision": decision.label, "line": finding.line.name, "date": date_format(finding.date)}
            messages.success(request, _("%(decision)s: line %(line)s on %(date)s.") % facts)
            return redirect(following or reverse("findings", query={"month": f"{finding.month:%Y-%m}"}))
    return _page(request, finding, form=form)


@require_POST
@allow(Role.MANAGER)
def waiver(request: HttpRequest, pk: int) -> HttpResponse:
    finding = _finding(pk)
    if "revoke" in request.POST:
        deciding.revoke_waiver(finding, request.user)
        messages.success(request, _("The waiver is revoked."))
        return redirect(finding)
    form, done = WaiverForm(request.POST, auto_id="waiver_%s"), _("Waived: it counts as a reported miss.")
    return _act(request, finding, "waiver_form", form, done, lambda reason: deciding.waive([pk], reason, request.user))


@require_POST
@allow(Role.MANAGER)
def answer(request: HttpRequest, pk: int) -> HttpResponse:
    finding = _finding(pk)
    form, done = AnswerForm(request.POST, auto_id="answer_%s"), _("The operator's answer is recorded.")
    return _act(
        request,
        finding,
        "answer_form",
        form,
        done,
        lambda **given: answers.record_answer(finding, user=request.user, **given),
    )


@require_POST
@allow(Role.MANAGER)
def attach(request: HttpRequest, pk: int) -> HttpResponse:
    finding = _finding(pk)
    form, done = AttachmentForm(request.POST, request.FILES), _("The file is attached.")
    return _act(request, finding, "file_form", form, done, lambda file: answers.attach(finding, file, request.user))


@require_safe
@allow(Role.MANAGER)
def attachment(request: HttpRequest, pk: int) -> HttpResponse:
    kept = get_object_or_404(Attachment, pk=pk)
    return download(bytes(kept.data), kept.name, UNKNOWN_TYPE)


@require_POST
@allow(Role.MANAGER)
def detach(request: HttpRequest, pk: int) -> HttpResponse:
    kept = get_object_or_404(Attachment.objects.defer("data"), pk=pk)
    answers.detach(kept, request.user)
    messages.success(request, _("The file is removed."))
    return redirect(kept.finding)


def _finding(pk: int) -> Finding:
    return get_object_or_404(Finding.objects.select_related("line"), pk=pk)


def _following(finding: Finding) -> Finding | None:
    """The next one to decide. Queries wait for the operator, so only a query leads to another."""
    states = [Finding.State.QUERY] if finding.state == Finding.State.QUERY else Finding.WAITING
    waiting = Finding.objects.filter(month=finding.month, state__in=states).exclude(pk=finding.pk)
    later = waiting.filter(date__gte=finding.date).exclude(date=finding.date, time__lt=finding.time)
    return later.first() or waiting.first()


def _act(
    request: HttpRequest, finding: Finding, name: str, form: forms.Form, done: str, action: Callable[..., object]
) -> HttpResponse:
    """Do what one of the page's small forms asks, or show the page again with that form's errors."""
    if form.is_valid():
        try:
            action(**form.cleaned_data)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, done)
            return redirect(finding)
    return _page(request, finding, **{name: form})


def _page(request: HttpRequest, finding: Finding, **bound: Any) -> HttpResponse:
    context = {
        "finding": finding,
        "dossier": dossier_of(finding),
        "answers": list(finding.answers.reverse()),
        "attachments": finding.attachments.defer("data"),
        "partial_report": reports_short_of(finding.month, [finding]).get(finding.pk),
        "terms": terms_for(finding.month),
        "following": _following(finding),
        "unmatched": unmatched_rows(finding.date, finding.date)[:10],
        "trail": trail_of(finding),
        "form": ReviewForm(),
        "waiver_form": WaiverForm(auto_id="waiver_%s"),
        "answer_form": AnswerForm(auto_id="answer_%s"),
        "file_form": AttachmentForm(),
    }
    return render(request, "fines/finding.html", context | bound)
