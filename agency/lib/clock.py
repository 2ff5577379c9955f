"""Service-day times: seconds since local noon minus twelve hours, which may pass 24:00:00."""

import datetime
from zoneinfo import ZoneInfo

MINUTE = 60
HOUR = 3600
DAY = 24 * HOUR


def format_time(seconds: int) -> str:
    return f"{seconds // HOUR:02d}:{seconds // MINUTE % 60:02d}:{seconds % 60:02d}"


def parse_time(text: str) -> int:
    """Read `H:MM` or `H:MM:SS`. Raises ValueError for anything else."""
    parts = text.strip().split(":")
    if len(parts) not in (2, 3) or not all(part.isdecimal() for part in parts) or any(int(p) > 59 for p in parts[1:]):
        raise ValueError(f"not a time: {text!r}")
    return sum(int(part) * unit for part, unit in zip(parts, (HOUR, MINUTE, 1), strict=False))


def seconds_of(time: datetime.time) -> int:
    return time.hour * HOUR + time.minute * MINUTE + time.second


def day_start(date: datetime.date, zone: str) -> datetime.datetime:
    """The moment, in UTC, from which a service day counts. It is not midnight on a day when clocks change."""
    noon = datetime.datetime.combine(date, datetime.time(12), ZoneInfo(zone))
    return noon.astimezone(datetime.UTC) - datetime.timedelta(hours=12)


def moment(date: datetime.date, seconds: int, zone: str) -> datetime.datetime:
    """The local date and time of a service-day time."""
    return (day_start(date, zone) + datetime.timedelta(seconds=seconds)).astimezone(ZoneInfo(zone))


def service_seconds(date: datetime.date, when: datetime.datetime, zone: str) -> int:
    """The service-day time of a moment."""
    return int((when.astimezone(datetime.UTC) - day_start(date, zone)).total_seconds())
