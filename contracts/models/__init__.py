from contracts.models import calibration, contract, findings, reports, statements  # noqa: F401
