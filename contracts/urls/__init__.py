from django.urls import include, path

urlpatterns = [
    path("", include("contracts.urls.terms")),
    path("", include("contracts.urls.reports")),
    path("", include("contracts.urls.quality")),
]
