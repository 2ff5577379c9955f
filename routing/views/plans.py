"""The list of plans, and a plan's own files."""

from django.core.paginator import Paginator
from django.db.models import Count, OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from agency.core.roles import OFFICE_STAFF, allow
from agency.network.feeds import today
from routing.models import Plan, Route
from routing.plans.access import PLAN_READERS, visible_plans, visible_routes
from routing.plans.filters import PlanFilter

PAGE_SIZE = 30


@require_safe
@allow(*OFFICE_STAFF)
def plan_list(request: HttpRequest) -> HttpResponse:
    plans = Plan.objects.select_related("created_by").defer("lines", "solution", "settings", "requests")
    # A join would count the routes of every plan before it came to one page.
    routes = Route.objects.filter(plan=OuterRef("pk")).order_by().values("plan").annotate(count=Count("pk"))
    plans = plans.annotate(route_count=Coalesce(Subquery(routes.values("count")), 0))
    chosen = PlanFilter(request.GET, plans.order_by("-date", "-version"))
    page = Paginator(chosen.qs, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "plans/list.html", {"form": chosen.form, "page_obj": page, "today": today()})


@require_safe
@allow(*PLAN_READERS)
def plan_map(request: HttpRequest, pk: int) -> HttpResponse:
    from routing.exports.plan_geojson import plan_geojson  # geopandas is slow to load

    plan = get_object_or_404(visible_plans(request.user), pk=pk)
    return JsonResponse(plan_geojson(plan, visible_routes(request.user, plan)), content_type="application/geo+json")
