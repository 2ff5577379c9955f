from rest_framework.routers import BaseRouter

from contracts.api import findings, hidden_share, notices, quality, records, reports, statements, terms


def register(router: BaseRouter) -> None:
    """Add this app's views to the API."""
    terms.register(router)
    reports.register(router)
    records.register(router)
    findings.register(router)
    hidden_share.register(router)
    notices.register(router)
    statements.register(router)
    quality.register(router)
