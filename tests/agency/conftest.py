import pytest

from agency.importing import import_feed
from agency.roles import Role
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
