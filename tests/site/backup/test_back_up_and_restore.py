import io
import json
import stat
import threading
import zipfile

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection

from agency.errors import InputError
from agency.models import Job, Stop
from stopcheck.backup import restore, save, save_to
from stopcheck.backup.schema import applied_migrations
from stopcheck.home import only_user
from tests import servers
from tests.feeds import town
from tests.live import ROOT, Site
from tests.site.backups import everything, fill

on_real_transactions = pytest.mark.django_db(transaction=True)


@pytest.fixture
def files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    return settings.MEDIA_ROOT


def backup():
    file = io.BytesIO()
    save(file)
    return file


def rewritten(file, change):
    """The backup, after `change(members, manifest)`."""
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(members, manifest)
    with zipfile.ZipFile(result := io.BytesIO(), "w") as archive:
        for name, content in {**members, "manifest.json": json.dumps(manifest)}.items():
            archive.writestr(name, content)
    return result


@pytest.mark.slow
def test_a_site_moves_from_sqlite_to_postgresql_whole(tmp_path):
    def run(site, code):
        return site.python(f"from tests.site.backups import *; {code}")

    old = Site(tmp_path / "old", env={"PYTHONPATH": str(ROOT)})
    before = run(old, "fill(); print(everything())")
    old.run("backup", tmp_path / "site.zip")
    assert stat.S_IMODE((tmp_path / "site.zip").stat().st_mode) == 0o600

    with servers.postgresql() as url:
        new = Site(tmp_path / "new", env={"PYTHONPATH": str(ROOT), "DATABASE_URL": url})
        new.run("restore", tmp_path / "site.zip")
        after, next_job = run(new, "print(everything(), Job.objects.create().pk, sep='\\n')").splitlines()
    assert json.loads(after) == json.loads(before)
    assert next_job == "3"


@pytest.mark.slow
@on_real_transactions
def test_a_damaged_database_is_left_for_its_owner_to_move_away(tmp_path):
    save_to(tmp_path / "site.zip")
    site = Site(tmp_path)
    (site.home / "stopcheck.sqlite3").write_text("not a database" * 100)
    [message] = site.run("restore", "site.zip", "--replace", check=False).stderr.splitlines()
    assert "The present database is damaged" in message


@on_real_transactions
def test_a_backup_of_an_earlier_schema_is_migrated_and_replaces_what_came_after(files):
    fill()
    before, latest = everything(), applied_migrations()
    call_command("migrate", "axes", "0005", verbosity=0)
    earlier = backup()
    assert len(applied_migrations()) < len(latest)  # making a backup upgrades nothing

    Stop.objects.update(name="Renamed since")
    (files / "since").touch()
    restore(earlier, replace=True)
    assert applied_migrations() == latest
    assert everything() == before
    assert Job.objects.create().pk == Job.objects.last().pk + 2


@on_real_transactions
def test_a_backup_holds_one_moment_while_others_write():
    def write():
        Job.objects.create(user=User.objects.create(username="late"))
        connection.close()

    def write_half_way(share, message):
        if share > 0 and not writer.ident:
            writer.start()
            writer.join()

    writer = threading.Thread(target=write)
    tables = save(io.BytesIO(), write_half_way).tables
    assert (tables["auth_user"].rows, tables["agency_job"].rows, Job.objects.count()) == (0, 0, 1)


@on_real_transactions
def test_what_cannot_be_restored_changes_nothing(files, settings):
    fill()
    good = backup()
    Stop.objects.update(name="Renamed since")
    before, data = everything(), good.getvalue()
    member = zipfile.ZipFile(good).getinfo("tables/agency_stop.jsonl")
    flipped = bytearray(data)
    flipped[member.header_offset + member.compress_size] ^= 1

    def lose_the_users(members, manifest):
        members["tables/auth_user.jsonl"], manifest["tables"]["auth_user"]["rows"] = b"", 0

    for file, cause in [
        (io.BytesIO(b""), "damaged"),
        (io.BytesIO(data[:-100]), "damaged"),
        (io.BytesIO(flipped), "damaged"),
        (io.BytesIO(town().write(files.parent).read_bytes()), "not a Stopcheck backup"),
        (rewritten(good, lambda members, _: members.pop("tables/agency_visit.jsonl")), "agency_visit"),
        (rewritten(good, lambda _, manifest: manifest["files"].append("../key")), "outside the site"),
        (rewritten(good, lambda _, manifest: manifest.update(format="stopcheck-backup/2")), "later release"),
        (rewritten(good, lambda _, manifest: manifest["migrations"].append(["agency", "9999"])), "later release"),
        (rewritten(good, lambda _, manifest: manifest["migrations"].remove(["agency", "0001_initial"])), "lacks"),
        (rewritten(good, lambda _, manifest: manifest["tables"]["auth_user"].update(rows=None)), "whole number"),
        (rewritten(good, lose_the_users), "foreign key"),  # found only when all has been written
    ]:
        with pytest.raises(InputError, match=cause):
            restore(file, replace=True)
    with pytest.raises(InputError, match="already holds data"):
        restore(good)
    with only_user(settings.STOPCHECK_HOME), pytest.raises(InputError, match="busy"):
        restore(good, replace=True)
    assert everything() == before


@on_real_transactions
def test_a_backup_overwrites_nothing_and_a_failed_one_leaves_no_file(tmp_path):
    def fail(share, message):
        raise OSError("No space left on device")

    with pytest.raises(OSError, match="No space"):
        save_to(tmp_path / "site.zip", fail)
    assert list(tmp_path.iterdir()) == []
    save_to(tmp_path / "site.zip")
    with pytest.raises(InputError, match="already exists"):
        save_to(tmp_path / "site.zip")
