import datetime

from contracts.core.sent import sent_at


def record_cutoff(month: datetime.date) -> datetime.datetime | None:
    """A record that comes later is only the operator's answer, since it then knows where controllers stood.

    The reporting deadline shuts out no record: it tells the operator nothing, and without one late buses look missing.
    """
    return sent_at(month)
