"""The backup file: a zip of a manifest, a file of JSON rows for each table, and the site's own files."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import PurePosixPath
from typing import IO

from django.utils.translation import gettext as _

from agency.errors import InputError

FORMAT = "stopcheck-backup/1"
MANIFEST = "manifest.json"

# A zip checks each member against its checksum as it is read.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError, KeyError, ValueError)
_CHUNK = 1 << 20


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: int
    last_id: int  # may pass every row's: a phone can still hold the id of a row that was deleted

    def __post_init__(self) -> None:
        for count in (self.rows, self.last_id):
            if not isinstance(count, int):
                raise ValueError(_("%(value)s is not a whole number") % {"value": repr(count)})


@dataclass(frozen=True)
class Manifest:
    release: str
    made_at: str
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    files: list[str]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, indent=1)


def table_member(table: str) -> str:
    return f"tables/{table}.jsonl"


def file_member(path: str) -> str:
    return f"files/{path}"


def damaged(cause: object) -> InputError:
    message = _("This is not a Stopcheck backup, or it is damaged (%(cause)s). Nothing was changed.")
    return InputError(message % {"cause": cause})


@contextmanager
def opened(file: IO[bytes]) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """A backup whose every byte has been checked."""
    try:
        archive = zipfile.ZipFile(file)
        manifest = _manifest(archive)
        for name in [*map(table_member, manifest.tables), *map(file_member, manifest.files)]:
            with archive.open(name) as member:
                while member.read(_CHUNK):
                    pass
    except (*_DAMAGE, TypeError, AttributeError) as error:
        raise damaged(error) from error
    with archive:
        yield archive, manifest


def _manifest(archive: zipfile.ZipFile) -> Manifest:
    facts = json.loads(archive.read(MANIFEST))
    if facts["format"] != FORMAT:
        message = _("This backup has the format %(format)s, which needs a later release of Stopcheck.")
        raise InputError(message % {"format": facts["format"]})
    for path in map(PurePosixPath, facts["files"]):
        if path.is_absolute() or ".." in path.parts:
            raise ValueError(_("%(path)s lies outside the site") % {"path": path})
    return Manifest(
        release=facts["release"],
        made_at=facts["made_at"],
        migrations=[(app, name) for app, name in facts["migrations"]],
        tables={name: Table(**table) for name, table in facts["tables"].items()},
        files=facts["files"],
    )
