"""The files of a feed, wherever they lie in a zip or a folder."""

import copy
import hashlib
import lzma
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

import inflate64

from agency.gtfs import limits
from agency.gtfs.faults import FeedError, listed, quoted
from agency.lib.i18n import _
from agency.lib.limits import MEGABYTE, UPLOAD_BYTES

REQUIRED = ("agency.txt", "stops.txt", "routes.txt", "trips.txt", "stop_times.txt")
CALENDARS = ("calendar.txt", "calendar_dates.txt")
FIRST_RELEASE_FILES = (*REQUIRED, *CALENDARS, "frequencies.txt", "shapes.txt")
FILES = (*FIRST_RELEASE_FILES, "feed_info.txt", "transfers.txt")

_DEFLATE64 = 9  # the method that Windows picks for large files, and that zipfile lacks
_PIECE = 4096  # bytes, which inflate to 100 MB at most
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)


class Source:
    """A feed's files by their GTFS names."""

    def __init__(self, name: str, members: Mapping[str, Path | zipfile.ZipInfo], archive: zipfile.ZipFile | None):
        self._name, self._archive = name, archive
        self._members = {file: members[member] for file, member in _feed_files(name, list(members)).items()}
        size = sum(m.stat().st_size if isinstance(m, Path) else m.file_size for m in self._members.values())
        if size > limits.UNPACKED_BYTES:
            raise FeedError(
                _("%(feed)s unpacks to %(size)d MB, and the limit is %(limit)d MB. Cut the feed down to your area.")
                % {"feed": name, "size": size // MEGABYTE, "limit": limits.UNPACKED_BYTES // MEGABYTE}
            )

    def read(self, file: str) -> bytes:
        """A file's bytes, or none where the feed lacks it."""
        member = self._members.get(file)
        if isinstance(member, Path):
            return member.read_bytes()
        if member is None or self._archive is None:
            return b""
        names = {"feed": self._name, "file": file}
        if member.flag_bits & 1:
            raise FeedError(_("%(feed)s is protected by a password. Zip the feed again without one.") % names)
        try:
            if member.compress_type == _DEFLATE64:
                return _inflate64(self._archive, member)
            with self._archive.open(member) as stream:
                return stream.read(member.file_size + 1)  # never more than was weighed against the limit
        except NotImplementedError:
            raise FeedError(
                _("%(file)s in %(feed)s is compressed in an unusual way. Unzip the feed and zip it again.") % names
            ) from None
        except _DAMAGE:
            raise FeedError(_("%(file)s in %(feed)s is damaged. Download the feed again.") % names) from None


def _inflate64(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    packed = copy.copy(member)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, member.compress_size
    del packed.CRC  # it is of the inflated bytes
    inflater, data = inflate64.Inflater(), bytearray()
    with archive.open(packed) as stream:
        while len(data) <= member.file_size and (piece := stream.read(_PIECE)):
            data += inflater.inflate(piece)
    if len(data) != member.file_size or zlib.crc32(data) != member.CRC:
        raise zipfile.BadZipFile(member.filename)
    return bytes(data)


@contextmanager
def open_feed(path: Path, name: str = "") -> Iterator[Source]:
    name = name or path.name or str(path)
    if path.is_dir():
        found = [file for pattern in ("*", "*/*") for file in path.glob(pattern) if file.is_file()]
        yield Source(name, {file.relative_to(path).as_posix(): file for file in found}, None)
    else:
        with _open_zip(path, name) as archive:
            yield Source(name, {member.filename: member for member in archive.infolist()}, archive)


def fingerprint(path: Path, name: str = "", files: tuple[str, ...] = FILES) -> str:
    """A SHA-256 of the files that are read, which stays the same when a feed is zipped again."""
    digest = hashlib.sha256()
    with open_feed(path, name) as source:
        for file in files:
            if (data := source.read(file)) or file in FIRST_RELEASE_FILES:  # so that stored fingerprints still hold
                digest.update(hashlib.sha256(data).digest())
    return digest.hexdigest()


def _open_zip(path: Path, name: str) -> zipfile.ZipFile:
    try:
        with path.open("rb") as file:
            start = file.read(2)
    except FileNotFoundError:
        raise FeedError(_("There is no file or folder %(path)s.") % {"path": path}) from None
    except OSError as error:
        raise FeedError(_("%(feed)s cannot be read: %(cause)s.") % {"feed": name, "cause": error.strerror}) from None
    if path.stat().st_size > UPLOAD_BYTES:
        raise FeedError(
            _("%(feed)s is larger than the limit of %(limit)d MB. Cut the feed down to your area.")
            % {"feed": name, "limit": UPLOAD_BYTES // MEGABYTE}
        )
    try:
        return zipfile.ZipFile(path)
    except (*_DAMAGE, NotImplementedError):
        if start == b"PK":
            message = _("%(feed)s is a damaged or incomplete zip file. Download the feed again.")
        elif start:
            message = _("%(feed)s is not a zip file. A GTFS feed is a zip of stops.txt, trips.txt and other files.")
        else:
            message = _("%(feed)s is empty. Download the feed again.")
        raise FeedError(message % {"feed": name}) from None


def _feed_files(name: str, members: list[str]) -> dict[str, str]:
    """The member that holds each GTFS file, from the one folder that holds a feed."""
    folders: dict[PurePosixPath, dict[str, str]] = defaultdict(dict)
    for member in sorted(members, key=lambda member: (member.strip().lower().endswith(".csv"), len(member))):
        path = PurePosixPath(member.replace("\\", "/"))
        given = path.name.strip().lower()
        file = re.sub(r"(\.txt|\.csv)+$", ".txt", given)
        if file in FILES and "__MACOSX" not in path.parts:
            if given != file and file in folders[path.parent]:
                continue  # a spreadsheet's copy beside the file itself
            if file in folders[path.parent]:
                raise FeedError(_("%(feed)s holds %(file)s twice. Keep one.") % {"feed": name, "file": file})
            folders[path.parent][file] = member
    whole = [folder for folder, files in folders.items() if all(file in files for file in REQUIRED)]
    if PurePosixPath() in whole:
        whole = [PurePosixPath()]
    if len(whole) > 1:
        raise FeedError(
            _("%(feed)s holds several feeds, in the folders %(folders)s. Import one of them.")
            % {"feed": name, "folders": listed(map(quoted, sorted(whole)), len(whole))}
        )
    files = folders[whole[0]] if whole else max(folders.values(), key=len, default={})
    inner = [member for member in members if member.lower().endswith(".zip")]
    if inner and not files:
        raise FeedError(
            _("%(feed)s is not a feed itself, but holds %(zips)s. Import the zip that is the feed.")
            % {"feed": name, "zips": listed(map(quoted, inner), len(inner))}
        )
    missing = [file for file in REQUIRED if file not in files]
    if not any(file in files for file in CALENDARS):
        missing.append(_("calendar.txt or calendar_dates.txt"))
    if missing:
        raise FeedError(
            _("%(feed)s is not a whole GTFS feed: it has no %(files)s.") % {"feed": name, "files": ", ".join(missing)}
        )
    return files
