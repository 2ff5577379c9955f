"""What a planner may change about how plans are made."""

import datetime
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from agency.lib.clock import seconds_of
from agency.models.singleton import Singleton
from routing.planner.inputs.rules import Rules, Spreading

if TYPE_CHECKING:
    from routing.journeys import TravelRules

FARTHEST_SIGHT = 150  # metres

_USUAL = Rules()
_USUAL_SURPRISE_PERCENT = 2


def _between(least: float, most: float) -> list[Any]:
    return [MinValueValidator(least), MaxValueValidator(most)]


def usual_modes() -> list[str]:
    return list(_USUAL.modes)


def usual_stays() -> list[int]:
    return list(_USUAL.stays)


def usual_bands() -> list[int]:
    return list(_USUAL.ridership_bands)


class PlanningSettings(Singleton):
    modes = models.JSONField(_("modes to check"), default=usual_modes)
    max_headway_minutes = models.PositiveSmallIntegerField(
        _("longest headway of a frequent line, in minutes"),
        default=_USUAL.max_headway_minutes,
        validators=_between(1, 720),
        help_text=_("Only a frequent line earns a line prize. The runs of every line count."),
    )
    max_stop_headway_minutes = models.PositiveSmallIntegerField(
        _("longest headway at a stop, in minutes"),
        default=_USUAL.max_stop_headway_minutes,
        validators=_between(1, 720),
        help_text=_("A line counts only at the stops where it calls at least this often."),
    )
    window_start = models.TimeField(_("measure headways from"), default=datetime.time(7))
    window_end = models.TimeField(
        _("measure headways until"),
        default=datetime.time(19),
        help_text=_("When a shift reaches outside these hours, the shifts' own hours are used."),
    )

    stays = models.JSONField(_("stays, in minutes"), default=usual_stays)
    check_headways = models.FloatField(
        _("headways that check a line"),
        default=_USUAL.check_headways,
        validators=_between(0.1, 10),
        help_text=_("A stay checks a line when it lasts this many headways, or is the longest stay."),
    )

    line_prize = models.FloatField(
        _("line prize"),
        default=_USUAL.line_prize,
        validators=_between(0, 1000),
        help_text=_("Times the line's ridership weight, earned once a day for checking it."),
    )
    ridership_bands = models.JSONField(
        _("ridership bands, in passengers a year"),
        default=usual_bands,
        help_text=_("A line up to the first number weighs 1, up to the second 2, and so on."),
    )
    ridership_weight = models.FloatField(
        _("weight of ridership"), default=_USUAL.ridership_weight, validators=_between(0, 100)
    )
    length_weight = models.FloatField(_("weight of length"), default=_USUAL.length_weight, validators=_between(0, 100))
    rarity_weight = models.FloatField(
        _("weight of having few runs"),
        default=_USUAL.rarity_weight,
        validators=_between(0, 100),
        help_text=_("These three make a line's score. A stay earns the scores of the lines that it checks."),
    )
    terminal_value = models.FloatField(
        _("own value of a terminal"),
        default=_USUAL.terminal_value,
        validators=_between(0, 1000),
        help_text=_("Late drivers turn short, so terminals are worth more."),
    )
    recency_discount = models.BooleanField(
        _("discount what was checked lately"),
        default=_USUAL.recency_discount,
        help_text=_("What was checked yesterday is worth a half, the day before two thirds, and so on."),
    )
    wider_discount = models.BooleanField(
        _("discount the stops around a visit too"),
        default=_USUAL.wider_discount,
        help_text=_("Otherwise the plan escapes the discount by moving one stop along."),
    )
    neglect_weight = models.FloatField(
        _("bonus for a neglected area"),
        default=_USUAL.neglect_weight,
        validators=_between(0, 20),
        help_text=_("In usual visits, once it has waited the target period. More covers more, but sees fewer buses."),
    )
    line_neglect_weight = models.FloatField(
        _("bonus for a neglected line"),
        default=_USUAL.line_neglect_weight,
        validators=_between(0, 20),
        help_text=_("Added to the line's ridership weight, once it has waited the target period."),
    )
    neglect_days = models.PositiveSmallIntegerField(
        _("target period, in days"),
        default=_USUAL.neglect_days,
        validators=_between(1, 365),
        help_text=_("Every stop should be covered, and every line checked, this often."),
    )
    neglect_growth = models.FloatField(
        _("growth of the bonus"),
        default=_USUAL.neglect_growth,
        validators=_between(0.5, 6),
        help_text=_("At 1 it grows evenly with the wait. With more, it starts slowly and then climbs."),
    )
    remoteness_weight = models.FloatField(
        _("weight of remoteness"),
        default=_USUAL.remoteness_weight,
        validators=_between(0, 3),
        help_text=_("At 1, a stop that takes twice as long to reach gets twice the bonus. At 0, the same."),
    )
    surprise_percent = models.FloatField(default=_USUAL_SURPRISE_PERCENT, editable=False)  # retired

    runs_weight = models.FloatField(
        _("weight on runs watched"),
        default=_USUAL.runs_weight,
        validators=_between(0, 10_000),
        help_text=_("More watches more runs, and checks fewer lines. At 0, only stops and lines count."),
    )
    runs_days = models.PositiveSmallIntegerField(
        _("days for which a watched run is remembered"),
        default=_USUAL.runs_days,
        validators=_between(1, 120),
        help_text=_("The lines, directions and hours that were watched least in this time are worth most."),
    )
    runs_noise = models.FloatField(
        _("surprise"),
        default=_USUAL.runs_noise,
        validators=_between(0, 2),
        help_text=_("How far each plan's secret draw moves the worth of runs. At 0, plans are easier to predict."),
    )
    longest_stay = models.PositiveSmallIntegerField(
        _("longest stay, in minutes"),
        default=_USUAL.longest_stay,
        validators=_between(1, 240),
        help_text=_("A visit may go on this long to watch more runs, and longer for a complaint or a pin."),
    )
    sight_metres = models.PositiveSmallIntegerField(
        _("also watch the stops within, in metres"),
        default=_USUAL.sight_metres,
        validators=_between(0, FARTHEST_SIGHT),
        help_text=_("Such as the one across the street. At 0, a controller watches one stop only."),
    )
    sight_calls_an_hour = models.PositiveSmallIntegerField(
        _("most buses an hour for one controller"),
        default=_USUAL.sight_calls_an_hour,
        validators=_between(1, 300),
        help_text=_("A further stop is watched only if together they stay within this."),
    )
    break_after_minutes = models.PositiveSmallIntegerField(
        _("longest shift without a break, in minutes"),
        default=_USUAL.break_after_minutes,
        validators=_between(60, 1440),
    )
    break_minutes = models.PositiveSmallIntegerField(
        _("break in a long shift, in minutes"),
        default=_USUAL.break_minutes,
        validators=_between(0, 180),
        help_text=_("It falls near the middle. A shift in the roster may name its own."),
    )
    reserve_minutes = models.PositiveSmallIntegerField(
        _("reserve at the end of a shift, in minutes"),
        default=_USUAL.reserve_minutes,
        validators=_between(0, 120),
        help_text=_("A controller who comes back by bus is due this much early, in case it is late."),
    )
    lateness_weight = models.FloatField(
        _("caution about late buses"),
        default=_USUAL.lateness_weight,
        validators=_between(0, 10),
        help_text=_("More avoids tight changes and rare last buses. At 0, the timetable is trusted."),
    )

    spreading = models.CharField(
        _("keep visits apart when the stops"),
        max_length=20,
        default=_USUAL.spreading.value,
        choices=[
            (Spreading.SHARED_LINE.value, _("share a line")),
            (Spreading.SAME_LINES.value, _("have identical lines")),
            (Spreading.OFF.value, _("never: visits may be close together")),
        ],
    )
    spreading_metres = models.PositiveSmallIntegerField(
        _("too close, in metres"), default=_USUAL.spreading_metres, validators=_between(0, 5000)
    )
    spreading_minutes = models.PositiveSmallIntegerField(
        _("too close, in minutes"),
        default=_USUAL.spreading_minutes,
        validators=_between(0, 60),
        help_text=_("For the next stop of a line, or one within a walk."),
    )

    walk_speed = models.FloatField(_("walking speed, in metres a second"), default=1.25, validators=_between(0.3, 1.5))
    detour = models.FloatField(
        _("detour on foot"),
        default=1.3,
        validators=_between(1, 3),
        help_text=_("How many times longer the streets are than a straight line."),
    )
    max_walk_minutes = models.PositiveSmallIntegerField(
        _("longest walk between stops, in minutes"), default=10, validators=_between(1, 30)
    )
    change_margin_seconds = models.PositiveSmallIntegerField(
        _("margin for a change, in seconds"), default=120, validators=_between(0, 1800)
    )

    nightly = models.BooleanField(_("plan each night"), default=True)
    nightly_time = models.TimeField(
        _("time of the nightly plan"),
        default=datetime.time(22),
        help_text=_("Local time. From noon on it plans the next day, and before noon the same day."),
    )
    publish_automatically = models.BooleanField(
        _("publish plans automatically"),
        default=True,
        help_text=_("Otherwise a new plan is a draft, which controllers do not see until a planner publishes it."),
    )
    method = models.CharField(
        _("method"),
        max_length=20,
        default="auto",
        choices=[
            ("auto", _("Automatic: search, then prove how good the plan is")),
            ("search", _("Search only")),
            ("cpsat", _("CP-SAT")),
            ("mip", _("The paper's MIP")),
            ("greedy", _("Greedy")),
        ],
    )
    solve_seconds = models.PositiveSmallIntegerField(
        _("time to look for routes, in seconds"), default=10, validators=_between(1, 1800)
    )

    class Meta:
        verbose_name = verbose_name_plural = _("planning settings")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    def clean(self) -> None:
        errors = {}
        if self.window_start and self.window_end and self.window_start >= self.window_end:
            errors["window_end"] = _("This must be later than the start.")
        if not _rising(self.stays, most=240) or len(self.stays) > 8:
            errors["stays"] = _("Give one to eight whole numbers of minutes from 1 to 240, shortest first.")
        if not _rising(self.ridership_bands, most=10**10) or len(self.ridership_bands) > 20:
            errors["ridership_bands"] = _("Give one to twenty whole numbers of passengers, smallest first.")
        if 2 * self.break_minutes > self.break_after_minutes:
            errors["break_minutes"] = _("A break may take at most half of the longest shift without one.")
        if errors:
            raise ValidationError(errors)

    def rules(self) -> Rules:
        return Rules(
            modes=tuple(self.modes),
            max_headway_minutes=self.max_headway_minutes,
            max_stop_headway_minutes=self.max_stop_headway_minutes,
            window_start=seconds_of(self.window_start),
            window_end=seconds_of(self.window_end),
            stays=tuple(self.stays),
            check_headways=self.check_headways,
            line_prize=self.line_prize,
            ridership_bands=tuple(self.ridership_bands),
            ridership_weight=self.ridership_weight,
            length_weight=self.length_weight,
            rarity_weight=self.rarity_weight,
            terminal_value=self.terminal_value,
            recency_discount=self.recency_discount,
            wider_discount=self.wider_discount,
            neglect_weight=self.neglect_weight,
            line_neglect_weight=self.line_neglect_weight,
            neglect_days=self.neglect_days,
            neglect_growth=self.neglect_growth,
            remoteness_weight=self.remoteness_weight,
            spreading=Spreading(self.spreading),
            spreading_metres=self.spreading_metres,
            spreading_minutes=self.spreading_minutes,
            runs_weight=self.runs_weight,
            runs_days=self.runs_days,
            runs_noise=self.runs_noise,
            longest_stay=self.longest_stay,
            sight_metres=self.sight_metres,
            sight_calls_an_hour=self.sight_calls_an_hour,
            break_after_minutes=self.break_after_minutes,
            break_minutes=self.break_minutes,
            reserve_minutes=self.reserve_minutes,
            lateness_weight=self.lateness_weight,
        )

    def retired_warning(self) -> str:
        """What to tell a site that has given a retired setting a value of its own, or nothing."""
        if self.surprise_percent == _USUAL_SURPRISE_PERCENT:
            return ""
        return gettext(
            "The setting “prize to give up for surprise” is retired, and its value is ignored. The setting "
            "“surprise” now makes plans hard to predict. Saving the settings ends this warning."
        )

    def travel(self) -> "TravelRules":
        from routing.journeys import TravelRules  # it loads numba

        return TravelRules(
            walk_speed=self.walk_speed,
            detour=self.detour,
            max_walk_minutes=self.max_walk_minutes,
            change_margin_seconds=self.change_margin_seconds,
        )


def _rising(numbers: object, most: int) -> bool:
    if not isinstance(numbers, list) or not all(type(number) is int and 0 < number <= most for number in numbers):
        return False
    return bool(numbers) and numbers == sorted(set(numbers))
