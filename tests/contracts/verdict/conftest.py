import pytest

from agency.core.roles import Role
from tests.routing.stored_plans import open_site


@pytest.fixture
def manager(signed_in):
    return signed_in(Role.MANAGER)


@pytest.fixture
def town(db, tmp_path, monkeypatch):
    """Two controllers work from 09:00 to 15:00 every day, and the buses run from 06:00 to 21:00."""
    open_site(tmp_path, monkeypatch)
