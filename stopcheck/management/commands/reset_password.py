from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from stopcheck.accounts.users import reset_password


class Command(StopcheckCommand):
    help = gettext_lazy("Give a user a new password, and print it.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--second-factor", action="store_true", help=_("also remove their second factor"))

    def run(self, **options: Any) -> None:
        credentials = reset_password(options["username"], with_second_factor=options["second_factor"])
        self.stdout.write(_("Username: %(username)s\nPassword: %(password)s") % credentials._asdict())
