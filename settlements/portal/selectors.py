"""A participant's settlement, summed for its pages. Only published runs are read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import OuterRef, Q, QuerySet, Subquery, Sum

from core.charts import Chart, Series
from core.dates import Month
from core.fields import matching
from registry.models import GtpVersion, Participant
from settlements.models import GeneratorResult, Line, Run
from settlements.payments import Payment, payments_of
from settlements.selectors import generators_of, lines_of, runs_for

ZERO = Decimal(0)
CHART_MONTHS = 12
SIDES = ("supplier", "buyer")


@dataclass(frozen=True)
class Turnover:
    """Without VAT: the month's cost in a final run, and the advances in an advance run."""

    run: Run
    sold: Decimal
    bought: Decimal


@dataclass(frozen=True)
class Due:
    """One date's payments under one run, with VAT. A refund counts in the way that it goes."""

    run: Run
    on: date
    to_pay: Decimal
    to_receive: Decimal


def latest_runs(participant: Participant) -> list[Run]:
    """Each month's final run or else its advance run, as last corrected. Newest month first."""
    runs = runs_for(participant).current().defer("summary").order_by("-month", "stage")
    return list({run.month: run for run in runs}.values())


def turnovers(runs: Sequence[Run], participant: Participant) -> list[Turnover]:
    def sums(side: str) -> dict[int, tuple[Decimal, Decimal]]:
        lines = Line.objects.filter(run__in=runs, **{side: participant}).order_by()
        rows = lines.values_list("run").annotate(
            Sum("amount"), Sum("first_advance"), Sum("second_advance")
        )
        return {run: (amount, first + second) for run, amount, first, second in rows}

    def cost(run: Run, found: dict[int, tuple[Decimal, Decimal]]) -> Decimal:
        amount, advances = found.get(run.pk, (ZERO, ZERO))
        return amount if run.is_final else advances

    sold, bought = map(sums, SIDES)
    return [Turnover(run, cost(run, sold), cost(run, bought)) for run in runs]


def dues(run: Run, payments: Iterable[Payment], participant: Participant) -> list[Due]:
    def key(payment: Payment) -> tuple[date, bool]:
        return payment.due_on, (payment.buyer == participant.code) == (payment.kopecks > 0)

    amounts: dict[tuple[date, bool], Decimal] = {}
    for payment in payments:
        amounts[key(payment)] = amounts.get(key(payment), ZERO) + abs(payment.total)
    return [
        Due(run, day, amounts.get((day, True), ZERO), amounts.get((day, False), ZERO))
        for day in sorted({day for day, _ in amounts})
    ]


def next_payments(participant: Participant, today: date) -> list[Due]:
    runs = runs_for(participant).current().filter(final_on__gte=today).defer("summary")
    coming = [
        due
        for run in runs
        if any(day >= today for _, day in run.instalments)
        for due in dues(run, payments_of(run, participant), participant)
        if due.on >= today
    ]
    return sorted(coming, key=lambda due: due.on)


def last_twelve_months(participant: Participant) -> tuple[Chart | None, list[Run]]:
    """Up to the last month that has a final run, and the runs that it rests on."""
    finals = [run for run in latest_runs(participant) if run.is_final]
    if not finals:
        return None, []
    months = [finals[0].month - back for back in reversed(range(CHART_MONTHS))]
    runs = [run for run in finals if run.month in months]
    by_month: dict[Month, Turnover] = {row.run.month: row for row in turnovers(runs, participant)}
    series = [
        Series(name, [getattr(by_month[m], side) if m in by_month else None for m in months])
        for name, side in (("Продано", "sold"), ("Куплено", "bought"))
    ]
    chart = Chart(
        title="Стоимость мощности за двенадцать месяцев, без НДС",
        labels=[f"{month.first_day:%m.%Y}" for month in months],
        series=[one for one in series if any(one.values)] or series[:1],
        unit="₽",
    )
    return chart, runs


def find_lines(
    run: Run, participant: Participant, *, side: str = "", contract: str = "", query: str = ""
) -> QuerySet[Line]:
    """`query` looks for the other party, by name or by code."""
    lines = lines_of(run, participant)
    if side in SIDES:
        lines = lines.filter(**{side: participant})
    if contract:
        lines = lines.filter(contract=contract)
    if query:
        found = Participant.objects.filter(matching(query, "search")).values("code")
        lines = lines.filter(
            Q(supplier=participant, buyer__in=found) | Q(buyer=participant, supplier__in=found)
        )
    return lines.order_by("zone", "contract", "supplier_id", "buyer_id")


def named_generators(run: Run, participant: Participant) -> QuerySet[GeneratorResult]:
    """With the name that each ГТП had in the run's month."""
    versions = GtpVersion.objects.filter(
        gtp__code=OuterRef("gtp"), valid_from__lte=run.month.last_day
    )
    return generators_of(run, participant).annotate(name=Subquery(versions.values("name")[:1]))
