"""The office's view of visits, and the sheet that is typed in."""

import datetime
from typing import cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.db.models import Count, OuterRef, Prefetch, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_http_methods, require_safe

from agency.core.audit import trail_of
from agency.core.roles import OFFICE_STAFF, allow
from agency.models import AuditEntry, Line, Observation, Visit
from agency.models.observations import Tap
from agency.network.feeds import today
from agency.network.identity import ids_on
from routing.forms.sheet import SheetForm
from routing.forms.visits import VisitFilterForm, unreported
from routing.plans.access import PLAN_READERS
from routing.street.access import REPORTERS, reportable_visits, visible_visits
from routing.street.sheet import rows_of

_REFUSALS_SHOWN_FOR = datetime.timedelta(days=14)


@require_safe
@allow(*OFFICE_STAFF)
def visit_list(request: HttpRequest) -> HttpResponse:
    form = VisitFilterForm(request.GET)
    # A join would count the buses of every visit in the history before it came to one page.
    buses = Observation.objects.filter(visit=OuterRef("pk"), undone=False).order_by().values("visit")
    visits = (
        form.narrow(Visit.objects.all())
        .select_related("stop", "controller")
        .prefetch_related(Prefetch("lines", Line.objects.defer("geometry")))
        .annotate(seen=Coalesce(Subquery(buses.annotate(count=Count("pk")).values("count")), 0))
        .order_by("-date", "start", "pk")
    )
    refused = Tap.objects.exclude(refusal="").filter(received_at__gt=timezone.now() - _REFUSALS_SHOWN_FOR)
    context = {
        "form": form,
        "page_obj": Paginator(visits, 50).get_page(request.GET.get("page")),
        "unreported": Visit.objects.filter(unreported()).count(),
        "refused": refused.select_related("user", "visit__stop").order_by("-pk")[:50],
    }
    return render(request, "street/visits.html", context)


@require_safe
@allow(*PLAN_READERS)
def visit(request: HttpRequest, pk: int) -> HttpResponse:
    visit = get_object_or_404(
        visible_visits(request.user).select_related("stop", "controller").prefetch_related("nearby__stop"), pk=pk
    )
    rows = rows_of(visit)
    buses = {str(bus.pk): bus for bus in visit.observations.select_related("line")}
    trail = trail_of(visit) | AuditEntry.objects.filter(subject_type="agency.observation", subject_id__in=buses)
    checked, line_pk = list(visit.lines.all()), ids_on(visit.date).line_pk
    context = {
        "visit": visit,
        "rows": rows,
        "seen": sum(row.bus is not None for row in rows),
        "checked": checked,
        "cut_short": Line.objects.filter(pk__in=[line_pk.get(line) for line in visit.check_minutes or []]).exclude(
            visits=visit
        ),
        "due": sum(row.run is not None for row in rows),
        "nearby": [place.stop for place in visit.nearby.all()],
        "trail": [
            (
                entry,
                pgettext("audit trail", entry.action),
                None if entry.subject_type == "agency.visit" else buses[entry.subject_id],
            )
            for entry in trail
        ],
        "refused": visit.taps.exclude(refusal="").select_related("user", "visit__stop"),
        "can_report": visit.date <= today() and reportable_visits(request.user).filter(pk=pk).exists(),
    }
    return render(request, "street/visit.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
@allow(*REPORTERS)
def sheet(request: HttpRequest, pk: int) -> HttpResponse:
    visits = reportable_visits(request.user).select_related("stop", "controller")
    visit = get_object_or_404(visits.prefetch_related("nearby__stop"), pk=pk)
    form = SheetForm(request.POST if request.method == "POST" else None, visit)
    same_sheet = visits.filter(date=visit.date, controller=visit.controller, origin=visit.origin).not_withdrawn()
    following = same_sheet.filter(start__gt=visit.start).first()
    if form.is_valid() and "more" not in request.POST:
        form.save(cast(User, request.user))
        messages.success(request, _("The visit to %(stop)s is saved.") % {"stop": visit.stop.name})
        return redirect("visit-sheet", following.pk) if following and "next" in request.POST else redirect(visit)
    return render(request, "street/sheet.html", {"visit": visit, "form": form, "following": following})
