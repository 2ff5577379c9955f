"""Instances and solutions as JSON files, and instances as compact bytes for the database."""

import gzip
import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from agency import limits
from agency.text import _
from routing.cdp import fields
from routing.cdp.fields import UNREACHABLE, InvalidInstance
from routing.cdp.instance import Instance, Line, Stop
from routing.cdp.solution import Solution

FORMAT = "cdp/1"
UNPACKED_BYTES = 1000 * limits.MEGABYTE
_TABLES = ("arcs", "travel", "incompatible")
_GZIP_MAGIC = b"\x1f\x8b"


def read_instance(path: Path | str) -> Instance:
    try:
        return _from_document(_read_json(Path(path)))
    except InvalidInstance as error:
        raise InvalidInstance(f"{path}: {error}") from None


def write_instance(instance: Instance, path: Path | str) -> None:
    members = [f"{json.dumps(key)}:{_compact(value)}" for key, value in _header(instance).items()]
    for name in _TABLES:
        if (table := getattr(instance, name)) is not None:
            # Row by row, since a city's matrix as Python integers would take many times the size of its text.
            members.append(f'"{name}":[{",".join(_compact(row.tolist()) for row in table)}]')
    _write_text("{" + ",\n".join(members) + "}\n", Path(path))


def write_solution(solution: Solution, path: Path | str) -> None:
    _write_text(json.dumps(solution.to_json()) + "\n", Path(path))


def pack(instance: Instance) -> bytes:
    """A zip of the JSON header and one .npy file for each table."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("header.json", "w") as file:
            file.write(_compact(_header(instance)).encode())
        for name in _TABLES:
            if (table := getattr(instance, name)) is not None:
                with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                    np.save(file, _narrowed(table), allow_pickle=False)
    return buffer.getvalue()


def unpack(data: bytes | memoryview) -> Instance:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            document = json.loads(archive.read("header.json"))
            for name in _TABLES:
                if f"{name}.npy" in archive.namelist():
                    document[name] = _widened(np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False))
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError) as error:
        raise InvalidInstance(_("The stored instance is damaged: %(cause)s") % {"cause": error}) from None
    return _from_document(document)


def _narrowed(table: np.ndarray) -> np.ndarray:
    """The table in the smallest unsigned type that holds it, whose top value then stands for UNREACHABLE."""
    closed = table == UNREACHABLE
    narrow = table.astype(np.min_scalar_type(int(table.max(initial=0, where=~closed)) + 1))
    narrow[closed] = np.iinfo(narrow.dtype).max
    return narrow


def _widened(narrow: np.ndarray) -> np.ndarray:
    table = narrow.astype(np.int32)
    table[narrow == np.iinfo(narrow.dtype).max] = UNREACHABLE
    return table


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _write_text(text: str, path: Path) -> None:
    data = text.encode()
    path.write_bytes(gzip.compress(data, compresslevel=3, mtime=0) if path.name.endswith(".gz") else data)


def _read_json(path: Path) -> Any:
    _check_size(path.stat().st_size)
    data = path.read_bytes()
    try:
        if data.startswith(_GZIP_MAGIC) or path.name.endswith(".gz"):
            with gzip.open(io.BytesIO(data)) as unpacked:
                _check_size(unpacked.seek(UNPACKED_BYTES + 1))  # measured before any of it is kept
            data = gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InvalidInstance(_("This is not a complete gzip file (%(cause)s).") % {"cause": error}) from None
    try:
        return json.loads(data)  # given bytes, it finds the Unicode encoding and skips a byte order mark
    except (ValueError, RecursionError) as error:
        raise InvalidInstance(_("This is not valid JSON (%(cause)s).") % {"cause": error}) from None


def _check_size(size: int) -> None:
    if size > UNPACKED_BYTES:
        cause = _("Unpacked, this is larger than the limit of %(limit)d MB.")
        raise InvalidInstance(cause % {"limit": UNPACKED_BYTES // limits.MEGABYTE})


def _header(instance: Instance) -> dict[str, Any]:
    office = {"office": {"lat": instance.office[0], "lon": instance.office[1]}} if instance.office else {}
    return {
        "format": FORMAT,
        "name": instance.name,
        **office,
        "lines": [vars(line) for line in instance.lines],
        "stops": [{key: value for key, value in vars(stop).items() if value is not None} for stop in instance.stops],
        "shifts": instance.shifts,
        "required_stops": instance.required_stops,
        "required_lines": instance.required_lines,
    }


def _from_document(value: Any) -> Instance:
    if (found := fields.record(value, "", "format")["format"]) != FORMAT:
        raise fields.invalid("format", repr(FORMAT), found)
    document = fields.record(value, "", "lines", "stops", "shifts")
    if (count := len(fields.items(document["shifts"], "shifts"))) > limits.CONTROLLERS:
        raise fields.invalid("shifts", _("at most %(most)s shifts") % {"most": limits.CONTROLLERS}, count)
    return Instance(
        name=document.get("name", ""),
        lines=[_line(line, f"lines[{i}]") for i, line in enumerate(fields.items(document["lines"], "lines"))],
        stops=[_stop(stop, f"stops[{i}]") for i, stop in enumerate(fields.items(document["stops"], "stops"))],
        shifts=document["shifts"],
        office=_office(document.get("office")),
        arcs=document.get("arcs"),
        travel=document.get("travel"),
        incompatible=document.get("incompatible", ()),
        required_stops=document.get("required_stops", ()),
        required_lines=document.get("required_lines", ()),
    )


def _line(value: Any, name: str) -> Line:
    line = fields.record(value, name, "id", "prize", "minutes")
    return Line(line["id"], line["prize"], line["minutes"])


def _stop(value: Any, name: str) -> Stop:
    stop = fields.record(value, name, "id", "lines", "stays")
    return Stop(stop["id"], stop["lines"], stop["stays"], stop.get("lat"), stop.get("lon"))


def _office(value: Any) -> tuple[float, float] | None:
    if value is None or value == {}:
        return None
    office = fields.record(value, "office", "lat", "lon")
    return office["lat"], office["lon"]
