from django.apps import AppConfig
from django.utils.translation import gettext

from agency.text import translate_with


class AgencyConfig(AppConfig):
    name = "agency"

    def ready(self) -> None:
        translate_with(gettext)
        import agency.complaints.receivers  # noqa: F401
