"""The one way to write a spreadsheet: text stays text, and amounts stay exact."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from core.tables.columns import Column
from core.tables.grid import column_letters
from core.text import printable

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SHEET_ROWS = 1_048_576
_MEASURED_ROWS = 200
GUIDE_SHEET = "Как заполнять"
_LISTS = "Списки"
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\\s]+")


class Bold(tuple[Any, ...]):
    """A row that heads or sums up others."""


@dataclass(frozen=True)
class Tab:
    """A sheet to write. `rows` may be a generator: they are streamed, not kept.

    A column may be just its title. Without columns the sheet is a free grid with no header.
    `title` lines stand above the header, `total` is a last row in bold, and `notes` follow it.
    """

    name: str
    columns: Sequence[Column | str] = ()
    rows: Iterable[Sequence[Any]] = ()
    title: Sequence[str] = ()
    total: Sequence[Any] = ()
    lists: Sequence[tuple[str, Sequence[str]]] = ()  # more drop-downs: ("C5:L5", options)
    widths: Sequence[int] = ()
    notes: Sequence[str] = ()


def write_workbook(*tabs: Tab) -> bytes:
    """An XLSX file. A table too long for one sheet goes on to the next."""
    workbook = _Workbook()
    for tab in tabs:
        rows = iter(tab.rows)
        while rest := workbook.add(tab, rows):
            rows = chain(rest, rows)
    return workbook.save()


def template(columns: Sequence[Column], *, name: str = "Данные", rows: Iterable[Any] = ()) -> bytes:
    """A workbook to fill in, which `read_table` reads back, and a sheet that explains it."""
    guide = (
        (
            column.title,
            column.required,
            "; ".join(column.options) or column.expects,
            column.hint,
        )
        for column in columns
    )
    return write_workbook(
        Tab(name, columns, rows),
        Tab(GUIDE_SHEET, ("Столбец шаблона", "Обязателен", "Что вводить", "Пояснение"), guide),
    )


class _Workbook:
    """openpyxl is imported on first use, since reading a table does not need it."""

    def __init__(self) -> None:
        import openpyxl

        self.book = openpyxl.Workbook(write_only=True)
        self.book.properties.creator = "orem"
        self.names = {_LISTS.casefold()}
        self.lists: dict[tuple[str, ...], str] = {}

    def add(self, tab: Tab, rows: Iterator[Sequence[Any]]) -> list[Sequence[Any]]:
        """Fills one sheet, and returns the first row that did not fit, if any."""
        from core.tables.styles import SheetWriter

        columns = [
            column if isinstance(column, Column) else Column("", column, number_format="General")
            for column in tab.columns
        ]
        sheet = SheetWriter(self.book.create_sheet(self._name(tab.name)), columns)
        above = len(tab.title) + bool(tab.title) + bool(columns)
        room = SHEET_ROWS - above - 1 - len(tab.notes) - bool(tab.notes)
        first = list(islice(rows, min(room, _MEASURED_ROWS)))
        sheet.lay_out([*first, tab.total], tab.widths, header_row=above)
        for index, column in enumerate(columns):
            if column.options:
                letter = column_letters(index)
                cells = f"{letter}{above + 1}:{letter}{SHEET_ROWS}"
                sheet.offer(cells, self._list(column.options))
        for cells, options in tab.lists:
            sheet.offer(cells, self._list(options))
        sheet.write_head(tab.title)
        for row in chain(first, islice(rows, room - len(first))):
            sheet.write(row, "bold" if isinstance(row, Bold) else "plain")
        rest = list(islice(rows, 1))
        if tab.total and not rest:
            sheet.write(tab.total, "total")
        if tab.notes and not rest:
            for note in ("", *tab.notes):
                sheet.write([note], "note")
        return rest

    def save(self) -> bytes:
        from core.tables.styles import SheetWriter

        if self.lists:
            hidden = self.book.create_sheet(_LISTS)
            hidden.sheet_state = "hidden"
            sheet = SheetWriter(hidden, [])
            for option in chain.from_iterable(self.lists):
                sheet.write([option])
        output = io.BytesIO()
        self.book.save(output)
        return output.getvalue()

    def _list(self, options: Sequence[str]) -> str:
        """Options live on a hidden sheet: written inline, they could hold no comma."""
        start = sum(map(len, self.lists)) + 1
        cells = f"'{_LISTS}'!$A${start}:$A${start + len(options) - 1}"
        return self.lists.setdefault(tuple(options), cells)

    def _name(self, wanted: str) -> str:
        base = _NOT_IN_NAMES.sub(" ", printable(wanted))[:31].strip(" '") or "Лист"
        name, number = base, 1
        while name.casefold() in self.names:
            number += 1
            name = f"{base[:25]} ({number})"
        self.names.add(name.casefold())
        return name
