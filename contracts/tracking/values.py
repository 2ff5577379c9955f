"""The values of TIDES tables, each read as a whole number so that millions of rows fit in memory."""

import datetime
import re
from collections.abc import Callable, Mapping
from zoneinfo import ZoneInfo

from agency.lib.encodings import NotText, to_utf8
from agency.lib.i18n import _
from agency.spreadsheets.errors import BadCell
from agency.spreadsheets.headers import plain
from agency.spreadsheets.times import read_times
from contracts.tracking.claims import UNKNOWN

MISSING = frozenset({"", "NA", "NaN", "NULL", "null", "N/A", r"\N"})
EPOCH = int(datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC).timestamp())  # moments count from here, in 32 bits
CLOCK = UNKNOWN + 1  # a time with no date is this plus its seconds, which is earlier than any moment
CLOCK_END = CLOCK + 1_000_000

_YEARS = range(1990, 2080)
_REMEMBERED = 300_000
_TIMESTAMP = re.compile(r"\d{4}-?\d\d-?\d\d[Tt ]\d\d")
_WHOLE = re.compile(r"(\d{1,9})(?:\.0+)?", re.ASCII)


class Reading(dict[str, int]):
    """Remembers what each text was read as, since tables repeat theirs. `read` raises ValueError with the cause."""

    def __init__(self, read: Callable[[str], int]) -> None:
        self._read = read

    def __missing__(self, text: str) -> int:
        if len(self) > _REMEMBERED:
            self.clear()
        value = self[text] = self._read(text.strip())
        return value


class Names:
    """Numbers each distinct text, from 0 for the empty one."""

    def __init__(self, *, required: bool = False, missing: frozenset[str] = MISSING) -> None:
        self._numbers, self._required, self._missing = {"": 0}, required, missing

    def __call__(self, text: str) -> int:
        if not text and self._required:
            raise ValueError(_("it needs a value."))
        if text in self._missing:
            return 0
        if not text.isascii() or "\0" in text:
            try:
                text = to_utf8(text.encode(errors="surrogateescape")).text
            except NotText as error:
                raise ValueError(str(error)) from None
        return self._numbers.setdefault(text, len(self._numbers))

    def texts(self) -> list[str]:
        return list(self._numbers)


class Moments:
    """Reads a timestamp. One with no offset is in the feed's time zone."""

    def __init__(self, zone: str) -> None:
        self.doubtful = False  # whether one fell in the hour that the clocks repeat, and was left out
        self._zone = ZoneInfo(zone)

    def __call__(self, text: str) -> int:
        if text in MISSING:
            return UNKNOWN
        try:
            if not _TIMESTAMP.match(text):
                return CLOCK + (read_times([text], None, None)[0] or 0)
            when = datetime.datetime.fromisoformat(text.upper().replace(" UTC", "Z"))
            if when.year not in _YEARS:
                raise ValueError(text)
        except (ValueError, BadCell):
            raise ValueError(_("this is not a time. Write it like 2026-11-17T08:05:00+01:00.")) from None
        if when.tzinfo is None:
            if self._zone.utcoffset(when) != self._zone.utcoffset(when.replace(fold=1)):
                self.doubtful = True
                return UNKNOWN
            when = when.replace(tzinfo=self._zone)
        return round(when.timestamp()) - EPOCH


def whole_number(text: str) -> int:
    if text in MISSING:
        return UNKNOWN
    if found := _WHOLE.fullmatch(text):
        return int(found[1])
    raise ValueError(_("this is not a whole number."))


def one_of(words: Mapping[str, int]) -> Callable[[str], int]:
    """Reads one of the standard's words, in any case. A missing value is the first."""
    meanings = {plain(word): meaning for word, meaning in words.items()}

    def read(text: str) -> int:
        if text in MISSING:
            return next(iter(words.values()))
        if plain(text) not in meanings:
            raise ValueError(_("this is none of: %(words)s.") % {"words": ", ".join(words)})
        return meanings[plain(text)]

    return read
