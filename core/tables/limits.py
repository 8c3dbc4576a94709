"""How much one upload may hold. Each limit is well above real use."""

from dataclasses import dataclass

from core.errors import InputError
from core.files import MAX_FILE_BYTES, MEGABYTE
from core.numbers import format_number

_REFUSALS = {
    "file_bytes": "файл больше {} МБ",
    "unpacked_bytes": "в распакованном виде файл больше {} МБ",
    "members": "в архиве больше {} файлов",
    "nesting": "архивы вложены друг в друга слишком глубоко, допустимо уровней: {}",
    "sheets": "в книге больше {} листов",
    "rows": "в таблице больше {} строк. Разделите её на несколько файлов",
    "columns": "в таблице больше {} столбцов. Удалите всё, что стоит правее данных",
    "cells": "в таблице больше {} ячеек. Удалите всё, что стоит ниже и правее данных, "
    "или разделите её на несколько файлов",
    "memory_bytes": "для чтения книги не хватает {} МБ памяти: она повреждена или слишком "
    "велика. Удалите всё, что стоит ниже и правее данных, или сохраните таблицу как CSV",
    "seconds": "книгу не удалось прочитать за {} с. Сохраните таблицу как CSV",
}


@dataclass(frozen=True)
class Limits:
    file_bytes: int = MAX_FILE_BYTES
    unpacked_bytes: int = 256 * MEGABYTE
    members: int = 5_000
    nesting: int = 2
    sheets: int = 200
    rows: int = 1_048_576
    columns: int = 2_000
    cells: int = 12_000_000
    memory_bytes: int = 900 * MEGABYTE
    seconds: int = 120

    def check(self, **amounts: int) -> None:
        """`limits.check(rows=len(rows))` refuses what is past the limit of that name."""
        for name, amount in amounts.items():
            if amount > getattr(self, name):
                raise self.refusal(name)

    def refusal(self, name: str) -> InputError:
        limit = getattr(self, name) // (MEGABYTE if name.endswith("_bytes") else 1)
        return InputError(_REFUSALS[name].format(format_number(limit)))


DEFAULT_LIMITS = Limits()
