"""Instances and solutions as JSON files."""

import gzip
import io
import json
import zlib
from pathlib import Path
from typing import Any

from agency.lib import limits
from agency.lib.i18n import _
from routing.cdp.fields import InvalidInstance
from routing.cdp.instance import FORMAT, TABLES, Instance
from routing.cdp.solution import Solution

__all__ = ["FORMAT", "UNPACKED_BYTES", "read_instance", "write_instance", "write_solution"]

UNPACKED_BYTES = 1000 * limits.MEGABYTE
_GZIP_MAGIC = b"\x1f\x8b"


def read_instance(path: Path | str) -> Instance:
    try:
        return Instance.from_document(_read_json(Path(path)))
    except InvalidInstance as error:
        raise InvalidInstance(f"{path}: {error}") from None


def write_instance(instance: Instance, path: Path | str) -> None:
    members = [f"{json.dumps(key)}:{_compact(value)}" for key, value in instance.header().items()]
    for name in TABLES:
        if (table := getattr(instance, name)) is not None:
            # Row by row, since a city's matrix as Python integers would take many times the size of its text.
            members.append(f'"{name}":[{",".join(_compact(row.tolist()) for row in table)}]')
    _write_text("{" + ",\n".join(members) + "}\n", Path(path))


def write_solution(solution: Solution, path: Path | str) -> None:
    _write_text(json.dumps(solution.to_json()) + "\n", Path(path))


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
