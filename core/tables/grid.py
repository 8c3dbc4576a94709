"""A sheet as a rectangle of cells, each of which knows its address."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from core.errors import InputError
from core.text import is_blank, printable, quoted

T = TypeVar("T")

# What a spreadsheet shows in place of a value, and writes to CSV.
_ERROR_TEXTS = {
    "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", "#CALC!",
    "#ДЕЛ/0!", "#Н/Д", "#ИМЯ?", "#ПУСТО!", "#ЧИСЛО!", "#ССЫЛКА!", "#ЗНАЧ!", "#ПЕРЕНОС!",
}  # fmt: skip


@dataclass(frozen=True)
class Fault:
    """Stands in a cell that is not empty and yet has no value to read."""

    cause: str

    @classmethod
    def error(cls, code: str) -> "Fault":
        return cls(f"в ячейке ошибка формулы {quoted(code)}")


UNCALCULATED = Fault(
    "в ячейке формула без вычисленного значения. "
    "Откройте файл в Excel или LibreOffice, пересчитайте и сохраните"
)

Value = str | float | date | time | timedelta | Fault


def read_value(value: Value, parse: Callable[[Any], T]) -> T:
    if isinstance(value, str) and value.strip() in _ERROR_TEXTS:
        value = Fault.error(value.strip())
    if isinstance(value, Fault):
        raise InputError(value.cause)
    if is_blank(value):
        raise InputError("значение не указано")
    return parse(value)


def as_text(value: object) -> str:
    """What the cell shows: an ИНН typed as a number has no «.0»."""
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, date):
        return f"{value:%d.%m.%Y}"
    return " ".join(printable(str(value)).split())


def column_letters(index: int) -> str:
    """0 is A, and 26 is AA."""
    higher, letter = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + letter)


class Merge(NamedTuple):
    """Merged cells, both corners included. Only the top left one holds the value."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Sheet:
    """`rows[0][0]` is A1. The rows are equally long, and an empty cell is "".

    A CSV file is one sheet with no name; `lengths` tells how many values each line had.
    """

    name: str
    rows: list[list[Value]]
    merges: Sequence[Merge] = ()
    hidden: bool = False
    lengths: Sequence[int] = ()

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def cell(self, row: int, column: int) -> "Cell":
        """Counted from 0. A cell outside the sheet is empty."""
        inside = 0 <= row < self.height and 0 <= column < self.width
        return Cell(self, row, column, self.rows[row][column] if inside else "")

    def shown(self, row: int, column: int) -> "Cell":
        """The cell that a person sees here: for merged cells, the one with the value."""
        for merge in self._merges_by_column.get(column, ()):
            if merge.top <= row <= merge.bottom:
                return self.cell(merge.top, merge.left)
        return self.cell(row, column)

    def row(self, row: int) -> list["Cell"]:
        return [self.cell(row, column) for column in range(self.width)]

    def cells(self) -> Iterator["Cell"]:
        """Those that are filled, in reading order."""
        for row in range(self.height):
            yield from filter(None, self.row(row))

    def place(self, row: int | None = None, column: int | None = None, title: str = "") -> str:
        parts = [f"лист {quoted(self.name)}"] if self.name else []
        if row is not None:
            parts.append(f"строка {row + 1}")
        if column is not None:
            parts.append(f"столбец {column_letters(column)} {quoted(title) if title else ''}")
        elif title:
            parts.append(f"столбец {quoted(title)}")
        return ", ".join(parts).rstrip()

    @cached_property
    def _merges_by_column(self) -> dict[int, list[Merge]]:
        found: dict[int, list[Merge]] = {}
        for merge in self.merges:
            for column in range(merge.left, min(merge.right + 1, self.width)):
                found.setdefault(column, []).append(merge)
        return found


@dataclass(frozen=True, slots=True)
class Cell:
    """An empty cell is falsy. One with an error or an uncalculated formula is not empty:

    limit = cell.read(parse_decimal) if cell else None
    """

    sheet: Sheet
    row: int
    column: int
    value: Value

    def __bool__(self) -> bool:
        return not is_blank(self.value)

    def __repr__(self) -> str:
        return f"<Cell {self.address} {self.value!r}>"

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"

    @property
    def place(self) -> str:
        return self.sheet.place(self.row, self.column)

    @property
    def label(self) -> str:
        """The text, for finding captions. It never raises; read data with `text` or `read`."""
        return "" if isinstance(self.value, Fault) else as_text(self.value)

    def text(self) -> str:
        return self.read(as_text)

    def read(self, parse: Callable[[Any], T]) -> T:
        try:
            return read_value(self.value, parse)
        except InputError as error:
            raise error.at(self.place) from None

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.place)
