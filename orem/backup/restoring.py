"""A backup into an empty installation, whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from core.errors import Refusal
from documents import storage
from orem import environment as env
from orem.backup import tables
from orem.backup.archive import FILES, Archive, sha256_of, table_member
from orem.backup.saving import stored_names
from orem.operations import schema

_UNCHANGED = "Ничего не изменено."


def restore(*, archive: Archive, secrets_to_keep: dict[str, str]) -> None:
    """Builds the tables as they were when the backup was made, fills them, and migrates on."""
    schema.refuse_unknown(archive.migrations, "Копия сделана")
    with schema.alone():
        _refuse_unless_empty(archive)
        with _files(archive), _new_database():
            try:
                _load_tables(archive)
            except (DataError, IntegrityError) as error:
                raise Refusal(f"База не приняла данные копии: {error}\n{_UNCHANGED}") from None
            _keep_secrets(secrets_to_keep)
        # From here on it is an ordinary upgrade, which any later start would finish.
        schema.migrate()
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("ANALYZE")


def _refuse_unless_empty(archive: Archive) -> None:
    if connection.introspection.table_names():
        raise Refusal(
            "База данных не пуста. Копию восстанавливают до первого запуска: в новую папку "
            f"OREM_DATA_DIR или в новую базу OREM_DATABASE_URL. {_UNCHANGED}"
        )
    # The archive's own files may be there already, after a restore that was killed.
    if foreign := next((name for name in stored_names() if name not in archive.files), None):
        raise Refusal(
            f"В хранилище есть файлы не из этой копии, например {foreign}. "
            f"Укажите новую папку OREM_DATA_DIR или пустую корзину OREM_S3_URL. {_UNCHANGED}"
        )


@contextmanager
def _files(archive: Archive) -> Iterator[None]:
    written = []
    try:
        for name, digest in archive.files.items():
            if default_storage.exists(name):
                with default_storage.open(name) as present:
                    if sha256_of(present) == digest:
                        continue
                default_storage.delete(name)
            with archive.open(FILES + name) as member:
                storage.write(name, member.read())
            written.append(name)
        yield
    except BaseException:
        for name in written:
            with suppress(Exception):
                default_storage.delete(name)
        raise


@contextmanager
def _new_database() -> Iterator[None]:
    """It appears at the end of the block. SQLite cannot migrate inside a transaction."""
    if connection.vendor == "postgresql":
        with transaction.atomic():
            yield
        return
    final = connection.settings_dict["NAME"]
    connection.close()
    with tempfile.TemporaryDirectory(dir=settings.DATA_DIR, prefix="restoring-") as folder:
        connection.settings_dict["NAME"] = draft = Path(folder) / "database"
        try:
            yield
            with connection.cursor() as cursor:
                cursor.execute("PRAGMA journal_mode=DELETE")  # all of it in the one file
        finally:
            connection.close()
            connection.settings_dict["NAME"] = final
        draft.replace(final)


def _load_tables(archive: Archive) -> None:
    migrations = tables.in_order(archive.migrations)
    # Unlike the `migrate` command, this adds neither content types nor the freezing triggers.
    MigrationExecutor(connection).migrate([], plan=[(step, False) for step in migrations])
    models = tables.models_after(migrations)
    with tables.references_checked_last():
        for table, listed in archive.manifest["tables"].items():
            with archive.open(table_member(table)) as lines:
                tables.load(models[table], listed["columns"], lines)
            if listed["last_id"]:
                tables.continue_ids(models[table], after=listed["last_id"])
        models["operations_fingerprint"]._base_manager.filter(name=schema.SCHEMA).delete()


def _keep_secrets(secrets: dict[str, str]) -> None:
    for name, value in secrets.items():
        path = env.secret_path(name)
        if path.exists() and path.read_text().strip() != value:
            path.rename(path.with_suffix(f".replaced-{token_hex(4)}"))
        env.keep_secret(name, value)
