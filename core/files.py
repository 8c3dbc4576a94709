"""A file that someone brought, and the text in it."""

import codecs
import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

from core.errors import InputError

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 100 * MEGABYTE

_RUSSIAN_IN_UTF8 = re.compile(rb"(?:[\xd0\xd1][\x80-\xbf]){4}")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Upload:
    """A file's name and bytes, from a browser, the API or the command line."""

    name: str
    content: bytes

    @classmethod
    def read(cls, name: str, stream: IO[bytes], limit: int = MAX_FILE_BYTES) -> Self:
        content = io.BytesIO()
        # In parts: one `read` would reserve the whole limit for the smallest file.
        while part := stream.read(min(MEGABYTE, limit + 1 - content.tell())):
            if content.tell() + len(part) > limit:
                raise InputError(f"файл больше {limit // MEGABYTE} МБ")
            content.write(part)
        if not content.tell():
            raise InputError("файл пуст")
        return cls(name, content.getvalue())

    @classmethod
    def from_path(cls, path: Path, limit: int = MAX_FILE_BYTES) -> Self:
        try:
            with path.open("rb") as stream:
                return cls.read(path.name, stream, limit)
        except FileNotFoundError:
            raise InputError("файл не найден") from None
        except IsADirectoryError:
            raise InputError("это папка, а нужен файл") from None
        except OSError as error:
            raise InputError(f"файл не удалось прочитать ({error.strerror})") from None


def decode_text(content: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a mark, and otherwise windows-1251."""
    place = ""
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            place = f"строка {line}"
            continue
        if "\x00" not in text:
            return text
    raise InputError("файл не читается как текст. Сохраните его в кодировке UTF-8", place)


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    head = content[:4096]
    if b"\x00" in head:
        return ("utf-16-le" if head[1::2].count(0) >= head[::2].count(0) else "utf-16-be",)
    # Damaged UTF-8 would decode as windows-1251 too, into nonsense.
    return ("utf-8",) if _RUSSIAN_IN_UTF8.search(head) else ("utf-8", "cp1251")
