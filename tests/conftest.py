import os
import shutil
from pathlib import Path

import pytest
from django.contrib.auth.models import User
from django.test import Client
from rest_framework.test import APIClient

from agency.core.roles import grant
from agency.jobs.runner import run_job
from agency.models import Job
from stopcheck.accounts.tokens import make_token
from stopcheck.http.rate_counts import counts_folder

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def datasets():
    """The folder of real feeds, instances and independent checkers."""
    folder = Path(os.environ.get("STOPCHECK_DATASETS", ROOT.parent / "shared"))
    if not (folder / "feeds").is_dir():
        pytest.skip(f"no reference data in {folder}: set STOPCHECK_DATASETS")
    return folder


@pytest.fixture(autouse=True)
def _no_requests_counted():
    shutil.rmtree(counts_folder(), ignore_errors=True)


@pytest.fixture
def user_with(db):
    """`user_with(role)` is the test's one user with exactly these roles."""

    def user_with(*roles):
        user, _ = User.objects.get_or_create(username="-".join(roles) or "nobody")
        grant(user, *roles)
        return user

    return user_with


@pytest.fixture
def signed_in(user_with):
    """`signed_in(role)` is a client signed in as `user_with(role)`."""

    def signed_in(*roles):
        client = Client()
        client.force_login(user_with(*roles))
        return client

    return signed_in


@pytest.fixture
def api(user_with):
    """`api(role)` is an API client that holds a token of `user_with(role)`."""

    def api(*roles):
        return APIClient(headers={"Authorization": f"Token {make_token(user_with(*roles), 'Test')}"})

    return api


@pytest.fixture
def run_jobs(db):
    """`run_jobs()` runs every queued job in this process, as a worker would, and returns the finished rows."""

    def run_jobs():
        ran = []
        while job := Job.objects.filter(status=Job.Status.QUEUED).order_by("pk").first():
            run_job(job.pk)
            ran.append(Job.objects.get(pk=job.pk))
        return ran

    return run_jobs


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    """Mark the tests that use the database. Put long and slow files first, so that parallel processes end together."""
    for item in items:
        if item.get_closest_marker("django_db") or {"db", "transactional_db", "live_server"} & {*item.fixturenames}:
            item.add_marker("database")
    result = yield
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    long = {item.path for item in items if item.get_closest_marker("long")}
    items.sort(key=lambda item: (item.path not in long, item.path not in slow, item.path))
    return result


def pytest_sessionfinish(session):
    """In CI a skipped test is a failure: it means that something was not installed."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    is_worker = hasattr(session.config, "workerinput")
    if os.environ.get("CI") and not is_worker and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nCI allows no skipped test.", red=True)
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED
