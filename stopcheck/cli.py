"""The `stopcheck` command."""

import gc
import os
import sys
from importlib import metadata

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands, load_command_class

_OWN_APPS = ("stopcheck", "agency", "routing", "contracts")
_INTERRUPTED = 130


def main() -> None:
    # Not setdefault: the shell may hold the settings of some other Django project.
    os.environ["DJANGO_SETTINGS_MODULE"] = "stopcheck.settings"
    gc.set_threshold(50_000)  # start-up makes many objects that live for ever, and the default rescans them
    arguments = sys.argv[1:]
    if arguments in (["--version"], ["version"]):
        print(f"Stopcheck {metadata.version('stopcheck')}")
        return
    try:
        django.setup()
        if arguments in ([], ["-h"], ["--help"], ["help"]):
            print(_overview())
        else:
            execute_from_command_line(["stopcheck", *arguments])
    except ImproperlyConfigured as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def _overview() -> str:
    """Stopcheck's own commands, which Django's list would bury among its thirty."""
    own = {name: app for name, app in sorted(get_commands().items()) if app in _OWN_APPS}
    summaries = {name: str(load_command_class(app, name).help).split(". ")[0].rstrip(".") for name, app in own.items()}
    return "\n".join(
        [
            "Usage: stopcheck COMMAND [options]\n",
            *(f"  {name:<18}{summary}" for name, summary in summaries.items()),
            "\n`stopcheck COMMAND --help` explains one. `stopcheck help --commands` lists Django's commands too.",
        ]
    )
