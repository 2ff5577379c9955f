"""Which lines the contract covers."""

from collections.abc import Callable, Collection

from django.core.exceptions import ImproperlyConfigured

from agency.lib.request_cache import cached_for_request
from agency.models import Line

_named_lines: Callable[[], Collection[str]] | None = None


def read_named_lines_with(read: Callable[[], Collection[str]]) -> None:
    """Set where the GTFS ids of the contract's lines come from. Planning needs them, and cannot import the contract."""
    global _named_lines
    _named_lines = read


@cached_for_request
def lines_outside_contract() -> frozenset[str]:
    """By GTFS id: other operators' lines, and those that the contract leaves out where it names some."""
    if _named_lines is None:
        raise ImproperlyConfigured("No app has said which lines the contract names.")
    named = set(_named_lines())
    lines = Line.objects.values_list("gtfs_id", "operator__in_contract")
    return frozenset(line for line, of_operator in lines if not of_operator or (named and line not in named))
