"""Typed rows that remember where in the file they stood."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from core.errors import InputError
from core.tables.columns import Column
from core.tables.grid import Sheet


@dataclass(frozen=True)
class Table:
    """Kept by column, so that a million rows need no million objects.

    `numbers` are the rows' numbers as a spreadsheet shows them. `notes` tell what was skipped.
    """

    columns: Sequence[Column]
    values: dict[str, list[Any]]
    numbers: Sequence[int]
    sheet_name: str = ""
    positions: dict[str, int] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> "Row":
        return Row(self, range(len(self))[index])

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, index) for index in range(len(self)))

    def tuples(self, *keys: str) -> Iterator[tuple[Any, ...]]:
        """The quickest way through a large table. With no keys, every column in order."""
        return zip(*(self.values[key] for key in keys or self.values), strict=True)

    def repeats(self, *keys: str) -> Iterator[InputError]:
        """A problem for each row whose values in these columns an earlier row has too."""
        titles = ", ".join(f"«{column.title}»" for column in self.columns if column.key in keys)
        first: dict[Hashable, int] = {}
        for index, values in enumerate(self.tuples(*keys)):
            if (earlier := first.setdefault(values, index)) != index:
                yield self[index].error(f"повтор строки {self.numbers[earlier]}: то же в {titles}")


@dataclass(frozen=True, slots=True)
class Row:
    table: Table
    index: int

    def __getitem__(self, key: str) -> Any:
        return self.table.values[key][self.index]

    def __repr__(self) -> str:
        return f"<Row {self.number} {self.as_dict()}>"

    @property
    def number(self) -> int:
        return self.table.numbers[self.index]

    def as_dict(self) -> dict[str, Any]:
        return {key: self[key] for key in self.table.values}

    def place(self, key: str = "") -> str:
        table = self.table
        title = next((column.title for column in table.columns if column.key == key), "")
        return Sheet(table.sheet_name, []).place(self.number - 1, table.positions.get(key), title)

    def error(self, cause: str, key: str = "") -> InputError:
        return InputError(cause, self.place(key))
