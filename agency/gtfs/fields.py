"""The kinds of value in a GTFS column. A parser's ValueError says what the value should have been."""

import datetime
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from agency.gtfs import limits
from agency.lib.clock import HOUR, MINUTE
from agency.lib.i18n import _

BLANK = -1  # in columns of whole numbers and times

_WHOLE = re.compile(r"\+?(\d{1,18})(?:\.00?)?")  # not 1.000, which may mean a thousand
_TIME = re.compile(r"(\d{1,9}):([0-5]?\d)(?::([0-5]?\d)(?:\.0+)?)?")
_DATE = re.compile(r"(\d{4})([-/]?)(\d\d)\2(\d\d)(?:\.0)?")
_COLOUR = re.compile(r"#?([0-9a-fA-F]{6})")


@dataclass(frozen=True)
class Field:
    parse: Callable[[str], Any]
    dtype: type
    blank: Any = None  # what an empty value stands for; None where a value is required
    needs_column: bool = True
    forgiving: bool = False  # a bad value counts as blank, with a warning

    def optional(self, blank: Any, *, forgiving: bool = False) -> "Field":
        return replace(self, blank=blank, needs_column=False, forgiving=forgiving)

    def or_blank(self, blank: Any, *, forgiving: bool = False) -> "Field":
        """The column must be there, but a row may leave it empty."""
        return replace(self, blank=blank, forgiving=forgiving)


def _id(text: str) -> str:
    if len(text) > limits.ID_LENGTH:
        raise ValueError(_("is longer than %(limit)d characters") % {"limit": limits.ID_LENGTH})
    return text


def _whole(text: str) -> int:
    if match := _WHOLE.fullmatch(text):
        return int(match[1])
    raise ValueError(_("is not a whole number of 0 or more"))


def _number(text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(_("is not a number"))
    return number


def _time(text: str) -> int:
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(_("is not a time such as 08:05:00"))
    hours, minutes, rest = match.groups("0")
    seconds = int(hours) * HOUR + int(minutes) * MINUTE + int(rest)
    if seconds > limits.HOURS * HOUR:
        raise ValueError(_("is later than the limit of %(limit)d:00:00") % {"limit": limits.HOURS})
    return seconds


def _date(text: str) -> int:
    try:
        if match := _DATE.fullmatch(text):
            return datetime.date(int(match[1]), int(match[3]), int(match[4])).toordinal()
    except ValueError:
        pass
    raise ValueError(_("is not a date written as YYYYMMDD"))


def _colour(text: str) -> str:
    if match := _COLOUR.fullmatch(text):
        return f"#{match[1].lower()}"
    raise ValueError(_("is not a colour such as 0055AA"))


def degrees(limit: int) -> Field:
    def parse(text: str) -> float:
        number = _number(text)
        if abs(number) > limit:
            raise ValueError(_("is not between -%(limit)d and %(limit)d degrees") % {"limit": limit})
        return number

    return Field(parse, np.float64)


def between(least: int, most: int) -> Field:
    def parse(text: str) -> int:
        match = _WHOLE.fullmatch(text)
        if not match or not least <= int(match[1]) <= most:
            raise ValueError(_("is not a whole number from %(least)d to %(most)d") % {"least": least, "most": most})
        return int(match[1])

    return Field(parse, np.int8 if most < 128 else np.int32)


ID = Field(_id, object)
TEXT = Field(lambda text: " ".join(text.split()), object).optional("")
WHOLE = Field(_whole, np.int64)
NUMBER = Field(_number, np.float64)
TIME = Field(_time, np.int32)
DATE = Field(_date, np.int32)  # as an ordinal
COLOUR = Field(_colour, object).optional("", forgiving=True)
