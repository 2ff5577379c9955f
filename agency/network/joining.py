"""Making two rows one, and two again, with everything that refers to them."""

import datetime
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from django.db import IntegrityError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from agency.models import Feed, Line, LineStop, Stop
from agency.models.network import RouteId, StopId
from agency.network.contracted_lines import covered_lines
from agency.network.feeds import current_feed

Place = TypeVar("Place", Line, Stop)

_BATCH = 500
_DAY_PATHS = ("logged_at", "date", "visit__date", "created_at", "first_date")


def join(row: Place, into: Place) -> None:
    """Give `into` the ids, history, complaints and pins of `row`, which is hidden and remembers what it gave."""
    in_one_feed = row.ids.filter(feed__in=into.ids.values("feed")).exists()
    handed: dict[str, Any] = {"routes": list(row.ids.values_list("pk", flat=True))} if isinstance(row, Line) else {}
    note_correction(row, into)
    row.ids.update(**{row.kind: into})
    for label, records, field in _references(row):
        handed[label] = _move(records, field, into)
    if isinstance(row, Line) and isinstance(into, Line):
        # Routes of one feed share out a line's passengers. From one feed to the next they are the same people.
        if row.passengers is not None and (in_one_feed or into.passengers is None):
            handed["passengers"] = row.passengers
            into.passengers = (into.passengers or 0) + row.passengers
    elif isinstance(row, Stop) and isinstance(into, Stop):
        _move(LineStop.objects.filter(stop=row), "stop", into)
        into.own_value = row.own_value if into.own_value is None else into.own_value
    into.save()
    row.joined_to_id, row.handed_over, row.retired = into.pk, handed, True
    row.save()
    LineStop.objects.filter(**{row.kind: row}).delete()


def restore(line: Line, whole: Line) -> None:
    """Undo `join` for a line, but for its ids."""
    for label, records, field in _references(whole):
        keys = line.handed_over.get(label, [])
        for at in range(0, len(keys), _BATCH):
            _move(records.filter(pk__in=keys[at : at + _BATCH]), field, line)
    if (given := line.handed_over.get("passengers")) is not None and whole.passengers is not None:
        whole.passengers = whole.passengers - given if whole.passengers > given else None
        whole.save(update_fields=["passengers"])
    line.joined_to, line.handed_over = None, {}
    line.save()


def move_since(row: Place, to: Place, feed: Feed, is_its_day: Callable[[datetime.date], bool]) -> None:
    """Move what was recorded under `feed` or a later one: on their days, or entered since it was imported."""
    for _label, records, field in _references(row):
        path = _day_path(records.model)
        if path.endswith("date"):
            days = [day for day in records.order_by().values_list(path, flat=True).distinct() if day]
            _move(records.filter(**{f"{path}__in": list(filter(is_its_day, days))}), field, to)
        elif path:
            _move(records.filter(**{f"{path}__gte": feed.imported_at}), field, to)


def join_namesakes(**_signal: Any) -> None:
    """Join the lines that the first release kept for each route. Runs after `migrate`, and so after a restore.

    Routes stay apart where the contract covers only some, since joining them would fine the operator for the others.
    """
    if RouteId._meta.db_table not in connection.introspection.table_names() or _migrations_remain():
        return
    if not (feed := current_feed()) or feed.corrected_at or not (groups := _namesakes(feed)):
        return
    from agency.network.rows import describe_lines_again

    with transaction.atomic():
        covered = covered_lines()
        for lines in groups:
            inside = [line for line in lines if line.pk in covered]
            outside = [line for line in lines if line.pk not in covered]
            for group in (inside, outside):
                for line in group[1:]:
                    join(line, group[0])
            if inside and outside:
                Line.objects.filter(pk__in=[inside[0].pk, outside[0].pk]).update(kept_apart=True)
        describe_lines_again([line.pk for lines in groups for line in lines])


def _namesakes(feed: Feed) -> list[list[Line]]:
    routes = list(feed.route_ids.filter(line__kept_apart=False).select_related("line").defer("line__geometry"))
    groups: dict[object, dict[int, Line]] = {}
    for route in sorted(routes, key=lambda route: route.pk):
        groups.setdefault((route.line.operator_id, *route.known_as), {})[route.line_id] = route.line
    return [list(lines.values()) for lines in groups.values() if len(lines) > 1]


def _migrations_remain() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def note_correction(*rows: Place) -> None:
    """Mark the feeds that have these rows, so that nothing worked out from their old matches is used again."""
    for row in rows:
        Feed.objects.filter(pk__in=row.ids.values("feed")).update(corrected_at=timezone.now())


def _references(row: Place) -> Iterator[tuple[str, models.QuerySet[Any], str]]:
    """The records of every app that point at the row, each with a label and the field that does."""
    for relation in row._meta.get_fields(include_hidden=True):
        if isinstance(relation, models.ManyToOneRel):
            model, field = relation.field.model, relation.field.name
            if model not in (LineStop, RouteId, StopId, Line, Stop):
                yield f"{model._meta.db_table}.{field}", model._base_manager.filter(**{field: row}), field


def _move(records: models.QuerySet[Any], field: str, to: Place) -> list[int]:
    """Returns the keys of the records moved. One that `to` already has its own of stays where it is."""
    keys = list(records.values_list("pk", flat=True))
    if not keys or _updated(records, field, to):
        return keys
    return [key for key in keys if _updated(records.filter(pk=key), field, to)]


def _updated(records: models.QuerySet[Any], field: str, to: Place) -> bool:
    try:
        with transaction.atomic():
            records.update(**{field: to})
    except IntegrityError:
        return False
    return True


def _day_path(model: type[models.Model]) -> str:
    """The lookup that says when such a record was made, or "" where none does."""
    names = {field.name for field in model._meta.fields}
    return next((path for path in _DAY_PATHS if path.partition("__")[0] in names), "")
