"""What the compiled searches share."""

import os
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Minutes = NDArray[np.int16]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = NDArray[np.void]

NEVER = 30_000
"""The minutes of a journey that does not exist."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


# Kernels allocate nothing, so they can do without reference counts, over which threads would stall each other.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": True}
_SOURCES = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


def kernel(function: _Function) -> _Function:
    """Compiles a function that Python calls, and keeps the result on disk."""
    # numba's cache only notices changes to the function's own file, and kernels call into other files.
    function.__qualname__ += f"_{_SOURCES:08x}"
    return cast(_Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def inner(function: _Function) -> _Function:
    """Compiles a function that only compiled code may call."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ints(values: Any) -> Ints:
    """A fresh array of the one type that kernels are compiled for."""
    return np.array(values, dtype=np.int32, order="C")
