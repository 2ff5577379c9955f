"""The files of a record, wherever they lie: loose, in folders, or in zip, tar, gzip, bzip2 and xz archives."""

import bz2
import gzip
import io
import lzma
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from agency.errors import InputError
from agency.lib.i18n import _, figure
from agency.lib.limits import MEGABYTE
from contracts.tracking import limits

_START = 4096  # bytes by which a file's kind is told
_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError)


class RecordError(InputError):
    """A record that cannot be taken. The message names the file and, where there is one, the line."""

    @classmethod
    def at(cls, name: str, line: int | None, cause: str) -> "RecordError":
        if line is None:
            return cls(_("%(file)s: %(cause)s") % {"file": name, "cause": cause})
        return cls(_("%(file)s, line %(line)d: %(cause)s") % {"file": name, "line": line, "cause": cause})


@dataclass(frozen=True)
class Member:
    """One file, which can be read once, and only until the next is asked for."""

    name: str
    start: bytes  # its first bytes, which `stream` gives too
    stream: IO[bytes]
    was_named: bool  # by the user, and not just found in a folder or an archive

    @property
    def is_workbook(self) -> bool:
        return self.start.startswith(b"PK")


class Files:
    """Goes through paths, each with the name that the user knows it by."""

    def __init__(self, paths: Sequence[tuple[Path, str]]) -> None:
        self._files = [file for path, name in paths for file in _files_under(path, name)]
        self._size = sum(path.stat().st_size for path, _name, _was_named in self._files) or 1
        self._finished = self._count = self._unpacked = 0
        self._open: IO[bytes] | None = None

    @property
    def share_read(self) -> float:
        return min(1, (self._finished + (self._open.tell() if self._open else 0)) / self._size)

    def __iter__(self) -> Iterator[Member]:
        for path, name, was_named in self._files:
            with path.open("rb") as self._open:
                yield from self._members(self._open, name, was_named, depth=0)
            self._open, self._finished = None, self._finished + path.stat().st_size

    def _members(self, source: IO[bytes], name: str, was_named: bool, depth: int) -> Iterator[Member]:
        if depth > 2 * limits.NESTED_ARCHIVES:  # a .tar.gz is two layers
            raise RecordError.at(name, None, _("it lies in too many archives, one inside another. Unpack it."))
        with _damage_named(name):
            start = source.read(_START)
        stream = io.BufferedReader(_Rejoined(start, source, name, self._weigh), 1 << 16)
        if opener := next((opener for magic, opener in _COMPRESSIONS.items() if start.startswith(magic)), None):
            yield from self._members(opener(stream), name, was_named, depth + 1)
        elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zipped(source if depth == 0 else stream, name, was_named, depth)
        elif start[257:262] == b"ustar":
            with _damage_named(name), tarfile.open(fileobj=stream, mode="r|") as archive:
                for entry in archive:
                    if entry.isfile() and not _is_hidden(entry.name) and (inner := archive.extractfile(entry)):
                        yield from self._members(inner, f"{name}/{entry.name}", False, depth + 1)
        else:
            self._count += 1
            if self._count > limits.FILES:
                cause = _("there are more than %(limit)s files. Import fewer days at a time.")
                raise RecordError.at(name, None, cause % {"limit": figure(limits.FILES)})
            yield Member(name, start, stream, was_named)

    def _zipped(self, source: IO[bytes], name: str, was_named: bool, depth: int) -> Iterator[Member]:
        with _damage_named(name), tempfile.TemporaryFile() as copy:
            if not source.seekable():
                shutil.copyfileobj(source, copy)
                source = copy
            archive = zipfile.ZipFile(source)
            if "xl/workbook.xml" in archive.namelist():
                source.seek(0)
                yield Member(name, b"PK", source, was_named)
                return
            for entry in archive.infolist():
                if entry.is_dir() or _is_hidden(entry.filename):
                    continue
                try:
                    inner = archive.open(entry)
                except RuntimeError:  # also what an unknown compression raises
                    cause = _("it has a password, or is compressed in an unusual way. Unzip it and zip it again.")
                    raise RecordError.at(name, None, cause) from None
                yield from self._members(inner, f"{name}/{entry.filename}", False, depth + 1)

    def _weigh(self, size: int, name: str) -> None:
        self._unpacked += size
        if self._unpacked > limits.UNPACKED_BYTES:
            cause = _("the record unpacks to more than %(limit)d MB. Import fewer days at a time.")
            raise RecordError.at(name, None, cause % {"limit": limits.UNPACKED_BYTES // MEGABYTE})


class _Rejoined(io.RawIOBase):
    """A stream whose first bytes have been looked at already."""

    def __init__(self, start: bytes, rest: IO[bytes], name: str, weigh: Callable[[int, str], None]) -> None:
        self._start, self._rest, self._name, self._weigh = start, rest, name, weigh

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._start = self._start[: len(buffer)], self._start[len(buffer) :]
        with _damage_named(self._name):
            data = data or self._rest.read(len(buffer))
        self._weigh(len(data), self._name)
        buffer[: len(data)] = data
        return len(data)


def _files_under(path: Path, name: str) -> list[tuple[Path, str, bool]]:
    if path.is_file():
        return [(path, name, True)]
    if not path.is_dir():
        raise RecordError(_("There is no file or folder %(path)s.") % {"path": path})
    found = {file: file.relative_to(path).as_posix() for file in sorted(path.rglob("*")) if file.is_file()}
    return [(file, f"{name}/{inner}", False) for file, inner in found.items() if not _is_hidden(inner)]


def _is_hidden(name: str) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in PurePosixPath(name).parts)


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise RecordError.at(name, None, _("the file is damaged or incomplete. Ask for it again.")) from None
