"""Inserting hundreds of thousands of rows, at the database driver's own speed."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connection, models


def insert_rows(
    model: type[models.Model] | str, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Values go in as they are stored: ids, kopecks, ISO dates. Call it inside a transaction."""
    quote = connection.ops.quote_name
    table = model if isinstance(model, str) else model._meta.db_table
    target = f"{quote(table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            marks = ", ".join(["%s"] * len(columns))
            cursor.cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", rows)
