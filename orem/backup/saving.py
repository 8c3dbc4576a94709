"""A backup of one moment, made while the installation works."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from core.errors import Refusal
from documents.models import StoredFile
from documents.services.heads import WITNESSES
from orem.backup import archive, tables
from orem.operations import identity, probes, schema
from orem.operations.models import Fingerprint


@dataclass(frozen=True)
class Saved:
    rows: int
    files: int
    damaged: list[str]  # files that the database names, and the storage has lost or altered


def save(*, path: Path, now: datetime) -> Saved:
    if not schema.has_table(Fingerprint._meta.db_table):
        raise Refusal("База данных пуста: копировать нечего.")
    with schema.alone():
        identity.check()  # with other secrets or other files, the copy would be of no use
    with archive.writing(path) as writer:
        # A witness vouches for the log as it stood, so none may be newer than the rows.
        witnesses = list(stored_names(f"{WITNESSES}/"))
        with tables.snapshot():
            rows = _add_tables(writer)
            expected = dict(StoredFile.objects.values_list("location", "sha256"))
        # A file is written before the row that names it, so these are all there by now.
        others = [name for name in stored_names() if not name.startswith(f"{WITNESSES}/")]
        files = sum(_add_file(writer, name) for name in (*witnesses, *others))
        writer.add(archive.SECRETS, [json.dumps(identity.secrets_in_use()).encode()])
        writer.manifest["made_at"] = now.isoformat()
    copied = writer.digests
    damaged = [name for name in expected if copied.get(archive.FILES + name) != expected[name]]
    return Saved(rows, files, damaged)


def stored_names(folder: str = "") -> Iterator[str]:
    with suppress(FileNotFoundError):
        folders, files = default_storage.listdir(folder)
        yield from (folder + name for name in sorted(files))
        for name in sorted(set(folders) - {probes.SCRATCH}):
            yield from stored_names(f"{folder}{name}/")


def _add_tables(writer: archive.Writer) -> int:
    applied = set(MigrationRecorder(connection).applied_migrations())
    schema.refuse_unknown(applied, "База данных обновлена")
    listed = {}
    for table, model in sorted(tables.models_after(tables.in_order(applied)).items()):
        writer.add(archive.table_member(table), dump := tables.Dump(model))
        listed[table] = {
            "columns": dump.columns,
            "rows": dump.rows,
            "last_id": tables.last_id(model),
        }
    writer.manifest |= {"migrations": sorted(applied), "tables": listed}
    return sum(table["rows"] for table in writer.manifest["tables"].values())


def _add_file(writer: archive.Writer, name: str) -> bool:
    try:
        stream = default_storage.open(name)
    except FileNotFoundError:
        return False  # a writer has taken back its spare copy
    with stream:
        writer.add(archive.FILES + name, stream.chunks())
    return True
