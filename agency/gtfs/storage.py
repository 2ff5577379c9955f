"""The stored form of a timetable: a NumPy archive of its arrays, with its lists as JSON. Nothing is pickled."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from agency.gtfs.calendar import Calendar
from agency.gtfs.faults import FeedError
from agency.gtfs.records import LineRecord, OperatorRecord, StopRecord
from agency.gtfs.schedule import Calls, Runs, Shapes, Trips
from agency.lib.i18n import _

# The field names of the classes below are part of this format.
FORMAT = "timetable/1"
_PLAIN = ("timezone", "warnings", "trip_ids", "trip_headsigns")
_RECORDS: dict[str, Any] = {"operators": OperatorRecord, "lines": LineRecord, "stops": StopRecord}
_ARRAYS: dict[str, Any] = {"calendar": Calendar, "trips": Trips, "calls": Calls, "runs": Runs, "shapes": Shapes}


def pack(parts: Mapping[str, Any]) -> bytes:
    lists = {name: parts[name] for name in _PLAIN} | {name: list(map(vars, parts[name])) for name in _RECORDS}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        with archive.open("lists.json", "w") as file:
            file.write(json.dumps({"format": FORMAT} | lists).encode())
        for group, kind in _ARRAYS.items():
            for field in fields(kind):
                with archive.open(f"{group}.{field.name}.npy", "w") as file:
                    np.save(file, getattr(parts[group], field.name), allow_pickle=False)
    return buffer.getvalue()


def unpack(data: bytes | memoryview) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            lists = json.loads(archive.read("lists.json"))
            if lists["format"] != FORMAT:
                message = _("The timetable was stored by a newer version of Stopcheck, as %(format)s. Upgrade to it.")
                raise FeedError(message % {"format": lists["format"]})
            parts = {name: lists[name] for name in _PLAIN}
            parts |= {name: [kind(**record) for record in lists[name]] for name, kind in _RECORDS.items()}
            for group, kind in _ARRAYS.items():
                parts[group] = kind(*(_load(archive, f"{group}.{field.name}.npy") for field in fields(kind)))
            return parts
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError) as error:
        raise FeedError(_("The stored timetable is damaged. Import the feed again.")) from error


def _load(archive: zipfile.ZipFile, name: str) -> Any:
    array = np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
    return array if array.ndim else array.item()
