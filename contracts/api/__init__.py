from rest_framework.routers import BaseRouter

from contracts.api import quality, reports, terms


def register(router: BaseRouter) -> None:
    """Add this app's views to the API."""
    terms.register(router)
    reports.register(router)
    quality.register(router)
