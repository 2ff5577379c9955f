"""The site: settings, addresses, the Celery app and the command line."""
