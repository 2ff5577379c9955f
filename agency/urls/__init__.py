from django.urls import include, path

urlpatterns = [
    path("", include("agency.urls.network")),
    path("", include("agency.urls.absences")),
    path("", include("agency.urls.complaints")),
    path("", include("agency.urls.ridership")),
    path("", include("agency.urls.sightings")),
]
