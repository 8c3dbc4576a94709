"""Migrating, when any number of processes start at once."""

import fcntl
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from core import audit
from core.errors import Refusal
from orem.operations.models import Fingerprint

SCHEMA = "schema"
_START_LOCK = 0x6F72656D01

MigrationKey = tuple[str, str]


@contextmanager
def alone() -> Iterator[None]:
    """Other starting processes wait, on this host or another. A killed one lets go by itself."""
    if connection.vendor == "sqlite":
        with (settings.DATA_DIR / "start.lock").open("a+") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_START_LOCK])
    try:
        yield
    finally:
        with suppress(Error), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_START_LOCK])


def migrate() -> None:
    """Only when there is need: even an idle `migrate` locks every frozen table for its triggers."""
    loader = MigrationLoader(connection)
    refuse_unknown(loader.applied_migrations, "База данных обновлена")
    freezes = {model._meta.label: repr(getattr(model, "freeze", "")) for model in apps.get_models()}
    wanted = audit.digest([sorted(loader.disk_migrations), freezes])
    if has_table(Fingerprint._meta.db_table):
        recorded = Fingerprint.objects.filter(name=SCHEMA)
        if recorded.filter(value=wanted).exists() and is_current():
            return
        recorded.delete()
    call_command("migrate", verbosity=0)
    call_command("createcachetable", settings.CACHES["default"]["LOCATION"], verbosity=0)
    Fingerprint.objects.create(name=SCHEMA, value=wanted)


def is_current() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def has_table(name: str) -> bool:
    return name in connection.introspection.table_names()


def refuse_unknown(migrations: Iterable[MigrationKey], what: str) -> None:
    if unknown := set(migrations) - MigrationLoader(None).disk_migrations.keys():
        raise Refusal(
            f"{what} более новой версией программы (миграция {'.'.join(min(unknown))}). "
            "Установите ту версию или следующую."
        )
