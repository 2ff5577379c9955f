import psycopg
import pytest

from tests import servers
from tests.live import Site, wait_for
from tests.site.helpers import current_town, fetch

pytestmark = pytest.mark.slow

QUEUE_A_PLAN = """
from routing.plans.dates import next_plan_date
from routing.models import PlanningSettings
from routing.tasks import request_plan
PlanningSettings(solve_seconds=1, nightly=False).save()
print(request_plan(next_plan_date()).pk)
"""


def test_the_site_plans_on_postgresql_and_redis_even_a_job_queued_while_redis_was_down(tmp_path):
    port = servers.free_port()
    with servers.postgresql() as database_url, psycopg.connect(database_url, autocommit=True) as database:
        site = Site(tmp_path, env={"DATABASE_URL": database_url, "REDIS_URL": f"redis://127.0.0.1:{port}/0"})
        together = [site.spawn("import_gtfs", current_town(tmp_path)), site.spawn("add_user", "ann", "--role=planner")]
        outputs = [process.communicate() for process in together]
        assert [process.returncode for process in together] == [0, 0], outputs

        job = site.python(QUEUE_A_PLAN)
        with servers.redis(port), site.up():
            assert "Sign in" in fetch(site.url)
            finished = "SELECT status, error FROM agency_job WHERE id = %s AND finished_at IS NOT NULL"
            assert wait_for(lambda: database.execute(finished, [job]).fetchone()) == ("done", "")
        assert database.execute("SELECT count(*) FROM routing_plan WHERE job_id = %s", [job]).fetchone() == (1,)
    assert not (site.home / "stopcheck.sqlite3").exists()
    assert not (site.home / "queue").exists()
