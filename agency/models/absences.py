"""The days that differ from the weekly roster."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from agency.models.staff import Controller, ShiftHours


class Period(models.Model):
    first_date = models.DateField(_("first day"))
    last_date = models.DateField(_("last day"))

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.first_date and self.last_date and self.last_date < self.first_date:
            raise ValidationError({"last_date": _("The last day is before the first.")})


class Absence(Period):
    """A controller is away. It overrides any shift."""

    controller = models.ForeignKey(Controller, models.CASCADE, related_name="absences", verbose_name=_("controller"))
    from_time = models.TimeField(
        _("leaves at"), null=True, blank=True, help_text=_("Only for someone who works a part of the first day.")
    )
    note = models.CharField(_("note"), max_length=200, blank=True)

    class Meta:
        ordering = ["first_date", "pk"]
        verbose_name = _("absence")

    def __str__(self) -> str:
        return f"{self.controller}: {self.first_date}"


class Holiday(Period):
    """Nobody works their weekly shift."""

    name = models.CharField(_("name"), max_length=100, blank=True)

    class Meta:
        ordering = ["first_date", "pk"]
        verbose_name = _("holiday")

    def __str__(self) -> str:
        return self.name or str(self.first_date)


class OneOffShift(ShiftHours):
    """A controller's hours on one date, in place of their weekly shift. It holds on a holiday too.

    Two on one date are a split shift.
    """

    controller = models.ForeignKey(
        Controller, models.CASCADE, related_name="one_off_shifts", verbose_name=_("controller")
    )
    date = models.DateField(_("date"))

    class Meta:
        ordering = ["date", "start", "pk"]
        verbose_name = _("one-off shift")
        constraints = [models.UniqueConstraint(fields=["controller", "date", "start"], name="one_off_starts_differ")]

    def __str__(self) -> str:
        return f"{self.controller}: {self.date}"
