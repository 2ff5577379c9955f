"""Flags that several commands take."""

import math

from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.lib import limits


def read_shifts(text: str) -> tuple[int, ...]:
    parts = text.replace(",", " ").split()
    if not parts or not all(part.isdecimal() and len(part) < 20 for part in parts):
        raise InputError(_("--shifts: “%(value)s” is not a list of whole minutes, such as 180,360.") % {"value": text})
    if len(parts) > limits.CONTROLLERS:
        raise InputError(_("--shifts: the limit is %(limit)d shifts.") % {"limit": limits.CONTROLLERS})
    return tuple(int(part) for part in parts)


def check_seconds(seconds: float) -> float:
    if not 0 < seconds < math.inf:
        raise InputError(_("--seconds must be a number above 0, not %(value)s.") % {"value": seconds})
    return seconds
