from django.urls import path, register_converter

from agency.core.converters import GtfsIdConverter
from agency.views import feed_changes, feeds, geojson, lines, staff, stops

register_converter(GtfsIdConverter, "gtfs_id")

urlpatterns = [
    path("lines/", lines.line_list, name="lines"),
    path("lines/<gtfs_id:gtfs_id>/", lines.line_detail, name="line"),
    path("routes-of-line/<gtfs_id:gtfs_id>/", feed_changes.change_routes, name="line-routes"),
    path("stops/", stops.stop_list, name="stops"),
    path("stops/<gtfs_id:gtfs_id>/", stops.stop_detail, name="stop"),
    path("network.geojson", geojson.network_geojson, name="network-geojson"),
    path("feeds/", feeds.feed_list, name="feeds"),
    path("feeds/<int:pk>/", feed_changes.feed_changes, name="feed-changes"),
    path("feeds/<int:pk>/match/", feed_changes.correct_match, name="feed-match"),
    path("feeds/fetch/", feeds.fetch_now, name="feed-fetch"),
    path("feeds/overrides/", feeds.add_override, name="feed-override-add"),
    path("feeds/overrides/<int:pk>/remove/", feeds.remove_override, name="feed-override-remove"),
    path("feeds/operators/", feeds.set_contract_operators, name="contract-operators"),
    path("office/", staff.office, name="office"),
    path("controllers/", staff.controller_list, name="controllers"),
    path("controllers/add/", staff.controller_edit, name="controller-add"),
    path("controllers/<int:pk>/", staff.controller_edit, name="controller"),
]
