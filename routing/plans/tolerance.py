"""How early or late a bus may be. The contract says, and its app, which lies above this one, tells us."""

import datetime
from collections.abc import Callable

from django.core.exceptions import ImproperlyConfigured

Tolerance = tuple[int, int]
"""The seconds early, and the seconds late."""

_reader: Callable[[datetime.date], Tolerance] | None = None


def read_tolerance_with(reader: Callable[[datetime.date], Tolerance]) -> None:
    global _reader
    _reader = reader


def tolerance_on(date: datetime.date) -> Tolerance:
    if _reader is None:
        raise ImproperlyConfigured("No app has said what the contract's tolerance is.")
    return _reader(date)


def is_watched(due: int, start: int, end: int, tolerance: Tolerance) -> bool:
    """Whether a run's whole window lies within a visit."""
    early, late = tolerance
    return start <= due - early and due + late <= end
