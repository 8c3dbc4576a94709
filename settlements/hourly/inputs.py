"""A calculation's workbook values as tables, kept as they were when it ran."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from core import jsonio
from core.jsonio import Json
from core.numbers import round_half_up
from settlements.calculators.flow import Field, Kind, ResultTable, Sheet, Values
from settlements.calculators.flow.blank import index_label, rows_of, typed
from settlements.calculators.flow.report import Cell


def dump(sheets: Sequence[Sheet], book: Json) -> str:
    return jsonio.dumps([_table(sheet, book) for sheet in sheets])


def load(text: str) -> list[ResultTable]:
    return [
        ResultTable(title, columns, [[_loaded(cell) for cell in row] for row in rows])
        for title, columns, rows in jsonio.loads(text)
        if rows
    ]


def _table(sheet: Sheet, book: Json) -> tuple[str, list[str], list[list[Any]]]:
    if isinstance(sheet, Values):
        headings, records = ["Значение"], [book]
    elif sheet.across:
        headings, records = [index_label(each) for each in sheet.over], rows_of(sheet, book)
    else:
        records = rows_of(sheet, book)
        used = [f for f in sheet.fields if any(f.key in record for record in records)]
        fields = [*filter(None, [sheet.index]), *used]
        rows = [[_dumped(field, record) for field in fields] for record in records]
        return sheet.title, [field.heading for field in fields], rows
    rows = [
        [field.heading, *(_dumped(field, record) for record in records)]
        for field in sheet.fields
        if any(field.key in record for record in records)
    ]
    return sheet.title, ["Показатель", *headings], rows


def _dumped(field: Field, record: Json) -> Any:
    """JSON has only strings for decimals, so a number is wrapped to tell it from text."""
    value = typed(field, record)
    if value is None or field.kind is Kind.TEXT:
        return value
    if field.kind is Kind.NUMBER:
        if field.places == 0 and not field.unit:
            return f"{value:f}"  # a year or a serial number
        return {"number": value if field.places is None else round_half_up(value, field.places)}
    if field.kind is Kind.FLAG:
        return "да" if value else "нет"
    return index_label(value) if field.kind is Kind.DATE else value.label


def _loaded(cell: Any) -> Cell:
    return Decimal(cell["number"]) if isinstance(cell, dict) else cell
