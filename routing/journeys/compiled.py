"""What the compiled searches share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from routing.jit.digest import source_digest

Ints = NDArray[np.int32]
Minutes = NDArray[np.int16]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = NDArray[np.void]

NEVER = 30_000
"""The minutes of a journey that does not exist."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


# Kernels allocate nothing, so they can do without reference counts, over which threads would stall each other.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": True}


def kernel(function: _Function) -> _Function:
    """Compiles a function that Python calls, and keeps the result on disk."""
    function.__qualname__ += f"_{source_digest('journeys'):x}"
    return cast(_Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def inner(function: _Function) -> _Function:
    """Compiles a function that only compiled code may call."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def ints(values: Any) -> Ints:
    """A fresh array of the one type that kernels are compiled for."""
    return np.array(values, dtype=np.int32, order="C")
