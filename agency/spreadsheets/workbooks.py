"""Opening a workbook of any format."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from agency.lib.i18n import _
from agency.spreadsheets import limits
from agency.spreadsheets.cells import Row
from agency.spreadsheets.errors import SheetError
from agency.spreadsheets.ods import OdsFile
from agency.spreadsheets.xls import XlsFile
from agency.spreadsheets.xlsx import XlsxFile

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


class _File(Protocol):
    titles: list[str]  # of the visible sheets

    def rows(self, title: str) -> Iterator[Row]: ...


def is_workbook(data: bytes) -> bool:
    return data.startswith((*_ZIP, _OLD_OFFICE))


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        with self._reading():
            self._file = self._open(data)
        self.titles = self._file.titles

    def rows(self, title: str) -> Iterator[Row]:
        with self._reading():
            yield from self._file.rows(title)

    def _open(self, data: bytes) -> _File:
        if data.startswith(_OLD_OFFICE):
            if _ENCRYPTED in data:
                raise SheetError.at(self._name, None, _("this workbook has a password. Save it without one."))
            return XlsFile(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {member.filename: member.file_size for member in archive.infolist()}
        if sum(members.values()) > limits.UNPACKED_BYTES:
            cause = _("unpacked, this workbook is larger than the limit of %(limit)d MB.")
            raise SheetError.at(self._name, None, cause % {"limit": limits.UNPACKED_BYTES // limits.MEGABYTE})
        if "content.xml" in members:
            return OdsFile(data)
        if any(member.startswith("xl/") and member.endswith(".xml") for member in members):
            return XlsxFile(data)
        raise not_a_spreadsheet(self._name)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (SheetError, MemoryError, GeneratorExit, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # the libraries meet a damaged file with errors of every kind, even Rust's panic
            cause = _("this workbook is damaged, or has a password. Open it and save it again as xlsx or CSV.")
            raise SheetError.at(self._name, None, cause) from error


def not_a_spreadsheet(name: str) -> SheetError:
    return SheetError.at(name, None, _("this is not a spreadsheet. Give an xlsx, xls, ods or CSV file."))
