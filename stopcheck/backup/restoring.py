"""Making a backup the site's data: all of it, or nothing."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import DatabaseError, DataError, IntegrityError, connection, transaction
from django.utils.translation import gettext as _

from agency.core.database import alone, is_damage
from agency.errors import InputError
from agency.lib.progress import Progress, part, silent
from agency.network import home_uploads
from stopcheck.backup import rows, schema
from stopcheck.backup.archive import Manifest, damaged, file_member, opened, table_member
from stopcheck.home import only_user

_USERS_DATA = ("auth_user", "agency_", "routing_", "contracts_")


def restore(file: IO[bytes], *, replace: bool = False, progress: Progress = silent) -> Manifest:
    """The tables are made as the backup's release had them, filled, and then migrated as in an upgrade."""
    progress(0, _("Checking the backup"))
    with opened(file) as (archive, manifest), only_user(settings.STOPCHECK_HOME), alone(), _damage_explained():
        if not replace and _has_data():
            raise InputError(_("This site already holds data. To replace all of it with the backup, add --replace."))
        _refuse_other_processes()
        with _files_replaced(archive, manifest), _one_transaction():
            progress(0.1, _("Making the tables"))
            _fill(archive, manifest, part(progress, 0.2, 0.9))
            progress(0.9, _("Bringing the data up to date"))
            schema.bring_up_to_date()
        home_uploads.move_to_database()
    return manifest


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        if not is_damage(error):
            raise
        message = _("The present database is damaged (%(cause)s). Move %(file)s* elsewhere, and restore again.")
        raise InputError(message % {"cause": error, "file": connection.settings_dict["NAME"]}) from error


def _has_data() -> bool:
    with connection.cursor() as cursor:
        for table in schema.site_tables():
            if table.startswith(_USERS_DATA):
                cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
                if cursor.fetchall():
                    return True
    return False


def _refuse_other_processes() -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT count(*) FROM pg_stat_activity "
                "WHERE datname = current_database() AND application_name = 'stopcheck' AND pid <> pg_backend_pid()"
            )
            if cursor.fetchone()[0]:
                raise InputError(_("Stopcheck is running on this database. Stop its web server and workers first."))


@contextmanager
def _one_transaction() -> Iterator[None]:
    # SQLite alters tables only with its foreign key checks off, and cannot turn them off inside a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def _fill(archive: zipfile.ZipFile, manifest: Manifest, progress: Progress) -> None:
    models, done = schema.rebuild(manifest.migrations), 0
    for name, table in manifest.tables.items():
        progress(done / (manifest.rows or 1), _("Restoring %(table)s") % {"table": name})
        try:
            with archive.open(table_member(name)) as lines:
                count = rows.load(models[name], table.columns, lines)
            rows.continue_after(models[name], table.last_id)
        except (DataError, IntegrityError) as error:
            message = _("This database refuses a row of %(table)s: %(cause)s. Nothing was changed.")
            raise InputError(message % {"table": name, "cause": _first_line(error)}) from error
        except (KeyError, TypeError, ValueError, ValidationError) as error:
            raise damaged(f"{name}: {error}") from error
        if count != table.rows:
            raise damaged(_("%(table)s has lost rows") % {"table": name})
        done += count
    try:
        connection.check_constraints()
    except IntegrityError as error:
        raise damaged(_first_line(error)) from error


@contextmanager
def _files_replaced(archive: zipfile.ZipFile, manifest: Manifest) -> Iterator[None]:
    """Unpacked first, in case the disk is full, and put in place once the block has succeeded."""
    root = Path(settings.MEDIA_ROOT)
    with tempfile.TemporaryDirectory(prefix=".restore-", dir=root.parent) as folder:
        new = Path(folder, "new")
        new.mkdir()
        for name in manifest.files:
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            with archive.open(file_member(name)) as source, (new / name).open("wb") as target:
                shutil.copyfileobj(source, target)
        yield
        if root.exists():
            root.replace(Path(folder, "old"))
        new.replace(root)


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0].rstrip(".")
