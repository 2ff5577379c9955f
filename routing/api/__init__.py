from rest_framework.routers import BaseRouter

from routing.api import coverage, street
from routing.api.parted_stops import PartedStopsViewSet
from routing.api.pins import PinViewSet
from routing.api.views import PlanJobViewSet, PlanViewSet


def register(router: BaseRouter) -> None:
    """Add this app's views to the API."""
    router.register("plans", PlanViewSet, basename="api-plan")
    router.register("plan-jobs", PlanJobViewSet, basename="api-plan-job")
    router.register("pins", PinViewSet, basename="api-pin")
    router.register("parted-stops", PartedStopsViewSet, basename="api-parted-stops")
    street.register(router)
    coverage.register(router)
