"""A whole site as one file, which opens on either database and in later releases."""

from stopcheck.backup.archive import Manifest
from stopcheck.backup.restoring import restore
from stopcheck.backup.saving import save, save_to

__all__ = ["Manifest", "restore", "save", "save_to"]
