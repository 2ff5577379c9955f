from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.core.roles import Role
from stopcheck.accounts.users import add_user


class Command(StopcheckCommand):
    help = gettext_lazy("Add a user, and print their first password.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--role", action="append", required=True, choices=Role.values, help=_("repeat it for several roles")
        )
        parser.add_argument("--email", default="")

    def run(self, **options: Any) -> None:
        credentials = add_user(options["username"], map(Role, options["role"]), email=options["email"])
        self.stdout.write(_("Username: %(username)s\nPassword: %(password)s") % credentials._asdict())
