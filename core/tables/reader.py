"""From sheets and declared columns to typed rows, or to every problem at once."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from heapq import merge
from operator import itemgetter
from typing import Any

from core.errors import InputError, InputErrors
from core.files import Upload
from core.tables.body import find_records
from core.tables.columns import Column
from core.tables.grid import Fault, Sheet, Value, read_value
from core.tables.header import Header, Headings
from core.tables.limits import DEFAULT_LIMITS, Limits
from core.tables.problems import MAX_LISTED, Problems
from core.tables.sheets import collector_paused, read_sheets
from core.tables.table import Table
from core.tables.writer import GUIDE_SHEET
from core.text import is_blank, quoted

_MERGED_FIGURE = Fault("число объединено на несколько строк: неясно, к какой оно относится")
_SPILLED = (
    "значений больше, чем столбцов в заголовке. "
    "Значение, в котором есть запятая или иной разделитель, возьмите в кавычки"
)


def read_table(
    upload: Upload,
    columns: Sequence[Column],
    *,
    limits: Limits = DEFAULT_LIMITS,
    allow_empty: bool = False,
    problems: Problems | None = None,
) -> Table:
    """The table with these columns, from whichever sheet of the file holds it.

    Bad cells raise InputErrors. Given `problems`, they are added there instead and their rows
    are left out, so that the caller can check the other rows and report everything together.
    """
    sheets = read_sheets(upload, limits, is_heading=Headings(columns).__contains__)
    return parse_table(sheets, columns, allow_empty=allow_empty, problems=problems)


def parse_table(
    sheets: Sequence[Sheet],
    columns: Sequence[Column],
    *,
    allow_empty: bool = False,
    problems: Problems | None = None,
) -> Table:
    """`read_table`, for sheets that have been read already."""
    header, records, notes = _choose_sheet(sheets, columns)
    sheet = header.sheet
    if not records and not allow_empty:
        raise InputError("под заголовком нет ни одной строки с данными", sheet.place())
    if header.unknown:
        notes.append(
            f"Лишние столбцы пропущены: {', '.join(map(quoted, header.unknown.values()))}."
        )

    values: dict[str, list[Any]] = {}
    failures = [_spilled_lines(header, records)]
    with collector_paused():
        for column in columns:
            if (position := header.positions.get(column.key)) is None:
                values[column.key] = [None] * len(records)
                continue
            cells = _cells(header, records, column)
            values[column.key], causes = _parse_column(cells, column)
            if causes:
                failures.append(_failures(cells, causes, position, column.title))

    found = Problems() if problems is None else problems
    bad = set()
    for offset, position, title, cause in merge(*failures, key=itemgetter(0)):
        bad.add(offset)
        if len(found.listed) < MAX_LISTED:
            found.add(InputError(cause, sheet.place(records[offset], position, title)))
        else:
            found.unlisted += 1
    if problems is None:
        found.raise_if_any()
    if bad:
        good = [offset for offset in range(len(records)) if offset not in bad]
        values = {key: [cells[offset] for offset in good] for key, cells in values.items()}
        records = [records[offset] for offset in good]
    numbers = [index + 1 for index in records]
    return Table(columns, values, numbers, sheet.name, header.positions, notes)


def _choose_sheet(
    sheets: Sequence[Sheet], columns: Sequence[Column]
) -> tuple[Header, list[int], list[str]]:
    headings = Headings(columns)
    # A template's guide lists the columns' titles, and one of them may pass for a header.
    headers = [headings.find(s) for s in sheets if not s.hidden and s.name != GUIDE_SHEET]
    required = {column.key for column in columns if column.required}
    complete = [h for h in headers if h.positions and required <= h.positions.keys()]
    if not complete:
        closest = max(headers, key=lambda header: len(header.positions), default=None)
        if closest and closest.positions:
            raise InputErrors(closest.problems)
        titles = ", ".join(quoted(column.title) for column in columns if column.required)
        raise InputError(f"не найдена строка заголовков. Нужны столбцы {titles}")
    tables = [(header, *find_records(header, columns)) for header in complete]
    filled = [table for table in tables if table[1]] or tables[:1]
    if len(filled) > 1:
        names = ", ".join(quoted(header.sheet.name) for header, _, _ in filled)
        raise InputError(f"таблица есть на нескольких листах ({names}). Оставьте в файле один")
    header, records, notes = filled[0]
    if header.problems:
        raise InputErrors(header.problems)
    if len(headers) > 1:
        notes.insert(0, f"Прочитан лист {quoted(header.sheet.name)}.")
    return header, records, notes


def _cells(header: Header, records: list[int], column: Column) -> list[Value]:
    """A name merged down several rows belongs to each. A figure would be counted twice."""
    sheet, position = header.sheet, header.positions[column.key]
    cells = [sheet.rows[index][position] for index in records]
    for top, left, bottom, _ in sheet.merges:
        if left == position and header.bottom < top < bottom:
            value = sheet.cell(top, left).value
            if column.numeric and not is_blank(value):
                value = _MERGED_FIGURE
            for offset in range(bisect_left(records, top + 1), bisect_right(records, bottom)):
                cells[offset] = value
    return cells


def _parse_column(cells: list[Value], column: Column) -> tuple[list[Any], dict[Value, str]]:
    """Each distinct value is parsed once: codes, kinds and dates repeat all the way down."""
    parsed: dict[Value, Any] = dict.fromkeys(cells)
    causes = {}
    for value in parsed:
        if column.required or not is_blank(value):
            try:
                parsed[value] = read_value(value, column.parse)
            except InputError as error:
                causes[value] = str(error)
    return list(map(parsed.__getitem__, cells)), causes


Failure = tuple[int, int | None, str, str]  # a record's offset, a position, a title, the cause


def _failures(
    cells: list[Value], causes: dict[Value, str], position: int, title: str
) -> Iterator[Failure]:
    for offset, value in enumerate(cells):
        if value in causes:
            yield offset, position, title, causes[value]


def _spilled_lines(header: Header, records: list[int]) -> Iterator[Failure]:
    """An unquoted `12,50` among commas would otherwise read as 12."""
    sheet = header.sheet
    if sheet.lengths and (edge := max(sheet.lengths[header.top : header.bottom + 1])) < sheet.width:
        for offset, index in enumerate(records):
            if not all(map(is_blank, sheet.rows[index][edge:])):
                yield offset, None, "", _SPILLED
