from functools import partial

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from agency.complaints.actions import HANDLERS
from agency.complaints.import_rows import TEMPLATE
from agency.complaints.importing import ImportedComplaints, import_complaints
from agency.complaints.search import search_complaints
from agency.core.responses import download
from agency.core.roles import OFFICE_STAFF, allow
from agency.forms.complaints import ComplaintFilterForm
from agency.forms.sheets import SheetUploadForm
from agency.models import Stop
from agency.models.complaints import Complaint, ComplaintQuerySet
from agency.network.feeds import today
from agency.spreadsheets import XLSX_TYPE, write_xlsx

PAGE_SIZE = 30

_WAITING = Q(state__in=[Complaint.State.OPEN, Complaint.State.SCHEDULED])
_TABS = {"": ~Q(state=Complaint.State.CLOSED), **{s.value: Q(state=s) for s in Complaint.State}, "all": Q()}


@allow(*OFFICE_STAFF)
def complaint_list(request: HttpRequest) -> HttpResponse:
    form = ComplaintFilterForm(request.GET)
    found, state = _filtered(form), form.value("state")
    counts = found.aggregate(**{f"in_{tab}": Count("pk", filter=shown) for tab, shown in _TABS.items()})
    labels = {"": _("Current"), **dict(Complaint.State.choices), "all": _("All")}
    listed = found.filter(_TABS[state]).with_places()
    if state in (Complaint.State.OPEN, Complaint.State.SCHEDULED):
        listed = listed.pressing_first()
    context = {
        "form": form,
        "state": state,
        "tabs": [(tab, labels[tab], counts[f"in_{tab}"]) for tab in _TABS],
        "page_obj": Paginator(listed, PAGE_SIZE).get_page(request.GET.get("page")),
        "has_complaints": Complaint.objects.exists(),
        "has_network": Stop.objects.exists(),
        "today": today(),
    }
    return render(request, "complaints/list.html", context)


@allow(*HANDLERS)
def complaint_import(request: HttpRequest) -> HttpResponse:
    form = SheetUploadForm(request.POST, request.FILES) if request.method == "POST" else SheetUploadForm()
    if imported := form.load(partial(import_complaints, user=request.user)):
        _report(request, imported)
        return redirect("complaints")
    return render(request, "complaints/import.html", {"form": form, "categories": Complaint.Category.labels})


@allow(*HANDLERS)
def complaint_template(request: HttpRequest) -> HttpResponse:
    return download(write_xlsx({_("Complaints"): [TEMPLATE]}), "complaints.xlsx", XLSX_TYPE)


def _filtered(form: ComplaintFilterForm) -> ComplaintQuerySet:
    only = {
        "": Q(),
        "urgent": Q(urgency=Complaint.Urgency.URGENT),
        "overdue": _WAITING & Q(due_date__lt=today()),
        "left_out": Q(left_out_on__isnull=False),
        "retired": Q(stop__retired=True) | Q(line__retired=True),
    }
    found = search_complaints(Complaint.objects.filter(only[form.value("only")]), form.value("q"))
    if category := form.value("category"):
        found = found.filter(survey=True) if category == "survey" else found.filter(category=category, survey=False)
    return found


def _report(request: HttpRequest, imported: ImportedComplaints) -> None:
    added, known, closed, warnings = imported
    sentences = [
        (added, ngettext("%(count)d complaint is imported.", "%(count)d complaints are imported.", added)),
        (known, ngettext("%(count)d was here already.", "%(count)d were here already.", known)),
        (closed, ngettext("%(count)d closed one is left out.", "%(count)d closed ones are left out.", closed)),
    ]
    told = " ".join(sentence % {"count": count} for count, sentence in sentences if count)
    if added:
        messages.success(request, told)
        for warning in warnings:
            messages.warning(request, warning)
    else:
        messages.info(request, _("Nothing new: %(counts)s") % {"counts": told})
