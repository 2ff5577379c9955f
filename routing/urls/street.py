from django.urls import path

from routing.views import street, visits

urlpatterns = [
    path("street/", street.street, name="street"),
    path("street/worker.js", street.worker, name="street-worker"),
    path("visits/", visits.visit_list, name="visits"),
    path("visits/<int:pk>/", visits.visit, name="visit"),
    path("visits/<int:pk>/sheet/", visits.sheet, name="visit-sheet"),
]
