"""What a month's comparison is made from, and a digest of it that tells when the comparison is out of date."""

import datetime

from agency.models import NearbyStop, Observation, Visit
from contracts.checking.evidence import digest
from contracts.core.months import days_of
from contracts.core.timetables import feed_facts
from contracts.findings.visits import SIGHTING_FIELDS
from contracts.models.reports import ReportPeriod
from contracts.records.cutoff import record_cutoff
from contracts.records.days import record_basis
from contracts.reports.closing import lines_covered
from contracts.terms.in_force import terms_for

_RULES = 7  # raise it with any change to how runs are judged, and every month is compared again
_ONE_DAY = datetime.timedelta(days=1)
_VISIT_FIELDS = (
    *("pk", "date", "stop_id", "status", "actual_start", "actual_end", "no_bus_passed", "count_incomplete"),
    *("origin", "for_request"),
)


def days_around(month: datetime.date) -> list[datetime.date]:
    """The month, and the day on either side, whose visits and runs meet its own at night."""
    days = days_of(month)
    return [days[0] - _ONE_DAY, *days, days[-1] + _ONE_DAY]


def basis_of(month: datetime.date) -> str:
    """It is cheap enough for every page."""
    terms, days = terms_for(month), days_around(month)
    periods = ReportPeriod.objects.filter(in_force=True, month__range=(days[0].replace(day=1), days[-1]))
    span = days[0], days[-1]
    visits = Visit.objects.filter(date__range=span).order_by("pk").values_list(*_VISIT_FIELDS)
    sightings = Observation.objects.filter(undone=False, visit__date__range=span).order_by("pk")
    recorded = list(sightings.values_list("visit_id", *SIGHTING_FIELDS))
    with_buses = {row[0] for row in recorded}
    # Publishing a plan adds visits, but no evidence.
    evidence = {row[0]: row for row in visits if row[0] in with_buses or row[_VISIT_FIELDS.index("no_bus_passed")]}
    nearby = NearbyStop.objects.filter(visit__date__range=span).values_list("visit_id", "stop_id")
    return digest(
        [
            [_RULES, terms.early_minutes, terms.late_minutes, terms.firm_chance, terms.query_chance],
            sorted(lines_covered(month)),
            feed_facts(days[1], days[-2]),
            list(periods.order_by("pk").values_list("pk", "is_late", "report__basis")),
            list(record_basis(days, record_cutoff(month)).values()),
            list(evidence.values()),
            [row for row in nearby if row[0] in evidence],
            recorded,
        ]
    )
