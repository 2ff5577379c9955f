"""The terms by which a month is judged and charged."""

import calendar
import datetime
from collections.abc import Collection
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from agency.models import Line
from agency.network.identity import line_with_id, lines_by_key
from contracts.game import Assumptions

_CENT = Decimal("0.01")

CAUSES = {
    "staff": _("Staff"),
    "mechanical": _("Mechanical"),
    "traffic": _("Traffic"),
    "strike": _("Strike"),
    "force_majeure": _("Force majeure"),
    "other": _("Other"),
}
CAUSE_KEY_LENGTH = 20


def money_field(label: StrOrPromise, **options: Any) -> "models.DecimalField[Any, Any]":
    return models.DecimalField(label, max_digits=15, decimal_places=2, validators=[MinValueValidator(_CENT)], **options)


def _share(label: StrOrPromise, least: str = "0", **options: Any) -> "models.DecimalField[Any, Any]":
    limits = [MinValueValidator(Decimal(least)), MaxValueValidator(Decimal(1))]
    return models.DecimalField(label, max_digits=7, decimal_places=6, validators=limits, **options)


def _chance(label: StrOrPromise, default: float, least: float) -> "models.FloatField[Any, Any]":
    return models.FloatField(label, default=default, validators=[MinValueValidator(least), MaxValueValidator(1)])


def _days(label: StrOrPromise, **options: Any) -> "models.PositiveSmallIntegerField[Any, Any]":
    limits = [MinValueValidator(1), MaxValueValidator(365)]
    return models.PositiveSmallIntegerField(label, validators=limits, **options)


def _text(label: StrOrPromise, length: int) -> "models.CharField[Any, Any]":
    """The lengths keep a statement's letter within three pages."""
    return models.CharField(label, max_length=length, blank=True)


class Terms(models.Model):
    """Terms hold from the first of a month. Shares run from 0 to 1."""

    class FineRule(models.TextChoices):
        PER_SERVICE = "per_service", _("A fine for each reported miss")
        THRESHOLD = "threshold", _("A fine for each step below a required share of runs")

    currency = models.CharField(
        _("currency"),
        max_length=3,
        default=Assumptions().currency,
        validators=[RegexValidator(r"\A[A-Z]{3}\Z", _("Give a code of three capital letters, such as EUR."))],
    )
    line_ids = models.JSONField(_("lines covered"), default=list, blank=True)  # none: all of its operators' lines
    line_pks = models.JSONField(default=dict, blank=True, editable=False)  # the line that each id meant when given

    reported_fine = money_field(_("fine for a reported miss"), default=Decimal(150))
    hidden_fine = money_field(_("fine for a hidden miss"), default=Decimal(10_000))
    fine_rule = models.CharField(
        _("how reported misses are fined"), max_length=20, choices=FineRule, default=FineRule.PER_SERVICE
    )
    threshold_share = _share(_("required share of runs"), default=Decimal("0.994"))
    threshold_step = _share(_("size of a step"), least="0.000001", default=Decimal("0.0001"))
    threshold_fine = money_field(_("fine for each step"), default=Decimal(150))
    km_deduction = money_field(_("deduction for each kilometre not run"), null=True, blank=True)
    punctuality_standard = _share(_("required share of departures on time"), null=True, blank=True)
    punctuality_fine = money_field(_("penalty for each point of punctuality below that"), null=True, blank=True)
    tracked_share = _share(_("required share of runs tracked"), null=True, blank=True)
    tracking_fine = money_field(_("penalty for each point of tracking below that"), null=True, blank=True)
    yearly_cap = money_field(_("yearly cap on fines and penalties"), null=True, blank=True)
    year_starts = models.PositiveSmallIntegerField(_("first month of the contract's year"), choices=MONTHS, default=1)

    early_minutes = models.PositiveSmallIntegerField(
        _("minutes that a bus may be early"), default=2, validators=[MaxValueValidator(60)]
    )
    late_minutes = models.PositiveSmallIntegerField(
        _("minutes that a bus may be late"), default=5, validators=[MaxValueValidator(120)]
    )
    firm_chance = _chance(_("chance from which a finding is firm"), 0.9, least=0.5)
    query_chance = _chance(_("chance from which a finding is a query"), 0.2, least=0.01)

    # [key, name] of each. A usual cause has no name here, so that it is translated. None at all: the usual causes.
    named_causes = models.JSONField(_("causes"), default=list, blank=True)
    excused_causes = models.JSONField(_("causes that excuse a reported miss"), default=list, blank=True)

    days_to_report = _days(_("days to report, after the month's end"), null=True, blank=True)
    days_to_answer = _days(_("days to answer a notice"), default=15)
    days_to_pay = _days(_("days to pay a statement"), default=30)

    reference = _text(_("contract's reference"), 120)
    agency_name = _text(_("agency's name"), 120)
    agency_address = _text(_("agency's address"), 250)
    operator_name = _text(_("operator's legal name"), 120)
    operator_address = _text(_("operator's address"), 250)
    signatory = _text(_("name and title of the person who signs"), 120)
    how_to_pay = _text(_("how to pay"), 600)
    how_to_appeal = _text(_("how to appeal"), 1200)
    reported_clause = _text(_("clause on reported misses"), 60)
    hidden_clause = _text(_("clause on hidden misses"), 60)
    km_clause = _text(_("clause on kilometres not run"), 60)
    punctuality_clause = _text(_("clause on punctuality"), 60)
    tracking_clause = _text(_("clause on tracking"), 60)
    cap_clause = _text(_("clause on the yearly cap"), 60)

    class Meta:
        abstract = True

    def clean(self) -> None:
        for name in ("excused_causes", "line_ids"):
            values = getattr(self, name)
            if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
                raise ValidationError({name: _("This must be a list of texts.")})
        if not set(self.excused_causes) <= self.causes.keys():
            error = _("Choose among %(causes)s.") % {"causes": ", ".join(self.causes)}
            raise ValidationError({"excused_causes": error})
        if self.query_chance > self.firm_chance:
            raise ValidationError({"query_chance": _("This cannot be above the chance from which a finding is firm.")})
        for share, fine in (("punctuality_standard", self.punctuality_fine), ("tracked_share", self.tracking_fine)):
            if fine is not None and getattr(self, share) is None:
                raise ValidationError({share: _("A penalty needs the share below which it is charged.")})

    @property
    def causes(self) -> dict[str, str]:
        """The name of each cause that a report may give, by its key."""
        named = self.named_causes or [(key, "") for key in CAUSES]
        return {key: name or str(CAUSES.get(key, key)) for key, name in named}

    def reporting_deadline(self, month: datetime.date) -> datetime.date | None:
        """The last day on which that month's report is in time."""
        if self.days_to_report is None:
            return None
        last_day = month.replace(day=calendar.monthrange(month.year, month.month)[1])
        return last_day + datetime.timedelta(days=self.days_to_report)

    def named_lines(self) -> dict[str, Line | None]:
        """The line that each of `line_ids` means, whatever id it has had since. None: no feed has had that id."""
        if not self.line_ids:
            return {}
        lines = lines_by_key(list(self.line_pks.values()))
        return {line_id: lines.get(self.line_pks.get(line_id)) or line_with_id(line_id) for line_id in self.line_ids}

    def name_lines(self, line_ids: list[str]) -> None:
        """Cover the lines that have these ids now."""
        self.line_ids, self.line_pks = list(dict.fromkeys(line_ids)), {}
        self.line_pks = {line_id: line.pk for line_id, line in self.named_lines().items() if line}

    def covered_line_pks(self, former: Collection[int] = ()) -> set[int]:
        """The lines of its operators, or those of them that it names. Retired lines count, for the past.

        The `former` lines are taken as its operators', whoever has them now.
        """
        of_operators = {*former, *Line.objects.filter(operator__in_contract=True).values_list("pk", flat=True)}
        if not self.line_ids:
            return of_operators
        return of_operators & {line.pk for line in self.named_lines().values() if line}

    def covered_line_ids(self) -> set[str]:
        """The newest GTFS id of each line covered."""
        return set(Line.objects.filter(pk__in=self.covered_line_pks()).values_list("gtfs_id", flat=True))


TERM_NAMES = [field.name for field in Terms._meta.fields]


class EarlierTerms(Terms):
    """Terms that were replaced from the month `until`. They held from the row before, or from the beginning."""

    until = models.DateField(unique=True)

    class Meta:
        ordering = ["until"]

    def __str__(self) -> str:
        return f"< {self.until:%Y-%m}"
