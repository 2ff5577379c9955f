from typing import Any

from django.dispatch import receiver

from agency.audit import Actor
from agency.complaints.checking import review_visit
from agency.complaints.demo import add_open_examples
from agency.models import Visit
from agency.models.complaints import Complaint
from agency.signals import demo_ending, demo_started, visit_reported


@receiver(visit_reported)
def _review_visit(visit: Visit, user: Actor = None, **kwargs: Any) -> None:
    review_visit(visit, user)


@receiver(demo_started)
def _add_demo_complaints(**kwargs: Any) -> None:
    add_open_examples()


@receiver(demo_ending)
def _delete_demo_complaints(**kwargs: Any) -> None:
    Complaint.objects.all().delete()
