"""An empty home gets its tables without replaying the migrations, and must end up as if it had."""

import pytest
from django.db import connection, connections, migrations
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from agency.core.database import create_tables


def schema_of(database):
    with database.cursor() as cursor:
        look = database.introspection
        return {
            table: (
                sorted(look.get_table_description(cursor, table)),
                sorted(
                    str((not name.startswith("__unnamed") and not name.startswith("fk_") and name, rule))
                    for name, rule in look.get_constraints(cursor, table).items()
                ),
            )
            for table in look.table_names(cursor)
        }


@pytest.mark.sqlite_only  # PostgreSQL replays the migrations
def test_the_tables_are_those_that_the_migrations_make(db):
    connections["empty"] = empty = DatabaseWrapper(connection.settings_dict | {"NAME": ":memory:"}, "empty")
    try:
        create_tables(MigrationExecutor(empty))
        executor = MigrationExecutor(empty)
        assert executor.migration_plan(executor.loader.graph.leaf_nodes()) == []
        assert schema_of(empty) == schema_of(connection)
    finally:
        empty.connection.close()
        del connections["empty"]


def test_no_migration_of_ours_has_work_to_do_in_an_empty_database():
    """Mark a data migration `elidable` if it only changes existing rows. Any other would be skipped."""
    loader = MigrationLoader(None)
    assert not [
        (app, name)
        for (app, name), migration in loader.disk_migrations.items()
        for operation in migration.operations
        if app in ("agency", "routing", "contracts", "stopcheck")
        and isinstance(operation, migrations.RunPython | migrations.RunSQL)
        and not operation.elidable
    ]
