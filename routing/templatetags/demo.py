"""What the demo's banner says."""

from django import template

from agency.models import Job
from routing.first_run import make_demo_history

register = template.Library()


@register.simple_tag
def demo_history_is_coming() -> bool:
    return Job.objects.filter(task=make_demo_history.name, finished_at=None).exists()
