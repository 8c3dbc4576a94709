"""A filled workbook, read into a book. Everything wrong or missing is told at once."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from core import jsonio, tables
from core.dates import Month, format_date
from core.errors import InputError, InputErrors
from core.files import Upload
from core.jsonio import Json
from core.tables import Problems, Row, parse_table, read_sheets
from core.tables.grid import as_text, read_value
from core.text import fold, quoted
from settlements.calculators.flow import Case, Field, Flow, Sheet, Table, Values
from settlements.calculators.flow.blank import (
    COVER,
    LABEL,
    VALUE,
    column,
    identity,
    index_label,
    rows_of,
    typed,
)
from settlements.calculators.hours import Hour, name_hours

_SHEET_NAME_LENGTH = 31
_UNREADABLE = object()  # reported already, and so not missing


@dataclass(frozen=True)
class Outcome:
    """`remarks` tell where the upload and the system disagree."""

    book: Json
    snapshot: Json
    result: Json
    remarks: list[str]


def calculate(flow: Flow, case: Case, upload: Upload) -> Outcome:
    reader = _Reader(flow, case, upload)
    book = reader.read()
    try:
        snapshot = jsonio.plain(flow.to_snapshot(book, case))
        result = jsonio.plain(flow.calculator.run(snapshot))
    except InputError as error:
        raise InputErrors(
            InputError(p.cause, reader.locate(p.place)) for p in error.problems
        ) from None
    return Outcome(book, snapshot, result, list(reader.remarks()))


class _Reader:
    def __init__(self, flow: Flow, case: Case, upload: Upload) -> None:
        self.identity = identity(flow, case)
        self.sheets = flow.sheets(case)
        self.known = jsonio.plain(flow.prefill(case))
        self.grids = {_name(grid.name): grid for grid in read_sheets(upload)}
        self.problems = Problems()
        self.differences: Counter[Field] = Counter()
        # Where each of a table's rows stands in the file.
        self.rows: dict[str, list[Row | None]] = {}

    def read(self) -> Json:
        self._check_cover()
        book: Json = {}
        for sheet in self.sheets:
            with self.problems.collect():
                grid = self.grids.get(_name(sheet.title))
                if grid is None:
                    raise InputError(f"в книге нет листа {quoted(sheet.title)}")
                if isinstance(sheet, Values):
                    book |= self._values(sheet, grid)
                else:
                    book[sheet.key] = self._table(sheet, grid)
        self.problems.raise_if_any()
        plain: Json = jsonio.plain(book)
        return plain

    def remarks(self) -> Iterator[str]:
        for field, count in self.differences.items():
            yield (
                f"«{field.label}»: книга расходится с данными системы (значений: {count}). "
                f"В расчёт взяты данные {'системы' if field.fixed else 'книги'}."
            )

    def locate(self, path: str) -> str:
        """A place in the snapshot as a place in the workbook, where their keys agree."""
        for sheet in self.sheets:
            if isinstance(sheet, Table) and (place := self._locate_in(sheet, path)):
                return place
        for key in (path.replace(".", "_"), path.rpartition(".")[2]):
            for sheet in self.sheets:
                if isinstance(sheet, Values) and (field := _field(sheet, key)):
                    return _place(sheet, field)
        return path

    def _locate_in(self, table: Table, path: str) -> str:
        found = re.fullmatch(rf"(?:\w+\.)?{re.escape(table.key)}(?:\[(\d+)\])?(?:\.(\w+))?", path)
        if not found:
            return ""
        rows = self.rows.get(table.key, [])
        if found[1] and int(found[1]) < len(rows) and (row := rows[int(found[1])]):
            return row.place(found[2] or "")
        return _place(table, _field(table, found[2]))

    def _check_cover(self) -> None:
        cover = self.grids.get(_name(COVER))
        if cover is None:
            if not any(_name(sheet.title) in self.grids for sheet in self.sheets):
                raise InputError("это не книга расчёта. Скачайте её на этой странице и заполните")
            return
        rows = parse_table([cover], [LABEL, VALUE], allow_empty=True, problems=Problems())
        stated = {fold(name): as_text(value) for name, value in rows.tuples() if value is not None}
        for name, expected in self.identity.items():
            if fold(given := stated.get(fold(name), expected)) != fold(expected):
                raise InputError(
                    f"книга подготовлена для другого расчёта: в ней указано {quoted(given, 100)}, "
                    f"а выбрано «{expected}»",
                    f"лист «{COVER}», «{name}»",
                )

    def _values(self, sheet: Values, grid: tables.Sheet) -> Json:
        [given] = self._fields_down(sheet, grid, [VALUE])
        record = self._merge(sheet.fields, given, self.known)
        for field in sheet.fields:
            if field.required and field.key not in record:
                self.problems.add(InputError(_absent(field), _place(sheet, field)))
        return record

    def _table(self, table: Table, grid: tables.Sheet) -> list[Json]:
        known = rows_of(table, self.known)
        if table.across:
            headings = [
                replace(VALUE, key=str(each), title=index_label(each), aliases=_spellings(each))
                for each in table.over
            ]
            given = self._fields_down(table, grid, headings)
        else:
            given, known = self._rows_down(table, grid, known)
        records = [self._merge(table.fields, *pair) for pair in zip(given, known, strict=True)]
        for field in table.fields:
            empty = [at for at, record in enumerate(records) if field.key not in record]
            if field.required and empty:
                cause = f"{_absent(field)}: {self._name_rows(table, empty)}"
                self.problems.add(InputError(cause, _place(table, field)))
        if not (index := table.index):
            return records
        return [{index.key: str(each)} | r for each, r in zip(table.over, records, strict=True)]

    def _fields_down(
        self, sheet: Sheet, grid: tables.Sheet, headings: Sequence[tables.Column]
    ) -> list[Json]:
        """One record for each heading, from a sheet with a field to a row."""
        by_label = {fold(name): f for f in sheet.fields for name in (f.label, f.heading)}
        read = parse_table([grid], [LABEL, *headings], allow_empty=True)
        records: list[Json] = [{} for _ in headings]
        seen = set()
        for row in read:
            filled = [
                (h.key, r) for h, r in zip(headings, records, strict=True) if row[h.key] is not None
            ]
            field = by_label.get(fold(row[LABEL.key]))
            if field is None or field in seen:
                if filled:
                    cause = "указан второй раз" if field else "в этом расчёте не используется"
                    self.problems.add(row.error(f"показатель {quoted(row[LABEL.key])} {cause}"))
                continue
            seen.add(field)
            for key, record in filled:
                try:
                    record[field.key] = read_value(row[key], column(field).parse)
                except InputError as error:
                    record[field.key] = _UNREADABLE
                    self.problems.add(error.at(f"{row.place(key)}, «{field.label}»"))
        return records

    def _rows_down(
        self, table: Table, grid: tables.Sheet, known: list[Json]
    ) -> tuple[list[Json], list[Json]]:
        """The uploaded rows beside the known ones that they answer to."""
        # Besides months, days and hours, a first column that the system fills also names rows.
        index = table.index or (table.fields[0] if table.fields[0].fixed else None)
        columns = [column(field) for field in table.fields if field is not index]
        if index is None:
            read = parse_table([grid], columns, allow_empty=True, problems=self.problems)
            self.rows[table.key] = list(read)
            return [row.as_dict() for row in read], [{}] * len(read)

        first = replace(column(index), required=True)
        read = parse_table([grid], [first, *columns], allow_empty=True, problems=self.problems)
        # `read` leaves out a row with a bad cell, and such a row is not a missing one.
        named = parse_table([grid], [first], allow_empty=True, problems=Problems())
        self.problems.add(*named.repeats(index.key))
        by_name = {fold(str(row[index.key])): row.number for row in named}
        numbers = [by_name.pop(fold(str(row[index.key])), 0) for row in known]
        for number in by_name.values():
            cause = "вне периода расчёта" if table.index else "не значится в реестре"
            self.problems.add(InputError(f"строка {cause}", grid.place(number - 1)))
        good = {row.number: row for row in read}
        unreadable = dict.fromkeys(read.values, _UNREADABLE)
        self.rows[table.key] = [good.get(number) for number in numbers]
        given = [good[n].as_dict() if n in good else unreadable if n else {} for n in numbers]
        return given, known

    def _merge(self, fields: Sequence[Field], given: Json, known: Json) -> Json:
        """An empty cell takes what the system knows, and a fixed one takes nothing else."""
        record = {}
        for field in fields:
            uploaded = given.get(field.key)
            system = typed(field, known) if field.key in known else None
            if uploaded is not None and uploaded != system and (field.fixed or system is not None):
                self.differences[field] += 1
            value = system if field.fixed or uploaded in (None, system) else uploaded
            if value is not None:
                record[field.key] = str(value) if isinstance(value, Hour) else value
        return record

    def _name_rows(self, table: Table, positions: Sequence[int]) -> str:
        if not table.over:
            rows = [self.rows[table.key][at] for at in positions]
            names = [f"строка {row.number}" if row else "строка удалена" for row in rows]
        else:
            indexes: list[Any] = [table.over[at] for at in positions]
            if isinstance(indexes[0], Hour):
                return name_hours(indexes, limit=30)
            names = [index_label(each) for each in indexes]
        return ", ".join(names)


def _name(title: str) -> str:
    """Spreadsheets cut a sheet's name short and forbid some signs in it."""
    return fold(as_text(re.sub(r"[\[\]:*?/\\]", " ", title))[:_SHEET_NAME_LENGTH])


def _spellings(index: Month | date | Hour) -> tuple[str, ...]:
    """A heading that was typed anew may have turned into a date."""
    if isinstance(index, Month):
        return f"{index.number:02}.{index.year}", format_date(index.first_day)
    return ()


def _field(sheet: Sheet, key: str | None) -> Field | None:
    return next((field for field in sheet.fields if field.key == key), None)


def _place(sheet: Sheet, field: Field | None) -> str:
    return f"лист «{sheet.title}»" + (f", «{field.label}»" if field else "")


def _absent(field: Field) -> str:
    return "нет в реестре, обратитесь к оператору" if field.fixed else "не заполнено"
