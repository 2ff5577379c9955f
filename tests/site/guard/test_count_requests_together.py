import pytest
import redis

from agency.core.roles import Role
from stopcheck.http.throttling import SharedRateThrottle
from tests import servers


@pytest.fixture
def ask_on(api, settings, tmp_path, monkeypatch):
    """`ask_on(machine)` is the answer of a web server with that home, which allows two requests a minute."""
    monkeypatch.setitem(SharedRateThrottle.THROTTLE_RATES, "user", "2/minute")
    program = api(Role.PLANNER)

    def ask_on(machine):
        settings.STOPCHECK_HOME = tmp_path / machine
        settings.STOPCHECK_HOME.mkdir(exist_ok=True)
        return program.get("/api/v1/lines/")

    return ask_on


def test_machines_count_together_in_redis_until_the_minute_ends(ask_on, settings):
    with servers.redis() as settings.REDIS_URL, redis.Redis.from_url(settings.REDIS_URL) as server:
        assert [ask_on(machine).status_code for machine in "abc"] == [200, 200, 429]
        [count] = server.keys()
        assert 0 < server.ttl(count) <= 60

        server.expire(count, 20)
        assert 0 < int(ask_on("a")["Retry-After"]) <= 20  # asking again does not put the end off
        server.expire(count, 0)
        assert ask_on("a").status_code == 200


def test_while_redis_is_down_each_machine_still_serves_and_still_limits(ask_on, settings, caplog):
    with servers.redis() as settings.REDIS_URL:
        ask_on("a")
    assert [ask_on(machine).status_code for machine in "aaab"] == [200, 200, 429, 200]
    assert "until Redis is back" in caplog.text
