from django.urls import path, register_converter

from routing.views import days, exports, parted_stops, pins, plans, settings

register_converter(days.DateConverter, "iso_date")

urlpatterns = [
    path("", days.home, name="home"),
    path("day/<iso_date:date>/", days.day, name="day"),
    path("day/<iso_date:date>/plan/", days.plan_now, name="plan-now"),
    path("day/<iso_date:date>/pins/", pins.day_pins, name="pins"),
    path("day/<iso_date:date>/pins/<int:pk>/remove/", pins.remove_pin, name="pin-remove"),
    path("plans/", plans.plan_list, name="plans"),
    path("plans/<int:pk>.geojson", plans.plan_map, name="plan-geojson"),
    path("plans/<int:pk>.csv", exports.plan_csv, name="plan-csv"),
    path("plans/<int:pk>.ics", exports.plan_calendar, name="plan-calendar"),
    path("plans/<int:pk>/sheets/", exports.plan_sheets, name="plan-sheets"),
    path("plans/<int:pk>/publish/", days.publish, name="plan-publish"),
    path("routes/<int:pk>.ics", exports.route_calendar, name="route-calendar"),
    path("routes/<int:pk>/sheet/", exports.route_sheet, name="route-sheet"),
    path("settings/", settings.planning_settings, name="planning-settings"),
    path("settings/parted-stops/", parted_stops.parted_stops, name="parted-stops"),
    path("settings/parted-stops/<int:pk>/remove/", parted_stops.join_again, name="parted-stops-remove"),
]
