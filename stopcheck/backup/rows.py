"""A table's rows as lines of JSON, and back. Nothing is rounded, and no default or automatic time is applied."""

import base64
import datetime
import json
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import connection, models
from django.utils.duration import duration_iso_string

_BATCH_BYTES = 4_000_000
_LIGHT_ROWS, _HEAVY_ROWS = 2000, 20  # fetched at a time


def fields_of(model: type[models.Model]) -> list["models.Field[Any, Any]"]:
    return [field for field in model._meta.local_fields if field.concrete and not field.generated]


def columns_of(model: type[models.Model]) -> list[str]:
    return [str(field.column) for field in fields_of(model)]


def dump(model: type[models.Model]) -> Iterator[bytes]:
    fields = fields_of(model)
    chunk = _HEAVY_ROWS if any(isinstance(field, models.JSONField) for field in fields) else _LIGHT_ROWS
    if any(isinstance(field, models.BinaryField) for field in fields):
        chunk = 1
    for row in model._base_manager.order_by("pk").values_list(*(field.attname for field in fields)).iterator(chunk):
        yield json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n"


def load(model: type[models.Model], columns: Sequence[str], lines: Iterable[bytes]) -> int:
    """Make these the table's only rows, and return how many they are."""
    by_column = dict(zip(columns_of(model), fields_of(model), strict=True))
    fields, quote = [by_column[column] for column in columns], connection.ops.quote_name
    table = quote(model._meta.db_table)
    insert = f"INSERT INTO {table} ({', '.join(map(quote, columns))}) VALUES ({', '.join(['%s'] * len(columns))})"
    count = 0
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")  # what a migration put there
        for batch in _batches(lines):
            rows = [[_stored(*pair) for pair in zip(fields, json.loads(line), strict=True)] for line in batch]
            cursor.executemany(insert, rows)
            count += len(rows)
    return count


def last_id(model: type[models.Model]) -> int:
    """The highest id that the table has ever held, or 0 if it does not number its rows."""
    if not isinstance(model._meta.pk, models.AutoField):
        return 0
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", _sequence(model))
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        [given] = cursor.fetchone()
    return max(given or 0, model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)


def continue_after(model: type[models.Model], last: int) -> None:
    if not last:
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [*_sequence(model), last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])


def _sequence(model: type[models.Model]) -> list[str]:
    return [connection.ops.quote_name(model._meta.db_table), str(model._meta.pk.column)]


def _as_text(value: object) -> str:
    """In the form that the field's `to_python` reads."""
    match value:
        case bytes() | memoryview():
            return base64.b64encode(value).decode()
        case datetime.date() | datetime.time():
            return value.isoformat()
        case datetime.timedelta():
            return duration_iso_string(value)
        case Decimal() | UUID():
            return str(value)
    raise TypeError(f"a backup cannot hold a {type(value).__name__}")


def _stored(field: "models.Field[Any, Any]", value: Any) -> Any:
    if value is None and isinstance(field, models.JSONField) and not field.null:
        return connection.ops.adapt_json_value(None, None)
    return None if value is None else field.get_db_prep_save(field.to_python(value), connection)


def _batches(lines: Iterable[bytes]) -> Iterator[list[bytes]]:
    batch, size = [], 0
    for line in lines:
        batch.append(line)
        size += len(line)
        if size >= _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
