from contracts.tasks import calibration, reports  # noqa: F401
