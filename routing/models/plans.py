from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from agency.models import Controller, Feed
from routing.models.steps import VisitStep


class PlanQuerySet(models.QuerySet["Plan"]):
    def published(self) -> "PlanQuerySet":
        return self.filter(status=Plan.Status.PUBLISHED)


class Plan(models.Model):
    """One version of a day's routes, with all that is needed to explain it later."""

    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        PUBLISHED = "published", _("Published")
        REPLACED = "replaced", _("Replaced")

    date = models.DateField(_("date"))
    version = models.PositiveIntegerField(_("version"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.DRAFT)
    created_at = models.DateTimeField(_("made at"), default=timezone.now)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    job = models.OneToOneField("agency.Job", models.SET_NULL, null=True, blank=True, related_name="+")

    # The version that was published when this one was made. If the day was under way: when the new routes take
    # over, and the visits that had been reported.
    based_on = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="+")
    resumes_at = models.IntegerField(null=True, blank=True)
    reported_visits = models.JSONField(default=list, blank=True)

    feed = models.ForeignKey(Feed, models.PROTECT, related_name="plans")
    settings = models.JSONField(default=dict)
    seed = models.BigIntegerField()  # secret: with it, the operator could compute the plan
    office_lat = models.FloatField()
    office_lon = models.FloatField()
    solution = models.JSONField(default=dict)  # of the instance, before fitting
    stages = models.JSONField(default=list, blank=True)  # each a routing.cdp.Stage
    trace = models.JSONField(default=list, blank=True)  # [seconds, prize, bound] at each improvement
    lines = models.JSONField(default=list)  # of routing.models.steps.LineInPlan
    infrequent_lines = models.JSONField(default=list, blank=True)  # of routing.models.steps.InfrequentLine
    requests = models.JSONField(default=list, blank=True)  # of routing.models.steps.RequestInPlan
    notices = models.JSONField(_("notices"), default=list, blank=True)
    failed_parts = models.JSONField(default=list, blank=True)  # names, which routing.plans.failures puts in words

    prize = models.BigIntegerField(_("prize"))
    bound = models.BigIntegerField(_("proved bound"), null=True, blank=True)
    scheduled_prize = models.BigIntegerField(_("prize on the timetable"))
    undiscounted_prize = models.BigIntegerField(_("prize with no history"), default=0)
    services_checked = models.PositiveIntegerField(_("services checked"))
    services_in_scope = models.PositiveIntegerField(_("services of the frequent lines"))
    lines_checked = models.PositiveIntegerField(_("lines checked"))
    lines_in_scope = models.PositiveIntegerField(_("frequent lines"))

    # Null in the plans of earlier releases. The worth is the prize on real departures and that of the runs watched.
    runs_watched = models.PositiveIntegerField(_("runs watched"), null=True, blank=True)
    runs_in_scope = models.PositiveIntegerField(_("runs of the contract"), null=True, blank=True)
    worth = models.BigIntegerField(_("worth on real departures"), null=True, blank=True)

    # The paper's greedy on the same instance, and on the same timetable.
    greedy_prize = models.BigIntegerField()
    greedy_scheduled_prize = models.BigIntegerField()
    greedy_services_checked = models.PositiveIntegerField()
    greedy_lines_checked = models.PositiveIntegerField()
    greedy_runs_watched = models.PositiveIntegerField(null=True, blank=True)
    greedy_worth = models.BigIntegerField(null=True, blank=True)

    objects = PlanQuerySet.as_manager()

    class Meta:
        ordering = ["-date", "-version"]
        verbose_name = _("plan")
        constraints = [
            models.UniqueConstraint(fields=["date", "version"], name="plan_versions_differ"),
            models.UniqueConstraint(fields=["date"], condition=models.Q(status="published"), name="one_published_plan"),
        ]

    def __str__(self) -> str:
        return f"{self.date} v{self.version}"

    def get_absolute_url(self) -> str:
        return reverse("day", args=[self.date.isoformat()], query={"version": self.version})

    @property
    def infrequent_lines_checked(self) -> int:
        return sum(line["checked"] for line in self.infrequent_lines)

    @property
    def all_lines_checked(self) -> int:
        return self.lines_checked + self.infrequent_lines_checked

    @property
    def all_lines(self) -> int:
        return self.lines_in_scope + len(self.infrequent_lines)

    @property
    def gain_over_greedy(self) -> float | None:
        """The share by which the prize beats the greedy's, both before fitting."""
        return self.prize / self.greedy_prize - 1 if self.greedy_prize else None

    @property
    def scheduled_gain_over_greedy(self) -> float | None:
        """The share by which the plan beats the greedy routes in what it seeks, both on real departures."""
        if self.worth is None:
            return self.scheduled_prize / self.greedy_scheduled_prize - 1 if self.greedy_scheduled_prize else None
        return self.worth / self.greedy_worth - 1 if self.greedy_worth else None


class StoredInstance(models.Model):
    """A plan's `Instance.to_bytes()`, kept apart so that listing plans stays light."""

    plan = models.OneToOneField(Plan, models.CASCADE, primary_key=True, related_name="stored_instance")
    data = models.BinaryField()
    journey_times = models.JSONField(null=True, blank=True)  # how to work them out, where `data` leaves them out

    def __str__(self) -> str:
        return str(self.plan)


class Route(models.Model):
    """One controller's shift in a plan, or one part of a split shift."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="routes")
    position = models.PositiveSmallIntegerField()
    controller = models.ForeignKey(Controller, models.SET_NULL, null=True, blank=True, related_name="routes")
    controller_name = models.CharField(_("controller"), max_length=100)
    shift_start = models.IntegerField()  # seconds of the service day
    shift_end = models.IntegerField()
    steps = models.JSONField(default=list)  # of routing.models.steps.Step
    breaks = models.JSONField(default=list, blank=True)  # of routing.models.steps.Break

    class Meta:
        ordering = ["plan_id", "position"]
        constraints = [models.UniqueConstraint(fields=["plan", "position"], name="route_positions_differ")]

    def __str__(self) -> str:
        return f"{self.plan}: {self.controller_name}"

    @property
    def visits(self) -> list[VisitStep]:
        return [step for step in self.steps if step["kind"] == "visit"]
