from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from agency.models.network import Line, Stop
from agency.models.singleton import Singleton
from agency.models.timing import Timed
from agency.models.visits import Visit

LONGEST_STAY = 480  # minutes
LONGEST_NOTE = 4000
LONGEST_REFERENCE = 100
LONGEST_VEHICLE = 40
LONGEST_CALLER = 200


class ComplaintQuerySet(models.QuerySet["Complaint"]):
    def waiting(self) -> "ComplaintQuerySet":
        """Those that still need a visit."""
        return self.filter(state__in=[Complaint.State.OPEN, Complaint.State.SCHEDULED])

    def with_places(self) -> "ComplaintQuerySet":
        return self.select_related("stop", "line", "visit").defer("line__geometry")

    def awaiting_reply(self) -> "ComplaintQuerySet":
        """Those that have a verdict, and a caller who can be reached and has not been told."""
        return self.filter(replied_at=None).exclude(verdict="").exclude(caller_contact="")

    def pressing_first(self) -> "ComplaintQuerySet":
        return self.order_by("-urgency", models.F("due_date").asc(nulls_last=True), "pk")


class Complaint(Timed):
    """A reason to send a controller to a stop, to a line, or to a line at a stop."""

    class State(models.TextChoices):
        OPEN = "open", _("Open")
        SCHEDULED = "scheduled", _("Scheduled")
        CHECKED = "checked", _("Checked")
        CLOSED = "closed", _("Closed")

    class Category(models.TextChoices):
        MISSING = "missing", _("Bus did not come")
        LATE = "late", _("Late")
        EARLY = "early", _("Left too soon")
        DID_NOT_STOP = "did_not_stop", _("Did not stop")
        CROWDING = "crowding", _("Crowding")
        CLEANLINESS = "cleanliness", _("Cleanliness")
        CONDUCT = "conduct", _("Driver's conduct")
        ACCESSIBILITY = "accessibility", _("Accessibility")
        OTHER = "other", _("Other")

    class Urgency(models.IntegerChoices):
        NORMAL = 1, _("Normal")
        HIGH = 2, _("High")
        URGENT = 3, _("Urgent")

    class Reason(models.TextChoices):
        NO_SERVICE = "no_service", _("No service that day")
        UNREACHABLE = "unreachable", _("No controller could get there and back")
        NO_TIME = "no_time", _("No time left in the shifts")
        BANNED = "banned", _("A planner has banned visits there")
        VISITED = "visited", _("The place had its visit that day already")
        OUTSIDE_SHIFTS = "outside_shifts", _("No shift covers that time")

    class Verdict(models.TextChoices):
        UPHELD = "upheld", _("Upheld")
        NOT_UPHELD = "not_upheld", _("Not upheld")
        UNDECIDED = "undecided", _("Undecided")

    stop = models.ForeignKey(
        Stop, models.CASCADE, null=True, blank=True, related_name="complaints", verbose_name=_("stop")
    )
    line = models.ForeignKey(
        Line, models.CASCADE, null=True, blank=True, related_name="complaints", verbose_name=_("line")
    )
    category = models.CharField(_("category"), max_length=20, choices=Category, default=Category.OTHER)
    note = models.TextField(_("note"), blank=True, max_length=LONGEST_NOTE)
    least_stay = models.PositiveSmallIntegerField(  # minutes; with 0, any stay will do
        _("least stay"), default=0, validators=[MaxValueValidator(LONGEST_STAY)]
    )
    due_date = models.DateField(_("due date"), null=True, blank=True)
    urgency = models.PositiveSmallIntegerField(_("urgency"), choices=Urgency, default=Urgency.NORMAL)
    survey = models.BooleanField(_("survey"), default=False)  # a long stay that a planner ordered
    reference = models.CharField(_("reference"), max_length=LONGEST_REFERENCE, blank=True)  # in another system
    search_text = models.TextField(editable=False, blank=True)  # the note, the reference and the vehicle, folded

    happened_on = models.DateField(_("day it happened"), null=True, blank=True)
    happened_at = models.TimeField(_("time it happened"), null=True, blank=True)
    vehicle = models.CharField(_("vehicle"), max_length=LONGEST_VEHICLE, blank=True)
    run = models.CharField(_("run"), max_length=300, blank=True)  # the key of an agency.complaints.runs.PossibleRun

    # agency.complaints.callers says who may see these, and erases them.
    caller_name = models.CharField(_("caller's name"), max_length=LONGEST_CALLER, blank=True)
    caller_contact = models.CharField(_("caller's contact"), max_length=LONGEST_CALLER, blank=True)
    caller_search_text = models.TextField(editable=False, blank=True)
    caller_erased_at = models.DateTimeField(null=True, blank=True)

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN, db_index=True)
    # The visit that is to check it, or that did.
    visit = models.ForeignKey(Visit, models.SET_NULL, null=True, blank=True, related_name="complaints")
    left_out_on = models.DateField(_("left out of the plan for"), null=True, blank=True)
    left_out_reason = models.CharField(_("why it was left out"), max_length=20, choices=Reason, blank=True)
    left_out_shift = models.JSONField(null=True, blank=True)  # [start, end] of a shift that would reach it, in seconds
    outcome = models.TextField(_("outcome"), blank=True, max_length=LONGEST_NOTE)
    verdict = models.CharField(_("verdict"), max_length=10, choices=Verdict, blank=True)
    closed_at = models.DateTimeField(_("closed"), null=True, blank=True)
    replied_at = models.DateTimeField(_("replied"), null=True, blank=True)
    # A duplicate is closed at once, and takes its verdict and `closed_at` from this one.
    merged_into = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="duplicates")

    logged_at = models.DateTimeField(_("logged"), default=timezone.now)
    counts_from = models.DateTimeField(default=timezone.now)  # nothing that was seen before this checks it
    # Names the spreadsheet row or the sent form that it came from, so that neither is taken twice.
    source_key = models.CharField(max_length=80, blank=True, editable=False)

    objects = ComplaintQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("complaint")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(stop__isnull=False) | models.Q(line__isnull=False),
                name="complaint_has_a_place",
                violation_error_message=_("Choose a stop, a line or both."),
            ),
            models.UniqueConstraint(fields=["source_key"], condition=~models.Q(source_key=""), name="one_a_source"),
        ]

    def __str__(self) -> str:
        return f"#{self.pk} {self.title}: {self.place}"

    def get_absolute_url(self) -> str:
        return reverse("complaint", args=[self.pk])

    @property
    def title(self) -> str:
        return str(_("Survey")) if self.survey else self.get_category_display()

    @property
    def place(self) -> str:
        if self.stop and self.line:
            return _("Line %(line)s at %(stop)s") % {"line": self.line, "stop": self.stop}
        return str(self.stop) if self.stop else _("Line %(line)s") % {"line": self.line}

    @property
    def is_waiting(self) -> bool:
        return self.state in (self.State.OPEN, self.State.SCHEDULED)

    @property
    def is_retired(self) -> bool:
        """Whether the current feed has dropped its stop or its line."""
        return any(place and place.retired for place in (self.stop, self.line))


class ComplaintSettings(Singleton):
    caller_days = models.PositiveSmallIntegerField(
        _("days to keep a caller's name and contact"),
        default=90,
        validators=[MinValueValidator(1), MaxValueValidator(3650)],
        help_text=_("Counted from the closing of the complaint. A lower number applies to closed complaints too."),
    )
    signature = models.TextField(
        _("signature of replies"), blank=True, max_length=500, help_text=_("The office's name and how to reach it.")
    )

    class Meta:
        verbose_name = _("settings for complaints")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)
