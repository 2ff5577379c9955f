from django.urls import path

from agency.views import sightings

urlpatterns = [
    path("visits/import/", sightings.sightings_import, name="sightings-import"),
    path("visits/import/sightings.xlsx", sightings.sightings_template, name="sightings-template"),
]
