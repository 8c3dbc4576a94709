"""ZIP archives, opened in memory and within limits. No name in one ever becomes a path."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from core.errors import InputError
from core.files import Upload
from core.tables.limits import DEFAULT_LIMITS, Limits
from core.text import printable, quoted

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_DIRECTORY_ENTRY = b"PK\x01\x02"
_WORKBOOK_PARTS = {"[content_types].xml", "xl/workbook.xml", "mimetype"}
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError,
    EOFError, OSError, OverflowError, NotImplementedError, ValueError,
)  # fmt: skip


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_archive(upload: Upload) -> bool:
    """A ZIP of files, and not a workbook, which is a ZIP as well."""
    if not is_zip(upload.content):
        return False
    with opened(upload.content, DEFAULT_LIMITS) as archive:
        return _WORKBOOK_PARTS.isdisjoint(name.lower() for name in archive.namelist())


def unpack(upload: Upload, limits: Limits = DEFAULT_LIMITS) -> list[Upload]:
    """The files of an archive and of the archives in it, by name. Any other file is itself."""
    limits.check(file_bytes=len(upload.content))
    if not is_archive(upload):
        return [upload]
    files: list[Upload] = []
    pending = [(upload.content, "", 1)]
    size = count = 0
    while pending:
        content, folder, depth = pending.pop()
        limits.check(nesting=depth)
        with opened(content, limits) as archive:
            size += sum(member.file_size for member in archive.infolist())
            count += len(archive.infolist())
            limits.check(unpacked_bytes=size, members=count)
            found = list(_files(archive, folder))
        for file in found:
            if is_archive(file):
                pending.append((file.content, f"{file.name}/", depth + 1))
            else:
                files.append(file)
    if not files:
        raise InputError("в архиве нет файлов")
    return sorted(files, key=lambda file: file.name)


@contextmanager
def opened(content: bytes, limits: Limits) -> Iterator[zipfile.ZipFile]:
    """The archive, once its directory shows it to be within the limits."""
    # Opening builds an object for each entry, so a flood of them is refused beforehand.
    if content.count(_DIRECTORY_ENTRY) > 2 * limits.members:
        raise limits.refusal("members")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            limits.check(members=len(members), unpacked_bytes=sum(m.file_size for m in members))
            if any(member.flag_bits & _ENCRYPTED for member in members):
                raise InputError("архив защищён паролем. Сохраните его без пароля")
            yield archive
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("файл повреждён или загружен не полностью. Сохраните его заново") from None


def _files(archive: zipfile.ZipFile, folder: str) -> Iterator[Upload]:
    for member in archive.infolist():
        name = _name(member)
        *parents, last = name.split("/")
        if not last or last in _LITTER or "__MACOSX" in parents:
            continue
        # Only these two methods let the reader stop at the declared size, whatever follows it.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"файл {quoted(name)} сжат редким способом. Нужен обычный ZIP")
        with archive.open(member) as stream:
            yield Upload(folder + name, stream.read(member.file_size + 1))


def _name(member: zipfile.ZipInfo) -> str:
    """Windows writes Russian names in cp866 and macOS in UTF-8, and neither says so."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        raw = name.encode("cp437", "replace")
        try:
            name = raw.decode()
        except UnicodeDecodeError:
            name = raw.decode("cp866")
    return printable(name).replace("\\", "/")
