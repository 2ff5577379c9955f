"""Parts of the report that are kept in the database, so that a page needs no timetable and reads no visit's runs."""

import hashlib
from collections.abc import Callable, Mapping
from typing import TypeVar

from agency.models import Feed
from routing.models import CoveragePart

Key = TypeVar("Key")

_FORMAT = 1  # of all parts. A change has them worked out again


def kept(kind: str, sources: Mapping[Key, object], work_out: Callable[[Key], bytes]) -> dict[Key, bytes]:
    """A part for each key. It is worked out anew when the `repr` of its sources is not what it was."""
    names = {key: f"{kind}/{key}" for key in sources}
    rows = CoveragePart.objects.filter(name__in=names.values()).values_list("name", "stamp", "data")
    stored = {(name, stamp): bytes(data) for name, stamp, data in rows}
    parts, new = {}, []
    for key, name in names.items():
        stamp = hashlib.sha256(repr((_FORMAT, sources[key])).encode()).hexdigest()
        if (name, stamp) in stored:
            parts[key] = stored[name, stamp]
        else:
            parts[key] = work_out(key)
            new.append(CoveragePart(name=name, stamp=stamp, data=parts[key]))
    CoveragePart.objects.bulk_create(
        new, update_conflicts=True, unique_fields=["name"], update_fields=["stamp", "data"]
    )
    return parts


def forget(kind: str, *, unless: str) -> None:
    CoveragePart.objects.filter(name__startswith=f"{kind}/").exclude(name__startswith=f"{unless}/").delete()


def version_of(feed: Feed) -> tuple[object, ...]:
    """What changes with a feed's runs, or with the lines and stops that its ids mean."""
    return feed.pk, feed.sha256, feed.imported_at, feed.corrected_at
