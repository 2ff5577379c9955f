"""Go through each day of the operator's record, beside its report and the visits, and store what stands out."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, TypedDict

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _

from agency.gtfs import ServiceDay, Timetable
from agency.gtfs.day import Flags
from agency.lib.clock import MINUTE
from agency.lib.progress import Progress, silent
from agency.network.identity import ids_on
from contracts.checking.evidence import digest
from contracts.checking.runs import RunKey, describe_run
from contracts.core.locking import lock_fines
from contracts.core.months import days_of
from contracts.core.timetables import Timetables, feed_facts
from contracts.models.findings import Finding
from contracts.models.records import RecordRemark, ReviewedDay
from contracts.quality.measures.punctuality import Punctuality
from contracts.quality.visits import Stay
from contracts.records.cutoff import record_cutoff
from contracts.records.days import Source, heard_on, parts_in_force, record_basis, record_for
from contracts.reports.closing import lines_covered
from contracts.reports.store import runs_reported
from contracts.terms.in_force import terms_for
from contracts.tracking import flags
from contracts.tracking.aligning import LONGEST_SILENCE, merged_spans
from contracts.tracking.day_record import DayRecord

Kind = RecordRemark.Kind

_RULES = 3  # raise it with any change to what is looked for, and every day is reviewed again
_FILES = (Source.TRIPS, Source.VISITS, Source.MESSAGES)
_MOVED = 5 * MINUTE  # two honest records of one bus differ by less


class DayFigures(TypedDict):
    sources: list[str]
    lines: dict[str, list[int]]  # by primary key: the runs tracked, and those that could have been
    unheard: int  # runs that the record could not have held
    left_out: int  # those of them that nobody called cancelled
    gaps: list[tuple[int, int]]  # in a live feed, while runs were due
    punctuality: dict[str, int]
    long_delays: dict[str, Any]


def review_record(month: datetime.date, stays: dict[datetime.date, list[Stay]], progress: Progress = silent) -> None:
    """Only the days on which something has changed are gone through again."""
    days, sent, terms, timetable_on = days_of(month), record_cutoff(month), terms_for(month), Timetables()
    now, then = record_basis(days), record_basis(days, sent)
    lines, recorded = lines_covered(month), [date for date in days if now[date] and timetable_on(date)]
    shared = [_RULES, sorted(lines), terms.early_minutes, terms.late_minutes, repr(feed_facts(month, days[-1]))]
    known = set(ReviewedDay.objects.filter(date__in=days).values_list("basis", flat=True))
    ReviewedDay.objects.filter(date__in=set(days) - set(recorded)).delete()
    for done, date in enumerate(recorded):
        progress(done / len(recorded), _("Going through the operator's record"))
        reported, its_stays = set(runs_reported(date)), stays.get(date, [])
        answered = _runs_in_question(date) if now[date] != then[date] else {}
        basis = digest(repr([shared, date, now[date], then[date], sorted(reported), its_stays, answered]))
        if basis in known or (timetable := timetable_on(date)) is None:
            continue
        day = timetable.day(date)
        record = record_for(date, timetable, day, sent) or DayRecord.empty(day)
        review = _Day.of(timetable, day, record, lines, reported, its_stays)
        figures = review.figures(terms.early_minutes * MINUTE, terms.late_minutes * MINUTE)
        remarks = [*review.remarks(), *review.rewritten(sent), *review.answers(answered)]
        with transaction.atomic():
            lock_fines()
            ReviewedDay.objects.filter(date=date).delete()
            stored = ReviewedDay.objects.create(date=date, basis=basis, figures=figures)
            for remark in remarks:
                remark.day = stored
            RecordRemark.objects.bulk_create(remarks, batch_size=500)


def _runs_in_question(date: datetime.date) -> dict[tuple[str, int], int]:
    """With the primary key of the finding that names each."""
    findings = Finding.objects.filter(date=date, kind=Finding.Kind.HIDDEN).exclude(state=Finding.State.LAPSED)
    return {(trip, start): pk for pk, runs in findings.values_list("pk", "runs") for trip, start in runs}


@dataclass(frozen=True)
class _Day:
    timetable: Timetable
    day: ServiceDay
    record: DayRecord
    run_line_pk: np.ndarray
    in_contract: Flags  # of identical runs, only the first
    reported: Flags
    posts: list[flags.Post]
    chance_posts: list[flags.Post]  # not those for complaints, which are where buses are known to be late

    @classmethod
    def of(
        cls,
        timetable: Timetable,
        day: ServiceDay,
        record: DayRecord,
        lines: Collection[int],
        reported: Collection[RunKey],
        stays: Sequence[Stay],
    ) -> "_Day":
        ids = ids_on(day.date)
        line_pk = np.array([ids.line_pk.get(line.id, -1) for line in timetable.lines])[day.run_line]
        keys = (RunKey(day.date, *run) for run in _names(timetable, day))
        posts = {
            flags.Post(stay.visit, timetable.stop_index[ids.stop_id[stop]], stay.start, stay.end): stay.for_request
            for stay in stays
            for stop in stay.stops
            if ids.stop_id.get(stop) in timetable.stop_index
        }
        return cls(
            timetable,
            day,
            record,
            run_line_pk=line_pk,
            in_contract=np.isin(line_pk, list(lines)) & (day.run_twin == np.arange(day.run_count)),
            reported=np.array([key in reported for key in keys], dtype=bool),
            posts=list(posts),
            chance_posts=[post for post, for_request in posts.items() if not for_request],
        )

    @property
    def traced(self) -> Flags:
        return self._of_any_twin(self.record.run_traced)

    @property
    def owed(self) -> Flags:
        """The operator claims every run that it has not called cancelled."""
        return self.in_contract & ~self._of_any_twin(self.reported | self.record.run_cancelled)

    @property
    def claimed(self) -> Flags:
        return self.owed & self.record.run_covered

    def figures(self, early: int, late: int) -> DayFigures:
        day, record, claimed = self.day, self.record, self.claimed
        lines: dict[str, list[int]] = defaultdict(lambda: [0, 0])
        for line, is_traced in zip(self.run_line_pk[claimed].tolist(), self.traced[claimed].tolist(), strict=True):
            lines[str(line)][0] += is_traced
            lines[str(line)][1] += 1
        promised = (self.in_contract & day.run_exact)[day.call_run] & ~day.call_estimated & ~day.call_approximate
        promised[day.run_calls[1:] - 1] = False  # nobody leaves from the last stop
        delays = (record.call_time - day.call_departure)[promised & day.call_public & record.call_recorded]
        return {
            "sources": sorted(set(parts_in_force().filter(date=day.date).values_list("source", flat=True))),
            "lines": dict(lines),
            "unheard": int((self.in_contract & ~record.run_covered).sum()),
            "left_out": int((self.owed & ~record.run_covered & ~self.traced).sum()),
            "gaps": self._gaps(),
            "punctuality": asdict(Punctuality.of(delays.tolist(), early, late)),
            "long_delays": asdict(flags.long_delays(record, day, self.chance_posts)),
        }

    def remarks(self) -> Iterator[RecordRemark]:
        timetable, day, record = self.timetable, self.day, self.record
        for run in np.flatnonzero(self.claimed & ~self.traced & day.run_exact).tolist():
            yield self._remark(Kind.UNTRACED, run, vehicle=record.run_vehicle[run], copied=bool(record.run_copied[run]))
        for run in np.flatnonzero(self.in_contract & record.run_cancelled & ~self.traced).tolist():
            yield self._remark(Kind.CANCELLED, run, reported=bool(self.reported[run]))
        for run, other, time, km in flags.in_two_places(record, timetable, day):
            if self.in_contract[run] or self.in_contract[other]:
                second = describe_run(timetable, day, other)
                facts = {"line": second.line_name, "trip_id": second.key.trip_id, "trip_start": second.key.start}
                yield self._remark(Kind.TWO_PLACES, run, vehicle=record.run_vehicle[run], time=time, km=km, other=facts)
        for call, post, delay, around in flags.spikes(record, day, self.posts):
            if self.in_contract[run := int(day.call_run[call])]:
                minutes = {"minutes": round(delay / MINUTE), "minutes_around": round(around / MINUTE)}
                yield self._remark(Kind.DELAY, run, visit=post.visit, stop=timetable.stops[post.stop].name, **minutes)
        for run, first, last in flags.turned_short(record, day):
            if self.in_contract[run]:
                stops = timetable.stops_of(int(day.run_trip[run]))
                names = {
                    "first_stop": timetable.stops[stops[first]].name,
                    "last_stop": timetable.stops[stops[last]].name,
                }
                yield self._remark(Kind.SHORT, run, first_call=first, last_call=last, **names)
        for run, skipped, between, watched in flags.skipped_on_the_way(record, day, self.posts):
            if self.in_contract[run]:
                where = {"visit": watched.visit, "stop": timetable.stops[watched.stop].name} if watched else {}
                yield self._remark(Kind.SKIPPED, run, skipped=skipped, stops=between, **where)

    def rewritten(self, as_of: datetime.datetime | None) -> Iterator[RecordRemark]:
        """Runs that the operator's files trace, and of which Stopcheck's own record of the day says otherwise."""
        timetable, day = self.timetable, self.day
        polled = record_for(day.date, timetable, day, sources=[Source.POLLED])
        files = polled and record_for(day.date, timetable, day, as_of, sources=_FILES)
        if not polled or not files:
            return
        apart = np.where(polled.call_recorded & files.call_recorded, np.abs(polled.call_time - files.call_time), 0)
        moved = np.maximum.reduceat(apart, day.run_calls[:-1])
        unseen = polled.run_cancelled | (polled.run_covered & ~polled.run_traced)
        for run in np.flatnonzero(self.in_contract & files.run_traced & (unseen | (moved >= _MOVED))).tolist():
            facts = {"was_cancelled": bool(polled.run_cancelled[run]), "minutes": round(moved[run] / MINUTE)}
            yield self._remark(Kind.REWRITTEN, run, **facts)

    def answers(self, in_question: dict[tuple[str, int], int]) -> Iterator[RecordRemark]:
        """What files that came after the month closed say of the runs in question, where that is news."""
        day = self.day
        later = record_for(day.date, self.timetable, day, sources=_FILES) if in_question else None
        for run, name in enumerate(_names(self.timetable, day)):
            if later and name in in_question:
                calls = slice(day.run_calls[run], day.run_calls[run + 1])
                was, times = self.record.call_time[calls], later.call_time[calls]
                if later.run_traced[run] and not np.array_equal(was, times, equal_nan=True):
                    facts = {"start": int(np.nanmin(times)), "end": int(np.nanmax(times))}
                    was_traced = bool(self.record.run_traced[run])
                    yield self._remark(Kind.ANSWER, run, finding=in_question[name], was_traced=was_traced, **facts)

    def _gaps(self) -> list[tuple[int, int]]:
        """Up to the last message only, if the day is not over."""
        heard = [
            claims.spans for source in (Source.POLLED, Source.MESSAGES) if (claims := heard_on(self.day.date, source))
        ]
        if not heard or not self.day.run_count:
            return []
        first, last = int(self.day.call_departure.min()), int(self.day.call_arrival.max())
        spans = merged_spans(np.concatenate(heard))
        is_over = parts_in_force().filter(date__gt=self.day.date).exists()
        ends, starts = [first, *(end for _start, end in spans)], [*(start for start, _end in spans), last * is_over]
        gaps = ((max(end, first), min(start, last)) for end, start in zip(ends, starts, strict=True))
        return [(start, end) for start, end in gaps if end - start > LONGEST_SILENCE]

    def _of_any_twin(self, of_run: Flags) -> Flags:
        return np.bincount(self.day.run_twin, of_run, self.day.run_count) > 0

    def _remark(self, kind: str, run: int, **detail: Any) -> RecordRemark:
        described = describe_run(self.timetable, self.day, run)
        return RecordRemark(
            kind=kind,
            line_id=int(self.run_line_pk[run]),
            trip_id=described.key.trip_id,
            trip_start=described.key.start,
            headsign=described.headsign,
            detail=detail,
        )


def _names(timetable: Timetable, day: ServiceDay) -> list[tuple[str, int]]:
    return list(zip([timetable.trip_ids[trip] for trip in day.run_trip.tolist()], day.run_start.tolist(), strict=True))
