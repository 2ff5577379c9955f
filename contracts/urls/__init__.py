from django.urls import include, path

urlpatterns = [
    path("", include("contracts.urls.terms")),
    path("", include("contracts.urls.reports")),
    path("", include("contracts.urls.quality")),
    path("", include("contracts.urls.records")),
    path("", include("contracts.urls.hidden_share")),
    path("", include("contracts.urls.findings")),
    path("", include("contracts.urls.notices")),
    path("", include("contracts.urls.statements")),
]
