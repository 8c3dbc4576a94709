"""Bytes in Django's default storage, which may be a folder or an S3 bucket."""

import hashlib
import os
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, default_storage


class DurableStorage(FileSystemStorage):
    """A file reaches the disk before the row that names it can be committed."""

    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        saved = super().save(name, content, max_length)
        path = Path(self.path(saved))
        for written in (path, path.parent):
            descriptor = os.open(written, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
        return saved


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def new_location(digest: str) -> str:
    """Storages cannot rename, so each attempt has a name of its own.

    Only a row makes a name good, and the row comes after the file has been read back. What a
    killed process leaves behind is thus never taken for the file.
    """
    return f"archive/{digest[:2]}/{digest}.{secrets.token_hex(4)}"


def write(location: str, content: bytes) -> None:
    try:
        saved = default_storage.save(location, ContentFile(content))
        if saved != location:
            default_storage.delete(saved)  # another process has just written the same
        if read(location) != content:
            raise OSError(f"{location} does not read back as it was written")
    except Exception:
        with suppress(Exception):
            default_storage.delete(location)
        raise


def read(location: str) -> bytes | None:
    try:
        with default_storage.open(location) as stream:
            return bytes(stream.read())
    except FileNotFoundError:
        return None
