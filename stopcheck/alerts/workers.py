"""Whether background work is being done. An answered roll call proves the scheduler, the broker and a worker."""

import datetime

from django.db.models import Max
from django.utils import timezone

from agency.jobs.queues import QUEUES
from agency.models import Job
from stopcheck.models import RollCall

SILENT_AFTER = datetime.timedelta(minutes=5)


def answer(queue: str) -> None:
    rows = [RollCall(queue=queue, answered_at=timezone.now())]
    RollCall.objects.bulk_create(rows, update_conflicts=True, unique_fields=["queue"], update_fields=["answered_at"])


def expect_answers() -> None:
    """Start the clock for queues that have never answered, so that a worker that never starts is missed too."""
    for queue in QUEUES:
        RollCall.objects.get_or_create(queue=queue, defaults={"answered_at": timezone.now()})


def last_heard() -> dict[str, datetime.datetime]:
    """By queue. A worker that is too busy to answer is heard through its job."""
    heard = dict(RollCall.objects.values_list("queue", "answered_at"))
    if silent(heard):
        recent = Job.objects.filter(queue__in=heard, heartbeat_at__gt=min(heard.values()))
        for queue, beat in recent.order_by().values_list("queue").annotate(Max("heartbeat_at")):
            heard[queue] = max(heard[queue], beat)
    return heard


def silent(heard: dict[str, datetime.datetime]) -> dict[str, datetime.datetime]:
    return {queue: when for queue, when in heard.items() if timezone.now() - when > SILENT_AFTER}
