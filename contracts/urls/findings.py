from django.urls import path

from contracts.views import finding, findings

urlpatterns = [
    path("findings/", findings.findings, name="findings"),
    path("findings/runs/", findings.checked_runs, name="checked-runs"),
    path("findings/<int:pk>/", finding.finding, name="finding"),
    path("findings/<int:pk>/waiver/", finding.waiver, name="finding-waiver"),
    path("findings/<int:pk>/answer/", finding.answer, name="finding-answer"),
    path("findings/<int:pk>/attach/", finding.attach, name="finding-attach"),
    path("findings/files/<int:pk>/", finding.attachment, name="attachment"),
    path("findings/files/<int:pk>/remove/", finding.detach, name="attachment-remove"),
]
