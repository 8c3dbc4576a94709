"""Rows as lines of JSON, in a form that SQLite and PostgreSQL both give and both take.

They bypass the models: those of a later release would not fit the rows of an earlier one.
"""

import io
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from typing import IO, Any

from django.db import connection, models, transaction
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ProjectState

from core.bulk import insert_rows
from core.files import MEGABYTE
from orem.operations.schema import MigrationKey

MOST_ROWS_AT_ONCE = 5_000

Model = type[models.Model]


def in_order(migrations: set[MigrationKey]) -> list[Migration]:
    executor = MigrationExecutor(connection)
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    return [step for step, _ in plan if (step.app_label, step.name) in migrations]


def models_after(migrations: list[Migration]) -> dict[str, Model]:
    """Each table's model as these migrations left it."""
    state = ProjectState()
    for migration in migrations:
        migration.mutate_state(state, preserve=False)
    found = state.apps.get_models(include_auto_created=True)
    return {m._meta.db_table: m for m in found if m._meta.managed and not m._meta.proxy}


@contextmanager
def snapshot() -> Iterator[None]:
    """All reads see one moment, and no writer waits."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                yield
            return
        cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


class Dump:
    """A table's rows in chunks of about a megabyte. It counts them as it goes."""

    def __init__(self, model: Model) -> None:
        self.model, self.rows = model, 0
        self.columns = [str(field.column) for field in model._meta.local_concrete_fields]

    def __iter__(self) -> Iterator[bytes]:
        quote = connection.ops.quote_name
        encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_text).encode
        with connection.chunked_cursor() as cursor:
            cursor.execute(
                f"SELECT {', '.join(map(quote, self.columns))} "
                f"FROM {quote(self.model._meta.db_table)} "
                f"ORDER BY {quote(str(self.model._meta.pk.column))}"
            )
            size = 1
            while rows := cursor.fetchmany(size):
                chunk = "\n".join([*map(encode, rows), ""]).encode()
                self.rows += len(rows)
                size = min(2 * size, size * MEGABYTE // len(chunk) + 1, MOST_ROWS_AT_ONCE)
                yield chunk


def _text(value: object) -> str:
    """As SQLite keeps it, which PostgreSQL reads too. Django's connections are in UTC."""
    if isinstance(value, datetime):
        return str(value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.hex()
    raise TypeError(f"a backup has no form for {type(value).__name__}")


def load(model: Model, columns: list[str], lines: IO[bytes]) -> None:
    fields = {field.column: field for field in model._meta.local_concrete_fields}
    rows: Iterable[list[Any]] = map(json.loads, io.TextIOWrapper(lines, "utf-8", newline="\n"))
    is_binary = [isinstance(fields[column], models.BinaryField) for column in columns]
    if any(is_binary):
        rows = (
            [
                bytes.fromhex(value) if binary and value is not None else value
                for value, binary in zip(row, is_binary, strict=True)
            ]
            for row in rows
        )
    with connection.cursor() as cursor:  # of what a migration may have put there
        cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
    insert_rows(model, columns, rows)


def last_id(model: Model) -> int | None:
    """The highest ever given. The log still names deleted rows, so their ids must not return."""
    if not (field := model._meta.auto_field):
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
            cursor.execute(query, [model._meta.db_table, field.column])
        else:
            query = "SELECT max(seq) FROM sqlite_sequence WHERE name = %s"
            cursor.execute(query, [model._meta.db_table])
        given = cursor.fetchone()[0] or 0
    present = model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0
    return max(given, present) or None


def continue_ids(model: Model, after: int) -> None:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
            cursor.execute(query, [table, model._meta.pk.column, after])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, after])


@contextmanager
def references_checked_last() -> Iterator[None]:
    """A transaction that checks foreign keys in one pass at its end, and not row by row."""
    if connection.vendor == "sqlite":
        with connection.constraint_checks_disabled(), transaction.atomic():
            yield
            connection.check_constraints()
        return
    with transaction.atomic(), connection.cursor() as cursor:
        connection.check_constraints()  # a table with checks pending cannot be altered
        cursor.execute(
            "SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid) "
            "FROM pg_constraint WHERE contype = 'f' AND pg_table_is_visible(conrelid)"
        )
        references = cursor.fetchall()
        for table, name, _ in references:
            cursor.execute(f"ALTER TABLE {table} DROP CONSTRAINT {name}")
        yield
        for table, name, definition in references:
            cursor.execute(f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}")
