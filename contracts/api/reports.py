from rest_framework.routers import BaseRouter

from contracts.api import fines_views as views


def register(router: BaseRouter) -> None:
    router.register("reports", views.ReportViewSet, basename="api-report")
    router.register("report-rows", views.ReportRowViewSet, basename="api-report-row")
    router.register("findings", views.FindingViewSet, basename="api-finding")
    router.register("checked-runs", views.CheckedRunViewSet, basename="api-checked-run")
    router.register("statements", views.StatementViewSet, basename="api-statement")
