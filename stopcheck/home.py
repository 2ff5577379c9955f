"""The folder that holds a site's state."""

import fcntl
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import platformdirs
from django.core.exceptions import ImproperlyConfigured

from agency.errors import InputError
from agency.lib.i18n import _


def prepare_home(chosen: str) -> Path:
    home = Path(chosen or platformdirs.user_data_dir("stopcheck")).expanduser().resolve()
    try:
        # Only its owner may look inside: it holds tomorrow's plan.
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if home.is_file() else error.strerror
        raise ImproperlyConfigured(f"STOPCHECK_HOME: cannot use {home} as a folder: {cause}.") from error
    return home


def secret_key(home: Path) -> str:
    """The site's own key, made on first use."""
    path = home / "secret_key"
    try:
        if not path.exists():
            _write_once(path, secrets.token_urlsafe(50))
        key = path.read_text().strip()
    except OSError as error:
        raise ImproperlyConfigured(f"STOPCHECK_HOME: cannot keep a key in {path}: {error.strerror}.") from error
    if not key:
        raise ImproperlyConfigured(f"{path} is empty. Restore it, or delete it to have a new key made.")
    return key


@contextmanager
def only_user(home: Path) -> Iterator[IO[str]]:
    """Keep `up` and `restore` from working on one home at once. `up` writes its port in the file."""
    with (home / "up.lock").open("a+") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            lock.seek(0)
            if port := lock.read():
                message = _("Stopcheck is already running on port %(port)s, with the data in %(home)s. Stop it first.")
            else:
                message = _("Stopcheck is busy with the data in %(home)s. Try again when it has finished.")
            raise InputError(message % {"port": port, "home": home}) from error
        lock.truncate(0)
        yield lock


def _write_once(path: Path, text: str) -> None:
    """A link appears whole or not at all, so of two processes that race, both end up with the winner's text."""
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:  # made with mode 0600
        draft.write(text)
        draft.flush()
        os.fsync(draft.fileno())
        with suppress(FileExistsError):
            os.link(draft.name, path)
