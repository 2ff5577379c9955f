from routing.models.coverage import CoveragePart
from routing.models.guides import OfflineGuide
from routing.models.parted_stops import PartedStops
from routing.models.pins import Pin
from routing.models.plans import Plan, Route, StoredInstance
from routing.models.settings import PlanningSettings

__all__ = ["CoveragePart", "OfflineGuide", "PartedStops", "Pin", "Plan", "PlanningSettings", "Route", "StoredInstance"]
