import stat

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command

from agency.core.commands import StopcheckCommand
from agency.errors import InputError
from stopcheck import environment
from stopcheck.home import prepare_home, secret_key
from tests.live import Site
from tests.site.helpers import query


@pytest.mark.slow
def test_commands_started_together_on_an_empty_home_all_work(tmp_path):
    site = Site(tmp_path, env={"DJANGO_SETTINGS_MODULE": "another_project.settings"}, empty=True)
    together = [site.spawn("add_user", f"user{number}", "--role=planner") for number in range(3)]
    outputs = [process.communicate() for process in together]
    assert [errors for _, errors in outputs] == ["", "", ""]
    assert [output.splitlines()[0] for output, _ in outputs] == [f"Username: user{number}" for number in range(3)]
    assert query(site, "SELECT count(*) FROM auth_user") == [(3,)]
    assert query(site, "PRAGMA journal_mode") == [("wal",)]


@pytest.mark.slow
def test_a_damaged_database_is_one_message(tmp_path):
    site = Site(tmp_path, empty=True)
    site.home.mkdir()
    (site.home / "stopcheck.sqlite3").write_text("not a database" * 100)
    [message] = site.run("reset_password", "admin", check=False).stderr.splitlines()
    assert "Cannot use the database: file is not a database" in message


@pytest.mark.slow
def test_the_bare_command_lists_its_own_commands_and_not_djangos(tmp_path):
    overview = Site(tmp_path).run().stdout
    assert "import_gtfs" in overview
    assert "squashmigrations" not in overview


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (InputError("No such line."), "No such line."),
        (FileNotFoundError(2, "No such file or directory", "a.zip"), "a.zip: No such file or directory"),
    ],
)
def test_an_expected_failure_becomes_one_message(error, message):
    class Failing(StopcheckCommand):
        needs_database = False

        def run(self, **options):
            raise error

    with pytest.raises(CommandError) as caught:
        call_command(Failing())
    assert str(caught.value) == message


def test_each_home_keeps_its_own_private_key(tmp_path):
    home, other = prepare_home(str(tmp_path / "a/b")), prepare_home(str(tmp_path / "c"))
    assert secret_key(home) == secret_key(home) != secret_key(other)
    assert [stat.S_IMODE(path.stat().st_mode) for path in (home, *home.iterdir())] == [0o700, 0o600]


def test_a_home_that_is_a_file_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ImproperlyConfigured, match=r"STOPCHECK_HOME.*it is a file"):
        prepare_home(str(tmp_path / "file"))


@pytest.mark.parametrize("url", ["mysql://ann:hush@127.0.0.1/db", "postgres://ann:hush@127.0.0.1:port/db", "hush"])
def test_a_wrong_database_address_is_named_without_its_password(monkeypatch, tmp_path, url):
    monkeypatch.setenv("DATABASE_URL", url)
    with pytest.raises(ImproperlyConfigured, match="DATABASE_URL") as caught:
        environment.database(tmp_path)
    assert "hush" not in str(caught.value)
