"""Travel times on a day's timetable, and routes fitted to its real departures."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from routing.journeys.rules import TravelRules
from routing.journeys.steps import Break, Itinerary, Nearby, Ride, Shift, Stay, Step, Walk

if TYPE_CHECKING:
    from routing.journeys.fitting import fit
    from routing.journeys.network import Network

__all__ = ["Break", "Itinerary", "Nearby", "Network", "Ride", "Shift", "Stay", "Step", "TravelRules", "Walk", "fit"]

_COMPILED = {"Network": "network", "fit": "fitting"}


def __getattr__(name: str) -> Any:
    # These two load numba and geopandas, which a page that only shows steps can do without.
    if name in _COMPILED:
        return getattr(import_module(f"{__name__}.{_COMPILED[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
