from routing.models import pins  # noqa: F401
from routing.models.plans import Plan, Route, StoredInstance
from routing.models.settings import PlanningSettings

__all__ = ["Plan", "PlanningSettings", "Route", "StoredInstance"]
