"""Which lines the contract covers."""

from collections.abc import Callable, Collection

from django.core.exceptions import ImproperlyConfigured

from agency.lib.request_cache import cached_for_request
from agency.models import Feed
from agency.models.network import RouteId
from agency.network.feeds import current_feed, feed_in_force, today

_covered_lines: Callable[[], Collection[int]] | None = None


def read_covered_lines_with(read: Callable[[], Collection[int]]) -> None:
    """Set where the keys of the contract's lines come from. Planning needs them, and cannot import the contract."""
    global _covered_lines
    _covered_lines = read


def covered_lines() -> set[int]:
    """The primary keys of the lines that the contract covers now."""
    if _covered_lines is None:
        raise ImproperlyConfigured("No app has said which lines the contract covers.")
    return set(_covered_lines())


@cached_for_request
def lines_outside_contract(feed: Feed | None = None) -> frozenset[str]:
    """The route ids, in `feed` or else in today's, of other operators' lines and those that the contract leaves out."""
    covered = covered_lines()
    routes = RouteId.objects.filter(feed=feed or feed_in_force(today()) or current_feed())
    return frozenset(route for route, line in routes.values_list("gtfs_id", "line_id") if line not in covered)
