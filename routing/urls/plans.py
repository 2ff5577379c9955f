from django.urls import path, register_converter

from routing.views import days, plans, settings

register_converter(days.DateConverter, "iso_date")

urlpatterns = [
    path("", days.home, name="home"),
    path("day/<iso_date:date>/", days.day, name="day"),
    path("day/<iso_date:date>/plan/", days.plan_now, name="plan-now"),
    path("plans/", plans.plan_list, name="plans"),
    path("plans/<int:pk>.geojson", plans.plan_map, name="plan-geojson"),
    path("settings/", settings.planning_settings, name="planning-settings"),
]
