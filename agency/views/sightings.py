from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from agency.core.responses import download
from agency.core.roles import Role, allow, has_role
from agency.forms.sheets import SheetUploadForm
from agency.sightings.importing import KIND, import_sightings
from agency.sightings.reading import TITLES
from agency.spreadsheets import XLSX_TYPE, write_xlsx


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.PLANNER, Role.MANAGER)
def sightings_import(request: HttpRequest) -> HttpResponse:
    form = SheetUploadForm(request.POST, request.FILES) if request.method == "POST" else SheetUploadForm()
    priced = "preview" in request.POST and has_role(request.user, Role.MANAGER)
    if imported := form.load(partial(import_sightings, user=request.user, priced=priced), kind=KIND):
        messages.success(request, str(imported))
        for warning in imported.warnings:
            messages.warning(request, warning)
        return redirect("visits")
    return render(request, "sightings/import.html", {"form": form})


@require_safe
@allow(Role.PLANNER, Role.MANAGER)
def sightings_template(request: HttpRequest) -> HttpResponse:
    return download(write_xlsx({_("Sightings"): [TITLES]}), "sightings.xlsx", XLSX_TYPE)
