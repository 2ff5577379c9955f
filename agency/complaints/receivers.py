from typing import Any

from django.dispatch import receiver

from agency.audit import Actor
from agency.complaints.checking import review_visit
from agency.models import Visit
from agency.models.complaints import Complaint
from agency.signals import demo_ending, visit_reported


@receiver(visit_reported)
def _review_visit(visit: Visit, user: Actor = None, **kwargs: Any) -> None:
    review_visit(visit, user)


@receiver(demo_ending)
def _delete_demo_complaints(**kwargs: Any) -> None:
    Complaint.objects.all().delete()
