from contracts.tasks import calibration, records, reports  # noqa: F401
