"""Fit the share of services checked to the hours of control: a straight line on logarithmic scales."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fit:
    """H hours of control a day see scale · H^alpha of the day's services."""

    alpha: float
    scale: float
    r_squared: float
    services_per_day: float
    least_hours: float
    most_hours: float

    @property
    def suits_the_game(self) -> bool:
        """The game needs each further hour to check something, and less than the hour before."""
        return 1e-6 < self.alpha < 1 - 1e-6

    def share(self, hours: float) -> float:
        return min(1.0, self.scale * math.pow(hours, self.alpha) / self.services_per_day)

    def k(self, hour_cost: float) -> float:
        """The k of p = k·b^α, for a budget b per service."""
        return self.scale / self.services_per_day * math.pow(self.services_per_day / hour_cost, self.alpha)


def fit_curve(points: Iterable[tuple[float, float]], services_per_day: float) -> Fit | None:
    """Fit pairs of hours and services seen. None unless something was seen at two different totals of hours."""
    usable = [(hours, seen) for hours, seen in points if seen > 0]
    totals = {hours for hours, _seen in usable}
    if len(totals) < 2:
        return None
    x, y = [math.log(hours) for hours, _seen in usable], [math.log(seen) for _hours, seen in usable]
    slope, intercept = statistics.linear_regression(x, y)
    r_squared = statistics.correlation(x, y) ** 2 if len(set(y)) > 1 else 1.0
    return Fit(slope, math.exp(intercept), min(1.0, r_squared), services_per_day, min(totals), max(totals))
