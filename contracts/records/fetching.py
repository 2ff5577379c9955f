"""Get one GTFS-Realtime message from the operator's server."""

import time
from typing import Any

import requests
from django.conf import settings
from django.utils.translation import gettext as _
from urllib3.exceptions import HTTPError, ReadTimeoutError

from contracts.tracking import limits
from contracts.tracking.realtime import BadMessage, made_at, parse_message

TIME_LIMIT = 10  # seconds for a whole answer


class Fault(Exception):
    """Why a poll gave nothing. It never holds the address, which may hold the key."""

    def __init__(self, kind: str, **facts: int) -> None:
        self.facts = {"kind": kind, **facts}


def describe(fault: dict[str, Any]) -> str:
    messages = {
        "unreachable": _("The operator's server cannot be reached."),
        "slow": _("The operator's server took too long to answer."),
        "refused": _("The operator's server refused the key, with the status %(status)s."),
        "moved": _("The feed has moved. The key is not sent on to another address, so set the new one."),
        "status": _("The operator's server answered with the status %(status)s."),
        "large": _("The answer is too large to be a GTFS-Realtime message."),
        "broken": _("The answer is not a whole GTFS-Realtime message with its time."),
        "stale": _("The feed's message is %(minutes)s minutes from this server's clock."),
        "repeated": _("The feed only repeats its last message."),
        "empty": _("The feed names no run of the timetable, although runs are due."),
    }
    return messages[fault["kind"]] % fault if fault else ""


def fetch(url: str) -> Any:
    """Raises Fault."""
    try:
        data = _download(url)
    except (requests.Timeout, ReadTimeoutError):
        raise Fault("slow") from None
    except (requests.RequestException, HTTPError, OSError, ValueError):
        raise Fault("unreachable") from None
    try:
        message = parse_message(data)
        made_at(message)
    except BadMessage:
        raise Fault("broken") from None
    return message


def _download(url: str) -> bytes:
    key, name, deadline = settings.REALTIME_KEY, settings.REALTIME_KEY_NAME, time.monotonic() + TIME_LIMIT
    in_query = name.startswith("?")
    with requests.get(
        url,
        params={name[1:]: key} if key and in_query else None,
        headers={name: key} if key and not in_query else None,
        timeout=TIME_LIMIT,
        allow_redirects=not key,
        stream=True,
    ) as response:
        if (status := response.status_code) != 200:
            raise Fault(
                "moved" if response.is_redirect else "refused" if status in (401, 403) else "status", status=status
            )
        data = bytearray()
        # `read1` gives what has come, so a server that only drips is cut off at the deadline too.
        while piece := response.raw.read1(1 << 16, decode_content=True):
            data += piece
            if len(data) > limits.MESSAGE_BYTES:
                raise Fault("large")
            if time.monotonic() > deadline:
                raise Fault("slow")
    return bytes(data)
