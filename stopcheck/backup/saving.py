"""Writing a backup, while the site goes on working."""

import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.lib.progress import Progress, silent
from stopcheck.backup import rows, schema
from stopcheck.backup.archive import MANIFEST, Manifest, Table, file_member, table_member

# Their keys would let whoever reads a backup into the running site.
_LEFT_OUT = {"django_session", "stopcheck_secretkey"}


def save_to(path: Path, progress: Progress = silent) -> Manifest:
    """The file appears whole or not at all, and only its owner may read it."""
    if path.exists():
        raise InputError(_("%(path)s already exists. Give the new backup another name.") % {"path": path})
    if not path.parent.is_dir():
        raise InputError(_("There is no folder %(path)s.") % {"path": path.parent})
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            manifest = save(file, progress)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    return manifest


def save(file: IO[bytes], progress: Progress = silent) -> Manifest:
    """Write the site as it stands at this moment. `file` may be a pipe."""
    with _snapshot():
        made_at, migrations = timezone.now().isoformat(timespec="seconds"), schema.applied_migrations()
        if not migrations:
            raise InputError(_("There is no site here to back up. Check STOPCHECK_HOME and DATABASE_URL."))
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3, strict_timestamps=False) as archive:
            files = list(_write_files(archive))  # first, since a worker deletes an upload that it has imported
            models = {name: model for name, model in schema.models_after(migrations).items() if name not in _LEFT_OUT}
            tables = {}
            for done, (name, model) in enumerate(models.items()):
                progress(done / len(models), _("Saving %(table)s") % {"table": name})
                tables[name] = _write_table(archive, name, model)
            manifest = Manifest(_release(), made_at, migrations, tables, files)
            archive.writestr(MANIFEST, manifest.to_json())
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every query inside sees the same data, and no writer waits."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")  # atomic() would take the write lock
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def _write_files(archive: zipfile.ZipFile) -> Iterator[str]:
    for folder, _folders, names in os.walk(settings.MEDIA_ROOT):
        for path in (Path(folder, name) for name in names):
            name = path.relative_to(settings.MEDIA_ROOT).as_posix()
            with suppress(FileNotFoundError):
                archive.write(path, file_member(name))
                yield name


def _write_table(archive: zipfile.ZipFile, name: str, model: type[Model]) -> Table:
    count = 0
    with archive.open(table_member(name), "w", force_zip64=True) as member:
        for line in rows.dump(model):
            member.write(line)
            count += 1
    return Table(rows.columns_of(model), count, rows.last_id(model))


def _release() -> str:
    try:
        return metadata.version("stopcheck")
    except metadata.PackageNotFoundError:  # a checkout that was never installed
        return ""
