from typing import Any

from django.dispatch import receiver

from agency.signals import demo_ending
from routing.models import Plan


@receiver(demo_ending)
def forget_demo_plans(**kwargs: Any) -> None:
    Plan.objects.filter(feed__is_demo=True).delete()
