import pytest
from django.db import transaction
from django.utils import timezone, translation

from tests.routing.street.days import at
from tests.site.guard.table import add_records
from tests.site.guard.visitors import Visitor
from tests.whole_site import build_site


@pytest.fixture(scope="module")
def _built(request, django_db_setup, django_db_blocker, tmp_path_factory):
    """One site for a module's tests, at noon on TUESDAY. A module's `site_text` rewrites its names and notes.

    Its `SITE_LANGUAGE` is that of the people who filled the site.
    """
    with pytest.MonkeyPatch.context() as patch, django_db_blocker.unblock(), transaction.atomic():
        patch.setattr(timezone, "now", lambda: at("12:00"))
        with translation.override(getattr(request.module, "SITE_LANGUAGE", "en-gb")):
            site = add_records(build_site(tmp_path_factory.mktemp("site"), getattr(request.module, "site_text", str)))
        yield site
        transaction.set_rollback(True)


@pytest.fixture
def site(_built, db):
    return _built


@pytest.fixture
def visitor(site):
    """`visitor("planner")` is that account's browser and API token. `visitor("stranger")` has neither."""
    return lambda name: Visitor(site, name)
