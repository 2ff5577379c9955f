"""Facts that many parts of one page ask for, read once for that page."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Fact = TypeVar("_Fact")

_known: ContextVar[dict[object, Any] | None] = ContextVar("known", default=None)


@contextmanager
def request_cache() -> Iterator[None]:
    """Cache those facts while the block runs. The block must change none of them, as a GET does not."""
    outside = _known.set({})
    try:
        yield
    finally:
        _known.reset(outside)


def cached_for_request(read: Callable[_Arguments, _Fact]) -> Callable[_Arguments, _Fact]:
    """Inside `request_cache`, read once for each set of arguments. Callers get copies, whose fields they may set."""

    @wraps(read)
    def recall(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Fact:
        if (known := _known.get()) is None:
            return read(*args, **kwargs)
        if (key := (read, args, *kwargs.items())) not in known:
            known[key] = read(*args, **kwargs)
        return copy.copy(known[key])

    return recall
