"""The claim's workbook.

The claim has one table each for months, days and hours, but which cells it needs depends on the
period. The workbook splits each into sheets with no needless cell, and `to_snapshot` joins them.
"""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from core import jsonio
from core.dates import Month, format_date
from core.errors import InputError, InputErrors
from core.jsonio import Json
from core.numbers import EXACT
from core.snapshot import Node
from settlements.calculators.flow import Case, Field, Kind, Sheet, Table, Values
from settlements.calculators.flow.sheets import HOUR, MONTH
from settlements.calculators.hours import Hour, Period, Quantity
from settlements.calculators.payment_dates import calendar_as_json
from settlements.calculators.subsidy import decree, parameters
from settlements.calculators.subsidy.claim import calculate
from settlements.calculators.subsidy.inputs import Supply
from settlements.calculators.subsidy.parameters import Charge, Parameter, cite_clauses
from settlements.calculators.subsidy.procedure import ALLOCATION, DOCUMENTS, EVENTS

_FLAGS = {f"has_{document.key}": document for document in DOCUMENTS}
_OPTIONAL = {
    "own_up_rate": "Нужна только в часы с отклонением",
    "own_down_rate": "Нужна только в часы с отклонением",
    "flow_hour": "От 1 до 24; только для отчёта",
}


def _fields(columns: Iterable[Parameter], *keys: str) -> list[Field]:
    return [
        Field(
            column.key,
            column.title,
            column.unit,
            places=column.read.places,
            signed=column.read.signed,
            required=column.key not in _OPTIONAL,
            hint=_OPTIONAL.get(column.key)
            or ("От 1 до 24. " if column.read is parameters.hour_number else "")
            + f"{column.symbol}, {cite_clauses(column.clause)}; источник: {column.issuer.label}",
        )
        for column in columns
        if column.key in keys or not keys
    ]


_INITIATIVE = Field("initiative", "Вид инициативы", kind=Kind.TEXT, hint="Например, ИВ1")
OBJECTS = Table(
    "objects",
    "Мощность и штрафы",
    [
        MONTH,
        Field("kind", "Начисление", kind=Charge),
        Field("object", "Генерирующий объект", kind=Kind.TEXT, required=False),
        *_fields(parameters.OBJECTS),
    ],
    note="По строке на объект, без НДС. Если начислений какого-то вида не было, поставьте 0.",
)
INITIATIVES = Table(
    "initiatives",
    "Внешние инициативы",
    [MONTH, _INITIATIVE, *_fields(parameters.INITIATIVES)],
    note="Только для неполных месяцев. Оставьте пустым, если внешних инициатив не было.",
)
DEVIATIONS = Table(
    "deviations",
    "Внешние отклонения",
    [HOUR, _INITIATIVE, *_fields(parameters.DEVIATIONS)],
    note="По строке на каждый час и вид внешней инициативы, в котором было отклонение.",
)
ALLOCATIONS = Table(
    "allocations",
    "Ассигнования",
    [Field("year", "Год поставки", places=0), *_fields([ALLOCATION])],
    note="Если часть ассигнований года уже получена по другому соглашению, укажите остаток.",
)
COURSE = Values(
    "Сроки и документы",
    [
        Field("note", "Примечание к расчёту", kind=Kind.TEXT, required=False),
        *(Field(key, title, kind=Kind.DATE, required=False) for key, title in EVENTS.items()),
        *(
            Field(key, document.title, kind=Kind.FLAG, required=False, hint="Готов ли документ")
            for key, document in _FLAGS.items()
        ),
    ],
    note="Укажите даты уже наступивших событий: от них считаются сроки.",
)


def _supplies(case: Case) -> list[Supply]:
    return Supply.between(case.period.first.day, case.period.last.day)


def _indexed_tables(case: Case) -> list[Table]:
    """A key such as `days_peak` begins with the name of the claim's table that it fills."""
    supplies = _supplies(case)
    parts = [supply for supply in supplies if supply.is_part]
    whole_months = [supply.month for supply in supplies if not supply.is_part]
    part_days = [day for part in parts for day in part.period.days]
    days, hours = parameters.DAYS, parameters.HOURS

    def working(among: list[date]) -> list[date]:
        return list(filter(case.calendar.is_working, among))

    def by_month(key: str, title: str, columns: Sequence[Parameter], over: list[Month]) -> Table:
        return Table(key, title, _fields(columns), over=over, across=True, note="Суммы без НДС.")

    # fmt: off
    tables = [
        by_month("months", "Месяцы", parameters.EVERY_MONTH, case.period.months),
        by_month("months_whole", "Полные месяцы", parameters.WHOLE_MONTH, whole_months),
        by_month("months_part", "Неполные месяцы", parameters.PART_OF_MONTH,
                 [part.month for part in parts]),
        Table("days", "Переток", _fields(days, "flow_mw", "flow_hour"),
              over=working(case.period.days), note="Рабочие дни поставки, по справке ФСК."),
        Table("days_cost", "РСВ по суткам", _fields(days, "day_ahead_preliminary"), over=part_days),
        Table("days_peak", "Максимум потребления", _fields(days, "peak_hour", "peak_planned_mw"),
              over=working(part_days), note="Час 1 длится с 00:00 до 01:00 по Москве."),
        Table("hours", "Потребление", _fields(hours, "actual_kwh"), over=case.period.hours),
        Table("hours_planned", "План", _fields(hours, "planned_kwh"),
              over=[hour for part in parts for hour in Period.of_months(part.month).hours],
              note="Нужен весь месяц, включая дни вне периода поставки (п. 16)."),
        Table("hours_market", "Покупка и отклонения",
              _fields(hours, "day_ahead_kwh", "own_up_kwh", "own_up_rate", "own_down_kwh",
                      "own_down_rate"),
              over=[hour for part in parts for hour in part.period.hours],
              note="В часы без отклонения поставьте 0."),
    ]
    # fmt: on
    return [table for table in tables if table.over]


def _free_tables(case: Case) -> list[Table]:
    has_part = any(supply.is_part for supply in _supplies(case))
    return [OBJECTS, *([INITIATIVES, DEVIATIONS] if has_part else []), ALLOCATIONS]


def sheets(case: Case) -> list[Sheet]:
    return [*_indexed_tables(case), *_free_tables(case), COURSE]


def prefill(case: Case) -> Json:
    months = case.period.months

    def kwh(quantity: Quantity) -> dict[Hour, Decimal]:
        known = case.series(case.gtp, quantity, Period.of_months(months[0], months[-1]))
        return {hour: mwh.scaleb(3, EXACT) for hour, mwh in known.items()}

    known = {
        "hours": case.hourly_rows(
            actual_kwh=kwh(Quantity.METERED), planned_kwh=kwh(Quantity.PLANNED)
        ),
        "objects": [{"month": month, "kind": charge} for month in months for charge in Charge],
        "allocations": [
            {"year": str(year), ALLOCATION.key: amount}
            for year, amount in decree.ALLOCATIONS.items()
            if any(month.year == year for month in months)
        ],
    }
    return to_book(jsonio.plain(known), case)


def to_snapshot(book: Json, case: Case) -> Json:
    joined: dict[str, dict[str, Json]] = {
        "months": {str(supply.month): supply.as_json() for supply in _supplies(case)}
    }
    for table in _indexed_tables(case):
        name, index = _destination(table)
        for row in book.get(table.key, ()):
            joined.setdefault(name, {}).setdefault(row[index], {}).update(row)
    return {
        **({"note": book["note"]} if "note" in book else {}),
        "calendar": calendar_as_json(case.calendar),
        "dates": {key: book[key] for key in EVENTS if key in book},
        "documents": {each.key: book[key] for key, each in _FLAGS.items() if key in book},
        **{name: [rows[key] for key in sorted(rows)] for name, rows in joined.items()},
        **{table.key: book.get(table.key, []) for table in _free_tables(case)},
    }


def to_book(snapshot: Json, case: Case) -> Json:
    book = {table.key: snapshot.get(table.key, []) for table in _free_tables(case)}
    for table in _indexed_tables(case):
        name, index = _destination(table)
        moments, keys = set(map(str, table.over)), {field.key for field in table.fields}
        book[table.key] = [
            {index: row[index]} | {key: value for key, value in row.items() if key in keys}
            for row in snapshot.get(name, ())
            if row[index] in moments and not keys.isdisjoint(row)
        ]
    return {
        **book,
        **({"note": snapshot["note"]} if "note" in snapshot else {}),
        **snapshot.get("dates", {}),
        **{f"has_{key}": value for key, value in snapshot.get("documents", {}).items()},
    }


def _destination(table: Table) -> tuple[str, str]:
    """The claim's table that a sheet fills, and the key that names its rows."""
    name = table.key.partition("_")[0]
    return name, name.removesuffix("s")


_JOINED = {"months": "месячные данные", "days": "суточные данные", "hours": "почасовые данные"}
_PATH = re.compile(rf"(?P<table>{'|'.join(_JOINED)})(?:\[(?P<row>[0-9]+)\])?")


def calculate_for_workbook(root: Node) -> Json:
    """`calculate`, naming the rows of joined tables by date: their numbers fit no one sheet."""
    try:
        return calculate(root)
    except InputError as error:
        raise InputErrors(
            InputError(problem.cause, _place(problem.place, root)) for problem in error.problems
        ) from None


def _place(path: str, root: Node) -> str:
    if not (match := _PATH.match(path)):
        return path
    name = match["table"]
    if match["row"] is None or name == "hours":
        return _JOINED[name]
    row = list(root[name])[int(match["row"])]
    when = row["month"].month().label if name == "months" else format_date(row["day"].date())
    return f"данные за {when}"
