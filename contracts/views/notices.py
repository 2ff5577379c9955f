"""Draft and send a notice, and take in the operator's reply."""

from collections import Counter
from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods, require_safe

from agency.core.responses import download
from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.network.feeds import today
from agency.spreadsheets import XLSX_TYPE
from contracts.core.months import months_with_records
from contracts.core.sent import sent_at
from contracts.decisions.dossiers import dossiers_of
from contracts.decisions.filters import RESPONSES
from contracts.decisions.partial_reports import operators_without_report, partial_reports
from contracts.findings.refresh import current_check
from contracts.forms.notices import NoticeForm, ReplyForm
from contracts.models.notices import Answer, Notice, Reply
from contracts.notices import replies, sending
from contracts.notices.workbook import notice_workbook
from contracts.reports.closing import closed_at
from contracts.statements.letters import blanks_for_notice
from contracts.tasks.reports import request_comparison
from contracts.terms.in_force import terms_for
from contracts.views.finding import UNKNOWN_TYPE
from contracts.views.findings import month_or_404


@require_safe
@allow(Role.MANAGER)
def notices(request: HttpRequest) -> HttpResponse:
    asked = Counter(Notice.findings.through.objects.values_list("notice_id", flat=True))
    pairs = Answer.objects.order_by().values_list("notice_id", "finding_id").distinct()
    answered = Counter(notice for notice, _finding in pairs)
    sent = [(notice, asked[notice.pk], answered[notice.pk]) for notice in Notice.objects.defer("document")]
    months = sorted({*months_with_records(), *(row[0].month for row in sent)}, reverse=True)
    rows = [(month, [row for row in sent if row[0].month == month]) for month in months]
    return render(request, "notices/list.html", {"months": rows, "today": today()})


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.MANAGER)
def notice_draft(request: HttpRequest, month: str) -> HttpResponse:
    first_day = month_or_404(month)
    check, is_running = current_check(first_day), sending.is_running(first_day)
    document = sending.draft_notice(first_day) if check else None
    if document and "preview" in request.GET:
        unsaved = {"notice": sending.as_sent_today(first_day, document), "is_draft": True, "back": request.path}
        return render(request, "fines/letters/notice.html", {**unsaved, "month": first_day, "document": document})
    posted = request.POST if request.method == "POST" else None
    form = NoticeForm(posted, is_running=is_running, initial={"answer_by": sending.earliest_answer_date(first_day)})
    if form.is_valid():
        try:
            sent = sending.send_notice(first_day, request.user, **form.cleaned_data)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            done = _("Notice %(number)s is ready. Send the operator both the document and the workbook.")
            messages.success(request, done % {"number": sent})
            return redirect(sent)
    context = {
        "month": first_day,
        "form": form,
        "document": document,
        "digest": sending.notice_digest(document) if document else "",
        "job": None if check else request_comparison(first_day, request.user),
        "is_running": is_running,
        "days_without_record": sending.days_without_record(first_day),
        "partial_reports": partial_reports(first_day),
        "not_reported": operators_without_report(check) if check and not sent_at(first_day) else [],
        "is_open": closed_at(first_day) is None,
        "blanks": blanks_for_notice(terms_for(first_day)),
        "earlier": Notice.objects.filter(month=first_day).defer("document"),
    }
    return render(request, "notices/draft.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.MANAGER)
def notice(request: HttpRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(Notice.objects.defer("document"), pk=pk)
    form = ReplyForm(request.POST, request.FILES) if request.method == "POST" else ReplyForm()
    received_on = form.cleaned_data["received_on"] if form.is_valid() else None
    reader = partial(replies.import_reply, notice=notice, user=request.user, received_on=received_on)
    if read := form.load(reader, kind=replies.KIND):
        done = ngettext("%(count)d answer is recorded.", "%(count)d answers are recorded.", read.changed)
        messages.success(request, done % {"count": read.changed})
        for warning in read.warnings:
            messages.warning(request, warning)
        return redirect(notice)
    dossiers = dossiers_of(notice.findings.select_related("line").defer("line__geometry"))
    counts = Counter(dossier.response for dossier in dossiers)
    shown = ("admitted", "contested", "silent" if counts["silent"] else "awaited")
    context = {
        "notice": notice,
        "form": form,
        "dossiers": dossiers,
        "responses": [(response, RESPONSES[response], counts[response]) for response in shown],
        "replies": notice.replies.defer("data"),
    }
    return render(request, "notices/notice.html", context)


@require_safe
@allow(Role.MANAGER)
def notice_print(request: HttpRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(Notice, pk=pk)
    context = {"notice": notice, "month": notice.month, "document": notice.document, "back": notice.get_absolute_url()}
    return render(request, "fines/letters/notice.html", context)


@require_safe
@allow(Role.MANAGER)
def notice_xlsx(request: HttpRequest, pk: int) -> HttpResponse:
    return notice_download(get_object_or_404(Notice, pk=pk))


@require_safe
@allow(Role.MANAGER)
def reply_file(request: HttpRequest, pk: int) -> HttpResponse:
    reply = get_object_or_404(Reply, pk=pk)
    return download(bytes(reply.data), reply.name, UNKNOWN_TYPE)


def notice_download(notice: Notice) -> HttpResponse:
    return download(notice_workbook(notice), f"notice-{notice.month:%Y-%m}-{notice.version}.xlsx", XLSX_TYPE)
