from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext

from agency.lib.i18n import translate_with


class AgencyConfig(AppConfig):
    name = "agency"

    def ready(self) -> None:
        from agency import receivers, signals
        from agency.core.languages import with_local_marks
        from agency.network import home_uploads, joining

        translate_with(gettext, with_local_marks)
        signals.demo_started.connect(receivers.add_demo_complaints)
        signals.demo_ending.connect(receivers.delete_demo_complaints)
        post_migrate.connect(home_uploads.move_to_database, sender=self)
        post_migrate.connect(joining.join_namesakes, sender=self)
