"""An instance as compact bytes for the database: a zip of its JSON header and one .npy file for each table."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from agency.lib.i18n import _
from routing.cdp.fields import UNREACHABLE, InvalidInstance


def pack(header: Mapping[str, Any], tables: Mapping[str, np.ndarray | None]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("header.json", "w") as file:
            file.write(json.dumps(header, separators=(",", ":")).encode())
        for name, table in tables.items():
            if table is not None:
                with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                    np.save(file, _narrowed(table), allow_pickle=False)
    return buffer.getvalue()


def unpack(data: bytes | memoryview, tables: Iterable[str]) -> Any:
    """The header, with each of these tables that was stored under its name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            document = json.loads(archive.read("header.json"))
            for name in tables:
                if f"{name}.npy" in archive.namelist():
                    document[name] = _widened(np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False))
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError) as error:
        raise InvalidInstance(_("The stored instance is damaged: %(cause)s") % {"cause": error}) from None
    return document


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
