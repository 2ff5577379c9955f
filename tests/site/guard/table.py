"""Who may do what. Every route of the site and the API has a row, or the test that walks them fails.

A row gives the record of tests/whole_site.py that stands in the route's address, who may read it (GET and HEAD),
and who may use each other method. "controller" is the one whose route, visit and plan these are, and "colleague" is
another.

Each subject has a module in `access`, with its PAGES and its API. One that needs records beyond those of the whole
site adds them in `add_records(site)`.
"""

import pkgutil
from importlib import import_module

from tests.site.guard import access
from tests.site.guard.rows import ANYONE, OFFICE

__all__ = ["ANYONE", "API", "OFFICE", "PAGES", "TABLE", "add_records"]

_SUBJECTS = [import_module(f"{access.__name__}.{module.name}") for module in pkgutil.iter_modules(access.__path__)]

PAGES = {name: row for subject in _SUBJECTS for name, row in subject.PAGES.items()}
API = {name: row for subject in _SUBJECTS for name, row in subject.API.items()}
TABLE = PAGES | API


def add_records(site):
    for subject in _SUBJECTS:
        if hasattr(subject, "add_records"):
            subject.add_records(site)
    return site
