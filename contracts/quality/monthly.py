"""A month's service quality, line by line, as it was last measured."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from agency.models import Line, Stop
from agency.network.identity import lines_by_key
from contracts.checking.tallies import LineTally
from contracts.models.contract import Contract
from contracts.models.records import MeasuredMonth
from contracts.quality.measures.shares import Share
from contracts.quality.measures.stays import Measures
from contracts.quality.measuring import StoredLine, measure_month
from contracts.terms.in_force import terms_for

_TREND_MONTHS = 12


@dataclass(frozen=True)
class Running:
    """The share of runs that were made, as the controllers saw it and as the operator has it."""

    seen: Share
    scheduled: int
    claimed: float | None  # None without a report

    @classmethod
    def of(cls, tallies: Iterable[LineTally]) -> "Running":
        seen, claimed, scheduled = Share(), Share(), 0
        for tally in tallies:
            seen += Share(tally.seen, tally.seen + tally.missed)
            scheduled += tally.scheduled
            if tally.reported is not None:
                covered = tally.covered or tally.scheduled
                claimed += Share(covered - tally.reported, covered)
        return cls(seen, scheduled, claimed.value)

    @property
    def claim_is_above_interval(self) -> bool:
        return self.claimed is not None and self.seen.high is not None and self.claimed > self.seen.high


@dataclass
class PlaceQuality:
    stop: Stop
    direction: int
    headsign: str
    measures: Measures = field(default_factory=Measures)


@dataclass(frozen=True)
class LineQuality:
    line: Line
    running: Running
    measures: Measures
    places: list[PlaceQuality]


@dataclass(frozen=True)
class MonthQuality:
    month: datetime.date
    visits: int
    predicted: float  # by the game, under the contract's present fines
    early_minutes: int
    late_minutes: int
    running: Running
    measures: Measures
    lines: list[LineQuality]


def month_quality(month: datetime.date, only: Line | None = None) -> MonthQuality:
    """Of the contract's lines, or of one of them. The month is measured first if anything has changed."""
    return quality_of(measure_month(month), only)


def quality_of(measured: MeasuredMonth, only: Line | None = None, *, with_places: bool = True) -> MonthQuality:
    terms, lines = terms_for(measured.month), lines_by_key([int(pk) for pk in measured.tallies])
    keys = defaultdict(list)  # lines may have been joined since
    for pk, line in lines.items():
        if only in (None, line):
            keys[line].append(str(pk))
    stored: dict[Line, list[StoredLine]] = {line: [measured.lines[pk] for pk in pks] for line, pks in keys.items()}
    places = {place["stop"] for parts in stored.values() for part in parts for place in part["places"]}
    stops = Stop.objects.in_bulk(places) if with_places else {}
    qualities = [
        LineQuality(
            line,
            Running.of(LineTally(**measured.tallies[pk]) for pk in keys[line]),
            sum((Measures.from_json(part["measures"]) for part in stored[line]), Measures()),
            _places(stored[line], stops),
        )
        for line in sorted(keys, key=lambda line: (line.position, line.gtfs_id))
    ]
    return MonthQuality(
        month=measured.month,
        visits=len({visit for parts in stored.values() for part in parts for visit in part["visits"]}),
        predicted=Contract.load().predicted_quality(),
        early_minutes=terms.early_minutes,
        late_minutes=terms.late_minutes,
        running=_running(measured, only),
        measures=sum((line.measures for line in qualities), Measures()),
        lines=qualities,
    )


def trend(month: datetime.date, only: Line | None = None) -> list[tuple[datetime.date, Running]]:
    """The latest months that have been measured, up to this one."""
    months = MeasuredMonth.objects.filter(month__lte=month).defer("lines").order_by("-month")[:_TREND_MONTHS]
    return [(measured.month, _running(measured, only)) for measured in reversed(months) if measured.tallies]


def _running(measured: MeasuredMonth, only: Line | None) -> Running:
    keys = measured.tallies
    if only:
        keys = [str(pk) for pk in (only.pk, *Line._base_manager.filter(joined_to=only).values_list("pk", flat=True))]
    return Running.of(LineTally(**measured.tallies[pk]) for pk in keys if pk in measured.tallies)


def _places(parts: list[StoredLine], stops: dict[int, Stop]) -> list[PlaceQuality]:
    places = [
        PlaceQuality(stops[place["stop"]], place["direction"], place["headsign"], Measures.from_json(place["measures"]))
        for part in parts
        for place in part["places"]
        if place["stop"] in stops
    ]
    return sorted(places, key=lambda place: (not place.measures.waits.stays, place.stop.name, place.direction))
