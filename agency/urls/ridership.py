from django.urls import path

from agency.views import ridership

urlpatterns = [
    path("ridership/", ridership.ridership, name="ridership"),
    path("ridership/import/", ridership.ridership_import, name="ridership-import"),
    path("ridership.xlsx", ridership.ridership_download, name="ridership-download"),
]
