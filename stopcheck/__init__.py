"""The site: settings, addresses, the Celery app and the command line."""

from agency.lib import moved

moved.install()
