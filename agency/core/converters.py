"""GTFS ids in web addresses."""

import re
from contextlib import suppress

_SPELLED_OUT = re.compile(r"~((?:[0-9a-f]{2})*)")


class GtfsIdConverter:
    """An id stands in an address as it is, slashes included.

    Browsers and proxies rewrite path segments that are empty, `.` or `..`. Such an id is written as `~` and its
    UTF-8 in hexadecimal, and so is one that could be taken for that form.
    """

    regex = ".+"

    def to_url(self, value: str) -> str:
        fragile = not value.isprintable() or {"", ".", ".."} & set(value.split("/"))
        return f"~{value.encode().hex()}" if fragile or _SPELLED_OUT.fullmatch(value) else value

    def to_python(self, value: str) -> str:
        if spelled_out := _SPELLED_OUT.fullmatch(value):
            with suppress(UnicodeDecodeError):
                value = bytes.fromhex(spelled_out[1]).decode()
        return value.replace("\0", "\N{REPLACEMENT CHARACTER}")  # PostgreSQL cannot even look for a NUL
