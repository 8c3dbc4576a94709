"""What a participant has to pay in a quarter (Регламент финансовых расчетов, section 29).

payable(m) = gross(advance(m)) + max(0, gross(actual(m−1)) − gross(advance(m−1)))
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from typing import Self

from core.calculation import Calculator
from core.dates import FIRST_YEAR, LAST_YEAR, Month, format_date
from core.errors import InputError
from core.explain import Mark
from core.jsonio import Json
from core.numbers import EXACT, parse_share, round2, rub
from core.snapshot import Node
from core.tables import Problems
from core.workdays import Calendar
from settlements.calculators.contract_kinds import ContractKind
from settlements.calculators.debt import parse_party
from settlements.calculators.payment_dates import PROVISIONAL, read_calendar

CLAUSE = "Регламент финансовых расчетов, п. 29.1.1"
FORMULA = (
    "аванс месяца + доплата за прошлый месяц (его стоимость минус его аванс, но не меньше нуля), "
    "всё с НДС"
)
ZERO = Decimal("0.00")


@dataclass(frozen=True, order=True)
class Quarter:
    year: int
    number: int

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, (day.month + 2) // 3)

    @property
    def months(self) -> list[Month]:
        return [Month(self.year, 3 * self.number - back) for back in (2, 1, 0)]

    @property
    def source_months(self) -> list[Month]:
        """Those whose figures it needs: its own, and the one before them."""
        return [self.months[0] - 1, *self.months]

    @property
    def last_day(self) -> date:
        return self.months[-1].last_day

    @property
    def previous(self) -> "Quarter":
        return Quarter.of(self.source_months[0].first_day)

    @property
    def label(self) -> str:
        return f"{self.number}-й квартал {self.year} г."

    def notice_due(self, calendar: Calendar) -> date:
        """Clause 29.1.2: the second working day after the quarter."""
        return calendar.add(self.last_day, 2)


@dataclass(frozen=True)
class Purchase:
    """A month's advance and actual cost under one kind of contract, without VAT."""

    participant: str
    kind: ContractKind
    month: Month
    advance: Decimal
    actual: Decimal
    vat_rate: Decimal


@dataclass(frozen=True)
class Line:
    """What falls due in a month under one kind of contract, with VAT."""

    month: Month
    kind: ContractKind
    advance: Decimal
    previous_actual: Decimal
    previous_advance: Decimal
    final: Decimal
    payable: Decimal


@dataclass(frozen=True)
class Cost:
    code: str
    total: Decimal
    lines: list[Line]


def check_advance(kind: ContractKind, advance: Decimal | None) -> None:
    if advance and not kind.has_advances:
        raise InputError(f"по договорам вида «{kind.label}» авансов нет, а указано {rub(advance)}")


def quarter_costs(quarter: Quarter, purchases: Iterable[Purchase]) -> list[Cost]:
    """For each participant that the quarter covers, by code. Missing figures count as zero."""
    advances: dict[tuple[str, ContractKind, Month], Decimal] = defaultdict(Decimal)
    actuals: dict[tuple[str, ContractKind, Month], Decimal] = defaultdict(Decimal)
    kinds: dict[str, set[ContractKind]] = defaultdict(set)
    source_months = quarter.source_months

    def line(code: str, kind: ContractKind, month: Month) -> Line:
        advance = round2(advances[code, kind, month])
        cost, prepaid = (round2(sums[code, kind, month - 1]) for sums in (actuals, advances))
        final = max(ZERO, cost - prepaid)
        return Line(month, kind, advance, cost, prepaid, final, advance + final)

    costs = []
    with localcontext(EXACT):
        for row in purchases:
            if row.kind.counts and row.month in source_months:
                kinds[row.participant].add(row.kind)
                advances[row.participant, row.kind, row.month] += row.advance * (1 + row.vat_rate)
                actuals[row.participant, row.kind, row.month] += row.actual * (1 + row.vat_rate)
        for code, own in sorted(kinds.items()):
            lines = [
                line(code, kind, month)
                for month in quarter.months
                for kind in ContractKind
                if kind in own
            ]
            shown = [x for x in lines if x.advance or x.previous_actual or x.previous_advance]
            costs.append(Cost(code, sum((each.payable for each in lines), ZERO), shown))
    return costs


def calculate(snapshot: Node) -> Json:
    snapshot.only("year", "quarter", "rows", "calendar")
    quarter = Quarter(snapshot["year"].integer(), snapshot["quarter"].integer())
    if not FIRST_YEAR <= quarter.year <= LAST_YEAR:
        raise snapshot["year"].error(f"год должен быть от {FIRST_YEAR} до {LAST_YEAR}")
    if not 1 <= quarter.number <= 4:
        raise snapshot["quarter"].error("номер квартала должен быть от 1 до 4")
    purchases, problems = [], Problems()
    for row in snapshot["rows"]:
        with problems.collect():
            purchases.append(_purchase(row))
    problems.raise_if_any()
    calendar = read_calendar(snapshot["calendar"])
    due = quarter.notice_due(calendar)
    return {
        "year": quarter.year,
        "quarter": quarter.number,
        "participants": [
            {"code": cost.code, "total": cost.total, "lines": list(map(vars, cost.lines))}
            for cost in quarter_costs(quarter, purchases)
        ],
        "due": due,
        "provisional": calendar.is_provisional(due),
        "clause": CLAUSE,
        "mark": Mark.RECONSTRUCTED,
    }


def _purchase(row: Node) -> Purchase:
    row.only("participant", "kind", "month", "advance", "actual", "vat_rate")
    kind = row["kind"].choice(ContractKind)
    advance, actual = (
        row[key].decimal(places=2) if row[key] else ZERO for key in ("advance", "actual")
    )
    try:
        check_advance(kind, advance)
    except InputError as error:
        raise error.at(row["advance"].path) from None
    needs_rate = row["vat_rate"] or (kind.counts and (advance or actual))
    vat_rate = row["vat_rate"].read(parse_share) if needs_rate else ZERO
    code = row["participant"].read(parse_party)
    return Purchase(code, kind, row["month"].month(), advance, actual, vat_rate)


def report(result: Json) -> Iterator[str]:
    yield f"Стоимость к оплате за {Quarter(result['year'], result['quarter']).label} ({CLAUSE})"
    yield f"Формула восстановлена по пояснениям к ней: {FORMULA}."
    for participant in result["participants"]:
        yield f"{participant['code']}: {rub(participant['total'])}"
        for line in participant["lines"]:
            yield (
                f"  {line['month'].label}, {line['kind'].label}: "
                f"аванс {rub(line['advance'])}, доплата {rub(line['final'])}"
            )
    yield f"Уведомление публикуется не позднее {format_date(result['due'])}"
    if result["provisional"]:
        yield PROVISIONAL


CALCULATOR = Calculator("quarter", "Стоимость, подлежащая оплате за квартал", calculate, report)
