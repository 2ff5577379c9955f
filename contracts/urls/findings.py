from django.urls import path

from contracts.views import findings

urlpatterns = [
    path("findings/", findings.findings, name="findings"),
    path("findings/runs/", findings.checked_runs, name="checked-runs"),
    path("findings/<int:pk>/", findings.finding, name="finding"),
]
