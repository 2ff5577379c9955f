"""From a record's files, of whatever kind, to its claims by day."""

import datetime
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from agency.lib.clock import DAY
from agency.lib.i18n import _
from agency.lib.limits import MEGABYTE
from agency.lib.progress import Progress
from agency.spreadsheets.errors import shortened
from contracts.tracking import limits
from contracts.tracking.claims import Claims
from contracts.tracking.courses import Courses
from contracts.tracking.files import Files, Member, RecordError
from contracts.tracking.realtime import BadMessage, Listener, looks_like_message, made_at, parse_message
from contracts.tracking.rows import NoHeader
from contracts.tracking.tides import TidesReader

_MESSAGE_SUFFIXES = (".pb", ".pbf", ".bin", ".proto", ".protobuf", ".gtfsrt")
_MOST_NAMED = 3
_MOST_BROKEN = 0.05  # of an archive's messages


class RecordFiles:
    """`read` checks every file. Then `tides` and `heard` give what they say."""

    def __init__(self, zone: str, date_order: str | None, spool: IO[bytes]) -> None:
        self.tides = TidesReader(zone, date_order)
        self.warnings: list[str] = []
        self._spool = spool  # archives list their messages in any order, so these wait here to be sorted
        self._messages: list[tuple[int, int, int]] = []  # when each was made, and where it lies in the spool
        self._broken: list[RecordError] = []
        self._unread: list[RecordError] = []

    @property
    def message_count(self) -> int:
        return len(self._messages)

    def read(self, paths: Sequence[tuple[Path, str]], progress: Progress) -> None:
        files = Files(paths)
        for member in files:
            if looks_like_message(member.start) or member.name.lower().endswith(_MESSAGE_SUFFIXES):
                progress(files.share_read, _("Reading the messages"))
                self._keep_message(member)
            else:
                self._read_table(member, files, progress)
        # An archive of a day's polling always has a few failed downloads, and the next message makes up for each.
        if len(self._broken) > _MOST_BROKEN * (self.message_count + len(self._broken)):
            raise self._broken[0]
        if not self.message_count and not self.tides.row_count:
            names = ", ".join(name for _path, name in paths[:_MOST_NAMED])
            nothing = RecordError.at(names, None, _("there is no row of a TIDES table and no GTFS-Realtime message."))
            raise self._unread[0] if self._unread else nothing
        for faults, summary in (
            (self._broken, _("Broken messages that were left out: %(count)d. The first is %(fault)s")),
            (self._unread, _("Files that were not read: %(count)d. The first is %(fault)s")),
        ):
            if faults:
                self.warnings.append(summary % {"count": len(faults), "fault": faults[0]})

    def heard(self, courses: Courses, progress: Progress) -> Iterator[tuple[datetime.date, Claims]]:
        """A day may come in several parts."""
        listener, messages = Listener(courses), sorted(self._messages)
        handed_over = messages[0][0] if messages else 0
        for done, (stamp, offset, size) in enumerate(messages):
            progress(done / len(messages), _("Following the buses"))
            self._spool.seek(offset)
            listener.hear(parse_message(self._spool.read(size)))
            if stamp - handed_over > DAY:
                yield from listener.hand_over(handed_over := stamp).items()
        yield from listener.hand_over().items()
        examples = ", ".join(f"“{shortened(trip)}”" for trip in sorted(listener.unknown_trips)[:_MOST_NAMED])
        facts = {"count": len(listener.unknown_trips), "trips": examples}
        if listener.unknown_trips and not listener.counts["known"]:
            message = _(
                "None of the messages' trips, such as %(trips)s, is in the timetable of its day. "
                "Import the GTFS feed that they belong to."
            )
            raise RecordError(message % facts)
        if listener.unknown_trips:
            message = _("Trips that are not in the timetable of their day were left out: %(count)d, such as %(trips)s.")
            self.warnings.append(message % facts)
        if repeated := listener.counts["repeated"]:
            self.warnings.append(_("Messages that only repeat an earlier one: %(count)d.") % {"count": repeated})

    def _read_table(self, member: Member, files: Files, progress: Progress) -> None:
        stage = _("Reading %(file)s") % {"file": member.name}
        try:
            self.tides.read(member, lambda: progress(files.share_read, stage))
        except NoHeader as error:
            if member.was_named:
                raise
            self._unread.append(error)

    def _keep_message(self, member: Member) -> None:
        data = member.stream.read(limits.MESSAGE_BYTES + 1)
        if len(data) > limits.MESSAGE_BYTES:
            cause = _("the message is larger than the limit of %(limit)d MB.")
            raise RecordError.at(member.name, None, cause % {"limit": limits.MESSAGE_BYTES // MEGABYTE})
        try:
            stamp = made_at(parse_message(data))
        except BadMessage as cause:
            error = RecordError.at(member.name, None, str(cause))
            if member.was_named:
                raise error from None
            self._broken.append(error)
        else:
            self._messages.append((stamp, self._spool.tell(), len(data)))
            self._spool.write(data)


@contextmanager
def read_files(
    paths: Sequence[tuple[Path, str]], zone: str, date_order: str | None, progress: Progress
) -> Iterator[RecordFiles]:
    with tempfile.TemporaryFile() as spool:
        files = RecordFiles(zone, date_order, spool)
        files.read(paths, progress)
        yield files
