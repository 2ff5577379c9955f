"""The stored form of a timetable: a NumPy archive of its arrays, with its lists as JSON. Nothing is pickled."""

import datetime
import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from agency.gtfs.arrays import same_as_previous, spread
from agency.gtfs.calendar import Calendar
from agency.gtfs.faults import FeedError
from agency.gtfs.modes import ON_DEMAND
from agency.gtfs.records import LineRecord, OperatorRecord, StopRecord, TransferRecord
from agency.gtfs.schedule import Calls, Runs, Shapes, Trips
from agency.lib.i18n import _

# The field names of the classes below are part of this format.
FORMAT = "timetable/2"
FIRST_FORMAT = "timetable/1"
_PLAIN = ("timezone", "warnings", "trip_ids", "trip_headsigns", "route_line")
_DATES = ("valid_from", "valid_to")
_RECORDS: dict[str, Any] = {
    "operators": OperatorRecord,
    "lines": LineRecord,
    "stops": StopRecord,
    "routes": LineRecord,
    "transfers": TransferRecord,
}
_ARRAYS: dict[str, Any] = {"calendar": Calendar, "trips": Trips, "calls": Calls, "runs": Runs, "shapes": Shapes}


def pack(parts: Mapping[str, Any]) -> bytes:
    lists = {name: parts[name] for name in _PLAIN} | {name: list(map(vars, parts[name])) for name in _RECORDS}
    lists |= {name: parts[name] and parts[name].isoformat() for name in _DATES}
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
            if lists["format"] not in (FORMAT, FIRST_FORMAT):
                message = _("The timetable was stored by a newer version of Stopcheck, as %(format)s. Upgrade to it.")
                raise FeedError(message % {"format": lists["format"]})
            names = [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
            arrays = {name: _load(archive, f"{name}.npy") for name in names}
        if lists["format"] == FIRST_FORMAT:
            _complete_first_format(lists, arrays)
        parts = {name: lists[name] for name in _PLAIN}
        parts |= {name: lists[name] and datetime.date.fromisoformat(lists[name]) for name in _DATES}
        parts |= {name: [kind(**record) for record in lists[name]] for name, kind in _RECORDS.items()}
        for group, kind in _ARRAYS.items():
            parts[group] = kind(*(arrays[f"{group}.{field.name}"] for field in fields(kind)))
        return parts
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError) as error:
        raise FeedError(_("The stored timetable is damaged. Import the feed again.")) from error


def format_of(data: bytes | memoryview) -> str:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return str(json.loads(archive.read("lists.json"))["format"])


def _complete_first_format(lists: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Add what timetable/1 lacks. Its runs, and who may board them, stay as they were: stored plans rest on them."""
    lists |= {"routes": [], "route_line": [], "transfers": [], "valid_from": None, "valid_to": None}
    arrays["trips.route"] = line = arrays["trips.line"]
    arrays["trips.public"] = np.ones(len(line), dtype=bool)
    on_demand = np.array([record["route_type"] == ON_DEMAND for record in lists["lines"]])[line]
    call_trip = spread(np.diff(arrays["trips.calls"]))[0]
    arrays["calls.public"] = (arrays["calls.boards"] | arrays["calls.alights"]) & ~on_demand[call_trip]
    arrays["calls.approximate"] = np.zeros(len(call_trip), dtype=bool)
    arrays["calls.sequence"] = np.full(len(call_trip), -1, dtype=np.int32)
    # The periods were not kept. Of the gaps on either side of a run, the shorter one never spans a pause in service.
    before = np.where(same_as_previous(arrays["runs.trip"]), np.diff(arrays["runs.start"], prepend=0), np.inf)
    shorter = np.minimum(before, np.roll(before, -1))
    arrays["runs.headway"] = arrays["runs.lasts"] = np.where(np.isfinite(shorter), shorter, 0).astype(np.int32)


def _load(archive: zipfile.ZipFile, name: str) -> Any:
    array = np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
    return array if array.ndim else array.item()
