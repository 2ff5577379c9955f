"""Libraries' messages that our catalogues translate too, since theirs lack them or word them badly."""

from django.utils.translation import gettext_noop as _

MESSAGES = [
    # Django's Italian gives weekdays a capital.
    *[_("Monday"), _("Tuesday"), _("Wednesday"), _("Thursday"), _("Friday"), _("Saturday"), _("Sunday")],
    *[_("Mon"), _("Tue"), _("Wed"), _("Thu"), _("Fri"), _("Sat"), _("Sun")],
    # django-axes has no Italian.
    _("Account locked: too many login attempts. Please try again later."),
]
