from routing.models.pins import Pin
from routing.models.plans import Plan, Route, StoredInstance
from routing.models.settings import PlanningSettings

__all__ = ["Pin", "Plan", "PlanningSettings", "Route", "StoredInstance"]
