import pytest

from agency.core.roles import Role
from agency.network.importing import import_feed
from tests.feeds import town


@pytest.fixture
def load(db, tmp_path):
    """`load(feed)` imports a feed of tests.feeds."""
    return lambda feed, **options: import_feed(feed.write(tmp_path), **options)


@pytest.fixture
def network(load):
    return load(town(), name="Town")


@pytest.fixture
def planner(signed_in):
    return signed_in(Role.PLANNER)
