"""From a file's bytes to its sheets. The content tells the format; the name is not trusted."""

import gc
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

from core import jsonio
from core.errors import InputError
from core.files import Upload
from core.tables import archive
from core.tables.delimited import read_delimited
from core.tables.grid import UNCALCULATED, Fault, Merge, Sheet
from core.tables.limits import DEFAULT_LIMITS, Limits

_DECODER = Path(__file__).with_name("decoder.py")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ACCEPTED = "Сохраните таблицу как XLSX, XLS или CSV"
_OTHER_FORMATS = {
    b"%PDF": "документ PDF",
    b"\x89PNG": "изображение",
    b"\xff\xd8\xff": "изображение",
    b"Rar!": "архив RAR",
    b"7z\xbc\xaf": "архив 7z",
    b"\x1f\x8b": "архив gzip",
    b"{\\rtf": "документ RTF",
}
_REFUSALS = {
    "damaged": "книга повреждена или загружена не полностью. Откройте её и сохраните заново",
    "password": "книга защищена паролем. Сохраните её без пароля",
    "foreign": f"это не книга Excel. {_ACCEPTED}",
}


def read_sheets(
    upload: Upload,
    limits: Limits = DEFAULT_LIMITS,
    *,
    is_heading: Callable[[str], bool] = lambda text: False,
) -> list[Sheet]:
    """Every sheet of an XLSX, XLS or CSV file. Known headings help to tell a CSV's delimiter."""
    content = upload.content
    limits.check(file_bytes=len(content))
    if not content:
        raise InputError("файл пуст")
    for mark, what in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise InputError(f"это {what}, а не таблица. {_ACCEPTED}")
    if archive.is_zip(content):
        with archive.opened(content, limits):
            if archive.is_archive(upload):
                raise InputError("это архив, а не таблица. Распакуйте его и загрузите таблицу")
    with suppress(MemoryError), collector_paused():
        if archive.is_zip(content) or content.startswith(_COMPOUND_FILE):
            return _read_workbook(content, limits)
        return [read_delimited(content, limits, is_heading)]
    raise InputError("для чтения таблицы не хватает памяти. Разделите её на несколько файлов")


@contextmanager
def collector_paused() -> Iterator[None]:
    """A million fresh rows hold no cycles, yet looking for some would double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _read_workbook(content: bytes, limits: Limits) -> list[Sheet]:
    try:
        process = subprocess.run(
            [sys.executable, "-P", _DECODER, jsonio.dumps(asdict(limits))],
            input=content,
            capture_output=True,
            timeout=limits.seconds,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise limits.refusal("seconds") from None
    if process.returncode == 1:  # the decoder could not start, which is no fault of the file
        raise RuntimeError(process.stderr.decode(errors="replace"))
    if process.returncode:
        raise limits.refusal("memory_bytes")
    answer = pickle.loads(process.stdout)
    if isinstance(answer, str):
        raise InputError(_REFUSALS[answer]) if answer in _REFUSALS else limits.refusal(answer)
    sheets = []
    for name, hidden, rows, merges, faults in answer:
        for row, column, code in faults:
            rows[row][column] = Fault.error(code) if code else UNCALCULATED
        sheets.append(Sheet(name, rows, [Merge(*merge) for merge in merges], hidden))
    return sheets
