"""Background jobs. Celery reads `queues` before Django is up, so this package imports nothing itself."""

from agency.lib.moved import names_of_old_module

__getattr__ = names_of_old_module(__name__)
