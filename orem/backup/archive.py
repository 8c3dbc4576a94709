"""The backup file: a ZIP whose manifest lists the SHA-256 of every other member.

    manifest.json       the format, the applied migrations, each table's columns and row count
    secrets.json        the two secrets, without which the signing keys cannot be read
    tables/NAME.jsonl   one JSON array for each row
    files/NAME          the storage's files

Every later release must read this format, so it may only grow.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from core.errors import Refusal
from core.jsonio import Json

FORMAT = 1
MANIFEST, SECRETS, FILES = "manifest.json", "secrets.json", "files/"


def table_member(table: str) -> str:
    return f"tables/{table}.jsonl"


class Writer:
    def __init__(self, packed: ZipFile) -> None:
        self._packed = packed
        self.digests: dict[str, str] = {}
        self.manifest: Json = {"format": FORMAT, "sha256": self.digests}

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with self._packed.open(name, "w", force_zip64=True) as member:
            for chunk in chunks:
                member.write(chunk)
                digest.update(chunk)
        self.digests[name] = digest.hexdigest()


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file appears only when it is whole and on the disk, and only its owner may read it."""
    if path.exists():
        raise Refusal(f"{path} уже существует. Укажите имя нового файла.")
    if not path.parent.is_dir():
        raise Refusal(f"Папки {path.parent} нет.")
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.", suffix=".part")
    try:
        with os.fdopen(descriptor, "wb") as stream:
            with ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=3) as packed:
                writer = Writer(packed)
                yield writer
                packed.writestr(MANIFEST, json.dumps(writer.manifest, indent=1))
            stream.flush()
            os.fsync(descriptor)
        Path(draft).rename(path)
    finally:
        Path(draft).unlink(missing_ok=True)


class Archive:
    """A backup whose every member has been read through and found intact."""

    def __init__(self, packed: ZipFile) -> None:
        self._packed = packed
        self.manifest: Json = json.loads(packed.read(MANIFEST))
        if self.manifest["format"] > FORMAT:
            raise Refusal("Копия сделана более новой версией программы. Установите ту версию.")
        digests: dict[str, str] = self.manifest["sha256"]
        for name in {*digests, *map(table_member, self.manifest["tables"])}:
            with packed.open(name) as member:
                if sha256_of(member) != digests[name]:
                    raise ValueError(f"{name} изменён")
        self.secrets: dict[str, str] = json.loads(packed.read(SECRETS))
        self.migrations = {(app, name) for app, name in self.manifest["migrations"]}
        self.files = {
            name.removeprefix(FILES): digest
            for name, digest in digests.items()
            if name.startswith(FILES)
        }

    def open(self, name: str) -> IO[bytes]:
        return self._packed.open(name)


@contextmanager
def reading(path: Path) -> Iterator[Archive]:
    if not path.is_file():
        raise Refusal(f"Файла {path} нет.")
    with path.open("rb") as stream:
        try:
            archive = Archive(ZipFile(stream))
        except Refusal:
            raise
        except Exception as error:  # zipfile has a dozen ways to tell of damage
            raise Refusal(
                f"Файл {path} повреждён или не является резервной копией ({error}). "
                "Ничего не изменено."
            ) from None
        yield archive


def sha256_of(stream: Any) -> str:
    return hashlib.file_digest(stream, "sha256").hexdigest()
