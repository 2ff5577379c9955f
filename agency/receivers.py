"""The complaints' part in the demo city's coming and going."""

from typing import Any

from agency.demo.complaints import add_open_examples
from agency.models.complaints import Complaint


def add_demo_complaints(**_signal: Any) -> None:
    add_open_examples()


def delete_demo_complaints(**_signal: Any) -> None:
    Complaint.objects.all().delete()
