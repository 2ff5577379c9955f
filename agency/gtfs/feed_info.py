"""Reads feed_info.txt, for the dates that the publisher vouches for."""

import datetime

from agency.gtfs import fields
from agency.gtfs.faults import FeedError
from agency.gtfs.fields import BLANK
from agency.gtfs.parsing import Reader
from agency.lib.i18n import _


def read_validity(reader: Reader) -> tuple[datetime.date | None, datetime.date | None]:
    """The first and last date, each None where the feed leaves it open. Of several rows, the dates that all share."""
    date = fields.DATE.optional(BLANK, forgiving=True)
    try:
        table = reader.table("feed_info.txt", {"feed_start_date": date, "feed_end_date": date})
    except FeedError as error:
        reader.warnings.append(_("%(fault)s The file was ignored.") % {"fault": error})
        return None, None
    starts, ends = (
        [datetime.date.fromordinal(day) for day in table[column].tolist() if day != BLANK]
        for column in ("feed_start_date", "feed_end_date")
    )
    first, last = max(starts, default=None), min(ends, default=None)
    if first and last and last < first:
        reader.warnings.append(_("feed_info.txt: feed_end_date is before feed_start_date. Both were ignored."))
        return None, None
    return first, last
