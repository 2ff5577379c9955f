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
def remembering() -> Iterator[None]:
    """For work that changes none of these facts, such as answering a GET."""
    outside = _known.set({})
    try:
        yield
    finally:
        _known.reset(outside)


def remembered(read: Callable[_Arguments, _Fact]) -> Callable[_Arguments, _Fact]:
    """Inside `remembering`, read once for each set of arguments. Callers get copies, whose fields they may set."""

    @wraps(read)
    def recall(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Fact:
        if (known := _known.get()) is None:
            return read(*args, **kwargs)
        if (key := (read, args, *kwargs.items())) not in known:
            known[key] = read(*args, **kwargs)
        return copy.copy(known[key])

    return recall
