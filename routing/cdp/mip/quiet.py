"""With a callback, OR-Tools makes SCIP print two harmless ERROR lines at every solve. Real errors are raised too."""

import ctypes
from contextlib import suppress
from functools import cache
from pathlib import Path

import ortools


@cache
def silence_scip() -> None:
    """OR-Tools has no setting for this. Where SCIP is not a library of its own, the lines stay."""
    for library in Path(ortools.__file__).with_name(".libs").glob("libscip*"):
        with suppress(OSError, AttributeError):
            ctypes.CDLL(str(library)).SCIPmessageSetErrorPrinting(None, None)
