"""The tables as they stood after some migrations. Going by those, and not by the models, lets old backups open."""

from collections.abc import Collection
from typing import Any

from django.apps import apps
from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState
from django.db.models import Model
from django.utils.translation import gettext as _

from agency.errors import InputError
from stopcheck.backup.archive import damaged

Migration = tuple[str, str]  # app and name


def applied_migrations() -> list[Migration]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def models_after(migrations: Collection[Migration]) -> dict[str, type[Model]]:
    """By table, with the tables of many-to-many fields."""
    loader = MigrationLoader(None)
    return _by_table(loader.project_state(_in_this_release(loader, migrations)))


def rebuild(migrations: Collection[Migration]) -> dict[str, type[Model]]:
    """Drop the site's tables, and make them anew as they stood after these migrations."""
    targets = _in_this_release(MigrationLoader(None), migrations)
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for table in site_tables():
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)}{cascade}")
    executor = MigrationExecutor(connection)
    in_order = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    plan = [(step, backwards) for step, backwards in in_order if (step.app_label, step.name) in targets]
    return _by_table(executor.migrate(targets, plan=plan))


def bring_up_to_date() -> None:
    """Run the later migrations inside the caller's transaction."""
    call_command(_MigrateInOneTransaction(), interactive=False, verbosity=0)


class _MigrateInOneTransaction(migrate.Command):
    """Checks the foreign keys after each migration, as its own commit would.

    PostgreSQL does not alter a table while rows that an earlier migration wrote there wait for that check.
    """

    def migration_progress_callback(self, action: str, migration: Any = None, fake: bool = False) -> None:
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()


def site_tables() -> list[str]:
    """Known by their prefix, so that those of a later release count too, and another program's do not."""
    prefixes = ("django_", *(f"{app.label}_" for app in apps.get_app_configs()))
    return [table for table in connection.introspection.table_names() if table.startswith(prefixes)]


def _in_this_release(loader: MigrationLoader, migrations: Collection[Migration]) -> list[Migration]:
    """The same state, named by this release's migrations. One of them may have replaced several."""
    given, known = set(migrations), set()
    found = []
    for key, migration in loader.graph.nodes.items():
        replaced = set(migration.replaces) if migration else set()
        if key in given or (replaced and replaced <= given):
            found.append(key)
            known |= {key, *replaced}
    if unknown := sorted(key for key in given - known if key[0] in loader.migrated_apps):
        message = _("This data comes from a later release of Stopcheck (migration %(name)s). Use that release.")
        raise InputError(message % {"name": ".".join(unknown[-1])})
    if lacking := {parent.key for key in found for parent in loader.graph.node_map[key].parents} - set(found):
        raise damaged(_("it lacks the migration %(name)s") % {"name": ".".join(min(lacking))})
    return found


def _by_table(state: ProjectState) -> dict[str, type[Model]]:
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}
