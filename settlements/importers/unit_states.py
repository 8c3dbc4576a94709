"""Daily states of units. They are kept as periods, and a later file overrides the days it names."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import pairwise

from core import tables
from core.bulk import insert_rows
from core.dates import format_date
from core.errors import InputError
from core.imports.importer import Parameters, register
from core.imports.models import Batch
from core.tables import Column, Table
from core.tables.table import Row
from core.text import fold, quoted
from registry.models import Unit
from registry.selectors import versions_on
from settlements.calculators.demand import Period, UnitState
from settlements.importers.base import GTP, SettlementImporter, gtp_ids, rows_loaded, unknown_gtps
from settlements.models import UnitPeriod

DAY = timedelta(days=1)


@register
class UnitStates(SettlementImporter):
    kind, title = "unit-states", "Состояния ЕГО по суткам"
    description = (
        "Для показателя востребованности нужны 48 месяцев без пропусков. "
        "Строка описывает одни сутки или несколько суток подряд."
    )
    columns = (
        GTP,
        Column.text("unit", "ЕГО", aliases=("Код ЕГО",), hint="Наименование или код из реестра."),
        Column.date("first", "Дата", aliases=("С", "Дата начала", "Начало")),
        Column.date(
            "last",
            "По дату",
            required=False,
            aliases=("По", "Дата окончания", "Окончание"),
            hint="Включительно. Пустая означает одни сутки.",
        ),
        Column.choice("state", "Состояние", UnitState),
    )

    def check(self, data: Table, parameters: Parameters) -> Iterator[InputError]:
        yield from unknown_gtps(data, generation=True)
        known = gtp_ids()
        for (gtp, code), rows in _by_unit(data).items():
            for row in rows:
                if not code and gtp in known:
                    yield row.error(f"в ГТП {gtp} нет ЕГО {quoted(row['unit'])}", "unit")
                if _last(row) < row["first"]:
                    yield row.error("период заканчивается раньше, чем начинается", "last")
            for earlier, row in pairwise(rows if code else ()):
                if row["first"] <= _last(earlier):
                    day = format_date(row["first"])
                    yield row.error(f"сутки {day} уже описаны в строке {earlier.number}", "first")

    def apply(self, data: Table, parameters: Parameters, *, batch: Batch, now: datetime) -> str:
        ids = gtp_ids()
        columns = "gtp_id", "unit_code", "first_day", "last_day", "state", "batch_id"
        for (gtp, code), rows in _by_unit(data).items():
            new = _joined(rows)
            touched = UnitPeriod.objects.filter(
                unit_code=code, last_day__gte=new[0].first, first_day__lte=new[-1].last
            )
            periods = [(p.first, p.last, p.state.value, batch.pk) for p in new] + [
                (first, last, old.state, old.batch_id)
                for old in touched
                for first, last in _uncovered(old.first_day, old.last_day, new)
            ]
            touched.delete()
            stored = [(ids[gtp], code, str(a), str(b), *rest) for a, b, *rest in periods]
            insert_rows(UnitPeriod, columns, stored)
        return rows_loaded(len(data))

    def template(self, parameters: Parameters) -> bytes:
        units = Unit.objects.filter(version__in=versions_on(date.max))
        rows = units.order_by("version__gtp__code", "pk").values_list("version__gtp__code", "name")
        return tables.template(self.columns, rows=rows)


def _last(row: Row) -> date:
    last: date = row["last"] or row["first"]
    return last


def _by_unit(data: Table) -> dict[tuple[str, str], list[Row]]:
    """By the codes of the ГТП and the ЕГО, in order of time. An unknown ЕГО has an empty code."""
    codes = {
        (gtp, fold(spelling)): code
        for gtp, code, name in Unit.objects.values_list("version__gtp__code", "code", "name")
        for spelling in (name, code)
    }
    grouped = defaultdict(list)
    for row in sorted(data, key=lambda row: row["first"]):
        grouped[row["gtp"], codes.get((row["gtp"], fold(row["unit"])), "")].append(row)
    return grouped


def _joined(rows: list[Row]) -> list[Period]:
    periods: list[Period] = []
    for row in rows:
        first, before = row["first"], periods[-1] if periods else None
        if before and before.state is row["state"] and before.last + DAY == first:
            first = periods.pop().first
        periods.append(Period(first, _last(row), row["state"]))
    return periods


def _uncovered(first: date, last: date, periods: list[Period]) -> Iterator[tuple[date, date]]:
    for period in periods:
        if first <= period.last and period.first <= last:
            if first < period.first:
                yield first, period.first - DAY
            first = period.last + DAY
    if first <= last:
        yield first, last
