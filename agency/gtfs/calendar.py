"""The days on which each service runs."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import fields, limits
from agency.gtfs.arrays import same_as_previous
from agency.gtfs.day import Flags, Ints
from agency.gtfs.faults import FeedError, quoted
from agency.gtfs.parsing import Reader
from agency.gtfs.table import Table
from agency.lib.i18n import _

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
FIRST_DAY = datetime.date(limits.FIRST_YEAR, 1, 1).toordinal()
LAST_DAY = datetime.date(limits.LAST_YEAR, 12, 31).toordinal()


@dataclass(frozen=True, eq=False)
class Calendar:
    """Weekly periods, and changes on single days. Days are date ordinals.

    A period is one service on one weekday, from its first such day to its last. A service's periods never overlap,
    and each change does change something: so periods and changes simply add up.
    """

    service_count: int
    period_service: Ints
    period_first: Ints
    period_last: Ints
    change_service: Ints
    change_day: Ints
    change_adds: Flags

    def services_on(self, day: int) -> Ints:
        weekly = (self.period_first <= day) & (day <= self.period_last) & ((day - self.period_first) % 7 == 0)
        return np.setxor1d(self.period_service[weekly], self.change_service[self.change_day == day])

    def day_counts(self) -> NDArray[np.float64]:
        """On how many days each service runs."""
        services = self.service_count
        weekly = np.bincount(self.period_service, (self.period_last - self.period_first) // 7 + 1, services)
        return (weekly + np.bincount(self.change_service, np.where(self.change_adds, 1, -1), services)).astype(float)

    def daily_totals(self, amounts: NDArray[Any]) -> NDArray[np.float64]:
        """For each day from FIRST_DAY on, the sum of the amounts of the services that run."""
        steps = np.zeros(((LAST_DAY - FIRST_DAY) // 7 + 2) * 7)
        np.add.at(steps, self.period_first - FIRST_DAY, amounts[self.period_service])
        np.subtract.at(steps, self.period_last + 7 - FIRST_DAY, amounts[self.period_service])
        totals = steps.reshape(-1, 7).cumsum(axis=0).ravel()
        np.add.at(totals, self.change_day - FIRST_DAY, np.where(self.change_adds, 1, -1) * amounts[self.change_service])
        return totals


def read_calendar(reader: Reader) -> tuple[Calendar, dict[str, int]]:
    """The calendar, and the number of each service_id in it."""
    weekly = reader.table(
        "calendar.txt",
        {"service_id": fields.ID, "start_date": fields.DATE, "end_date": fields.DATE}
        | dict.fromkeys(WEEKDAYS, fields.between(0, 1).or_blank(0)),
    )
    single = reader.table(
        "calendar_dates.txt", {"service_id": fields.ID, "date": fields.DATE, "exception_type": fields.between(1, 2)}
    )
    ids = dict.fromkeys([*weekly["service_id"], *single["service_id"]])
    if not ids:
        raise FeedError(_("Neither calendar.txt nor calendar_dates.txt has a row, so no trip ever runs."))
    services = {service_id: number for number, service_id in enumerate(ids)}
    given_days = dict.fromkeys([*weekly["service_id"], *single["service_id"][single["exception_type"] == 1]], 0)
    cause = _("a day is removed from a service that has none")
    single.warn(single.look_up("service_id", given_days) < 0, "service_id", cause, _("Check how the id is spelt."))
    periods = _periods(weekly, services)
    flat = [(service, *period) for (service, _weekday), spans in periods.items() for period in spans]
    changes = [
        (service, day, adds)
        for service, day, adds in _single_days(single, services).rows("service", "date", "adds")
        if adds != any(first <= day <= last for first, last in periods.get((service, _weekday_of(day)), ()))
    ]
    period, change = (np.array(rows, dtype=np.int32).reshape(-1, 3).T for rows in (flat, changes))
    return Calendar(len(services), period[0], period[1], period[2], change[0], change[1], change[2] > 0), services


def _weekday_of(day: int) -> int:
    return (day - 1) % 7


def _periods(table: Table, services: dict[str, int]) -> dict[tuple[int, int], list[list[int]]]:
    """The first and last day of each stretch, by service and weekday. Several rows for one service add up."""
    backwards = table["end_date"] < table["start_date"]
    table.tolerate(backwards, "service_id", _("end_date is before start_date"), _("These rows were skipped."))
    _warn_of_far_days(table, (table["start_date"] < FIRST_DAY) | (table["end_date"] > LAST_DAY))
    periods: dict[tuple[int, int], list[list[int]]] = {}
    by_start = table.take(np.argsort(table["start_date"]))
    for service_id, start, end, *runs in by_start.rows("service_id", "start_date", "end_date", *WEEKDAYS):
        start, end = max(start, FIRST_DAY), min(end, LAST_DAY)
        for weekday in range(7):
            first, last = start + (weekday - _weekday_of(start)) % 7, end - (_weekday_of(end) - weekday) % 7
            if runs[weekday] and first <= last:
                spans = periods.setdefault((services[service_id], weekday), [])
                if spans and first <= spans[-1][1]:
                    spans[-1][1] = max(last, spans[-1][1])
                else:
                    spans.append([first, last])
    return periods


def _single_days(table: Table, services: dict[str, int]) -> Table:
    far = (table["date"] < FIRST_DAY) | (table["date"] > LAST_DAY)
    _warn_of_far_days(table, far)
    table = table.adding(service=table.look_up("service_id", services), adds=table["exception_type"] == 1).take(~far)
    table = table.take(np.lexsort((table["date"], table["service"])))
    repeated = same_as_previous(table["service"], table["date"])
    for row in np.flatnonzero(repeated & ~same_as_previous(table["adds"]))[:1]:
        raise table.error(
            row,
            _("service_id %(value)s is both added and removed on %(date)s, here and on line %(line)d.")
            % {
                "value": quoted(table["service_id"][row]),
                "date": datetime.date.fromordinal(table["date"][row]).strftime("%Y%m%d"),
                "line": table.lines[row - 1],
            },
        )
    return table.without_repeats(repeated, "service_id")


def _warn_of_far_days(table: Table, far: Flags) -> None:
    years = {"first": limits.FIRST_YEAR, "last": limits.LAST_YEAR}
    cause = _("a date is outside the years %(first)d to %(last)d") % years
    table.warn(far, "service_id", cause, _("Only days within those years count."))
