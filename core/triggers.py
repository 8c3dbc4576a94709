"""Database triggers that keep finished rows as they are, on SQLite and on PostgreSQL."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

PREFIX = "frozen_"


@dataclass(frozen=True)
class Freeze:
    """A model sets `freeze = Freeze()` to refuse UPDATE and DELETE.

    `when` is an SQL condition that narrows this, as in `"{row}.status = 'published'"`.
    With `inserts`, new rows that meet the condition are refused too.
    """

    when: str = "TRUE"
    inserts: bool = False

    def events(self) -> Iterator[tuple[str, str]]:
        yield "UPDATE", self.when.format(row="OLD")
        yield "DELETE", self.when.format(row="OLD")
        if self.inserts:
            yield "INSERT", self.when.format(row="NEW")


def install(connection: BaseDatabaseWrapper) -> None:
    statements = _postgresql if connection.vendor == "postgresql" else _sqlite
    tables = set(connection.introspection.table_names())
    with transaction.atomic(connection.alias), connection.cursor() as cursor:
        remove(connection)
        for model in apps.get_models():
            freeze, table = getattr(model, "freeze", None), model._meta.db_table
            if isinstance(freeze, Freeze) and table in tables and not model._meta.proxy:
                for statement in statements(table, freeze):
                    cursor.execute(statement)


def remove(connection: BaseDatabaseWrapper) -> None:
    if connection.vendor == "postgresql":
        listing = (
            "SELECT proname FROM pg_proc WHERE proname LIKE %s AND pg_function_is_visible(oid)"
        )
        drop = 'DROP FUNCTION "{}" CASCADE'
    else:
        listing = "SELECT name FROM sqlite_master WHERE type = 'trigger' AND name LIKE %s"
        drop = 'DROP TRIGGER "{}"'
    with connection.cursor() as cursor:
        cursor.execute(listing, [PREFIX + "%"])
        for (name,) in cursor.fetchall():
            cursor.execute(drop.format(name))


def before_migrate(*, using: str, plan: list[Any], **_: Any) -> None:
    if plan:
        remove(connections[using])


def after_migrate(*, using: str, **_: Any) -> None:
    install(connections[using])


def _sqlite(table: str, freeze: Freeze) -> Iterator[str]:
    for event, condition in freeze.events():
        yield (
            f'CREATE TRIGGER "{PREFIX}{table}_{event.lower()}" BEFORE {event} ON "{table}" '
            f"WHEN {condition} BEGIN SELECT RAISE(ABORT, '{table} is frozen'); END"
        )


def _postgresql(table: str, freeze: Freeze) -> Iterator[str]:
    for event, condition in (*freeze.events(), ("TRUNCATE", "TRUE")):
        name = f'"{PREFIX}{table}_{event.lower()}"'
        yield (
            f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            f"IF {condition} THEN RAISE EXCEPTION '{table} is frozen' "
            "USING ERRCODE = 'integrity_constraint_violation'; END IF; "
            f"RETURN {'OLD' if event == 'DELETE' else 'NEW'}; END $$"
        )
        yield (
            f'CREATE TRIGGER {name} BEFORE {event} ON "{table}" '
            f"FOR EACH {'STATEMENT' if event == 'TRUNCATE' else 'ROW'} EXECUTE FUNCTION {name}()"
        )
