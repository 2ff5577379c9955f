"""A site as an agency's server runs it, with PostgreSQL, Redis, the TLS proxy and a mail server, all on loopback."""

import email
import email.policy
import json
import secrets
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import psycopg
from aiosmtpd.controller import Controller

from tests import servers
from tests.feeds import town
from tests.live import wait_for
from tests.site.compose import Stack
from tests.site.remote import Api, Clock

SERVICES = ("web", "worker-solves", "worker-quick", "beat")
API_RATE = 60
SECRET_KEY = secrets.token_urlsafe(50)

SET_UP = """
import json
from django.contrib.auth.models import User
from agency.network.importing import import_feed
from agency.core.roles import grant
from routing.models import PlanningSettings
from routing.plans.load_shifts import start_roster
from stopcheck.accounts.tokens import make_token

import_feed("feed.zip")
start_roster()
PlanningSettings(method="greedy", solve_seconds=1, surprise_percent=0, nightly=False).save()
tokens = {}
for name, role in {"ann": "planner", "bob": "planner", "eve": "manager", "robot": "manager"}.items():
    user = User.objects.create(username=name, email=f"{name}@agency.example")
    grant(user, role)
    tokens[name] = make_token(user, "Test")
print(json.dumps(tokens))
"""


class Server:
    def __init__(self, folder, resources, *, secret_key=SECRET_KEY):
        self.database_url = resources.enter_context(servers.postgresql("stopcheck"))
        self._database = resources.enter_context(psycopg.connect(self.database_url, autocommit=True))
        self.redis_port, self._redis = servers.free_port(), resources.enter_context(ExitStack())
        self.start_redis()
        self.inbox = []
        dot_env = {
            "STOPCHECK_HOST": "localhost",
            "STOPCHECK_SECRET_KEY": secret_key,
            "POSTGRES_PASSWORD": "unused",
            "EMAIL_URL": f"smtp://127.0.0.1:{resources.enter_context(self._mail_server())}",
            "STOPCHECK_SWEEP_SECONDS": "1",
            "STOPCHECK_API_RATE": str(API_RATE),
            "STOPCHECK_CALIBRATION_DAYS": "1",
        }
        places = {
            "database:5432": f"127.0.0.1:{urlsplit(self.database_url).port}",
            "redis:6379": f"127.0.0.1:{self.redis_port}",
        }
        self.clock = Clock(folder, "2026-03-02 12:00")
        self.stack = Stack(folder, dot_env, places, self.clock.env)
        resources.callback(self.stack.down)

        town().write(folder)
        self.run("migrate")
        self.stack.scale("proxy", 1)
        self.start_services()
        tokens = json.loads(self.run("web", "stopcheck", "shell", "--no-imports", "-c", SET_UP))
        wait_for(self.stack.certificate.exists)
        wait_for(lambda: self.stack.is_healthy("web"))
        self.url = f"https://localhost:{self.stack.https_port}"
        self.api = {name: Api(self.url, token, verify=str(self.stack.certificate)) for name, token in tokens.items()}

    def run(self, service, *command):
        result = self.stack.run(service, *command)
        assert result.returncode == 0, result.stderr.decode()
        return result.stdout

    def start_services(self):
        for service in SERVICES:
            self.stack.scale(service, 1)

    def scale(self, service, count):
        self.stack.scale(service, count)
        wait_for(lambda: self.stack.is_healthy(service))

    def start_redis(self):
        self._redis.enter_context(servers.redis(self.redis_port))

    def stop_redis(self):
        self._redis.close()

    def rows(self, sql, *values):
        cursor = self._database.execute(sql, values or None)
        return cursor.fetchall() if cursor.description else []

    def values(self, sql, *values):
        return [value for [value] in self.rows(sql, *values)]

    def change_settings(self, **values):
        for name, value in values.items():
            self.rows(f"UPDATE routing_planningsettings SET {name} = %s", value)

    def job(self, number):
        columns = ("status", "attempts", "progress", "error")
        [row] = self.rows(f"SELECT {', '.join(columns)} FROM agency_job WHERE id = %s", number)
        return SimpleNamespace(**dict(zip(columns, row, strict=True)))

    def wait_until_done(self, number):
        wait_for(lambda: self.job(number).status in ("done", "failed"))
        assert (self.job(number).status, self.job(number).error) == ("done", "")
        return self.job(number)

    def wait_for_checks(self, rounds=2, queue="quick"):
        """Until the queue has answered that many more roll calls, and so has taken all that was sent before."""
        for _ in range(rounds):
            now = self.clock.now()
            heard = "SELECT 1 FROM stopcheck_rollcall WHERE queue = %s AND answered_at > %s"
            wait_for(lambda: self.rows(heard, queue, now))  # noqa: B023

    @contextmanager
    def writes_held(self, table):
        """Whoever comes to write to the table waits there, so that a fault can be sure to strike first."""
        with psycopg.connect(self.database_url) as connection:
            connection.execute(f"LOCK TABLE {table} IN EXCLUSIVE MODE")
            yield

    def wait_for_writers(self, table, count=1):
        waiting = "SELECT count(*) FROM pg_locks WHERE relation = %s::regclass AND NOT granted"
        wait_for(lambda: self.values(waiting, table) == [count])

    @contextmanager
    def _mail_server(self):
        async def keep(server, session, envelope):
            self.inbox.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
            return "250 OK"

        handler, port = SimpleNamespace(handle_DATA=keep), servers.free_port()
        controller = Controller(handler, "127.0.0.1", port, ready_timeout=60, server_hostname="localhost")
        controller.start()
        try:
            yield port
        finally:
            controller.stop()
