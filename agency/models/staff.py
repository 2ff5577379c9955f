"""The office and the controllers who set out from it."""

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from agency.models.singleton import Singleton


class Office(Singleton):
    """Where every route starts and ends. There is no row until a planner sets it."""

    name = models.CharField(_("name"), max_length=200, blank=True)
    lat = models.FloatField(_("latitude"), validators=[MinValueValidator(-90), MaxValueValidator(90)])
    lon = models.FloatField(_("longitude"), validators=[MinValueValidator(-180), MaxValueValidator(180)])

    class Meta:
        verbose_name = _("office")

    def __str__(self) -> str:
        return self.name or str(_("Office"))


class Controller(models.Model):
    name = models.CharField(_("name"), max_length=100, unique=True)
    user = models.OneToOneField(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="controller",
        verbose_name=_("account"),
    )
    active = models.BooleanField(_("active"), default=True)
    is_stand_in = models.BooleanField(_("stand-in"), default=False, editable=False)  # made up, until a planner edits it

    class Meta:
        ordering = ["name"]
        verbose_name = _("controller")

    def __str__(self) -> str:
        return self.name


class ShiftHours(models.Model):
    """An end at or before the start is on the next day."""

    start = models.TimeField(_("start"))
    end = models.TimeField(_("end"))
    latest_start = models.TimeField(
        _("may start as late as"),
        null=True,
        blank=True,
        help_text=_("Each plan then draws a start up to this time, and the shift keeps its length."),
    )
    break_minutes = models.PositiveSmallIntegerField(
        _("break, in minutes"),
        null=True,
        blank=True,
        help_text=_("Leave it empty for the break that the planning settings give. 0 is no break."),
    )

    class Meta:
        abstract = True


class WeeklyShift(ShiftHours):
    """The hours that a controller works on one weekday. A split shift has a row for each of its two parts."""

    controller = models.ForeignKey(Controller, models.CASCADE, related_name="shifts")
    weekday = models.PositiveSmallIntegerField(_("weekday"), choices=WEEKDAYS)

    class Meta:
        ordering = ["controller_id", "weekday", "start"]
        constraints = [models.UniqueConstraint(fields=["controller", "weekday", "start"], name="weekly_starts_differ")]

    def __str__(self) -> str:
        return f"{WEEKDAYS[self.weekday]} {self.start:%H:%M}–{self.end:%H:%M}"
