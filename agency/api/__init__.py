"""The network's part of the REST API."""

from rest_framework.routers import BaseRouter

from agency.api import absences, complaints, feeds, network, sightings, staff, visits


def register(router: BaseRouter) -> None:
    router.register("feeds", feeds.FeedViewSet, basename="api-feed")
    router.register("imports", feeds.ImportViewSet, basename="api-import")
    router.register("operators", network.OperatorViewSet, basename="api-operator")
    router.register("lines", network.LineViewSet, basename="api-line")
    router.register("stops", network.StopViewSet, basename="api-stop")
    router.register("geojson/lines", network.LineFeatureViewSet, basename="api-line-geojson")
    router.register("geojson/stops", network.StopFeatureViewSet, basename="api-stop-geojson")
    router.register("controllers", staff.ControllerViewSet, basename="api-controller")
    router.register("visits", visits.VisitViewSet, basename="api-visit")
    absences.register(router)
    complaints.register(router)
    sightings.register(router)
    router.register("", staff.OfficeViewSet, basename="api")  # a router has no other place for a single thing
