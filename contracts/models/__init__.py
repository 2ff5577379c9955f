from contracts.models import calibration, contract, findings, notices, records, reports, statements  # noqa: F401
