"""Which terms hold in which month."""

import datetime
from dataclasses import dataclass

from agency.lib.request_cache import cached_for_request
from contracts.models.contract import Contract
from contracts.models.terms import EarlierTerms, Terms


@dataclass(frozen=True)
class Period:
    """The months from `since` up to, but not including, `until`. None leaves that end open."""

    since: datetime.date | None
    until: datetime.date | None
    terms: Terms

    @property
    def last_day(self) -> datetime.date | None:
        return self.until - datetime.timedelta(days=1) if self.until else None

    def holds_in(self, month: datetime.date) -> bool:
        return (self.since is None or self.since <= month) and (self.until is None or month < self.until)


@cached_for_request
def periods() -> list[Period]:
    """Oldest first. Together they cover all time, and the last one's terms are the Contract's."""
    found, since = [], None
    for terms in EarlierTerms.objects.all():
        found.append(Period(since, terms.until, terms))
        since = terms.until
    return [*found, Period(since, None, Contract.load())]


def period_of(month: datetime.date) -> Period:
    return next(period for period in periods() if period.holds_in(month))


def terms_for(month: datetime.date) -> Terms:
    """The terms by which a month is judged. Any day of the month will do."""
    return period_of(month).terms
