"""One month's worksheet. Formulas take inputs through it, and it records what they took.

That record is the parameter report of clause 5 «д», and what they could not get is the list of
missing data. A missing value reads as zero only so that the walk can go on and name the others:
no result is given while any is missing.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Any

from core.dates import format_date
from core.errors import InputError
from core.explain import Formula, Mark, Trace
from core.jsonio import Json
from core.numbers import Exact, round_half_up
from core.tables.problems import Problems
from core.workdays import Calendar
from settlements.calculators.hours import Hour, Period, name_hours
from settlements.calculators.subsidy.expression import Expr
from settlements.calculators.subsidy.inputs import Claim, Row, Supply, Table
from settlements.calculators.subsidy.parameters import FSK, RUB, Parameter, cite_clauses

RULES = "Правила, утверждённые постановлением № 630"
REPORTED_PLACES = 12
DAYS_OF_MONTH = Parameter("", "D(m)", "Число рабочих дней в месяце", "", "26, 42", FSK)
DAYS_OF_SUPPLY = Parameter("", "рабочие дни", "Рабочие дни периода поставки", "", "26, 42", FSK)


def cite(clause: str) -> str:
    return f"{RULES}, {cite_clauses(clause)}"


def hour_of(day: date, number: int) -> Hour:
    """The Rules number a day's hours from 1."""
    return Hour(day, number - 1)


class Worksheet:
    def __init__(
        self, claim: Claim, supply: Supply, calendar: Calendar, trace: Trace, problems: Problems
    ) -> None:
        self.claim, self.month, self.period = claim, supply.month, supply.period
        self.is_part = supply.is_part
        self.trace, self.problems = trace, problems
        self.index = "mf" if supply.is_part else "m"
        self.working_days = calendar.working_days(supply.first_day, supply.last_day)
        self.calendar = calendar
        self.warnings: list[str] = []
        self._parameters: dict[tuple[str, str], Json] = {}
        self._series: dict[Parameter, dict[Hour, Decimal]] = defaultdict(dict)
        self._gaps: dict[tuple[str, Parameter], set[Any]] = defaultdict(set)
        self._missing: dict[str, InputError] = {}

    def clause(self, whole: int, part: int) -> int:
        return part if self.is_part else whole

    def given(self, key: str) -> Expr:
        """A parameter of the month."""
        return self.cell(self.claim.months, self.month, key)

    def cell(self, table: Table, identity: Any, key: str, subject: str = "") -> Expr:
        return self.take(table[identity], table.columns[key], subject)

    def take(self, row: Row, column: Parameter, subject: str = "") -> Expr:
        node = row.node[column.key]
        if column.key not in row.values:
            name = ", ".join(filter(None, (column.title, subject)))
            self._missing[node.path] = node.error(
                f"не указано: {name} ({cite_clauses(column.clause)}) за {self.month.label}"
            )
        value = row.values.get(column.key) or 0
        self.note(column, value, subject)
        return Expr.named(subject or column.symbol, value, node.path)

    def has_daily(self, key: str, day: date) -> bool:
        return day in self.claim.days and key in self.claim.days[day].values

    def daily(self, key: str, day: date) -> Fraction:
        value = self._lookup(self.claim.days, day, key)
        self.note(self.claim.days.columns[key], value, format_date(day))
        return Fraction(value)

    def hourly(self, key: str, hour: Hour) -> Fraction:
        value = self._lookup(self.claim.hours, hour, key)
        self._series[self.claim.hours.columns[key]][hour] = value
        return Fraction(value)

    def daily_sum(self, key: str, days: Iterable[date], over: str) -> Expr:
        label = f"Σ {self.claim.days.columns[key].symbol} по {over}"
        return Expr.named(label, sum(self.daily(key, day) for day in days), "days")

    def hourly_sum(self, key: str, *, whole_month: bool = False) -> Expr:
        period = Period.of_months(self.month) if whole_month else self.period
        label = f"Σ {self.claim.hours.columns[key].symbol} по {'m' if whole_month else self.index}"
        return Expr.named(label, sum(self.hourly(key, hour) for hour in period.hours), "hours")

    def step(
        self,
        key: str,
        clause: int,
        symbol: str,
        title: str,
        formula: Expr,
        *,
        unit: str = RUB,
        mark: Mark = Mark.STATED,
        day: date | None = None,
    ) -> Expr:
        """Explains and reports a computed parameter, and returns it under its own symbol."""
        key = f"{self.month}.{key}" + (f".{day.day}" if day else "")
        subject = format_date(day) if day else ""
        text, terms = formula.template()
        rule = Formula(f"{title}, {symbol}", text, cite(str(clause)), mark, unit)
        scope = self.month.label if "(m)" in symbol else self.period.label
        self.trace(key, rule, formula.value, subject or scope, **terms)
        self._report(symbol, title, subject, formula.value, unit, str(clause), mark, None)
        return Expr.named(symbol, formula.value, key)

    def share(
        self,
        key: str,
        clause: int,
        symbol: str,
        title: str,
        part: Expr,
        whole: Expr,
        *,
        mark: Mark = Mark.STATED,
        capped: bool = False,
    ) -> Expr:
        """`part / whole`. The Rules are silent on a zero whole: the days are then shared."""
        if whole.value:
            ratio = (part / whole).at_most(1) if capped else part / whole
        else:
            mark = Mark.RECONSTRUCTED
            if capped and part.value:
                ratio, taken = Expr.constant(1), "предельное значение 1"
            else:
                days = Expr.named("суток в mf", len(self.period.days))
                ratio, taken = days / Expr.named("суток в m", self.month.days), "доля суток"
            self.warn(f"в п. {clause} знаменатель ({symbol}) равен нулю, вместо дроби — {taken}.")
        return self.step(key, clause, symbol, title, ratio, unit="", mark=mark)

    def count_working_days(self) -> Expr:
        """D(m), which is always the whole month's."""
        count = len(self.calendar.working_days(self.month.first_day, self.month.last_day))
        if not count:
            raise InputError(f"{self.month.label}: нет ни одного рабочего дня", "calendar")
        if self.calendar.is_provisional(self.month.first_day):
            self.warn("календарь этого года не подтверждён, число рабочих дней может измениться.")
        self.note(DAYS_OF_MONTH, count)
        self.note(DAYS_OF_SUPPLY, ", ".join(str(day.day) for day in self.working_days) or "нет")
        return Expr.named(DAYS_OF_MONTH.symbol, count)

    def note(self, given: Parameter, value: Exact | str, subject: str = "") -> None:
        self._report(
            given.symbol, given.title, subject, value, given.unit, given.clause, Mark.INPUT,
            given.issuer,
        )  # fmt: skip

    def warn(self, text: str) -> None:
        if (warning := f"{self.month.label.capitalize()}: {text}") not in self.warnings:
            self.warnings.append(warning)

    def refuse(self, key: str, cause: str) -> None:
        self.problems.add(self.claim.months[self.month].node[key].error(cause))

    def reported_parameters(self) -> list[Json]:
        """In the order of the Rules' clauses."""
        return sorted(self._parameters.values(), key=lambda each: int(each["clause"][:2]))

    def reported_series(self) -> Iterator[Json]:
        for column, values in self._series.items():
            yield {
                "month": self.month,
                "symbol": column.symbol,
                "title": column.title,
                "unit": column.unit,
                "clause": column.clause,
                "issuer": column.issuer,
                "values": {str(hour): values[hour] for hour in sorted(values)},
            }

    def is_complete(self) -> bool:
        """Whether all that has been read so far is real, and so worth comparing."""
        return not (self.problems or self._missing or self._gaps)

    def missing(self) -> Iterator[InputError]:
        yield from self._missing.values()
        for (table, column), moments in self._gaps.items():
            named = name_hours(moments, len(moments)) if table == "hours" else _name_days(moments)
            yield InputError(
                f"не указано: {column.title} ({column.key}, {cite_clauses(column.clause)}) "
                f"за {named}",
                table,
            )

    def _lookup(self, table: Table, moment: date | Hour, key: str) -> Decimal:
        if moment in table and key in table[moment].values:
            return table[moment].values[key] or Decimal(0)
        self._gaps[table.name, table.columns[key]].add(moment)
        return Decimal(0)

    def _report(
        self,
        symbol: str,
        title: str,
        subject: str,
        value: Exact | str,
        unit: str,
        clause: str,
        mark: Mark,
        issuer: str | None,
    ) -> None:
        self._parameters[symbol, subject] = {
            "month": self.month,
            "symbol": symbol,
            "title": title,
            "subject": subject,
            "value": None if isinstance(value, str) else _reported(value),
            "text": value if isinstance(value, str) else "",
            "unit": unit,
            "clause": clause,
            "mark": mark,
            "issuer": issuer,
        }


def _reported(value: Exact) -> Decimal:
    if isinstance(value, Fraction):
        return Decimal(f"{round_half_up(value, REPORTED_PLACES):f}".rstrip("0").rstrip("."))
    return Decimal(value)


def _name_days(days: Iterable[date]) -> str:
    """Each unbroken run is named by its ends."""
    ordered = enumerate(sorted(days))
    runs = ([day for _, day in run] for _, run in groupby(ordered, lambda p: p[1].day - p[0]))
    return "; ".join(Period.of_days(run[0], run[-1]).label for run in runs)
