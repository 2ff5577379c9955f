import pytest

from agency.importing import import_feed
from agency.roles import Role
from tests.fines.street import two_operators


@pytest.fixture
def load(db, tmp_path):
    return lambda feed: import_feed(feed.write(tmp_path))


@pytest.fixture
def network(load):
    return load(two_operators())


@pytest.fixture
def manager(signed_in):
    return signed_in(Role.MANAGER)
