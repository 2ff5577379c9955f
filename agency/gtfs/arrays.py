"""Helpers for flat arrays in which each owner, such as a trip, has a stretch of rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.day import Flags, Ints


def bounds_of(counts: NDArray[Any]) -> Ints:
    """Where each owner's rows start, and where the last one's end."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)


def spread(counts: NDArray[Any]) -> tuple[Ints, Ints]:
    """For each row, its owner and its position among that owner's rows."""
    owner = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    return owner, np.arange(len(owner), dtype=np.int32) - bounds_of(counts)[owner]


def same_as_previous(*columns: NDArray[Any]) -> Flags:
    same = np.arange(len(columns[0])) > 0
    for column in columns:
        same[1:] &= column[1:] == column[:-1]
    return same


def nearest_marked(marked: Flags, owner: Ints) -> tuple[Ints, Ints]:
    """For each row, its owner's marked row at or before it, and the one at or after it. -1 where there is none."""
    rows = np.arange(len(marked), dtype=np.int32)
    before = np.maximum.accumulate(np.where(marked, rows, 0))
    after = np.minimum.accumulate(np.where(marked, rows, len(rows) - 1)[::-1])[::-1]
    before, after = (np.where(marked[row] & (owner[row] == owner), row, -1) for row in (before, after))
    return before, after
