import datetime
import re
from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from agency.gtfs.modes import MODES
from routing.models import PlanningSettings

_FOREMOST = ["runs_weight", "neglect_days", "break_minutes", "nightly_time", "publish_automatically", "modes"]

# The others: each group's title, what it decides, and its fields.
_GROUPS = [
    (
        _("Making plans"),
        _("A plan is made by itself once a day."),
        ["nightly", "method", "solve_seconds"],
    ),
    (
        _("Runs"),
        _("The runs that were watched least are worth most, and a secret draw keeps the operator guessing."),
        ["runs_days", "runs_noise"],
    ),
    (
        _("Visits"),
        _("How long a controller stands at a stop, what they watch, and when that is enough to check a line."),
        ["stays", "longest_stay", "check_headways", "sight_metres", "sight_calls_an_hour"],
    ),
    (
        _("Shifts and getting around"),
        _("Controllers walk, and ride on the timetable. More cautious values give routes that are easier to keep to."),
        ["break_after_minutes", "reserve_minutes", "lateness_weight", "change_margin_seconds", "walk_speed", "detour",
         "max_walk_minutes"],
    ),
    (
        _("Frequent lines"),
        _("Each of them is checked in turn. A headway is the gap between buses."),
        ["max_headway_minutes", "max_stop_headway_minutes", "window_start", "window_end"],
    ),
    (
        _("Prizes"),
        _("The plan looks for the routes that earn the most. Prizes say what matters to you: only their ratios count."),
        ["line_prize", "terminal_value", "ridership_bands", "ridership_weight", "length_weight", "rarity_weight"],
    ),
    (
        _("Coverage"),
        _("A check covers its stop and those too close to visit on the same day. For the paper's plain rule, "
          "keep only the first discount and set both bonuses to 0."),
        ["recency_discount", "wider_discount", "neglect_weight", "line_neglect_weight", "neglect_growth",
         "remoteness_weight"],
    ),
    (
        _("Spreading"),
        _("Stops close together see the same buses, so only one of them is visited in a day."),
        ["spreading", "spreading_metres", "spreading_minutes"],
    ),
]  # fmt: skip


class NumbersField(forms.CharField):
    """A list of whole numbers, typed with commas or spaces between them."""

    def __init__(self, *, in_thousands: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.in_thousands = in_thousands

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value) or ""
        words = re.findall(r"[^,;\s]+", text)
        grouped = self.in_thousands and re.search(r"[0-9][, ][0-9]{3}\b", text)
        if grouped or not all(re.fullmatch(r"[1-9][0-9]{0,11}", word) for word in words):
            raise forms.ValidationError(
                _("Give whole numbers above 0 with a comma and a space between them, and no thousands separators.")
            )
        return [int(word) for word in words]


class PlanningSettingsForm(forms.ModelForm[PlanningSettings]):
    modes = forms.MultipleChoiceField(
        label=_("Modes to check"),
        choices=lambda: list(MODES.items()),
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Controllers may ride on any mode."),
        error_messages={"required": _("Choose at least one mode, or there is nothing to check.")},
    )
    stays = NumbersField(
        label=_("Stays, in minutes"),
        help_text=_("A stop earns more at each of these. No visit is shorter than the first."),
    )
    ridership_bands = NumbersField(
        in_thousands=True,
        label=_("Ridership bands, in passengers a year"),
        help_text=_("A line up to the first number weighs 1, up to the second 2, and so on."),
    )

    class Meta:
        model = PlanningSettings
        fields = [*_FOREMOST, *(name for *__, names in _GROUPS for name in names)]
        widgets = {
            name: forms.TimeInput(format="%H:%M", attrs={"type": "time"})
            for name in ("nightly_time", "window_start", "window_end")
        }
        help_texts = {
            "solve_seconds": _("A large network, or many controllers, may gain from more."),
            "ridership_weight": _("Favours busy lines."),
            "length_weight": _("Favours long lines."),
            "rarity_weight": _("Favours lines on which a missing bus means a long wait."),
            "spreading_metres": _("In a straight line."),
            "change_margin_seconds": _("Time to spare between getting off one bus and the departure of the next."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        usual = PlanningSettings()
        for name, field in self.fields.items():
            if self.is_bound and name not in self.data and isinstance(field, forms.IntegerField):
                field.disabled = True  # a form from before the setting was added leaves it as it is
            if getattr(self.instance, name) != (default := getattr(usual, name)):
                note = _("Default: %(value)s") % {"value": _in_words(field, default)}
                field.help_text = format_html('{} <span class="badge">{}</span>', field.help_text, note)

    def foremost(self) -> list[forms.BoundField]:
        return [self[name] for name in _FOREMOST]

    def has_folded_errors(self) -> bool:
        return any(name not in _FOREMOST for name in self.errors)

    def groups(self) -> Iterator[tuple[Any, Any, list[forms.BoundField]]]:
        return ((title, purpose, [self[name] for name in names]) for title, purpose, names in _GROUPS)


def _in_words(field: forms.Field, value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(_in_words(field, item) for item in value)
    if isinstance(value, bool):
        return str(_("on") if value else _("off"))
    if isinstance(value, datetime.time):
        return f"{value:%H:%M}"
    return str(dict(getattr(field, "choices", ())).get(value, value))
