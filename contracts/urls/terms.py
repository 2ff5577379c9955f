from django.urls import path

from contracts.views import board, calibration, contract, scenarios, verdict

urlpatterns = [
    path("contract/", verdict.contract, name="contract"),
    path("contract/terms/", contract.terms, name="contract-terms"),
    path("contract/refit/", verdict.refit, name="contract-refit"),
    path("contract/bologna/", contract.bologna, name="contract-bologna"),
    path("scenarios/", scenarios.scenarios, name="scenarios"),
    path("scenarios/try/", scenarios.try_fines, name="scenarios-try"),
    path("scenarios/charts/", scenarios.charts, name="scenarios-charts"),
    path("scenarios/print/", board.board, name="scenarios-print"),
    path("scenarios/comparison.xlsx", scenarios.workbook, name="scenarios-xlsx"),
    path("scenarios/<int:pk>/delete/", scenarios.delete, name="scenario-delete"),
    path("calibration/", calibration.calibration, name="calibration"),
    path("calibration/start/", calibration.start, name="calibration-start"),
    path("calibration/<int:pk>/", calibration.calibration, name="calibration"),
    path("calibration/<int:pk>/status/", calibration.status, name="calibration-status"),
    path("calibration/<int:pk>/retry/", calibration.retry, name="calibration-retry"),
    path("calibration/<int:pk>/adopt/", calibration.adopt, name="calibration-adopt"),
]
