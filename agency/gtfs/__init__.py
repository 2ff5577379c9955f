"""A GTFS feed in, timetable arrays out."""

from pathlib import Path

from agency.gtfs.day import ServiceDay
from agency.gtfs.faults import FeedError
from agency.gtfs.records import LineRecord, OperatorRecord, StopRecord, TransferRecord
from agency.gtfs.timetable import Timetable
from agency.lib.progress import Progress, silent

__all__ = [
    "FeedError",
    "LineRecord",
    "OperatorRecord",
    "ServiceDay",
    "StopRecord",
    "Timetable",
    "TransferRecord",
    "read_feed",
]


def read_feed(path: Path | str, progress: Progress = silent, *, name: str = "") -> Timetable:
    """Read a zip or a folder. Raises FeedError, whose message calls the feed `name`, or else by its file's name."""
    from agency.gtfs.reading import read_timetable  # loads geopandas, which using a stored timetable does not need

    return read_timetable(Path(path), name, progress)
