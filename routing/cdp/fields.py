"""Checks on the values of an instance. Each returns the value in its stored form, or names the field at fault."""

import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agency.errors import InputError
from agency.lib.i18n import _

UNREACHABLE = 1_000_000_000
"""The time of a leg that cannot be made. Two of them add up within an int32."""

MAX_TIME = UNREACHABLE - 1
MAX_PRIZE = 10**11  # a solution's total stays exact in a float
MAX_NUMBER = 2**63 - 1

Limits = tuple[int, int]


class InvalidInstance(InputError):
    """An instance that breaks the format."""


def invalid(field: str, expected: str, found: object) -> InvalidInstance:
    return InvalidInstance(
        _("%(field)s: expected %(expected)s, found %(found)s.")
        % {"field": field, "expected": expected, "found": reprlib.repr(found)}
    )


def whole(value: Any, field: str, least: int, most: int) -> int:
    is_whole = isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())
    if is_whole and not isinstance(value, bool) and least <= value <= most:
        return int(value)
    if most < least:
        raise invalid(field, _("nothing, since there is nothing to refer to"), value)
    raise invalid(field, _("a whole number from %(least)s to %(most)s") % {"least": least, "most": most}, value)


def text(value: Any, field: str) -> str:
    if not isinstance(value, str):
        raise invalid(field, _("text"), value)
    return value


def degrees(value: Any, field: str, most: int) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | np.number) or not -most <= value <= most:
        raise invalid(field, _("degrees from -%(most)s to %(most)s") % {"most": most}, value)
    return float(value)


def items(value: Any, field: str, length: int | None = None) -> Sequence[Any]:
    if not isinstance(value, list | tuple | range | np.ndarray):
        raise invalid(field, _("a list"), value)
    if length is not None and len(value) != length:
        raise invalid(field, _("a list of length %(length)s") % {"length": length}, len(value))
    return value  # type: ignore[return-value]


def record(value: Any, field: str, *needed: str) -> Mapping[str, Any]:
    if not isinstance(value, dict):
        raise invalid(field or _("The instance"), _("an object"), value)
    for key in needed:
        if key not in value:
            raise InvalidInstance(_("%(field)s: this field is missing.") % {"field": f"{field}.{key}".lstrip(".")})
    return value


def wholes(value: Any, field: str, least: int, most: int) -> tuple[int, ...]:
    return tuple(whole(item, f"{field}[{i}]", least, most) for i, item in enumerate(items(value, field)))


def pairs(value: Any, field: str, first: Limits, second: Limits) -> tuple[tuple[int, int], ...]:
    found = []
    for i, pair in enumerate(items(value, field)):
        a, b = items(pair, f"{field}[{i}]", 2)
        found.append((whole(a, f"{field}[{i}][0]", *first), whole(b, f"{field}[{i}][1]", *second)))
    return tuple(found)


def table(value: Any, field: str, columns: Sequence[Limits]) -> NDArray[np.int32]:
    """Rows of whole numbers within their columns' limits. A time too long for any shift becomes UNREACHABLE."""
    rows = items(value, field)
    least, most = np.array(columns, dtype=np.int64).T
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "iu" and rows.shape[1:] == (len(columns),) and len(rows):
        lowest, highest = rows.min(axis=0), rows.max(axis=0)
        if (lowest >= least).all() and (highest <= np.minimum(most, UNREACHABLE)).all():
            return np.ascontiguousarray(rows, dtype=np.int32).view()  # a large matrix is shared, not copied
    found = np.empty((len(rows), len(columns)), dtype=np.int32)
    floor, ceiling = int(least.max()), int(most.min())
    for i, row in enumerate(rows):
        items(row, f"{field}[{i}]", len(columns))
        if set(map(type, row)) != {int} or min(row) < floor or max(row) > ceiling:
            row = [whole(cell, f"{field}[{i}][{j}]", *columns[j]) for j, cell in enumerate(row)]
        found[i] = np.minimum(row, UNREACHABLE)
    return found
