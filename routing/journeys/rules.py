"""How a controller may travel."""

import math
from dataclasses import dataclass

from agency.errors import InputError
from agency.lib.i18n import _

_DIRECT_WALK_FACTOR = 3


@dataclass(frozen=True)
class TravelRules:
    walk_speed: float = 1.25  # metres a second
    detour: float = 1.3  # the way on foot, over the straight line
    max_walk_minutes: float = 10  # to, from or between vehicles
    change_margin_seconds: int = 120

    def __post_init__(self) -> None:
        if not 0 < self.walk_speed < math.inf:
            raise InputError(_("The walking speed must be above 0, not %(value)s.") % {"value": self.walk_speed})
        if not 1 <= self.detour < math.inf:
            raise InputError(_("The walking detour must be at least 1, not %(value)s.") % {"value": self.detour})
        if not 0 <= self.max_walk_minutes < math.inf:
            raise InputError(_("The longest walk must be 0 or more, not %(value)s.") % {"value": self.max_walk_minutes})
        if not 0 <= self.change_margin_seconds < math.inf:
            raise InputError(
                _("The margin for a change must be 0 or more, not %(value)s.") % {"value": self.change_margin_seconds}
            )

    @property
    def max_walk_seconds(self) -> int:
        return round(self.max_walk_minutes * 60)

    @property
    def direct_walk_seconds(self) -> int:
        """The longest walk that may stand in for a whole journey."""
        return _DIRECT_WALK_FACTOR * self.max_walk_seconds

    @property
    def boarding_margin_seconds(self) -> int:
        """How early to be at the first stop after a walk. Only one vehicle can be off its time, so half a change."""
        return int(self.change_margin_seconds) // 2

    @property
    def headway_margin_seconds(self) -> int:
        """Allowed on top after a run for which the feed gives only a headway."""
        return int(self.change_margin_seconds)
