import pytest

from agency.errors import InputError
from stopcheck.up import supervisor
from stopcheck.up.supervisor import Service, Supervisor


@pytest.mark.slow
def test_a_service_that_keeps_dying_is_restarted_and_then_stops_the_site(monkeypatch):
    monkeypatch.setattr(supervisor, "MAX_DEATHS", 2)
    notices = []
    doomed = Service("scheduler", ["no-such-command"])
    with pytest.raises(InputError, match="scheduler keeps stopping"), Supervisor([doomed], notices.append) as running:
        running.watch()
    assert notices == ["The scheduler stopped (exit code 1). Starting it again."]
