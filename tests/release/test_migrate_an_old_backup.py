"""A release's backup goes through whatever migrations come later, though a restore is a single transaction."""

import pytest
from django.core.management import call_command
from django.db import connection, migrations, models
from django.db.migrations.loader import MigrationLoader

from stopcheck.backup import restore
from tests.release import RELEASES, load


def copy_the_pins(apps, schema_editor):
    for pin in list(apps.get_model("routing", "Pin").objects.all()):
        pin.pk = None
        pin.save()


@pytest.fixture
def later_migrations(transactional_db, monkeypatch):
    """One writes rows, and the next alters their table. PostgreSQL refuses that while it has keys left to check."""
    [last] = MigrationLoader(None).graph.leaf_nodes("routing")
    rows, table = migrations.Migration("later_rows", "routing"), migrations.Migration("later_table", "routing")
    rows.dependencies, table.dependencies = [last], [("routing", rows.name)]
    rows.operations = [migrations.RunPython(copy_the_pins, migrations.RunPython.noop)]
    table.operations = [migrations.AddField("pin", "later", models.IntegerField(default=7))]
    load_disk = MigrationLoader.load_disk

    def load_these_too(loader):
        load_disk(loader)
        loader.disk_migrations |= {("routing", each.name): each for each in (rows, table)}

    monkeypatch.setattr(MigrationLoader, "load_disk", load_these_too)
    yield
    call_command("migrate", *last, verbosity=0)


def test_later_migrations_work_on_the_restored_rows(later_migrations, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    with (RELEASES[0] / "backup.zip").open("rb") as file:
        restore(file, replace=True)
    pins = load(RELEASES[0] / "contents.json.gz")["rows"]["routing_pin"]
    with connection.cursor() as cursor:
        cursor.execute("SELECT later FROM routing_pin")
        assert cursor.fetchall() == [(7,)] * 2 * len(pins)
