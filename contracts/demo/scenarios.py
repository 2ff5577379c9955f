"""The demo site's scenarios, and what goes when the demo city does."""

from typing import Any

from django.utils.translation import gettext as _

from contracts.game import Assumptions
from contracts.models.calibration import Calibration
from contracts.models.contract import Contract, Scenario

_FROM_CALIBRATION = ("curve_scale", "curve_exponent", "curve_least_hours", "curve_most_hours", "services_per_day")


def add_scenarios(**_signal: Any) -> None:
    examples = [
        (_("Harsh on hiding"), 150, 150_000, _("Example: the high end of Bologna's fines.")),
        (_("Firm on both"), 600, 50_000, _("Example: most of the gain, at a lower risk.")),
        (_("Fines too close"), 1500, 5000, _("Example: hiding becomes the cheaper way.")),
    ]
    for name, reported_fine, hidden_fine, note in examples:
        fields = {"reported_fine": reported_fine, "hidden_fine": hidden_fine, "note": note, "is_demo": True}
        Scenario.objects.get_or_create(name=name, defaults={**fields, "parameters": Assumptions().to_json()})


def forget_demo(**_signal: Any) -> None:
    """The terms that a manager typed stay. What was measured on the demo city does not."""
    Scenario.objects.filter(is_demo=True).delete()
    bologna = {name: getattr(Assumptions(), name) for name in _FROM_CALIBRATION}
    Contract.objects.filter(calibration__is_demo=True).update(calibration=None, **bologna)
    Contract.objects.update(line_ids=[])
    Calibration.objects.filter(is_demo=True).delete()
