"""Trouble with the operator's record."""

import datetime

from stopcheck.alerts.alert import Alert


def alerts(now: datetime.datetime) -> list[Alert]:
    return []
