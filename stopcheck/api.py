"""The REST API, to which each app adds its own views."""

from django.urls import include, path
from django.views.generic import TemplateView
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import DefaultRouter

import agency.api
import contracts.api
import routing.api

router = DefaultRouter()
router.include_format_suffixes = False  # an id may hold a dot
agency.api.register(router)
routing.api.register(router)
contracts.api.register(router)

urlpatterns = [
    path("docs/", TemplateView.as_view(template_name="api/docs.html"), name="api-docs"),
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("v1/", include(router.urls)),
]
