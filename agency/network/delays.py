"""How late the buses are, for planning. Comparing a month learns it."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple

from django.db import transaction

from agency.models.delays import LineDelay


class Delay(NamedTuple):
    """Seconds behind the timetable. One bus in ten comes before `early`, and one in ten after `late`."""

    early: int
    median: int
    late: int


def learnt_delays() -> dict[tuple[int, int], Delay] | None:
    """By line's primary key and hour of the day (0 to 23), from the newest month that had enough to learn from."""
    newest = LineDelay.objects.order_by("-month").values_list("month", flat=True).first()
    if newest is None:
        return None
    rows = LineDelay.objects.filter(month=newest).values_list("line_id", "hour", "early", "median", "late")
    return {(line, hour): Delay(*seconds) for line, hour, *seconds in rows}


@transaction.atomic
def store_delays(month: datetime.date, delays: Mapping[tuple[int, int], Delay]) -> None:
    LineDelay.objects.filter(month=month).delete()
    rows = (
        LineDelay(month=month, line_id=line, hour=hour, **delay._asdict()) for (line, hour), delay in delays.items()
    )
    LineDelay.objects.bulk_create(rows, batch_size=500)
