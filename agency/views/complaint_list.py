from functools import partial

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from agency.complaints.actions import HANDLERS
from agency.complaints.callers import may_see_callers
from agency.complaints.exporting import table_of
from agency.complaints.import_columns import template_titles
from agency.complaints.importing import KIND, ImportedComplaints, import_complaints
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
    found, state = _filtered(request, form), _tab(form)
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


@require_safe
@allow(*OFFICE_STAFF)
def complaint_export(request: HttpRequest) -> HttpResponse:
    form = ComplaintFilterForm(request.GET)
    table = table_of(_filtered(request, form).filter(_TABS[_tab(form)]), with_callers=may_see_callers(request.user))
    return download(write_xlsx({_("Complaints"): table}), f"complaints-{today()}.xlsx", XLSX_TYPE)


@allow(*HANDLERS)
def complaint_import(request: HttpRequest) -> HttpResponse:
    form = SheetUploadForm(request.POST, request.FILES) if request.method == "POST" else SheetUploadForm()
    if imported := form.load(partial(import_complaints, user=request.user), KIND):
        _report(request, imported)
        return redirect("complaints")
    return render(request, "complaints/import.html", {"form": form, "categories": Complaint.Category.labels})


@allow(*HANDLERS)
def complaint_template(request: HttpRequest) -> HttpResponse:
    return download(write_xlsx({_("Complaints"): [template_titles()]}), "complaints.xlsx", XLSX_TYPE)


def _tab(form: ComplaintFilterForm) -> str:
    """Only closed complaints have a verdict, so asking for one never shows the current ones."""
    is_of_closed = form.value("only") in ("reply", *Complaint.Verdict.values)
    return form.value("state") or (Complaint.State.CLOSED.value if is_of_closed else "")


def _filtered(request: HttpRequest, form: ComplaintFilterForm) -> ComplaintQuerySet:
    only = {
        "": Q(),
        "urgent": Q(urgency=Complaint.Urgency.URGENT),
        "overdue": _WAITING & Q(due_date__lt=today()),
        "left_out": Q(left_out_on__isnull=False),
        "reply": Q(pk__in=Complaint.objects.awaiting_reply()),
        **{verdict: Q(verdict=verdict) for verdict in Complaint.Verdict.values},
        "retired": Q(stop__retired=True) | Q(line__retired=True),
    }
    found = search_complaints(
        Complaint.objects.filter(only[form.value("only")]), form.value("q"), by_caller=may_see_callers(request.user)
    )
    if category := form.value("category"):
        found = found.filter(survey=True) if category == "survey" else found.filter(category=category, survey=False)
    return found


def _report(request: HttpRequest, imported: ImportedComplaints) -> None:
    told = imported.summary
    if imported.added:
        messages.success(request, told)
        for warning in imported.warnings:
            messages.warning(request, warning)
    else:
        messages.info(request, _("Nothing new: %(counts)s") % {"counts": told})
