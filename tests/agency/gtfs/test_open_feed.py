import subprocess
import sys
import zipfile

import pytest

from agency.gtfs import FeedError, read_feed
from agency.gtfs.source import fingerprint
from tests.agency.gtfs.helpers import contents, refusal
from tests.feeds import read_files, tiny, write_zip

FILES = tiny().files()


def inside(folder):
    return {folder + name: data for name, data in FILES.items()}


@pytest.mark.parametrize(
    "files",
    [
        inside("gtfs/"),
        inside("export/2026/"),
        inside("gtfs\\"),
        inside("./"),
        inside("gtfs/") | {f"__MACOSX/gtfs/{start}{name}": b"\0\5" for name in FILES for start in ("", "._")},
        {name.upper(): data for name, data in FILES.items()},
        FILES | {"desktop.ini": b"\xff\0", "fares.txt": b'"', "shapes.txt": b"", "frequencies.txt": b"trip_id\n"},
        FILES | dict.fromkeys(inside("old/"), b"nonsense"),
    ],
    ids=["folder", "deep", "backslash", "dot", "macos", "capitals", "extras", "backup"],
)
def test_the_packing_of_a_zip_makes_no_difference(files):
    timetable = read_files(files)
    assert contents(timetable) == contents(tiny().read())
    assert timetable.warnings == []


@pytest.mark.parametrize("folder", ["", "gtfs"])
def test_an_unzipped_feed_is_the_same_feed(tmp_path, folder):
    zipped = tiny().write(tmp_path)
    zipfile.ZipFile(zipped).extractall(tmp_path / "unzipped" / folder)
    assert contents(read_feed(tmp_path / "unzipped")) == contents(tiny().read())
    assert fingerprint(tmp_path / "unzipped") == fingerprint(zipped)
    assert fingerprint(tiny().stop("D").write(tmp_path / "other.zip")) != fingerprint(zipped)


def spoil_contents(data):
    start = data.index(b"stops.txt") + len(b"stops.txt")
    return data[: start + 10] + b"\xff" * 8 + data[start + 18 :]


def with_directory_byte(offset, value):
    def change(data):
        at = data.index(b"PK\1\2") + offset
        return data[:at] + bytes([value]) + data[at + 1 :]

    return change


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"<html>Not found</html>", "city.zip is not a zip file"),
        (lambda data: b"", "city.zip is empty"),
        (lambda data: data[: len(data) // 2], "city.zip is a damaged or incomplete zip"),
        (spoil_contents, "stops.txt in city.zip is damaged"),
        (with_directory_byte(8, 1), "city.zip is protected by a password"),
        (with_directory_byte(10, 98), "agency.txt in city.zip is compressed in an unusual way"),
    ],
)
def test_a_zip_that_cannot_be_read_is_refused_by_its_given_name(tmp_path, spoil, message):
    path = write_zip(tmp_path, FILES)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(FeedError, match=message):
        read_feed(path, name="city.zip")


def test_a_path_that_does_not_exist_is_named(tmp_path):
    with pytest.raises(FeedError, match=r"no file or folder .*lost\.zip"):
        read_feed(tmp_path / "lost.zip")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (inside("bus/") | inside("rail/"), 'several feeds, in the folders "bus", "rail"'),
        ({"bus.zip": b""}, 'holds "bus.zip"'),
        (FILES | {"STOPS.TXT": b""}, "holds stops.txt twice"),
    ],
)
def test_a_zip_with_no_single_feed_says_what_it_holds(files, message):
    with pytest.raises(FeedError, match=message):
        read_files(files)


def test_every_missing_file_is_named_at_once():
    message = refusal(tiny().without("stops.txt", "trips.txt", "calendar.txt"))
    assert "has no stops.txt, trips.txt, calendar.txt or calendar_dates.txt" in message


@pytest.mark.parametrize("content", [b"", b"\xef\xbb\xbf\r\n", b"route_id,route_type\n"])
def test_an_empty_required_file_is_refused(content):
    assert refusal(tiny().file("routes.txt", content)).startswith("routes.txt is empty")


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, agency.gtfs; print({'pandas', 'geopandas', 'django'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
