"""A flow's workbook, written from a book: empty, prefilled, or filled in already."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from core.dates import Month, format_date
from core.jsonio import Json
from core.snapshot import Node
from core.tables import Column, Tab, write_workbook
from core.tables.grid import column_letters
from settlements.calculators.flow import Case, Field, Flow, Kind, Sheet, Table, Values
from settlements.calculators.hours import Hour

COVER = "О расчёте"
LABEL = Column.text("label", "Показатель", width=62)
VALUE = Column(
    "value", "Значение", lambda value: value, required=False, number_format="General", width=20
)
_AFTER_VALUES = (
    Column.text("unit", "Единица", width=16),
    Column.text("hint", "Пояснение", width=60),
)
_GUIDE = (
    "Заполните пустые ячейки на остальных листах и загрузите книгу на странице расчёта.",
    "Пустая ячейка не считается нулём: если величина равна нулю, поставьте 0.",
    "Всё, что знает система, уже внесено. Время московское.",
)
_ABOVE_ROWS = 2  # the empty line and the header under a sheet's title


def write_book(flow: Flow, case: Case, book: Json) -> bytes:
    sheets = flow.sheets(case)
    notes = [
        (f"{sheet.title}: {field.label}", hint)
        for sheet in sheets
        if isinstance(sheet, Table) and not sheet.across
        for field in sheet.fields
        if (hint := _hint(field))
    ]
    cover = Tab(
        COVER,
        (LABEL, replace(VALUE, width=80)),
        [*identity(flow, case).items(), *notes],
        title=(flow.title, *_GUIDE),
    )
    return write_workbook(cover, *(_tab(sheet, case, book) for sheet in sheets))


def identity(flow: Flow, case: Case) -> dict[str, str]:
    """What tells one case's workbook from another's."""
    unit = {"ЕГО": case.unit.code} if case.unit else {}
    return {"Расчёт": flow.title, "ГТП": case.gtp, **unit, "Период": case.period.label}


def column(field: Field) -> Column:
    """Never required: an empty cell may yet be filled from what the system knows."""
    key, title = field.key, field.heading
    match field.kind:
        case Kind.NUMBER:
            number = Column.decimal(key, title, places=field.places, signed=field.signed)
            found = replace(number, unit=field.unit, width=18)
        case Kind.TEXT:
            found = Column.text(key, title, width=24)
        case Kind.FLAG:
            found = Column.flag(key, title)
        case Kind.DATE:
            found = Column.date(key, title)
        case Kind.MONTH:
            found = Column.month(key, title)
        case Kind.HOUR:
            found = Column(key, title, Hour.parse, number_format="DD.MM.YYYY HH:MM", width=18)
        case choices:
            found = Column.choice(key, title, choices)
    return replace(found, required=False)


def index_label(index: Any) -> str:
    return index.label if isinstance(index, Month | Hour) else format_date(index)


def rows_of(table: Table, book: Json) -> list[Json]:
    """The book's rows for a table, with one for every month, day or hour that it is over."""
    rows: list[Json] = book.get(table.key) or []
    if not (index := table.index):
        return rows
    given = {index.read(Node(row[index.key])): row for row in rows}
    return [given.get(each, {}) | {index.key: str(each)} for each in table.over]


def typed(field: Field, record: Json) -> Any:
    """A book's value, even one that the field would refuse: a person must see it to mend it."""
    return replace(field, required=False, signed=True, places=None).read(
        Node(record.get(field.key))
    )


def _cell(field: Field, record: Json) -> Any:
    value = typed(field, record)
    return datetime.combine(value.day, time(value.number)) if isinstance(value, Hour) else value


def _hint(field: Field) -> str:
    status = (
        "Из данных системы, не изменяется"
        if field.fixed
        else ""
        if field.required
        else "Можно оставить пустым"
    )
    return ". ".join(filter(None, (status, field.hint)))


def _tab(sheet: Sheet, case: Case, book: Json) -> Tab:
    title = [f"{sheet.title}: {case.gtp}, {case.period.label}", *filter(None, [sheet.note])]
    if isinstance(sheet, Values):
        return _fields_down(sheet, title, [VALUE], [book])
    rows = rows_of(sheet, book)
    if sheet.across:
        headings = [replace(VALUE, title=index_label(each)) for each in sheet.over]
        return _fields_down(sheet, title, headings, rows)
    fields = [*filter(None, [sheet.index]), *sheet.fields]
    cells = ([_cell(field, row) for field in fields] for row in rows)
    return Tab(sheet.title, [column(field) for field in fields], cells, title)


def _fields_down(
    sheet: Sheet, title: Sequence[str], headings: Sequence[Column], records: Sequence[Json]
) -> Tab:
    rows = [
        [field.label, *(_cell(field, record) for record in records), field.unit, _hint(field)]
        for field in sheet.fields
    ]
    lists = [
        (f"B{row}:{column_letters(len(records))}{row}", options)
        for row, field in enumerate(sheet.fields, len(title) + _ABOVE_ROWS + 1)
        if (options := column(field).options)
    ]
    return Tab(sheet.title, [LABEL, *headings, *_AFTER_VALUES], rows, title, lists=lists)
