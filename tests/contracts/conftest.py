import pytest

from agency.core.roles import Role
from agency.network.importing import import_feed
from tests.contracts.street import two_operators


@pytest.fixture
def load(db, tmp_path):
    return lambda feed: import_feed(feed.write(tmp_path))


@pytest.fixture
def network(load):
    return load(two_operators())


@pytest.fixture
def manager(signed_in):
    return signed_in(Role.MANAGER)
