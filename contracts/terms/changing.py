"""Change the terms from a month on, and leave the months before as they were."""

import copy
import datetime
from dataclasses import replace
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from contracts.models.statements import Statement
from contracts.models.terms import TERM_NAMES, EarlierTerms, Terms
from contracts.terms.in_force import Period, periods

_LINES = ("line_ids", "line_pks")


def first_open_month() -> datetime.date | None:
    """The month after the last statement. None while there is no statement."""
    last = Statement.objects.values_list("month", flat=True).first()
    return (last + datetime.timedelta(days=31)).replace(day=1) if last else None


def values_of(terms: Terms) -> dict[str, Any]:
    return {name: getattr(terms, name) for name in TERM_NAMES}


def differences(before: Terms, after: Terms) -> dict[str, list[Any]]:
    """The old and new value of each term that differs. Lines differ only if they are other lines."""
    names = [name for name in TERM_NAMES if name not in _LINES and getattr(before, name) != getattr(after, name)]
    if _lines_of(before) != _lines_of(after):
        names.append("line_ids")
    return {name: [getattr(before, name), getattr(after, name)] for name in names}


def changed_periods(wanted: Terms, names: list[str], month: datetime.date | None, *, for_good: bool) -> list[Period]:
    """The periods as they would be if the named terms were as `wanted` from `month`, or from the beginning.

    Unless `for_good`, each term gives way to the next change that was already made to it.
    """
    before = _split_at(periods(), month)
    first = next(place for place, period in enumerate(before) if period.since == month)
    after, holding = before[:first], set(names)
    for place, period in enumerate(before[first:], first):
        if place > first and not for_good:
            holding -= differences(before[place - 1].terms, period.terms).keys()
        terms = copy.copy(period.terms)
        for name in holding | ({"line_pks"} if "line_ids" in holding else set()):
            setattr(terms, name, getattr(wanted, name))
        after.append(replace(period, terms=terms))
        if differences(period.terms, terms):
            _check(after[-1], is_first=place == first)
    return after


def altered_months(after: list[Period], months: list[datetime.date]) -> list[datetime.date]:
    """Those of `months` whose terms would not be what they are now."""
    before = periods()
    return [month for month in months if differences(_terms_in(before, month), _terms_in(after, month))]


def changes_made(after: list[Period]) -> dict[str, list[Any]]:
    """The old and new value of each term, in the first period in which it would differ."""
    before, found = periods(), dict[str, list[Any]]()
    for period in after:
        month = period.since or datetime.date.min
        found = differences(_terms_in(before, month), period.terms) | found
    return found


def store_earlier(after: list[Period]) -> None:
    """Keep every period but the last, which is the Contract's. One with the same terms as the next is part of that."""
    EarlierTerms.objects.all().delete()
    EarlierTerms.objects.bulk_create(
        EarlierTerms(until=period.until, **values_of(period.terms))
        for period, following in pairwise(after)
        if period.until and differences(period.terms, following.terms)
    )


def _terms_in(among: list[Period], month: datetime.date) -> Terms:
    return next(period.terms for period in among if period.holds_in(month))


def _split_at(whole: list[Period], month: datetime.date | None) -> list[Period]:
    split = []
    for period in whole:
        if month and period.since != month and period.holds_in(month):
            split += [replace(period, until=month), replace(period, since=month)]
        else:
            split.append(period)
    return split


def _lines_of(terms: Terms) -> set[int | str]:
    return {line.pk if line else line_id for line_id, line in terms.named_lines().items()}


def _check(period: Period, *, is_first: bool) -> None:
    """A change can suit the terms that the manager saw, and clash with those of another period that it reaches."""
    terms = period.terms
    try:
        Terms.clean(terms)
        if terms.reported_fine > terms.hidden_fine:
            raise ValidationError({"reported_fine": _("This must be at most the fine for a hidden miss.")})
    except ValidationError as error:
        if is_first or period.since is None:
            raise
        about = {"month": date_format(period.since, "F Y")}
        clash = _("This does not fit the terms that hold from %(month)s. %(cause)s")
        raise ValidationError(
            {name: clash % {**about, "cause": causes[0]} for name, causes in error.message_dict.items()}
        ) from error
