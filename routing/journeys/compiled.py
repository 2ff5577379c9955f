"""What the compiled searches share."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Minutes = NDArray[np.int16]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NEVER = 30_000
"""The minutes of a journey that does not exist."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compiles a function that allocates nothing. Counting references to shared arrays would stall the threads."""
    options: dict[str, Any] = {"cache": True, "nogil": True, "_nrt": False, "error_model": "numpy"}
    return cast(_Function, numba.njit(**options)(function))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ints(values: Any) -> Ints:
    """A fresh array of the one type that kernels are compiled for."""
    return np.array(values, dtype=np.int32, order="C")
