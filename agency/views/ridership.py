from functools import partial

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from agency.core.responses import download
from agency.core.roles import OFFICE_STAFF, Role, allow
from agency.forms.ridership import AllRidershipForm
from agency.forms.sheets import SheetUploadForm
from agency.models import Line
from agency.network.ridership import import_ridership, ridership_rows, set_passengers
from agency.spreadsheets import XLSX_TYPE, write_xlsx
from agency.views.editing import planners_post

PAGE_SIZE = 400  # each line posts two fields, and a request may hold a thousand


@allow(*OFFICE_STAFF)
def ridership(request: HttpRequest) -> HttpResponse:
    lines = Line.objects.filter(retired=False).defer("geometry")
    page = Paginator(lines, PAGE_SIZE).get_page(request.GET.get("page"))
    form = AllRidershipForm(list(page), planners_post(request))
    if form.is_valid():
        _report(request, set_passengers(form.changes(), request.user))
        return redirect(request.get_full_path())
    context = {"form": form, "page_obj": page, "entered": lines.exclude(passengers=None).count()}
    return render(request, "network/ridership.html", context)


@allow(Role.PLANNER)
def ridership_import(request: HttpRequest) -> HttpResponse:
    form = SheetUploadForm(request.POST, request.FILES) if request.method == "POST" else SheetUploadForm()
    if imported := form.load(partial(import_ridership, user=request.user), kind="ridership"):
        _report(request, imported.changed)
        for warning in imported.warnings:
            messages.warning(request, warning)
        return redirect("ridership")
    return render(request, "network/ridership_import.html", {"form": form})


@allow(*OFFICE_STAFF)
def ridership_download(request: HttpRequest) -> HttpResponse:
    return download(write_xlsx({_("Ridership"): ridership_rows()}), "ridership.xlsx", XLSX_TYPE)


def _report(request: HttpRequest, count: int) -> None:
    if count:
        saved = ngettext(
            "The ridership of %(count)d line is saved. It counts from the next plan.",
            "The ridership of %(count)d lines is saved. It counts from the next plan.",
            count,
        )
        messages.success(request, saved % {"count": count})
    else:
        messages.info(request, _("Nothing changed: these are the figures already stored."))
