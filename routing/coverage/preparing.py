"""Working out the report's slow parts before anyone asks for the page."""

import logging

from agency.lib.request_cache import request_cache
from routing.coverage.report import Report

logger = logging.getLogger(__name__)


def prepare_report() -> None:
    """It costs little when nothing has changed. A failure is only logged, since the page can do the same work."""
    from routing.coverage.territory import forget_territories_before

    try:
        with request_cache():
            report = Report()
            if report.grid.rows and report.territory.feed:
                forget_territories_before(report.territory.feed)
    except Exception:
        logger.exception("The coverage report could not be prepared.")
