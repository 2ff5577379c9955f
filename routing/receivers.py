from typing import Any

from routing.first_run import prepare_first_plan
from routing.models import Plan


def forget_demo_plans(**kwargs: Any) -> None:
    Plan.objects.filter(feed__is_demo=True).delete()


def plan_a_first_feed(**kwargs: Any) -> None:
    """A site's first real feed gets a plan at once. After that, the planner or the night decides."""
    if not Plan.objects.exists():
        prepare_first_plan()
