"""The REST API, to which each app adds its own views."""

from django.contrib.auth.decorators import login_required
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

import agency.api
import routing.api

router = DefaultRouter()
router.include_format_suffixes = False  # an id may hold a dot
agency.api.register(router)
routing.api.register(router)

# The split view serves its script as a file, which the content security policy asks for.
_docs = SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api/docs.html")

urlpatterns = [
    path("docs/", login_required(_docs), name="api-docs"),
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("v1/", include(router.urls)),
]
