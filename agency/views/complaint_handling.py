"""Settling a complaint: its run, its duplicates, the reply, and the caller's erasure."""

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from agency.complaints.actions import HANDLERS, choose_run
from agency.complaints.callers import CALLER_READERS, email_of, erase_caller, may_see_callers
from agency.complaints.merging import merge
from agency.complaints.replies import Reply, draft_reply, mark_replied, send_reply
from agency.core.audit import audit
from agency.core.languages import current_language
from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.forms.complaint_handling import ComplaintSettingsForm, MergeForm, ReplyForm, ReplyLanguageForm
from agency.models.complaints import Complaint, ComplaintSettings


@allow(*HANDLERS)
@require_POST
def complaint_run(request: HttpRequest, pk: int) -> HttpResponse:
    complaint = get_object_or_404(Complaint, pk=pk)
    try:
        choose_run(complaint, request.user, request.POST.get("run", ""))
    except InputError as error:
        messages.error(request, str(error))
    return redirect(complaint)


@allow(*HANDLERS)
@require_POST
def complaint_merge(request: HttpRequest, pk: int) -> HttpResponse:
    complaint, form = get_object_or_404(Complaint, pk=pk), MergeForm(request.POST)
    if not form.is_valid():
        messages.error(request, str(form.errors["into"][0]))
        return redirect(complaint)
    try:
        merged = merge(complaint, form.cleaned_data["into"], request.user)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(complaint)
    messages.success(request, _("Complaint #%(number)d is merged into this one.") % {"number": pk})
    return redirect("complaint", merged.merged_into_id)


@allow(*CALLER_READERS)
@require_POST
def complaint_erase(request: HttpRequest, pk: int) -> HttpResponse:
    complaint = erase_caller(get_object_or_404(Complaint, pk=pk), request.user)
    messages.success(request, _("The caller's name and contact are erased."))
    return redirect(complaint)


@allow(*HANDLERS)
def complaint_reply(request: HttpRequest, pk: int) -> HttpResponse:
    complaint = get_object_or_404(Complaint.objects.with_places().filter(survey=False), pk=pk)
    by_name, chosen = may_see_callers(request.user), ReplyLanguageForm(request.GET)
    language = chosen.cleaned_data["language"] if chosen.is_valid() else current_language()
    draft = draft_reply(complaint, language, by_name=by_name)
    form = ReplyForm(request.POST or None, initial=draft._asdict())
    if form.is_valid():
        try:
            _give_reply(request, complaint, Reply(**form.cleaned_data))
        except InputError as error:
            form.add_error(None, str(error))
        else:
            return redirect(complaint.merged_into or complaint)
    context = {
        "complaint": complaint,
        "form": form,
        "language": language,
        "language_form": ReplyLanguageForm(initial={"language": language}),
        "contact": complaint.caller_contact if by_name else "",
        "email": email_of(complaint) if by_name and settings.MAIL_IS_SET_UP else "",
    }
    return render(request, "complaints/reply.html", context)


@allow(Role.ADMINISTRATOR)
def complaint_settings(request: HttpRequest) -> HttpResponse:
    form = ComplaintSettingsForm(request.POST or None, instance=ComplaintSettings.load())
    if not form.is_valid():
        return render(request, "complaints/settings.html", {"form": form})
    with transaction.atomic():
        changes = {name: [form.initial[name], form.cleaned_data[name]] for name in form.changed_data}
        if changes:
            audit(request.user, "changed", form.save(), changes=changes)
    messages.success(request, _("The settings are saved."))
    return redirect("complaints")


def _give_reply(request: HttpRequest, complaint: Complaint, reply: Reply) -> None:
    if "send" not in request.POST:
        mark_replied(complaint, request.user)
        messages.success(request, _("The reply is marked as given."))
    elif may_see_callers(request.user):
        send_reply(complaint, reply, request.user)
        messages.success(request, _("The reply is sent."))
    else:
        raise InputError(_("Only complaints staff can write to a caller."))
